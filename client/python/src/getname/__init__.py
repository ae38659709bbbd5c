"""Small unique integers for unrelated Linux processes: GPU indices, ports, worker IDs.

    with getname.acquire(gpu=True, timeout=600) as slot:
        subprocess.run(["./train"], env={**os.environ, **slot.environ})

Two live holders never share a name or a value, and a dead holder's name comes back. Pools are
shared with the `getname` command and with libgetname, but neither need be installed.
"""
from typing import TYPE_CHECKING

from . import _core
from ._async import acquire_async
from ._blocking import acquire
from ._pool import Pool
from ._slot import Slot, held_slots

__all__ = [
    "Holder", "Pool", "Slot", "Waiter", "acquire", "acquire_async", "cancel", "held_slots",
    "holders", "waiters",
]
__version__: str = _core.VERSION

if TYPE_CHECKING:
    from ._listing import Holder, Waiter, cancel, holders, waiters
else:
    def __getattr__(name: str) -> object:
        """Loads the listing calls at their first use. They would double the time of the import."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _listing

        return globals().setdefault(name, getattr(_listing, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
