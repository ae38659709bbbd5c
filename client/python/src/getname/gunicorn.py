"""An ID for each Gunicorn worker, in $GETNAME.

    gunicorn -c python:getname.gunicorn app:app

or, in gunicorn.conf.py:

    import getname.gunicorn
    post_fork = getname.gunicorn.hook("web", env="WORKER_ID")

On a reload Gunicorn starts the new workers before it stops the old, which may take as long as
their requests do. So by default IDs have no `max`: a worker takes the lowest free ID at once.
"""
from __future__ import annotations

import contextlib
import os
import pwd
import signal
import sys
from collections.abc import Callable, Iterator
from typing import Any

from ._attempt import Attempt
from ._request import Request
from ._slot import empty_slot

__all__ = ["hook", "post_fork"]


def hook(
    pool: str = "gunicorn", *, env: str = "GETNAME", **keywords: Any
) -> Callable[[Any, Any], None]:
    """Returns a `post_fork` hook, which gives the worker a name for as long as it lives.

    The value is put in the variable `env`, and the Slot in `worker.getname_slot`. The keywords
    are those of `getname.acquire`, except `timeout` and `gpu`. Under `max` or `values` a new
    worker may have to wait for an old worker to exit. It then serves nothing, but is not timed out.
    """
    if not isinstance(env, str) or not env.isidentifier():
        raise ValueError(f"env must be the name of a variable, not {env!r}")
    if "timeout" in keywords:
        raise TypeError("hook() takes no timeout: a worker that gave up would stop the server")
    if keywords.get("gpu"):
        raise TypeError("hook() takes no gpu; call getname.acquire(gpu=True) in the worker")
    request = Request(pool, **keywords)

    def post_fork(server: Any, worker: Any) -> None:
        attempt = Attempt(empty_slot(), request, None, None)
        try:
            with _as_user_of(worker):
                if not attempt.step():
                    _wait(attempt, worker)
        except BaseException:
            attempt.slot.release()
            raise
        worker.getname_slot = slot = attempt.slot
        os.environ[env] = str(slot)
        worker.log.info("Worker %s has %s=%s", worker.pid, env, slot)

    return post_fork


@contextlib.contextmanager
def _as_user_of(worker: Any) -> Iterator[None]:
    """Takes on the user and groups that the worker will have, since the user decides the pool.

    Gunicorn applies --user only after `post_fork`. It needs root to do so, as may the rest of the
    program's hook, so this changes only the effective IDs, and changes them back.
    """
    uid, gid = worker.cfg.uid, worker.cfg.gid
    with contextlib.ExitStack() as undo:
        if os.geteuid() == 0 and uid != 0:
            groups = []
            if worker.cfg.initgroups:
                with contextlib.suppress(KeyError):  # a UID need not have an account
                    groups = os.getgrouplist(pwd.getpwuid(uid).pw_name, gid)
            with contextlib.suppress(PermissionError):  # a user namespace may forbid it
                before = os.getgroups()
                os.setgroups(groups)
                undo.callback(os.setgroups, before)
            undo.callback(os.setegid, os.getegid())
            os.setegid(gid)
            undo.callback(os.seteuid, 0)
            os.seteuid(uid)
        yield


def _wait(attempt: Attempt, worker: Any) -> None:
    """Waits for a name. Meanwhile it sends the worker's heartbeat, and exits when told to."""
    worker.log.warning("Worker %s is waiting for a name in %r", worker.pid, attempt.request.pool)
    # Until the worker sets its own handlers it has the master's, which would not end the wait.
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, lambda *_: sys.exit(0))
    while not attempt.step():
        worker.notify()
        if os.getppid() != worker.ppid:
            sys.exit(0)


post_fork = hook()
