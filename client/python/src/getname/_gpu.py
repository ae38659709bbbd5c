"""`gpu=True`.

The slot takes its names and waits in the queue as any other does. All that concerns GPUs is left
to a copy of the `getname` command in this package, which runs as an assistant for as long as the
call lasts. client/commands/assist.c describes its questions and answers.

One coroutine serves both `acquire` and `acquire_async`, with different `Waits`. Those of `acquire`
block, so that the coroutine runs to its end in a single step.
"""
from __future__ import annotations

import contextlib
import errno
import itertools
import json
import math
import os
import re
import select
import subprocess
import sys
import time
import warnings
from collections.abc import Awaitable, Callable, Iterator
from typing import Any, NamedTuple

from . import _runtime
from ._attempt import INSTALMENT, POLL, Attempt, plain_verdict
from ._request import describe_pool, usual_error
from ._slot import BLOCKS_THE_LOOP

PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "_getname")
RETRY_INTERVAL = 1.0  # how often a waiter looks for refusals and failures, in seconds
LONGEST_TIMEOUT = 1e9  # seconds; the assistant is not told of a longer one
PASSED, FAILED, POSTPONED, OUT_OF_TIME = range(4)  # the assistant's enum check_result
ERRORS = {os.EX_UNAVAILABLE: errno.ENODEV, os.EX_TEMPFAIL: errno.ETIMEDOUT,
          os.EX_NOPERM: errno.EACCES}


class Waits(NamedTuple):
    sleep: Callable[[float], Awaitable[None]]
    readable: Callable[[int], Awaitable[None]]  # may return early
    in_queue: Callable[[Attempt, float], Awaitable[bool]]  # as Attempt.wait, for so many seconds
    verdict: Callable[[object], Awaitable[bool]]  # from what the caller's check has returned


def _warn(message: str) -> None:
    """Warns at the line that has called into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def _in_keywords(message: str) -> str:
    return re.sub(r"(?<!getname )--(check|count|gpu|max|memory|min-free|share|values)\b",
                  lambda option: f"`{option[1].replace('-', '_')}`", message)


@contextlib.contextmanager
def _assistant(attempt: Attempt) -> Iterator[subprocess.Popen[bytes]]:
    argv: list[str | bytes] = [PROGRAM, "--gpu", "assist-python"]
    argv += attempt.request.gpu_options or []
    if attempt.only_tries:
        argv.append("--nonblock")
    elif (left := attempt.time_left()) < LONGEST_TIMEOUT:
        argv.append(f"--timeout={math.ceil(left * 1000) or 1}ms")
    # In a session of its own, it is out of reach of a Ctrl-C that the program handles.
    with subprocess.Popen(argv, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()


class _Call:
    """One call with gpu=True, and its exchange with the assistant."""

    def __init__(self, attempt: Attempt, waits: Waits, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin is not None and process.stdout is not None
        self.attempt, self.slot, self.waits = attempt, attempt.slot, waits
        self.asked = attempt.request
        self.process = process
        self.questions, self.answers = process.stdin.fileno(), process.stdout.fileno()
        os.set_blocking(self.answers, False)
        self.unread = b""
        self.indexes: dict[str, str] = {}  # of the UUIDs in the present request
        self.failure = ""  # of nvidia-smi, when it last ran
        self.tell_at = time.monotonic() + RETRY_INTERVAL  # a shorter wait gets no warning
        self.advised = False
        self.in_callers_check = False

    async def read_line(self) -> str | None:
        while b"\n" not in self.unread:
            try:
                more = os.read(self.answers, 65536)
            except BlockingIOError:
                await self.waits.readable(self.answers)
                continue
            if not more:
                return None
            self.unread += more
        line, self.unread = self.unread.split(b"\n", 1)
        return line.decode(errors="replace")

    async def ask(self, *question: object) -> dict[str, Any]:
        """Returns the answer. Messages become warnings, or an exception if the assistant exits."""
        if question:
            with contextlib.suppress(BrokenPipeError):  # its last message is still to be read
                os.write(self.questions, " ".join(map(str, question)).encode() + b"\n")
        messages = []
        while (line := await self.read_line()) is not None and not line.startswith("{"):
            if line.startswith("getname: debug: "):
                print(line, file=sys.stderr)
            else:
                messages.append(_in_keywords(re.sub("^getname: (warning: )?", "", line)))
        error = self.error_at_exit(messages) if line is None else None
        for message in messages:
            _warn(message)
        if error is not None:
            raise error
        answer: dict[str, Any] = json.loads(line or "")
        self.failure = answer["failure"]
        if "request" in answer:
            self.change_request(answer["request"])
        return answer

    def error_at_exit(self, messages: list[str]) -> Exception:
        status = self.process.wait()
        killed = f"{PROGRAM}, which checks the GPUs for this call, was killed; call again"
        cause = messages.pop() if messages and status >= 0 else killed
        if status == os.EX_USAGE:
            return ValueError(cause)
        return OSError(ERRORS.get(status, errno.EIO), cause)

    def change_request(self, found: dict[str, Any]) -> None:
        self.attempt.request = self.asked.for_gpus(found)
        self.indexes = {uuid: index for uuid, index, _ in found["items"]}
        try:
            self.slot._change(self.attempt.request.core)
        except OSError as error:
            raise usual_error(error, self.attempt.request.pool) from None

    def refused(self) -> list[str]:
        values = itertools.takewhile(bool, map(self.slot._refused, itertools.count()))
        return [os.fsdecode(value or b"") for value in values]

    async def reasons(self) -> str:
        return _in_keywords((await self.ask("explain", *self.refused()))["reasons"])

    async def take(self) -> bool:
        """Returns, with whether it has had to wait, once the slot has GPUs to check."""
        attempt, waited = self.attempt, False
        while not attempt.take(0):
            waited = True
            if not attempt.queued:
                await self.waits.sleep(attempt.pause)
                continue
            await self.warn_of_wait()
            if await self.waits.in_queue(attempt, RETRY_INTERVAL):
                break
            if self.failure:
                await self.ask("retry", self.slot._position())
        return waited

    async def warn_of_wait(self) -> None:
        if time.monotonic() >= self.tell_at and not self.advised and not self.failure:
            self.advised = True
            await self.ask("advise")
        if time.monotonic() >= self.tell_at and self.refused():
            self.tell_at = math.inf
            if (reasons := await self.reasons()) and not self.failure:
                _warn(f"waiting for a GPU{reasons}")

    async def check(self, waited: bool) -> bool:
        """Returns whether the slot keeps its GPUs."""
        uuids = {index: uuid for uuid, index in self.indexes.items()}
        values, check = self.slot.values, self.asked.check
        answer = await self.ask("check", int(waited), *(uuids[str(value)] for value in values))
        if "request" in answer:
            return False
        if OUT_OF_TIME in answer["results"]:
            pool = describe_pool(self.attempt.request.pool)
            raise OSError(errno.ETIMEDOUT, f"{pool}: timed out waiting for nvidia-smi to answer")
        verdicts: list[bool | None] = []
        for value, result in zip(values, answer["results"]):
            if result == PASSED and check is not None:
                self.in_callers_check = True
                verdicts.append(await self.waits.verdict(check(value)))
                self.in_callers_check = False
            else:
                verdicts.append(None if result == POSTPONED else result == PASSED)
        return self.attempt.confirm(verdicts)

    async def explain_timeout(self, error: TimeoutError) -> OSError:
        message = re.sub(r"[\w-]+", lambda word: self.indexes.get(word[0], word[0]),
                         error.strerror or "")
        if reasons := await self.reasons():  # they say more than the library can
            message = f"{describe_pool(self.attempt.request.pool)}: no GPU came in time{reasons}"
        return OSError(errno.ENODEV if self.failure else errno.ETIMEDOUT, message)

    async def serve(self) -> None:
        await self.ask()
        try:
            while not await self.check(await self.take()):
                await self.waits.sleep(0)  # the next GPU may be free at once, so let others run
        except TimeoutError as error:
            if self.in_callers_check:
                raise
            raise await self.explain_timeout(error) from None
        variables = (await self.ask("confirm", self.slot))["variables"]
        self.slot._variables = dict(variable.split("=", 1) for variable in variables)


async def serve(attempt: Attempt, waits: Waits) -> None:
    """Returns once the attempt's slot is held."""
    with _assistant(attempt) as process:
        await _Call(attempt, waits, process).serve()
    attempt.slot._served = True


async def _sleep(seconds: float) -> None:
    (_runtime.cooperative_sleep() or time.sleep)(seconds)


async def _readable(descriptor: int) -> None:
    if _runtime.cooperative_sleep() is not None:
        return await _sleep(POLL)
    poll = select.poll()
    poll.register(descriptor, select.POLLIN)
    poll.poll(INSTALMENT * 1000)


async def _in_queue(attempt: Attempt, seconds: float) -> bool:
    end = time.monotonic() + seconds
    if _runtime.in_event_loop():
        _warn(BLOCKS_THE_LOOP)
    while attempt.queued and time.monotonic() < end:
        if attempt.wait(INSTALMENT):
            return True
    return False


async def _verdict(result: object) -> bool:
    return plain_verdict(result)


def block(attempt: Attempt) -> None:
    """Does what `serve` does, and blocks meanwhile."""
    with contextlib.suppress(StopIteration):
        serve(attempt, Waits(_sleep, _readable, _in_queue, _verdict)).send(None)
