"""What a cluster's worker is sent: bytes that do the work when they are unpickled.

The task is `pickle.loads`, so Dask itself never has to import this package. A scheduler then needs no
marketclear, and a worker without it fails a task, where it would otherwise die on receiving one.
"""

import pickle
import threading
from collections.abc import Callable
from typing import Any

import marketclear
from marketclear.batch.work import Order, Outcome, fill_order
from marketclear.model.errors import MarketClearError

# The solvers set thread counts for the whole process, so a worker with several threads takes turns.
_ONE_AT_A_TIME = threading.Lock()


def errand(order: Order, threads: int) -> bytes:
    return pickle.dumps(_Call(_clear, marketclear.__version__, order, threads))


def trial_errand() -> bytes:
    """One that fails on a worker that cannot clear cases, and otherwise does nothing."""
    return pickle.dumps(_Call(_require_installed, marketclear.__version__))


class _Call:
    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


def _clear(version: str, order: Order, threads: int) -> Outcome:
    with _ONE_AT_A_TIME:
        _require_installed(version)
        return fill_order(order, threads)


def _require_installed(version: str) -> None:
    if version != marketclear.__version__:
        raise MarketClearError(f"it runs marketclear {marketclear.__version__}, not {version}")
    for kind in ("auction", "uc", "network"):
        getattr(marketclear, f"clear_{kind}")  # imports the libraries that it needs
