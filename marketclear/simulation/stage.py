"""One market, day-ahead or real-time, over the whole of its case."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from marketclear.model.errors import InfeasibleError
from marketclear.model.periods import MarketCase, network_of
from marketclear.model.result import Result
from marketclear.report.labels import labelled
from marketclear.simulation.horizon import Aims, Horizon
from marketclear.simulation.markets import Cleared, Market
from marketclear.simulation.pieces import Piece
from marketclear.simulation.plan import Window
from marketclear.simulation.state import State, state_after
from marketclear.verify.check import require_valid
from marketclear.verify.simulation.day import as_a_run


class Solved(NamedTuple):
    case: MarketCase  # of the whole window
    cleared: Cleared


class Settled(NamedTuple):
    case: MarketCase  # of the day
    piece: Piece
    result: Result
    after: State


class Stage(ABC):
    ratio = 1  # of its periods in one of the day-ahead case. Its methods count its own

    def __init__(self, case: MarketCase, market: Market) -> None:
        self.case, self.market = case, market
        self.given = self.horizon = Horizon(case)

    @abstractmethod
    def inputs(self, window: Window) -> list[Any]:
        """All that the window reads of the case."""

    def open_cycles(self, levels: Mapping[str, float]) -> None:
        self.horizon = self.given.opened(levels)

    def solve(
        self, begin: int, end: int, state: State, aims: Aims, clear: Callable[[MarketCase], Solved]
    ) -> Solved:
        try:
            return clear(self.horizon.window(begin, end, state, aims))
        except InfeasibleError:
            if not any(aims) or end == self.case.periods:
                raise
        return clear(self.horizon.window(begin, end, state, Aims()))

    def state_after(self, begin: int, piece: Piece, before: State) -> State:
        case = self.horizon.part(begin, begin + piece.periods, before)
        return state_after(case, self.market.trajectory(case, piece), before)

    def cost(self, begin: int, piece: Piece) -> float:
        return self.market.cost(self.horizon.part(begin, begin + piece.periods, {}), piece)

    def settle(self, begin: int, piece: Piece, before: State) -> Settled:
        """The books of some periods, which count from 1 again. They have passed the independent check."""
        after = self.state_after(begin, piece, before)
        case = self.horizon.day(begin, begin + piece.periods, before, after)
        result = self.market.settle(case, piece)
        require_valid(case, as_a_run(case, result))
        return Settled(case, piece, labelled(case, result), after)


def cycle_levels(market: Market, solved: Solved) -> dict[str, float]:
    """Where the cyclic stores of a window end, and so begin."""
    if (network := network_of(solved.case)) is None:
        return {}
    levels, stores = market.trajectory(solved.case, solved.cleared.piece).level, network.stores
    return {
        name: float(levels[name][-1])
        for name, is_cyclic in zip(stores.name, stores.cyclic, strict=True)
        if is_cyclic
    }
