"""Keywords, checked one by one and spelt as the library's request.

Whether they go together is for the library to say, since that depends on the pool.
"""
from __future__ import annotations

import errno
import itertools
import math
import operator
import os
from collections.abc import Iterable
from typing import Any, Literal, Union

from . import _core

Text = Union[str, "os.PathLike[str]"]
Values = Union[str, Iterable[Union[int, Text]]]
Count = Union[int, Literal["all"]]

INT_MAX = 2**31 - 1
INT64_MAX = 2**63 - 1
ITEMS_MAX = 65536  # no more can be held at once, and the library drops the rest


def wrong_type(keyword: str, wanted: str, given: object) -> TypeError:
    return TypeError(f"{keyword} must be {wanted}, not {given!r}")


def is_integer(given: object) -> bool:
    return hasattr(given, "__index__") and not isinstance(given, bool)


def integer(keyword: str, given: Any, least: int, most: int, wanted: str = "an integer") -> int:
    if type(given) is not int and not is_integer(given):
        raise wrong_type(keyword, wanted, given)
    number = operator.index(given)
    if not least <= number <= most:
        raise ValueError(f"{keyword} must be from {least} to {most}, not {number}")
    return number


def text(keyword: str, given: object, wanted: str = "a string") -> bytes:
    """Encodes as for a command line, so that `getname` means the same by the same text."""
    if not isinstance(given, (str, os.PathLike)):
        raise wrong_type(keyword, wanted, given)
    encoded = os.fsencode(given)
    if b"\0" in encoded:
        raise ValueError(f"{keyword} must have no null character: {given!r}")
    return encoded


def seconds(timeout: float | None) -> float:
    if timeout is None:
        return math.inf
    if isinstance(timeout, bool) or not hasattr(timeout, "__float__"):
        raise wrong_type("timeout", "a number of seconds or None", timeout)
    if not timeout >= 0:
        raise ValueError(f"timeout must be 0 or more, or None to wait for ever, not {timeout!r}")
    return float(timeout)


def check_pool(pool: object, system: object) -> None:
    if pool is not None and not isinstance(pool, str):
        raise wrong_type("pool", "a string", pool)
    if pool is not None and not pool.isprintable():  # nor could the library be asked about it
        raise ValueError(f"pool must be printable, not {pool!r}")
    if not isinstance(system, bool):
        raise wrong_type("system", "True or False", system)


def usual_error(error: OSError, pool: str | None) -> Exception:
    """What a Python programmer would expect in place of one of the library's errors."""
    message = f"pool {'default' if pool is None else pool!r}: {error.strerror}"
    if error.errno in (errno.EINVAL, errno.ERANGE, errno.ENXIO, errno.EOVERFLOW):
        return ValueError(message)
    return OSError(errno.ETIMEDOUT if error.errno == errno.EAGAIN else error.errno, message)


class Request:
    """What is wanted, and of which pool. It never changes, so threads may share it."""

    def __init__(
        self,
        pool: str | None = None,
        max: int | None = None,
        count: Count = 1,
        values: Values | None = None,
        base: int | None = None,
        stride: int | None = None,
        key: Text | None = None,
        port: bool = False,
        label: str | None = None,
        system: bool = False,
    ) -> None:
        check_pool(pool, system)
        if not isinstance(port, bool):
            raise wrong_type("port", "True or False (the first port is `base`)", port)
        self.pool = pool
        self.system = system
        self.label = None if label is None else text("label", label)
        self._port = port
        self._given: dict[bytes, object] = {}
        counts = 'an integer or "all"'
        self._parts = (
            0 if max is None else integer("max", max, 1, INT_MAX),
            _core.ALL if count == "all" else integer("count", count, 1, INT_MAX, counts),
            None if values is None else self._items(values),
            0 if base is None else integer("base", base, 0, INT64_MAX),
            int(base is not None) if stride is None else integer("stride", stride, 1, INT64_MAX),
            port,
        )
        preferred = None if key is None else text("key", key)
        if preferred == b"":
            raise ValueError("key must not be empty")
        try:
            self.core = _core.request(*self._parts, preferred)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
            raise ValueError(f"values must have no empty item: {values!r}") from None

    def _items(self, values: Any) -> bytes | list[bytes]:
        if isinstance(values, str):
            return text("values", values)
        if isinstance(values, (bytes, bytearray)) or not isinstance(values, Iterable):
            raise wrong_type("values", 'a list, or a string such as "0,1"', values)
        if isinstance(values, (set, frozenset)):
            values = sorted(values, key=str)  # or a key would prefer another item in each process
        items = []
        for item in itertools.islice(values, ITEMS_MAX):
            if is_integer(item):
                items.append(b"%d" % operator.index(item))
            else:
                items.append(text("each of values", item, "a string, an integer or a path"))
            self._given[items[-1]] = item
        if not items:
            raise ValueError("values must not be empty")
        return items

    def kind(self) -> str:
        """Equal for requests that the same names would satisfy."""
        return repr((self.pool, self.system, self._parts))

    def value(self, held: bytes, is_item: bool) -> object:
        """A value of the library's, in the type that this caller expects."""
        if self._port or not is_item:
            return int(held)
        return self._given[held] if held in self._given else os.fsdecode(held)
