"""Who holds a pool's names and who waits, and ending those waits."""
from __future__ import annotations

import dataclasses
import datetime
import os
import warnings
from collections.abc import Iterator
from typing import Optional

from . import _core
from ._request import PRIORITIES, Priority, choose_pool, text, usual_error


@dataclasses.dataclass(frozen=True)
class _Entry:
    pid: Optional[int]
    uid: int
    since: datetime.datetime
    label: str


@dataclasses.dataclass(frozen=True)
class Holder(_Entry):
    """One held name.

    Attributes:
        name: The name.
        value: Its value as text, as `getname list` shows it.
        pid: The holder, or None if it has no known PID in this namespace.
        uid: Its user.
        since: When it got the name, in UTC.
        label: What it calls itself. Like `value`, it may contain any characters.
    """

    name: int
    value: str


@dataclasses.dataclass(frozen=True)
class Waiter(_Entry):
    """One request in a pool's queue. It has `pid`, `uid`, `since` and `label` as a Holder does.

    Attributes:
        wanted: What it waits for, such as "a name below 4" or "2 of 0,1,2,3".
        count: How many names that is.
        priority: "low", "normal" or "high".
    """

    wanted: str
    count: int
    priority: Priority = "normal"


def _entries(pool: str | None, system: bool) -> Iterator[Holder | Waiter]:
    pool = choose_pool(pool, system)
    try:
        entries = _core.entries(pool, system)
    except FileNotFoundError as error:
        if system:
            raise usual_error(error, pool) from None
        return  # a user's pool is made on first use, and until then it counts as empty
    except OSError as error:
        raise usual_error(error, pool) from None
    for name, value, count, priority, pid, uid, since_ms, label in entries:
        since = datetime.datetime.fromtimestamp(since_ms / 1000, datetime.timezone.utc)
        who = pid or None, uid, since, os.fsdecode(label)
        if name >= 0:
            yield Holder(*who, name, os.fsdecode(value))
        else:
            yield Waiter(*who, os.fsdecode(value), count, PRIORITIES[priority + 1])


def holders(pool: Optional[str] = None, *, system: bool = False) -> list[Holder]:
    """Returns a pool's living holders, one for each name, in the order of the names."""
    return [entry for entry in _entries(pool, system) if isinstance(entry, Holder)]


def waiters(pool: Optional[str] = None, *, system: bool = False) -> list[Waiter]:
    """Returns a pool's living waiters, in the order of the queue."""
    return [entry for entry in _entries(pool, system) if isinstance(entry, Waiter)]


def cancel(pool: Optional[str] = None, *, label: Optional[str] = None, system: bool = False) -> int:
    """Ends the calling user's waits in a pool, in any process, and returns how many.

    With `label`, it ends only those whose label matches that shell pattern. A call that has been
    served is never touched. A waiter of a release before 1.3 cannot be ended, and is warned of.
    """
    pool = choose_pool(pool, system)
    try:
        count, left = _core.cancel(pool, system, None if label is None else text("label", label))
    except OSError as error:
        raise usual_error(error, pool) from None
    for _, _, _, _, pid, _, _, their_label in left:
        who = f"PID {pid}" if pid else "a process in another namespace"
        message = f"cannot cancel {who} ({os.fsdecode(their_label)!r}): its release is before 1.3"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return count
