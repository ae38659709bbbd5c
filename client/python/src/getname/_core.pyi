"""The C extension. An error of the library is an OSError with the library's explanation."""
from typing import Any, NewType, TypeVar

_S = TypeVar("_S", bound=SlotBase)
Handle = NewType("Handle", object)
Request = NewType("Request", object)
# The name, value, count, priority, PID, UID, time in milliseconds and label.
Entry = tuple[int, bytes, int, int, int, int, int, bytes]

ALL: int
SYSTEM: int
WHOLE: int
VERSION: str

def request(
    max: int, count: int, values: bytes | list[bytes] | list[bytes | tuple[bytes, int]] | None,
    base: int, stride: int, port: bool, share: int, part: int, priority: int, key: bytes | None,
    check_identity: bytes | None, /
) -> Request:
    """0 leaves `max`, `stride`, `share` or `part` unset. A pair is an item and its own part."""

def explain_values(values: bytes, /) -> tuple[bool, bytes]:
    """Whether the list is accepted, and the reason for refusing or doubting it, if any."""

def choose_port_pool(pool: str, flags: int, /) -> tuple[str, int]: ...
def entries(pool: str, system: bool, /) -> list[Entry]: ...
def cancel(pool: str, system: bool, pattern: bytes | None, /) -> tuple[int, list[Entry]]:
    """How many waits it has ended, and the waiters that it could not end."""

def slots(kind: type[_S], /) -> list[_S]:
    """The slots of exactly this class that have an open handle, oldest handle first."""

class SlotBase:
    _names: tuple[int, ...]
    _values: tuple[Any, ...]
    _blocked_thread: int | None  # the thread that called acquire(), if the call could block
    _served: bool  # the names are the caller's; until then `held` is False

    def __new__(cls, *arguments: object, **keywords: object) -> Any: ...
    @classmethod
    def _empty(cls: type[_S]) -> _S:
        """Makes a slot without calling `__init__`."""

    @property
    def _handle(self) -> Handle | None: ...
    def _open(self, pool: bytes, flags: int, label: bytes, /) -> bool:
        """Opens a handle for the slot, without ever sleeping."""

    def _use(self, handle: Handle | None, /) -> bool:
        """Gives the slot an existing handle. False if it is None, closed, or in use."""

    def _take(
        self, request: Request, items: dict[bytes, object] | None, timeout_ms: int, stay: bool, /
    ) -> bool:
        """Takes names, stores them in `_names` and `_values`, and returns True.

        `items` has the object to store for the text of an item. None stores integers.
        With `stay`, it keeps its place in the queue and returns False when the time is up or
        a signal comes. The first call for a request must have a timeout of 0: see handle.h.
        """

    def _confirm(self, verdicts: list[bool | None], stay: bool, /) -> bool:
        """Reports the check of each value, and returns True if the slot keeps its names.

        Otherwise it returns False with `stay`, and raises TimeoutError without. None postpones
        a value.
        """

    def _change(self, request: Request, /) -> None:
        """Goes on with another request, at the same place in the queue."""

    def _refused(self, index: int, /) -> bytes | None:
        """One of the values that have failed the check, or None after the last."""

    def _pause(self) -> float:
        """For how many seconds to sleep before the next `_take`; 0 unless the pool has no room."""

    def _position(self) -> int:
        """The slot's place in the queue, counting from 1, or 0."""

    @property
    def held(self) -> bool:
        """False after `release`, in a forked child, and in a copy."""

    def release(self) -> None:
        """Gives all the names back. Does nothing unless `held`. Any thread may call it."""

    def __enter__(self: _S) -> _S: ...
    def __exit__(self, *exception: object) -> None: ...
