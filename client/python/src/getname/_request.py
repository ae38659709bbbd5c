"""Checks the keywords of `acquire`, and turns them into the library's request.

Each keyword is checked alone. The library decides whether they go together, since that depends
on the pool.
"""
from __future__ import annotations

import errno
import functools
import itertools
import operator
import os
import sys
import types
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeVar, Union

from . import _core

Text = Union[str, os.PathLike[str]]
Values = Union[str, Iterable[Union[int, Text]]]
Item = TypeVar("Item", bound=Union[int, Text])
Count = Union[int, Literal["all"]]
Priority = Literal["low", "normal", "high"]
Check = Callable[[Any], object]
Share = Union[int, str]
Size = Union[str, Literal[0]]

INT_MAX = 2**31 - 1
INT64_MAX = 2**63 - 1
# The library keeps 65,536 items. One more tells it that the list was longer.
ITEMS_MAX = 65537
SHARE_MAX = 65535
PORT_POOL = "tcp"
PRIORITIES: tuple[Priority, ...] = ("low", "normal", "high")  # the library's -1, 0 and 1
# With the PID, this tells our functions from those of a process in another PID namespace.
PROCESS_TOKEN = os.urandom(8).hex()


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
    """Encodes as for a command line, so that the `getname` command sees the same bytes."""
    if not isinstance(given, (str, os.PathLike)):
        raise wrong_type(keyword, wanted, given)
    encoded = os.fsencode(given)
    if b"\0" in encoded:
        raise ValueError(f"{keyword} must have no null character: {given!r}")
    return encoded


def seconds(timeout: float) -> float:
    if isinstance(timeout, bool) or not hasattr(timeout, "__float__"):
        raise wrong_type("timeout", "a number of seconds or None", timeout)
    if not timeout >= 0:
        raise ValueError(f"timeout must be 0 or more, or None to wait for ever, not {timeout!r}")
    return float(timeout)


def priority_number(priority: Priority) -> int:
    wanted = '"low", "normal" or "high"'
    if not isinstance(priority, str):
        raise wrong_type("priority", wanted, priority)
    if priority not in PRIORITIES:
        raise ValueError(f"priority must be {wanted}, not {priority!r}")
    return PRIORITIES.index(priority) - 1


def share_and_part(share: Share | None) -> tuple[int, int]:
    """Returns a number of holders and millionths of an item, of which at least one is 0."""
    wanted = 'an integer, or a part such as "40%"'
    if not isinstance(share, str):
        return 0 if share is None else integer("share", share, 1, SHARE_MAX, wanted), 0
    whole, _, fraction = share[:-1].partition(".")
    if not (share.endswith("%") and share.isascii() and (whole + fraction).isdigit()):
        raise wrong_type("share", wanted, share)
    part = int(whole + fraction.ljust(4, "0")[:4])
    if not 1 <= part <= _core.WHOLE:
        raise ValueError(f"share must be from 0.0001% to 100%, not {share!r}")
    return 0, part


def size(keyword: str, given: Size | None) -> bytes | None:
    """A number is refused, as on the command line, since 20 may mean bytes, MiB or GiB."""
    if given is None:
        return None
    return b"0" if type(given) is int and given == 0 else text(keyword, given, 'like "20G"')


def choose_pool(pool: object, system: object) -> str:
    """Returns the name of the pool. With None, it chooses as the `getname` command does."""
    if not isinstance(system, bool):
        raise wrong_type("system", "True or False", system)
    if pool is None:
        pool = os.environ.get("GETNAME_POOL") or "default"
    if not isinstance(pool, str):
        raise wrong_type("pool", "a string", pool)
    if not pool.isprintable():  # the library checks the other rules
        raise ValueError(f"{describe_pool(pool)} must be printable")
    return pool


def describe_pool(pool: str) -> str:
    source = " ($GETNAME_POOL)" if pool and pool == os.environ.get("GETNAME_POOL") else ""
    return f"pool {pool!r}{source}"


def usual_error(error: OSError, pool: str) -> Exception:
    """Returns the exception that a Python programmer would expect for an error of the library."""
    message = f"{describe_pool(pool)}: {error.strerror}"
    if error.errno in (errno.EINVAL, errno.ERANGE, errno.ENXIO, errno.EOVERFLOW):
        return ValueError(message)
    return OSError(errno.ETIMEDOUT if error.errno == errno.EAGAIN else error.errno, message)


@functools.lru_cache(maxsize=1)
def script_label(path: str) -> bytes:
    """Returns the name of the script or module, which says more in a listing than "python"."""
    directory, name = os.path.split(path)
    if name == "__main__.py":
        name = os.path.basename(directory)
    return os.fsencode("python" if name in ("", "-", "-c", "-m") else name)


def written_list(values: str) -> bytes:
    """Encodes a list in the command line's syntax. Raises or warns as the command would."""
    encoded = text("values", values)
    accepted, reason = _core.explain_values(encoded)
    message = "values " + reason.decode(errors="replace")
    if not accepted:
        raise ValueError(message)
    if reason:
        warnings.warn(message, stacklevel=5)  # the caller of acquire() or Pool()
    return encoded


def check_identity(check: object) -> bytes:
    """Returns a text that is equal only for the same function or bound method in one process."""
    if not callable(check):
        raise wrong_type("check", "a function from a value to True or False", check)
    # Python makes a new object each time that `instance.method` is evaluated.
    parts = (check.__self__, check.__func__) if isinstance(check, types.MethodType) else (check,)
    return f"python {PROCESS_TOKEN} {os.getpid()} {[id(part) for part in parts]}".encode()


class Request:
    """What is wanted, and from which pool. It never changes, so threads may share it."""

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
        share: Share | None = None,
        check: Check | None = None,
        label: str | None = None,
        system: bool = False,
        priority: Priority = "normal",
        gpu: bool = False,
        memory: Size | None = None,
        min_free: Size | None = None,
    ) -> None:
        if not isinstance(gpu, bool):
            raise wrong_type("gpu", "True or False (to choose GPUs, use `count` or `values`)", gpu)
        self.pool = choose_pool("nvidia" if gpu and pool is None else pool, system)
        if not isinstance(port, bool):
            raise wrong_type("port", "True or False (the first port is `base`)", port)
        self.flags = _core.SYSTEM if system else 0
        if port and pool in (None, PORT_POOL) and not base and values is None:
            self.pool, self.flags = _core.choose_port_pool(self.pool, self.flags)
        self.encoded_pool = self.pool.encode()
        self.check = check
        if label is None:
            self.label = script_label(sys.argv[0] if sys.argv else "")
        else:
            self.label = text("label", label)
        # The caller's object for the text of each item. None for ports, which are integers.
        self.items: dict[bytes, object] | None = None if port else {}
        counts = 'an integer or "all"'
        self._parts = (
            0 if max is None else integer("max", max, 1, INT_MAX),
            _core.ALL if count == "all" else integer("count", count, 1, INT_MAX, counts),
            None if values is None else self._encode(values),
            0 if base is None else integer("base", base, 0, INT64_MAX),
            int(base is not None) if stride is None else integer("stride", stride, 1, INT64_MAX),
            port,
            *share_and_part(share),
            priority_number(priority),
        )
        # The options of `getname --gpu` that mean this request, or None without `gpu`.
        self.gpu_options: list[bytes] | None = None
        if gpu and (port or base is not None or stride is not None):
            raise ValueError("gpu does not go with port, base or stride")
        if gpu:
            self.gpu_options = self._spell(share, size("memory", memory),
                                           size("min_free", min_free))
        elif memory is not None or min_free is not None:
            raise ValueError("memory and min_free need gpu=True")
        self._key = None if key is None else text("key", key)
        if self._key == b"":
            raise ValueError("key must not be empty")
        self._check_identity = None if check is None else check_identity(check)
        try:
            self.core = _core.request(*self._parts, self._key, self._check_identity)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
            raise ValueError(f"values must have no empty item: {values!r}") from None

    def _encode(self, values: Any) -> bytes | list[bytes]:
        if isinstance(values, str):
            return written_list(values)
        if isinstance(values, (bytes, bytearray)) or not isinstance(values, Iterable):
            raise wrong_type("values", 'a list, or a string such as "0,1"', values)
        if isinstance(values, (set, frozenset)):
            values = sorted(values, key=str)  # the order of a set differs between processes
        items = []
        for item in itertools.islice(values, ITEMS_MAX):
            if is_integer(item):
                items.append(b"%d" % operator.index(item))
            else:
                items.append(text("each of values", item, "a string, an integer or a path"))
            if self.items is not None:
                self.items[items[-1]] = item
        if not items:
            raise ValueError("values must not be empty")
        return items

    def _spell(self, share: Share | None, memory: bytes | None, free: bytes | None) -> list[bytes]:
        max, count, values, *_ = self._parts
        if isinstance(values, list) and not b"".join(values).replace(b"-", b"").isalnum():
            raise ValueError(f"each of values must be one GPU's index or UUID: {values!r}")
        options = {
            b"pool": self.encoded_pool,
            b"max": b"%d" % max if max else None,
            b"count": b"all" if count == _core.ALL else b"%d" % count,
            b"values": b",".join(values) if isinstance(values, list) else values,
            b"share": None if share is None else str(share).encode(),
            b"memory": memory,
            b"min-free": free,
        }
        words = [b"--%s=%s" % (name, value) for name, value in options.items() if value is not None]
        return [*words, b"--system"] if self.flags else words

    def for_gpus(self, found: dict[str, Any]) -> Request:
        """Returns what the request means on this machine, given the `request` of assist.c."""
        meant = object.__new__(Request)
        vars(meant).update(vars(self))
        meant.pool, meant.flags = found["pool"], found["flags"]
        meant.encoded_pool = meant.pool.encode()
        meant.items = {uuid.encode(): int(index) if index.isdigit() else index
                       for uuid, index, _ in found["items"]}
        items = [(uuid.encode(), part) if part else uuid.encode()
                 for uuid, _, part in found["items"]]
        meant.core = _core.request(
            0, found["count"], items, 0, 0, False, found["share"], found["part"], self._parts[-1],
            self._key, found["identity"].encode() + (self._check_identity or b""))
        return meant

    def kind(self) -> str:
        """Returns a text that is equal for requests for the same names at the same priority."""
        return repr((self.pool, self.flags, self._parts, self.gpu_options, self._check_identity))


@functools.lru_cache(maxsize=32, typed=True)
def remembered(script: str, *arguments: Any) -> Request | None:
    """Returns `Request(*arguments)`, reusing an earlier result; or None if that would be unsafe.

    `script` is sys.argv[0], which the default label comes from. The caller must name the pool,
    since the default pool depends on the environment. An unhashable argument raises TypeError.
    """
    immutable = all(given is None or type(given) in (str, int, bool) for given in arguments)
    # For the pool of ports, each call must look anew whether the system has one.
    return Request(*arguments) if immutable and arguments[0] != PORT_POOL else None
