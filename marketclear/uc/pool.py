"""A cleared case as the pricing rules see it: a `Pool`, or with a network a `NetworkPool`."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, cast

from marketclear.model.errors import NoScheduleError
from marketclear.model.pool import NetworkSchedule, PoolSchedule, Prices
from marketclear.model.watch import ExpiredError, Watch
from marketclear.uc.clearing import Clearing
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.rule_prices import incremental_prices, marginal_prices, relaxed_prices

if TYPE_CHECKING:
    from marketclear.uc.secure.assembly import NetworkAssembly


class UcPool:
    def __init__(self, clearing: Clearing, watch: Watch) -> None:
        assert clearing.schedule is not None
        self._assembly, self._market, self._solved = clearing.assembly, clearing.market, clearing.schedule
        self._guide, self._watch = clearing.guide, watch
        self.dual_prices, self.best_profit = clearing.dual_prices, clearing.assembly.best_profit

    @cached_property
    def schedule(self) -> PoolSchedule:
        case, sales = self._assembly.case, self._assembly.sales(self._solved)
        return PoolSchedule(
            names=self._assembly.names, period_hours=case.period_hours, demand=case.demand, **sales._asdict()
        )

    @cached_property
    def network_schedule(self) -> NetworkSchedule:
        return cast("NetworkAssembly", self._assembly).network_schedule(self._solved)

    def marginal_prices(self) -> Prices:
        return self._prices("marginal", lambda: marginal_prices(self._market, self._solved, self._watch))

    def relaxed_prices(self) -> Prices:
        return self._prices("relaxed", lambda: relaxed_prices(self._market, self._guide, self._watch))

    def incremental_prices(self) -> Prices:
        dual = self._guide.point
        return self._prices("aic", lambda: incremental_prices(self._market, self._solved, dual, self._watch))

    def _prices(self, rule: str, solve: Callable[[], Evaluation]) -> Prices:
        try:
            return self._assembly.published_prices(solve())
        except ExpiredError:
            raise NoScheduleError(f"the time limit came before the {rule} prices were proven") from None
