"""Small unique integers for unrelated Linux processes: GPU indices, ports, worker IDs.

    with getname.acquire("gpu", values=["2", "3"], timeout=600) as slot:
        os.environ["CUDA_VISIBLE_DEVICES"] = slot.value

Two live holders never share a name or a value, and a dead holder's name comes back. Pools are
shared with the `getname` command and with libgetname, but neither need be installed.
"""
from __future__ import annotations

from ._attempt import Attempt
from ._listing import Holder, Waiter, holders, waiters
from ._request import Count, Request, Text, Values
from ._slot import Slot

__all__ = ["Holder", "Slot", "Waiter", "acquire", "acquire_async", "holders", "waiters"]


def acquire(
    pool: str | None = None,
    *,
    max: int | None = None,
    count: Count = 1,
    values: Values | None = None,
    base: int | None = None,
    stride: int | None = None,
    key: Text | None = None,
    port: bool = False,
    timeout: float | None = None,
    label: str | None = None,
    system: bool = False,
) -> Slot:
    """Takes a name that no other live process or slot has, waiting its turn if need be.

    A wait lets other threads run, and keeps its place while signal handlers do. If one of
    them raises, as on Ctrl-C, it leaves the queue.

    Args:
        pool: 1 to 64 of A-Z a-z 0-9 _ -. It is made on first use. None is "default".
        max: Only names below this, and only the first so many items of a list.
        count: So many names, all or none; or "all", which needs `max` or a list.
        values: The items to choose from: strings, integers or paths, each taken as it stands.
            One string is read as on the command line, so "0,1" and "0..1" are two items.
        base: The value is base + stride * name.
        stride: See `base`. With `port`, each name has this many ports.
        key: Prefer the name or item that this text hashes to. Needs `max` or a list.
        port: The value is a TCP port. Pass over one on which anything listens.
        timeout: In seconds. 0 only tries, and None waits for ever.
        label: What listings show, up to 127 bytes. By default the script's name.
        system: Use a pool that getnamed shares among users.

    Raises:
        TimeoutError: No name came in time.
        TypeError: A keyword has the wrong type.
        ValueError: The request is bad, or is for more than the pool can ever give.
        OSError: The pool cannot be used: PermissionError, FileNotFoundError and so on.
    """
    request = Request(pool, max, count, values, base, stride, key, port, label, system)
    with Attempt(request, timeout) as attempt:
        while (slot := attempt.step()) is None:
            pass
        return slot


async def acquire_async(
    pool: str | None = None,
    *,
    max: int | None = None,
    count: Count = 1,
    values: Values | None = None,
    base: int | None = None,
    stride: int | None = None,
    key: Text | None = None,
    port: bool = False,
    timeout: float | None = None,
    label: str | None = None,
    system: bool = False,
) -> Slot:
    """`acquire` for asyncio, with the same arguments and errors.

    Cancelling it leaves the queue, and gives back a name that has arrived at that instant.
    It does not use the loop's executor.
    """
    from . import _async  # asyncio takes longer to import than all the rest

    request = Request(pool, max, count, values, base, stride, key, port, label, system)
    return await _async.acquire(Attempt(request, timeout))
