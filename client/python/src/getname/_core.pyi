"""getname.h, call for call. Every error is an OSError with the library's explanation."""

ALL: int

class Request: ...

def request(
    max: int, count: int, values: bytes | list[bytes] | None, base: int, stride: int, port: bool,
    key: bytes | None, /
) -> Request:
    """A `max` of 0 is no cap, and a `stride` of 0 is no scale."""

def entries(
    pool: str | None, system: bool, /
) -> list[tuple[int, bytes, int, int, int, int, bytes]]:
    """The name, value, count, PID, UID, time in milliseconds and label of each entry."""

class Handle:
    def __new__(cls, pool: str | None, system: bool, label: bytes, /) -> Handle: ...
    def take(
        self, request: Request, timeout_ms: int, stay: bool, /
    ) -> tuple[list[tuple[int, bytes]], bool] | None:
        """Returns each name with its value, and whether the values are items.

        With `stay`, returns None and keeps its place when the time is up or a signal comes.
        """

    def release(self) -> bool:
        """Returns whether the handle is fit to take again."""

    def close(self) -> None:
        """Gives everything back, ending another thread's wait first. May be repeated."""
