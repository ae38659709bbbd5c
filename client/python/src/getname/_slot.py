"""Names in hand."""
from __future__ import annotations

import os
from typing import Any

from . import _handles
from ._core import Handle

# A slot does not refer to its handle. So dropping a slot releases nothing, a copy of one has no
# power, and of two calls to release() only one finds anything to do.
held: dict[Slot, Handle] = {}
os.register_at_fork(after_in_child=held.clear)


class Slot:
    """What `acquire` returns: one name or several, each with its value.

    They are held until `release`, the end of a `with` block, or the end of the process.
    Garbage collection never releases them. `str(slot)` is the values joined by commas, as
    the `getname` command prints them.
    """

    __module__ = "getname"
    __slots__ = ("_names", "_values", "__weakref__")

    def __init__(self, names: tuple[int, ...], values: tuple[Any, ...]) -> None:
        self._names = names
        self._values = values

    @property
    def name(self) -> int:
        """The small integer that no other live holder has; with a count, the first of them."""
        return self._names[0]

    @property
    def value(self) -> Any:
        """What the name stands for; with a count, the first of them.

        An `int` for a number or a port. An item is the object that was in `values`, or a `str`
        if it came from a string or from the pool's configuration.
        """
        return self._values[0]

    @property
    def names(self) -> tuple[int, ...]:
        """All the names, in the order of the list, or ascending."""
        return self._names

    @property
    def values(self) -> tuple[Any, ...]:
        """The value of each of `names`."""
        return self._values

    @property
    def held(self) -> bool:
        """False after `release`, in a forked child, and in a copy."""
        return self in held

    def release(self) -> None:
        """Gives all the names back. Does nothing unless `held`. Any thread may call it."""
        handle = held.pop(self, None)
        if handle is not None:
            _handles.recycle(handle)

    def __enter__(self) -> Slot:
        if self not in held:
            raise RuntimeError(f"{self!r} cannot be used again; acquire another")
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    async def __aenter__(self) -> Slot:
        return self.__enter__()

    async def __aexit__(self, *exception: object) -> None:
        self.release()

    def __str__(self) -> str:
        return ",".join(map(str, self._values))

    def __repr__(self) -> str:
        state = "held" if self.held else "not held"
        return f"<getname.Slot names={self._names} values={self._values}, {state}>"
