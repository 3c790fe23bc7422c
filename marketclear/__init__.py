"""Clear and price electricity markets.

Every name is imported on first use, so that importing the package costs nothing.
"""

__version__ = "0.1.0"

__all__ = [
    "AuctionCase",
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
    "generate_auction",
    "load_case",
    "make_bids",
    "make_demand_bids",
    "simulate",
    "study_convergence",
    "study_fairness",
    "study_stability",
    "write_result",
]

_HOMES = {
    "AuctionCase": "model.auction",
    "Progress": "model.progress",
    "Result": "model.result",
    "clear_auction": "api.auction",
    "clear_network": "api.network",
    "clear_uc": "api.uc",
    "generate_auction": "auction.generator",
    "load_case": "readers.load",
    "make_bids": "api.bids",
    "make_demand_bids": "api.bids",
    "simulate": "simulation.run",
    "study_convergence": "api.study",
    "study_fairness": "api.study_fairness",
    "study_stability": "api.study",
    "write_result": "report.folder",
} | {name: "model.errors" for name in __all__ if name.endswith("Error")}

TYPE_CHECKING = False  # type checkers know the name; importing typing would slow the terminal's `clear`
if TYPE_CHECKING:
    from marketclear.api.auction import clear_auction
    from marketclear.api.bids import make_bids, make_demand_bids
    from marketclear.api.network import clear_network
    from marketclear.api.study import study_convergence, study_stability
    from marketclear.api.study_fairness import study_fairness
    from marketclear.api.uc import clear_uc
    from marketclear.auction.generator import generate_auction
    from marketclear.model.auction import AuctionCase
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
    from marketclear.simulation.run import simulate


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
