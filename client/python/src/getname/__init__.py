"""Small unique integers for unrelated Linux processes: GPU indices, ports, worker IDs.

    with getname.acquire(gpu=True, timeout=600) as slot:
        subprocess.run(["./train"], env={**os.environ, **slot.environ})

Two live holders never share a name or a value, and a dead holder's name comes back. Pools are
shared with the `getname` command and with libgetname, but neither need be installed.
"""
from . import _core
from ._async import acquire_async
from ._blocking import acquire
from ._listing import Holder, Waiter, cancel, holders, waiters
from ._pool import Pool
from ._slot import Slot, held_slots

__all__ = [
    "Holder", "Pool", "Slot", "Waiter", "acquire", "acquire_async", "cancel", "held_slots",
    "holders", "waiters",
]
__version__: str = _core.VERSION
