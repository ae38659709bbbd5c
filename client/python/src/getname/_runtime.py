"""Finds out whether other tasks of the program share the calling thread.

If they do, a wait that blocks the thread stops them all, perhaps including the holder. Nothing
here imports a framework that the program has not imported itself.
"""
from __future__ import annotations

import sys
import time
import types
from collections.abc import Callable


def cooperative_sleep() -> Callable[[float], object] | None:
    """Returns a `sleep` that lets the thread's other greenlets run, or None if it has none."""
    if not isinstance(time.sleep, types.BuiltinFunctionType):
        return time.sleep  # gevent or eventlet has patched it
    # Without patching, gevent runs greenlets in each thread for which it has made a hub.
    hubs = sys.modules.get("gevent._hub_local")
    if hubs is not None and hubs.get_hub_if_exists() is not None:
        sleep: Callable[[float], object] = sys.modules["gevent"].sleep
        return sleep
    return None


def in_event_loop() -> bool:
    """Returns whether an asyncio loop is running in this thread."""
    try:
        sys.modules["asyncio"].get_running_loop()
    except (KeyError, AttributeError, RuntimeError):  # not imported, half imported, not running
        return False
    return True
