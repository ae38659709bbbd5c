"""`acquire_async`, and the object that it returns."""
from __future__ import annotations

import functools
from collections.abc import Callable, Coroutine, Generator, Iterable
from typing import Any, Generic, Literal, Optional, overload

from ._attempt import Attempt, KeptHandle
from ._request import Check, Count, Item, Priority, Request, Share, Size, Text, Values
from ._slot import Slot, Value, empty_slot


class Acquiring(Coroutine[Any, Any, Slot[Value]], Generic[Value]):
    """A coroutine that returns a slot, and that also works in `async with`."""

    def __init__(self, coroutine: Coroutine[Any, Any, Slot[Value]]) -> None:
        self._coroutine = coroutine

    def send(self, value: Any) -> Any:
        return self._coroutine.send(value)

    def throw(self, *exception: Any) -> Any:
        return self._coroutine.throw(*exception)

    def close(self) -> None:
        self._coroutine.close()

    def __await__(self) -> Generator[Any, None, Slot[Value]]:
        return self._coroutine.__await__()

    def __getattr__(self, name: str) -> Any:
        """Provides `cr_frame` and the like, which asyncio, anyio and debuggers read."""
        if name.startswith("cr_") or name in ("__name__", "__qualname__"):
            return getattr(self._coroutine, name)
        raise AttributeError(f"acquire_async() must be awaited before {name!r} can be read")

    async def __aenter__(self) -> Slot[Value]:
        self._slot: Slot[Value] = await self._coroutine
        return self._slot

    async def __aexit__(self, *exception: object) -> None:
        self._slot.release()


class _AcquiringFunction(functools.partial):  # type: ignore[type-arg]
    """Wraps a coroutine function, so that it returns an Acquiring.

    `inspect` and `unittest.mock` look inside a partial, so they still see a coroutine function.
    """

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Acquiring[Any]:
        return Acquiring(self.func(*arguments, **keywords))

    def __reduce__(self) -> Any:
        return self.func.__qualname__  # pickled by name, as a function is


def _usable_in_async_with(function: Callable[..., Any]) -> Callable[..., Acquiring[Any]]:
    copied = (*functools.WRAPPER_ASSIGNMENTS, "__code__", "__defaults__", "__kwdefaults__")
    return functools.update_wrapper(_AcquiringFunction(function), function, copied)


async def serve(request: Request, timeout: float | None, kept: KeptHandle | None) -> Slot[Any]:
    from . import _tasks  # only now, since asyncio takes longer to import than this package

    kept = kept if request.gpu_options is None else None  # the pool may differ from call to call
    return await _tasks.acquire(Attempt(empty_slot(), request, timeout, kept))


# The overloads are those of `acquire`.
@overload
def acquire_async(
    pool: Optional[str] = ..., *, gpu: Literal[True], memory: Optional[Size] = ...,
    min_free: Optional[Size] = ..., max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., key: Optional[Text] = ..., share: Optional[Share] = ...,
    check: Optional[Check] = ..., timeout: Optional[float] = ..., label: Optional[str] = ...,
    system: bool = ..., priority: Priority = ...,
) -> Acquiring[int]: ...


@overload
def acquire_async(
    pool: Optional[str] = ..., *, port: Literal[True], max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., base: Optional[int] = ..., stride: Optional[int] = ...,
    key: Optional[Text] = ..., share: Optional[Share] = ..., check: Optional[Check] = ...,
    timeout: Optional[float] = ..., label: Optional[str] = ..., system: bool = ...,
    priority: Priority = ...,
) -> Acquiring[int]: ...


@overload
def acquire_async(
    pool: Optional[str] = ..., *, base: int, max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., stride: Optional[int] = ..., key: Optional[Text] = ...,
    port: bool = ..., share: Optional[Share] = ..., check: Optional[Check] = ...,
    timeout: Optional[float] = ..., label: Optional[str] = ..., system: bool = ...,
    priority: Priority = ...,
) -> Acquiring[int]: ...


@overload
def acquire_async(
    pool: Optional[str] = ..., *, values: str, port: Literal[False] = ..., max: Optional[int] = ...,
    count: Count = ..., base: None = ..., stride: Optional[int] = ..., key: Optional[Text] = ...,
    share: Optional[Share] = ..., check: Optional[Check] = ..., timeout: Optional[float] = ...,
    label: Optional[str] = ..., system: bool = ..., priority: Priority = ...,
) -> Acquiring[str]: ...


@overload
def acquire_async(
    pool: Optional[str] = ..., *, values: Iterable[Item], port: Literal[False] = ...,
    max: Optional[int] = ..., count: Count = ..., base: None = ..., stride: Optional[int] = ...,
    key: Optional[Text] = ..., share: Optional[Share] = ..., check: Optional[Check] = ...,
    timeout: Optional[float] = ..., label: Optional[str] = ..., system: bool = ...,
    priority: Priority = ...,
) -> Acquiring[Item]: ...


@overload
def acquire_async(
    pool: Optional[str] = ..., *, max: Optional[int] = ..., count: Count = ...,
    values: Optional[Values] = ..., base: Optional[int] = ..., stride: Optional[int] = ...,
    key: Optional[Text] = ..., port: bool = ..., share: Optional[Share] = ...,
    check: Optional[Check] = ..., timeout: Optional[float] = ..., label: Optional[str] = ...,
    system: bool = ..., priority: Priority = ..., gpu: bool = ..., memory: Optional[Size] = ...,
    min_free: Optional[Size] = ...,
) -> Acquiring[Any]: ...


@_usable_in_async_with
async def acquire_async(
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
    """`acquire` for asyncio, with the same arguments and errors. Use `async with`, or await it.

    `check` is called on the loop, and may be a coroutine function. Cancelling leaves the queue,
    and gives back a name that has arrived at that instant. The loop's executor is not used.
    """
    request = Request(
        pool, max, count, values, base, stride, key, port, share, check, label, system, priority,
        gpu, memory, min_free)
    return await serve(request, timeout, None)
