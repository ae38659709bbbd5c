"""`acquire`, which blocks until it is served."""
from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any, Literal, Optional, overload

from ._attempt import block
from ._request import Check, Count, Item, Priority, Request, Share, Size, Text, Values, remembered
from ._slot import Slot, empty_slot


# The overloads give the type of the value: a GPU, a port or a scaled name is an integer, and an
# item has the type that the caller gave. Otherwise it depends on whether the pool has values.
@overload
def acquire(
    pool: Optional[str] = ..., *, gpu: Literal[True], memory: Optional[Size] = ...,
    min_free: Optional[Size] = ..., max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., key: Optional[Text] = ..., share: Optional[Share] = ...,
    check: Optional[Check] = ..., timeout: Optional[float] = ..., label: Optional[str] = ...,
    system: bool = ..., priority: Priority = ...,
) -> Slot[int]: ...


@overload
def acquire(
    pool: Optional[str] = ..., *, port: Literal[True], max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., base: Optional[int] = ..., stride: Optional[int] = ...,
    key: Optional[Text] = ..., share: Optional[Share] = ..., check: Optional[Check] = ...,
    timeout: Optional[float] = ..., label: Optional[str] = ..., system: bool = ...,
    priority: Priority = ...,
) -> Slot[int]: ...


@overload
def acquire(
    pool: Optional[str] = ..., *, base: int, max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., stride: Optional[int] = ..., key: Optional[Text] = ...,
    port: bool = ..., share: Optional[Share] = ..., check: Optional[Check] = ...,
    timeout: Optional[float] = ..., label: Optional[str] = ..., system: bool = ...,
    priority: Priority = ...,
) -> Slot[int]: ...


@overload
def acquire(
    pool: Optional[str] = ..., *, values: str, port: Literal[False] = ..., max: Optional[int] = ...,
    count: Count = ..., base: None = ..., stride: Optional[int] = ..., key: Optional[Text] = ...,
    share: Optional[Share] = ..., check: Optional[Check] = ..., timeout: Optional[float] = ...,
    label: Optional[str] = ..., system: bool = ..., priority: Priority = ...,
) -> Slot[str]: ...


@overload
def acquire(
    pool: Optional[str] = ..., *, values: Iterable[Item], port: Literal[False] = ...,
    max: Optional[int] = ..., count: Count = ..., base: None = ..., stride: Optional[int] = ...,
    key: Optional[Text] = ..., share: Optional[Share] = ..., check: Optional[Check] = ...,
    timeout: Optional[float] = ..., label: Optional[str] = ..., system: bool = ...,
    priority: Priority = ...,
) -> Slot[Item]: ...


@overload
def acquire(
    pool: Optional[str] = ..., *, max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., base: Optional[int] = ..., stride: Optional[int] = ...,
    key: Optional[Text] = ..., port: bool = ..., share: Optional[Share] = ...,
    check: Optional[Check] = ..., timeout: Optional[float] = ..., label: Optional[str] = ...,
    system: bool = ..., priority: Priority = ..., gpu: bool = ..., memory: Optional[Size] = ...,
    min_free: Optional[Size] = ...,
) -> Slot[Any]: ...


def acquire(
    pool: Optional[str] = None,
    *,
    max: Optional[int] = None,
    count: Count = 1,
    values: Optional[Values] = None,
    base: Optional[int] = None,
    stride: Optional[int] = None,
    key: Optional[Text] = None,
    port: bool = False,
    share: Optional[Share] = None,
    check: Optional[Check] = None,
    timeout: Optional[float] = None,
    label: Optional[str] = None,
    system: bool = False,
    priority: Priority = "normal",
    gpu: bool = False,
    memory: Optional[Size] = None,
    min_free: Optional[Size] = None,
) -> Slot[Any]:
    """Takes a name that no other live process or slot has, waiting its turn if need be.

    Other threads and greenlets run during a wait. So do signal handlers, and the wait keeps its
    place in the queue unless a handler raises, as on Ctrl-C.

    Args:
        pool: 1 to 64 of A-Z a-z 0-9 _ -. It is made on first use. None is $GETNAME_POOL,
            or else "default".
        max: Only names below this, and only the first so many items of a list.
        count: So many names, all or none; or "all", which needs `max` or a list.
        values: The items to choose from: strings, integers or paths, each taken as it stands.
            One string is read as on the command line, so "0,1" and "0..1" are two items.
        base: The value is base + stride * name.
        stride: See `base`. With `port`, each name has this many ports.
        key: Prefer the name or item that this text hashes to. Needs `max` or a list.
        port: The value is a TCP port. Pass over a port on which anything listens. With no
            pool, `base` or list, it is one of 26000 to 29999, from the pool "tcp".
        share: With a list, accept up to this many holders on an item, the caller included. Or
            take a part of the item, such as "40%".
        check: Called with each candidate value while it is held. A value for which it returns
            false is passed over for now.
        timeout: In seconds. 0 only tries, and None waits for ever.
        label: What listings show, up to 127 bytes. By default the script's name.
        system: Use a pool that getnamed shares among users.
        priority: "low", "normal" or "high". The call goes before all waiters of a lower priority.
        gpu: Take an idle NVIDIA GPU, as `getname --gpu` does and in its pool. The value is the
            GPU's index. Put `slot.environ` into the environment before CUDA starts.
        memory: With `gpu`, reserve this much of a GPU, such as "20G", and share the rest.
        min_free: With `gpu`, accept a GPU that outsiders use if it has this much free.

    Raises:
        TimeoutError: No name came in time.
        TypeError: A keyword has the wrong type.
        ValueError: The request is bad, or is for more than the pool can ever give.
        OSError: The pool cannot be used: PermissionError, FileNotFoundError and so on. Or the
            wait was cancelled, and the `errno` is ECANCELED. Or nvidia-smi fails: ENODEV.
    """
    arguments: tuple[Any, ...] = (
        pool, max, count, values, base, stride, key, port, share, check, label, system, priority,
        gpu, memory, min_free)
    request = None
    if pool is not None and values is None and check is None:
        try:
            request = remembered(sys.argv[0], *arguments)
        except (TypeError, IndexError):
            pass  # Request explains a bad keyword, and copes with an empty sys.argv
    request = request or Request(*arguments)
    slot = empty_slot()
    try:
        block(slot, request, timeout, None)
        return slot
    except BaseException:
        slot.release()
        raise
