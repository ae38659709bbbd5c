"""Waiting under asyncio.

Each waiter sleeps in a thread of its own, so it wakes the moment that it is called and borrows
nothing from the loop's executor. The coroutine alone turns the names into a held slot, in the
step in which it returns. If it is cancelled at any earlier point it closes the handle, which
gives back whatever the thread may have just taken.
"""
from __future__ import annotations

import asyncio
import collections
import contextlib
import math
import os
import resource
import threading
from collections.abc import Hashable, Iterator

from ._attempt import RETRY, Attempt
from ._slot import Slot

THREADS_MAX = 1024
ABANDONED_AFTER = 5.0  # seconds between a thread's looks at whether its loop has been closed


def _wake(future: asyncio.Future[None]) -> None:
    if not future.done() and not future.get_loop().is_closed():
        future.set_result(None)


class _Line:
    """The tasks of one loop that want the same names.

    A place in a pool's queue costs two descriptors, and waiters may use half of the process's.
    Beyond that, tasks wait here for a place, in order. The first of a line always has one, so
    nobody waits here for a name that is free.
    """

    lines: dict[Hashable, _Line] = {}
    all_placed: set[asyncio.Future[None]] = set()

    def __init__(self) -> None:
        self.placed: set[asyncio.Future[None]] = set()
        self.outside: collections.OrderedDict[asyncio.Future[None], None]
        self.outside = collections.OrderedDict()

    def admit(self) -> None:
        places = min(resource.getrlimit(resource.RLIMIT_NOFILE)[0] // 4, THREADS_MAX)
        while self.outside and (not self.placed or len(self.all_placed) < places):
            turn, _ = self.outside.popitem(last=False)
            self.placed.add(turn)
            self.all_placed.add(turn)
            _wake(turn)

    @classmethod
    @contextlib.contextmanager
    def stand(cls, kind: Hashable) -> Iterator[asyncio.Future[None]]:
        """Yields a future that is done when the caller may go to the pool."""
        loop = asyncio.get_running_loop()
        line = cls.lines.setdefault((loop, kind), cls())
        turn = loop.create_future()
        try:
            line.outside[turn] = None
            line.admit()
            yield turn
        finally:
            line.outside.pop(turn, None)
            line.placed.discard(turn)
            cls.all_placed.discard(turn)
            line.admit()
            if not line.placed:
                cls.lines.pop((loop, kind), None)


os.register_at_fork(after_in_child=_Line.all_placed.clear)


async def _wait_for_turn(turn: asyncio.Future[None], attempt: Attempt) -> None:
    """Also ends when the time is up, so that the pool itself says why there is no name."""
    if turn.done() or attempt.left() == math.inf:
        return await turn
    timer = turn.get_loop().call_later(attempt.left(), _wake, turn)
    try:
        await turn
    finally:
        timer.cancel()


async def _wait_in_thread(attempt: Attempt) -> Slot | None:
    loop = asyncio.get_running_loop()
    finished = loop.create_future()
    outcome: Slot | Exception | None = None

    def wait() -> None:
        nonlocal outcome
        try:
            while outcome is None and attempt.queued and not loop.is_closed():
                outcome = attempt.advance(ABANDONED_AFTER)
        except Exception as error:
            outcome = error
        try:
            loop.call_soon_threadsafe(_wake, finished)
        except RuntimeError:  # the loop was closed with the task still pending
            attempt.abandon()

    threading.Thread(target=wait, name="getname-wait", daemon=True).start()
    await finished
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


async def acquire(attempt: Attempt) -> Slot:
    with attempt:
        with _Line.stand(attempt.request.kind()) as turn:
            await _wait_for_turn(turn, attempt)
            # The first look is on the loop, so that tasks queue in the order of their calls.
            slot = attempt.advance(0)
            while slot is None:
                if attempt.queued:
                    slot = await _wait_in_thread(attempt)
                else:
                    await asyncio.sleep(RETRY)
                    slot = attempt.advance(0)
        return attempt.keep(slot)
