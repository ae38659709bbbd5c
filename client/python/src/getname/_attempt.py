"""The steps from a request to a held slot: open a handle, take names, wait, check.

A signal handler may raise at any step. So each public function makes an empty slot, and
releases it in an `except` clause of its own, around everything up to its `return`. A context
manager would not do, because the handler could raise inside `__exit__`. See also slot.h.
"""
from __future__ import annotations

import errno
import math
import time
import warnings
from collections.abc import Awaitable
from threading import get_ident
from typing import Any

from . import _core, _runtime
from ._request import Request, seconds, usual_error
from ._slot import BLOCKS_THE_LOOP, Slot

# All times are in seconds.
# A wait returns to Python this often. A signal normally ends the wait at once, so this only
# bounds the delay for a signal that came just before the wait began, or went to another thread.
INSTALMENT = 0.2
# Greenlets poll, at this interval for each place that they are from the front of the queue.
POLL = 0.002


class KeptHandle:
    """The handle that a Pool keeps open between slots, if it has one."""

    handle: _core.Handle | None = None


def _attach(slot: Slot[Any], request: Request, kept: KeptHandle | None) -> None:
    """Gives the slot a handle: the kept handle if that is idle, or else a new handle."""
    slot._pool = request.pool
    if kept is None or not slot._use(kept.handle):
        slot._open(request.encoded_pool, request.flags, request.label)
        if kept is not None:
            kept.handle = slot._handle


def plain_verdict(verdict: object) -> bool:
    if isinstance(verdict, Awaitable):  # which would count as true
        raise TypeError("check returned an awaitable, which needs acquire_async()")
    return bool(verdict)


class Attempt:
    """One request on its way to being served."""

    queued = False  # the slot has a place in the pool's queue
    pause = 0.0  # if it has not, how long to sleep before the next `take`

    def __init__(
        self, slot: Slot[Any], request: Request, timeout: float | None, kept: KeptHandle | None
    ) -> None:
        self.slot = slot
        self.request = request
        self._deadline = None if timeout is None else time.monotonic() + seconds(timeout)
        self.only_tries = timeout == 0
        self._kept = kept

    def time_left(self) -> float:
        return math.inf if self._deadline is None else max(self._deadline - time.monotonic(), 0)

    def take(self, patience: float) -> bool:
        """Returns True if the slot now has names, or False if it should be called again.

        If the slot is `queued`, this waits for up to `patience` seconds. Otherwise it never sleeps.
        """
        request, slot = self.request, self.slot
        left = self.time_left()
        timeout_ms = math.ceil(min(left, patience) * 1000) if self.queued else 0
        try:
            if slot._handle is None and not self.queued:
                _attach(slot, request, self._kept)
            taken = slot._take(request.core, request.items, timeout_ms, left > 0)
        except OSError as error:
            raise usual_error(error, request.pool) from None
        self.pause = slot._pause()
        self.queued = not taken and not self.pause
        return taken

    def wait(self, patience: float) -> bool:
        """Does what `take` does for a queued slot, but lets other greenlets run meanwhile."""
        sleep = _runtime.cooperative_sleep()
        if sleep is None:
            return self.take(patience)
        sleep(min(POLL * self.slot._position(), INSTALMENT, self.time_left()))
        return self.take(0)

    def step(self) -> bool:
        """Does one round of a blocking wait, and returns whether the slot is held."""
        if self.pause:
            (_runtime.cooperative_sleep() or time.sleep)(self.pause)
        if self.wait(INSTALMENT) if self.queued else self.take(0):
            self.slot._served = self.request.check is None or self._check()
        return self.slot._served

    def _check(self) -> bool:
        check = self.request.check
        assert check is not None
        if self.confirm([plain_verdict(check(value)) for value in self.slot.values]):
            return True
        sleep = _runtime.cooperative_sleep()
        if sleep is not None:
            sleep(0)  # the next value may be free at once, so let other greenlets run first
        return False

    def confirm(self, verdicts: list[bool | None]) -> bool:
        """Reports the check of each value, and returns whether the slot keeps its names."""
        # A timeout of 0 tries each free value once. Any other also limits the time for checks.
        stay = self.only_tries or self.time_left() > 0
        try:
            return self.slot._confirm(verdicts, stay)
        except OSError as error:
            raise usual_error(error, self.request.pool) from None


def block(
    slot: Slot[Any], request: Request, timeout: float | None, kept: KeptHandle | None
) -> None:
    """Returns once the empty slot is held. It must be called directly by a public function."""
    if timeout is None or seconds(timeout) > 0:
        slot._blocked_thread = get_ident()
        if request.check is None and request.gpu_options is None:
            # Most calls are served at the first try, and are much quicker without an Attempt.
            try:
                _attach(slot, request, kept)
                slot._served = slot._take(request.core, request.items, 0, True)
            except OSError as error:
                if error.errno == errno.ECANCELED:
                    raise usual_error(error, request.pool) from None
                slot.release()  # the Attempt will meet the error again, and explains it
            if slot._served:
                return
    if request.gpu_options is not None:
        from . import _gpu  # only now, since few programs need it

        return _gpu.block(Attempt(slot, request, timeout, None))
    attempt, warned = Attempt(slot, request, timeout, kept), False
    while not attempt.step():
        if attempt.queued and not warned and _runtime.in_event_loop():
            warnings.warn(BLOCKS_THE_LOOP, RuntimeWarning, stacklevel=3)
            warned = True
