"""The market in which the prices of a period were made. In a simulation that is its window."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from marketclear.explain.inquiry import Inquiry
from marketclear.model.errors import MarketClearError
from marketclear.model.result import Result
from marketclear.report.arranged import Arranged, MarketCase

# From a period to the kept periods of its window, and that window's case and result.
Replay = Callable[[int], tuple[range, MarketCase, Result]]

NOT_REPEATED = "The cause cannot be told: its window was cleared again, and that did not give these prices."
_SAME_PRICE = 1e-4  # of a typical one


class Windows:
    def __init__(self, whole: Inquiry, replay: Replay | None) -> None:
        self.whole, self._replay = whole, replay
        self._known: dict[int, Inquiry | None] = {}

    def around(self, period: int) -> Inquiry | None:
        """Its periods count from its own `first`. None if the stored prices could not be repeated."""
        if self._replay is None:
            return self.whole
        if period not in self._known:
            try:
                kept, case, result = self._replay(period)
            except MarketClearError:
                return None
            self._known |= dict.fromkeys(kept, self._if_as_stored(kept, case, result))
        return self._known[period]

    def _if_as_stored(self, kept: range, case: MarketCase, result: Result) -> Inquiry | None:
        whole, window = self.whole, Inquiry(Arranged(case, result), kept.start)
        here, there = np.s_[:, : len(kept)], np.s_[:, kept.start : kept.stop]
        if not np.allclose(window.prices[here], whole.prices[there], 1e-6, _SAME_PRICE * whole.typical_price):
            return None
        # What consumers add is settled by the day, and not by the window.
        prices = {name: cells for name, cells in result.details["prices"].items() if name != "consumer_price"}
        tables = result.details | {"prices": prices}
        if not np.allclose(window.result.power[here], whole.result.power[there], 1e-4, 1e-4):
            # Several schedules are as good. Only the dual prices are the same for all of them.
            if whole.rule not in ("dual", "nonuniform"):
                return None
            del tables["schedule"]
            if "limits" in tables:
                tables["limits"] = tables["limits"] | {"flow": np.nan * tables["limits"]["flow"]}
        return Inquiry(Arranged(case, replace(result, details=tables)), kept.start)
