"""Every open handle of this process.

Opening one costs thousands of times what taking a name does, so a busy loop should reuse it.
But an idle handle keeps its pool from being removed, and must not linger. So handles are closed
after use, until that has happened BURST times within SPELL seconds. Then they are kept as
spares for one spell, at the end of which a timer closes them all.

There is no lock, because a signal handler may release a slot. Each step that hands a handle
over is one operation on a list or a dictionary.
"""
from __future__ import annotations

import collections
import contextlib
import os
import sys
import threading
import time
from collections.abc import Hashable

from ._core import Handle
from ._request import Request

BURST = 32
SPELL = 0.25

_purposes: dict[Handle, Hashable] = {}
_spares: dict[Hashable, list[Handle]] = {}
_closings: collections.deque[float] = collections.deque(maxlen=BURST)
_keeping = False
_timer: threading.Timer | None = None


def _program() -> bytes:
    """The script or the module, which says more in a listing than the interpreter's name."""
    directory, name = os.path.split(sys.argv[0] if sys.argv else "")
    if name == "__main__.py":
        name = os.path.basename(directory)
    return os.fsencode("python" if name in ("", "-", "-c", "-m") else name)


def get(request: Request) -> Handle:
    """A handle that holds nothing."""
    # All that a new handle would depend on.
    scope = os.environ.get("GETNAME_SCOPE"), os.geteuid(), os.getpid()
    purpose = request.pool, request.system, request.label, scope
    try:
        return _spares[purpose].pop()
    except LookupError:
        pass
    label = _program() if request.label is None else request.label
    handle = Handle(request.pool, request.system, label)
    _purposes[handle] = purpose
    return handle


def close(handle: Handle) -> None:
    """Gives back what a handle holds or waits for, whichever thread is waiting."""
    handle.close()
    _purposes.pop(handle, None)


def recycle(handle: Handle) -> None:
    """Gives back what a handle holds. The caller must not touch it again."""
    if _keeping and handle.release():
        spares = _spares.setdefault(_purposes[handle], [])
        spares.append(handle)
        if not _keeping:  # the timer has come in between, and may have missed this one
            _close_all(spares)
        return
    close(handle)
    now = time.monotonic()
    _closings.append(now)
    if len(_closings) == BURST and now - _closings[0] < SPELL and not _keeping:
        _begin_spell()


def _begin_spell() -> None:
    global _keeping, _timer
    if sys.is_finalizing():  # a new thread would never run, and start() would wait for it
        return
    timer = threading.Timer(SPELL, _end_spell)
    timer.name = "getname-spares"
    timer.daemon = True
    _keeping = True
    try:
        timer.start()
        _timer = timer
    except RuntimeError:  # no thread to be had, and so no spares
        _end_spell()


def _end_spell() -> None:
    global _keeping
    _keeping = False
    for purpose in list(_spares):
        _close_all(_spares.pop(purpose, []))


def _close_all(spares: list[Handle]) -> None:
    with contextlib.suppress(IndexError):
        while True:
            close(spares.pop())


def _stop_timer() -> None:
    """Python warns whoever forks with a second thread running, and this one is not their doing."""
    if _timer is not None and _timer.is_alive():
        _timer.cancel()
        _timer.join()
        _end_spell()


def _close_inherited() -> None:
    """The names stay the parent's. This only spares the child their descriptors."""
    _end_spell()
    for handle in list(_purposes):
        close(handle)


os.register_at_fork(before=_stop_timer, after_in_child=_close_inherited)
