"""The object that holds names. Its base class, in slot.c, owns the handle."""
from __future__ import annotations

import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any, Generic, Optional, TypeVar

from . import _core

if sys.version_info >= (3, 13):
    Value = TypeVar("Value", covariant=True, default=Any)
else:
    Value = TypeVar("Value", covariant=True)

BLOCKS_THE_LOOP = (
    "acquire() blocks the event loop while it waits, and deadlocks if the holder is a task of "
    "that loop; use acquire_async()"
)


class Slot(_core.SlotBase, Generic[Value]):
    """What `acquire` returns: one name or several, each with its value.

    They are held until `release`, the end of a `with` block, or the end of the process.
    Garbage collection never releases them. `str(slot)` is the values joined by commas, as
    the `getname` command prints them.
    """

    __module__ = "getname"
    __slots__ = ("_pool", "_variables", "__weakref__")

    def __init__(
        self, names: tuple[int, ...], values: tuple[Value, ...], pool: str = "default",
        variables: Optional[dict[str, str]] = None,
    ) -> None:
        """Makes a slot that holds nothing, as a copy does. Only `acquire` makes held slots."""
        self._names = names
        self._values = values
        self._pool = pool
        self._variables = variables or {}  # beside the usual two; an empty slot lacks the attribute

    @property
    def pool(self) -> str:
        """The name of the pool."""
        return self._pool

    @property
    def name(self) -> int:
        """The small integer that no other live holder has; with a count, the first of them."""
        return self._names[0]

    @property
    def value(self) -> Value:
        """What the name stands for; with a count, the first value.

        An `int` for a number, a port or a GPU. An item is the object that was in `values`, or a
        `str` if it came from a string or from the pool's configuration.
        """
        return self.values[0]

    @property
    def names(self) -> tuple[int, ...]:
        """All the names, in the order of the list, or ascending."""
        return self._names

    @property
    def values(self) -> tuple[Value, ...]:
        """The value of each of `names`."""
        return self._values

    @property
    def environ(self) -> dict[str, str]:
        """The variables that the `getname` command would set for a job with these names."""
        return {"GETNAME": str(self), "GETNAME_INDEX": ",".join(map(str, self._names)),
                **getattr(self, "_variables", {})}

    async def __aenter__(self) -> Slot[Value]:
        self.__enter__()
        try:
            if self._blocked_thread == threading.get_ident():
                warnings.warn(BLOCKS_THE_LOOP, RuntimeWarning, stacklevel=2)
            return self
        except BaseException:  # a filter can make the warning an error
            self.release()
            raise

    async def __aexit__(self, *exception: object) -> None:
        self.release()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._names, self._values, self._pool, getattr(self, "_variables", {}))

    def __str__(self) -> str:
        return ",".join(map(str, self._values))

    def __repr__(self) -> str:
        state = "held" if self.held else "not held"
        return (f"<getname.Slot pool={self._pool!r} names={self._names} values={self._values}, "
                f"{state}>")


# Makes a slot for `acquire` to fill in.
empty_slot: Callable[[], Slot[Any]] = Slot._empty


def held_slots(pool: Optional[str] = None) -> list[Slot[Any]]:
    """Returns the slots that this process holds in the named pool, or else in any pool.

    It finds slots that the program has dropped, so that they can be used or released.
    """
    if pool is not None and not isinstance(pool, str):
        raise TypeError(f"pool must be a string, not {pool!r}")
    slots: list[Slot[Any]] = _core.slots(Slot)
    return [slot for slot in slots if slot.held and pool in (None, slot.pool)]
