"""Clear and price electricity markets.

Every name is imported on first use, so that importing the package costs nothing.
"""

__version__ = "0.1.0"

__all__ = [
    "CaseError",
    "InfeasibleError",
    "MarketClearError",
    "NoScheduleError",
    "OptionError",
    "Progress",
    "Result",
    "SolverError",
    "clear_auction",
    "clear_network",
    "clear_uc",
    "load_case",
    "write_result",
]

_HOMES = {
    "Progress": "model.progress",
    "Result": "model.result",
    "clear_auction": "api.auction",
    "clear_network": "api.network",
    "clear_uc": "api.uc",
    "load_case": "readers.load",
    "write_result": "report.folder",
} | {name: "model.errors" for name in __all__ if name.endswith("Error")}

TYPE_CHECKING = False  # type checkers know the name; importing typing would slow the terminal's `clear`
if TYPE_CHECKING:
    from marketclear.api.auction import clear_auction
    from marketclear.api.network import clear_network
    from marketclear.api.uc import clear_uc
    from marketclear.model.errors import (
        CaseError,
        InfeasibleError,
        MarketClearError,
        NoScheduleError,
        OptionError,
        SolverError,
    )
    from marketclear.model.progress import Progress
    from marketclear.model.result import Result
    from marketclear.readers.load import load_case
    from marketclear.report.folder import write_result


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
