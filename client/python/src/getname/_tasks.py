"""Waiting under asyncio.

Each waiting task has a thread of its own that sleeps in the library. So the task is woken as soon
as a name is free, and the loop's executor is not used. If the task is cancelled, it releases the
slot, which ends the thread's wait and gives back any name that the thread has just taken.
"""
from __future__ import annotations

import asyncio
import collections
import contextlib
import errno
import math
import os
import resource
import threading
import time
from collections.abc import Awaitable, Hashable, Iterator
from typing import Any

from ._attempt import Attempt
from ._slot import Slot

THREADS_MAX = 1024
LOOP_CHECK_INTERVAL = 5.0  # how often a thread checks whether its loop has been closed, in seconds


def _wake(future: asyncio.Future[None]) -> None:
    if not future.done() and not future.get_loop().is_closed():
        future.set_result(None)


class _LocalQueue:
    """The tasks of one loop that make the same request, in the order of their calls.

    A waiter in a pool's queue needs two descriptors, and waiters may use half of the process's
    descriptors. Tasks within that limit are admitted to the pool, and the others wait here. The
    first task of each local queue is admitted even over the limit, so that no task waits here
    while a name that it could use is free.
    A task is represented by a future, which is completed when the task is admitted.

    `getname cancel` cannot see the tasks that wait here. So when it ends an admitted task, those
    with the same label end too.
    """

    queues: dict[Hashable, _LocalQueue] = {}
    all_admitted: set[asyncio.Future[None]] = set()

    def __init__(self) -> None:
        self.admitted: set[asyncio.Future[None]] = set()
        self.waiting: collections.OrderedDict[asyncio.Future[None], bytes]  # with their labels
        self.waiting = collections.OrderedDict()

    def admit(self) -> None:
        limit = min(resource.getrlimit(resource.RLIMIT_NOFILE)[0] // 4, THREADS_MAX)
        while self.waiting and (not self.admitted or len(self.all_admitted) < limit):
            turn, _ = self.waiting.popitem(last=False)
            self.admitted.add(turn)
            self.all_admitted.add(turn)
            _wake(turn)

    def fail(self, label: bytes, error: OSError) -> None:
        for turn in [turn for turn, theirs in self.waiting.items() if theirs == label]:
            del self.waiting[turn]
            if not turn.done():
                turn.set_exception(OSError(error.errno, error.strerror))

    @classmethod
    @contextlib.contextmanager
    def join(cls, kind: Hashable, label: bytes) -> Iterator[asyncio.Future[None]]:
        """Yields a future that is done when the caller is admitted."""
        loop = asyncio.get_running_loop()
        queue = cls.queues.setdefault((loop, kind), cls())
        turn = loop.create_future()
        try:
            queue.waiting[turn] = label
            queue.admit()
            yield turn
        except OSError as error:
            if error.errno == errno.ECANCELED and turn in queue.admitted:
                queue.fail(label, error)
            raise
        finally:
            queue.waiting.pop(turn, None)
            queue.admitted.discard(turn)
            cls.all_admitted.discard(turn)
            queue.admit()
            if not queue.admitted and cls.queues.get((loop, kind)) is queue:
                del cls.queues[loop, kind]


os.register_at_fork(after_in_child=_LocalQueue.all_admitted.clear)


async def _wait_for_turn(turn: asyncio.Future[None], attempt: Attempt) -> None:
    """Also ends when the time is up, so that the pool itself says why there is no name."""
    if turn.done() or attempt.time_left() == math.inf:
        return await turn
    timer = turn.get_loop().call_later(attempt.time_left(), _wake, turn)
    try:
        await turn
    finally:
        timer.cancel()


async def _wait_in_thread(attempt: Attempt, limit: float = math.inf) -> bool:
    """Returns True once the slot has names. False if it has lost its place, or after `limit` s."""
    end = time.monotonic() + limit
    loop = asyncio.get_running_loop()
    finished = loop.create_future()
    outcome: bool | Exception = False

    def wait() -> None:
        nonlocal outcome
        try:
            while attempt.queued and not loop.is_closed() and time.monotonic() < end:
                outcome = attempt.wait(min(LOOP_CHECK_INTERVAL, limit))
        except Exception as error:
            outcome = error
        try:
            loop.call_soon_threadsafe(_wake, finished)
        except RuntimeError:  # the loop was closed with the task still pending
            attempt.slot.release()

    # The thread is joined because Python aborts if a subinterpreter ends while it has a thread.
    # Not in `finally`: a pending task may be destroyed at exit, when the thread can no longer run.
    thread = threading.Thread(target=wait, name="getname-wait", daemon=True)
    thread.start()
    try:
        await finished
    except asyncio.CancelledError:
        attempt.slot.release()
        thread.join()
        raise
    thread.join()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


async def _take(attempt: Attempt) -> None:
    """Returns once the slot has names."""
    # The first try is made on the loop, so that tasks join the queue in the order of their calls.
    while not (attempt.take(0) or attempt.queued and await _wait_in_thread(attempt)):
        await asyncio.sleep(attempt.pause)


async def _verdict(result: object) -> bool:
    return bool(await result if isinstance(result, Awaitable) else result)


async def _readable(descriptor: int) -> None:
    loop = asyncio.get_running_loop()
    ready = loop.create_future()
    loop.add_reader(descriptor, _wake, ready)
    try:
        await ready
    finally:
        if not loop.is_closed():
            loop.remove_reader(descriptor)


async def _check(attempt: Attempt) -> bool:
    """Returns whether the slot keeps its names."""
    check = attempt.request.check
    if check is None:
        return True
    if attempt.confirm([await _verdict(check(value)) for value in attempt.slot.values]):
        return True
    await asyncio.sleep(0)  # the next value may be free at once, so let other tasks run first
    return False


async def acquire(attempt: Attempt) -> Slot[Any]:
    try:
        with _LocalQueue.join(attempt.request.kind(), attempt.request.label) as turn:
            await _wait_for_turn(turn, attempt)
            if attempt.request.gpu_options is not None:
                from . import _gpu

                await _gpu.serve(
                    attempt, _gpu.Waits(asyncio.sleep, _readable, _wait_in_thread, _verdict))
            while not attempt.slot._served:
                await _take(attempt)
                attempt.slot._served = await _check(attempt)
        return attempt.slot
    except BaseException:
        attempt.slot.release()
        raise
