"""The day-ahead market of one window."""

from typing import Any

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.model.periods import MarketCase, periods_in_a_day
from marketclear.model.uc import UcCase
from marketclear.simulation.dead_ends import foresight, is_steady, stuck
from marketclear.simulation.markets import Market
from marketclear.simulation.plan import Window
from marketclear.simulation.stage import Solved, Stage
from marketclear.simulation.state import State


class DayAhead(Stage):
    def __init__(self, case: MarketCase, market: Market, step: int) -> None:
        super().__init__(case, market)
        self._foresight, self._step = foresight(case), step

    def inputs(self, window: Window) -> list[Any]:
        return self.given.inputs(window.begin, window.end, self._read_to(window))

    def plan(self, window: Window, state: State, warm_start: Any, with_marginal: bool) -> Solved:
        """A window that would leave a unit unable to keep its own rules is cleared again, looking further."""

        def clear(case: MarketCase) -> Solved:
            like = warm_start and warm_start.over(self._like_periods(case.periods, warm_start.periods))
            return Solved(case, self.market.clear(case, like, with_marginal))

        solved = self.solve(window.begin, window.end, state, self.horizon.aims(window.end), clear)
        if (end := self._read_to(window)) > window.end and self._strands_a_unit(window, state, solved):
            return self.solve(window.begin, end, state, self.horizon.aims(end), clear)
        return solved

    def _like_periods(self, periods: int, known: int) -> Integers:
        """Each period's like in the window before: itself, the same time of day, or the last."""
        own, day = self._step + np.arange(periods), periods_in_a_day(self.case)
        earlier = own - day * np.ceil((own + 1 - known).clip(0) / day).astype(np.int64)
        return np.where(earlier >= 0, earlier, known - 1)

    def _read_to(self, window: Window) -> int:
        return max(window.end, min(window.kept_end + self._foresight, self.case.periods))

    def _strands_a_unit(self, window: Window, state: State, solved: Solved) -> bool:
        after = self.state_after(window.begin, solved.cleared.piece.cut(0, window.kept), state)
        later = self.horizon.part(window.kept_end, self._read_to(window), after)
        assert isinstance(later, UcCase)
        return bool(stuck(later, [unit for unit in later.units if not is_steady(unit)]))
