"""`Pool`, for programs that acquire in a loop."""
from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Generic, Literal, NoReturn, Optional, overload

from ._async import Acquiring, serve
from ._attempt import KeptHandle, block
from ._request import Check, Count, Priority, Request, Share, Size, Text, Values
from ._slot import Slot, Value, empty_slot


class Pool(Generic[Value]):
    """A request that can be made many times, with the pool kept open in between.

        with getname.Pool("db", values=["test_a", "test_b"]) as databases:
            for job in jobs:
                with databases.acquire() as slot:
                    job.run(slot.value)

    It takes the arguments of `getname.acquire`, except `timeout`. Most of the cost of that
    function is opening the pool, so this object keeps one handle open from its first use until
    it is closed or garbage collected. A call that finds the handle in use opens another.
    Threads, tasks and forked children may share the object.
    """

    __module__ = "getname"

    # The overloads are those of `getname.acquire`.
    @overload
    def __init__(
        self: Pool[int], pool: Optional[str] = ..., *, gpu: Literal[True],
        memory: Optional[Size] = ..., min_free: Optional[Size] = ..., max: Optional[int] = ...,
        count: Count = ..., values: Optional[Values] = ..., key: Optional[Text] = ...,
        share: Optional[Share] = ..., check: Optional[Check] = ..., label: Optional[str] = ...,
        system: bool = ..., priority: Priority = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: Pool[int], pool: Optional[str] = ..., *, port: Literal[True],
        max: Optional[int] = ..., count: Count = ..., values: Optional[Values] = ...,
        base: Optional[int] = ..., stride: Optional[int] = ..., key: Optional[Text] = ...,
        share: Optional[Share] = ..., check: Optional[Check] = ..., label: Optional[str] = ...,
        system: bool = ..., priority: Priority = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: Pool[int], pool: Optional[str] = ..., *, base: int, max: Optional[int] = ...,
        count: Count = ..., values: Optional[Values] = ..., stride: Optional[int] = ...,
        key: Optional[Text] = ..., port: bool = ..., share: Optional[Share] = ...,
        check: Optional[Check] = ..., label: Optional[str] = ..., system: bool = ...,
        priority: Priority = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: Pool[str], pool: Optional[str] = ..., *, values: str, port: Literal[False] = ...,
        max: Optional[int] = ..., count: Count = ..., base: None = ..., stride: Optional[int] = ...,
        key: Optional[Text] = ..., share: Optional[Share] = ..., check: Optional[Check] = ...,
        label: Optional[str] = ..., system: bool = ..., priority: Priority = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: Pool[Value], pool: Optional[str] = ..., *, values: Iterable[Value],
        port: Literal[False] = ..., max: Optional[int] = ..., count: Count = ..., base: None = ...,
        stride: Optional[int] = ..., key: Optional[Text] = ..., share: Optional[Share] = ...,
        check: Optional[Check] = ..., label: Optional[str] = ..., system: bool = ...,
        priority: Priority = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: Pool[Any], pool: Optional[str] = ..., *, max: Optional[int] = ..., count: Count = ...,
        values: Optional[Values] = ..., base: Optional[int] = ..., stride: Optional[int] = ...,
        key: Optional[Text] = ..., port: bool = ..., share: Optional[Share] = ...,
        check: Optional[Check] = ..., label: Optional[str] = ..., system: bool = ...,
        priority: Priority = ..., gpu: bool = ..., memory: Optional[Size] = ...,
        min_free: Optional[Size] = ...,
    ) -> None: ...

    def __init__(
        self,
        pool: Optional[str] = None,
        *,
        max: Optional[int] = None,
        count: Count = 1,
        values: Optional[Iterable[Any]] = None,
        base: Optional[int] = None,
        stride: Optional[int] = None,
        key: Optional[Text] = None,
        port: bool = False,
        share: Optional[Share] = None,
        check: Optional[Check] = None,
        label: Optional[str] = None,
        system: bool = False,
        priority: Priority = "normal",
        gpu: bool = False,
        memory: Optional[Size] = None,
        min_free: Optional[Size] = None,
    ) -> None:
        self._request = Request(
            pool, max, count, values, base, stride, key, port, share, check, label, system,
            priority, gpu, memory, min_free)
        self._kept: KeptHandle | None = KeptHandle()  # None once closed

    @property
    def name(self) -> str:
        """The name of the pool."""
        return self._request.pool

    def acquire(self, *, timeout: Optional[float] = None) -> Slot[Value]:
        """Does what `getname.acquire` does. Each call takes another name."""
        slot = empty_slot()
        try:
            block(slot, self._request, timeout, self._kept or self._refuse())
            return slot
        except BaseException:
            slot.release()
            raise

    def acquire_async(self, *, timeout: Optional[float] = None) -> Acquiring[Value]:
        """Does what `getname.acquire_async` does."""
        return Acquiring(serve(self._request, timeout, self._kept or self._refuse()))

    def close(self) -> None:
        """Closes the kept handle. Slots stay held until they are released. May be repeated."""
        kept, self._kept = self._kept, None
        if kept is not None:
            kept.handle = None

    def _refuse(self) -> NoReturn:
        raise RuntimeError(f"{self!r} cannot be used again")

    def __enter__(self) -> Pool[Value]:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<getname.Pool {self.name!r}{', closed' if self._kept is None else ''}>"
