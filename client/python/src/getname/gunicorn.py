"""An ID for each Gunicorn worker, in $GETNAME.

    gunicorn -c python:getname.gunicorn app:app

or, in gunicorn.conf.py:

    import getname.gunicorn
    post_fork = getname.gunicorn.hook("web", env="WORKER_ID")

On a reload Gunicorn starts the new workers before it stops the old, which may take as long as
their requests do. So by default IDs have no cap: a worker takes the lowest free one at once.
"""
from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable
from typing import Any

from ._attempt import Attempt
from ._request import Request
from ._slot import Slot

__all__ = ["hook", "post_fork"]


def hook(
    pool: str = "gunicorn", *, env: str = "GETNAME", **keywords: Any
) -> Callable[[Any, Any], None]:
    """Returns a `post_fork` hook, which gives the worker a name for as long as it lives.

    The value is put in the variable `env`, and the Slot in `worker.getname_slot`. The keywords
    are those of `getname.acquire`, except `timeout`. Under `max` or `values` a new worker may
    have to wait for an old one to exit. It then serves nothing, but is not timed out.
    """
    if not isinstance(env, str) or not env.isidentifier():
        raise ValueError(f"env must be the name of a variable, not {env!r}")
    if "timeout" in keywords:
        raise TypeError("hook() takes no timeout: a worker that gave up would stop the server")
    request = Request(pool, **keywords)

    def post_fork(server: Any, worker: Any) -> None:
        with Attempt(request, None) as attempt:
            slot = attempt.step() or _wait(attempt, worker)
        worker.getname_slot = slot
        os.environ[env] = str(slot)
        worker.log.info("Worker %s has %s=%s", worker.pid, env, slot)

    return post_fork


def _wait(attempt: Attempt, worker: Any) -> Slot:
    """Does a worker's duties meanwhile: it shows that it lives, and stops when it should."""
    worker.log.warning("Worker %s is waiting for a name in %r", worker.pid, attempt.request.pool)
    # Until the worker sets its own handlers it has the master's, which only take note.
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, lambda *_: sys.exit(0))
    while (slot := attempt.step()) is None:
        worker.notify()
        if os.getppid() != worker.ppid:
            sys.exit(0)
    return slot


post_fork = hook()
