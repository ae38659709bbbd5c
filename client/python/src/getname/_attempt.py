"""One request on its way to being a slot."""
from __future__ import annotations

import math
import time

from . import _handles, _slot
from ._core import Handle
from ._request import Request, seconds, usual_error
from ._slot import Slot

# A signal ends a wait at once. This bounds the delay for one that came just before the wait
# began, or went to another thread.
INSTALMENT = 0.2
# A pool at its capacity has no room even in its queue, so there is nothing to do but look again.
RETRY = 0.05


class Attempt:
    """A context manager. Whatever exception leaves it, nothing stays held or queued."""

    def __init__(self, request: Request, timeout: float | None) -> None:
        self.request = request
        self.queued = False
        self._deadline = time.monotonic() + seconds(timeout)
        self._handle: Handle | None = None

    def __enter__(self) -> Attempt:
        return self

    def __exit__(self, kind: object, *details: object) -> None:
        if kind is not None:
            self.abandon()

    def abandon(self) -> None:
        """Safe while another thread is in `advance`, which then fails."""
        if self._handle is not None:
            _handles.close(self._handle)

    def left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def advance(self, patience: float) -> Slot | None:
        """Returns the names, or None if it should be called again.

        Once `queued`, it waits for up to so many seconds. Until then it never sleeps.
        """
        left = self.left()
        timeout_ms = math.ceil(min(left, patience) * 1000) if self.queued else 0
        try:
            if self._handle is None:
                self._handle = _handles.get(self.request)
            taken = self._handle.take(self.request.core, timeout_ms, left > 0)
        except OSError as error:
            if left == 0 or not isinstance(error, BlockingIOError):
                raise usual_error(error, self.request.pool) from None
            self.abandon()  # the pool is at its capacity, and our record may be what another needs
            self._handle, self.queued = None, False
            return None
        if taken is None:
            self.queued = True
            return None
        pairs, are_items = taken
        names, values = zip(*pairs)
        return Slot(names, tuple([self.request.value(value, are_items) for value in values]))

    def keep(self, slot: Slot) -> Slot:
        """Makes the names the slot's. It must be the last step inside the `with`."""
        assert self._handle is not None
        _slot.held[slot] = self._handle
        return slot

    def step(self) -> Slot | None:
        """One instalment of a blocking wait."""
        slot = self.advance(INSTALMENT)
        if slot is None and not self.queued:
            time.sleep(RETRY)
        return slot and self.keep(slot)
