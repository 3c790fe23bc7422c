"""The two markets as a simulation uses them: clear a window, and settle any periods that were kept."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from marketclear.model.parties import Parties, shed_cost, system_penalties
from marketclear.model.periods import MarketCase, network_of
from marketclear.model.pool import NetworkSchedule, PoolSchedule, Prices
from marketclear.model.progress import ProgressCallback
from marketclear.model.result import Result, Summary, Table
from marketclear.model.summation import stable_sum
from marketclear.simulation.options import Options
from marketclear.simulation.pieces import Piece
from marketclear.simulation.state import Trajectory


class Cleared(NamedTuple):
    piece: Piece
    figures: Summary  # `status`, `gap`, `dual_gap`, and whatever else the market says of its solve
    warnings: tuple[str, ...] = ()
    convergence: Table | None = None
    warm_start: Any = None  # with a method `over`, for a later window or for real time


class Market(ABC):
    def __init__(self, options: Options, threads: int, progress: ProgressCallback) -> None:
        self.options, self.threads, self.progress = options, threads, progress

    @abstractmethod
    def clear(self, case: Any, warm_start: Any = None, with_marginal: bool = False) -> Cleared:
        """`with_marginal` adds the prices that a real-time market would give the same schedule."""

    @abstractmethod
    def settle(self, case: Any, piece: Piece) -> Result:
        """The tables of the market, and the money in its summary."""

    @abstractmethod
    def prices(self, piece: Piece) -> Prices:
        """Those of `marginal`."""

    @abstractmethod
    def network_schedule(self, case: Any, piece: Piece) -> NetworkSchedule:
        """For a case that has a network."""

    def sales(self, case: MarketCase, piece: Piece) -> PoolSchedule:
        if network_of(case) is None:
            return piece.schedule
        return Parties(case).place(self.network_schedule(case, piece))

    def trajectory(self, case: MarketCase, piece: Piece) -> Trajectory:
        sales, network, levels = self.sales(case, piece), network_of(case), {}
        if network and (storage := self.network_schedule(case, piece).storage):
            levels = dict(zip(network.stores.name, storage.level, strict=True))
        ramped = sales.reserve
        if awards := sales.awards:
            counts = (awards.reserves.is_up & awards.reserves.shares_ramp)[awards.product, None]
            ramped = ramped + awards.by_party(awards.megawatts * counts, len(ramped))
        on, power, reserve = (
            dict(zip(sales.names, series, strict=True)) for series in (sales.on, sales.power, ramped)
        )
        return Trajectory(on, power, reserve, levels)

    def cost(self, case: MarketCase, piece: Piece) -> float:
        sales, penalties = self.sales(case, piece), np.zeros(0)
        if network := network_of(case):
            penalties = system_penalties(network, self.network_schedule(case, piece))
        return stable_sum(np.append(sales.fixed_cost + sales.variable_cost, penalties))

    def penalties(self, case: MarketCase, piece: Piece) -> float:
        if (network := network_of(case)) is None:
            return 0.0
        schedule = self.network_schedule(case, piece)
        return stable_sum(np.append(shed_cost(network, schedule), system_penalties(network, schedule)))


def market_for(case: MarketCase, options: Options, threads: int, progress: ProgressCallback) -> Market:
    """Raises OptionError for options that the market does not take."""
    if case.kind == "uc":
        from marketclear.simulation.uc_market import UcMarket

        return UcMarket(case, options, threads, progress)
    from marketclear.simulation.network_market import NetworkMarket

    return NetworkMarket(options, threads, progress)
