"""The real-time market: the actual case, dispatched on the day-ahead commitment."""

from contextlib import suppress
from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.model.digest import digest_of
from marketclear.model.errors import InfeasibleError
from marketclear.model.periods import MarketCase, network_of, part_of, with_network
from marketclear.model.simulation import aligned
from marketclear.model.uc import UcCase, Unit
from marketclear.simulation.dead_ends import stuck
from marketclear.simulation.horizon import Aims
from marketclear.simulation.markets import Market
from marketclear.simulation.pieces import Piece
from marketclear.simulation.plan import Window
from marketclear.simulation.stage import Settled, Solved, Stage
from marketclear.simulation.state import State, Trajectory

_LOOK_AHEAD_HOURS = 4.0  # at most: enough to ramp for what follows
_NO_PENALTY = 1e-6  # $
_LABELS: dict[str, Any] = {
    **{"name": "", "description": "", "currency": "", "tags": {}, "warnings": (), "reserve_fraction": ()},
    **{"start": None, "clock_changes": (), "slice_of": None},
}


class RealTime(Stage):
    def __init__(self, forecast: MarketCase, actual: MarketCase, market: Market) -> None:
        actual, self.ratio = aligned(forecast, actual)
        super().__init__(actual, market)
        self._forecast, self._ahead = forecast, ceil(_LOOK_AHEAD_HOURS / forecast.period_hours)

    def inputs(self, window: Window) -> list[Any]:
        begin, end = self.ratio * window.begin, self.ratio * self._end(window)
        return self.given.inputs(begin, end, end)

    def is_as_forecast(self, window: Window) -> bool:
        """Then the day-ahead schedule is as good as any, and nobody is moved to another that merely ties."""
        if self.ratio > 1:
            return False
        forecast, actual = (
            part_of(case, window.begin, self._end(window)) for case in (self._forecast, self.case)
        )
        return digest_of(_bare(forecast)) == digest_of(_bare(actual))

    def dispatch(self, window: Window, state: State, plan: Trajectory, warm_start: Any) -> Solved:
        length = self._end(window) - window.begin
        aims = Aims(
            {name: float(level[length - 1]) for name, level in plan.level.items()},
            {
                name: float(power[length:].sum()) * self._forecast.period_hours
                for name, power in plan.power.items()
            },
        )
        planned = {name: np.repeat(on[:length], self.ratio) for name, on in plan.on.items()}
        begin, end = self.ratio * window.begin, self.ratio * self._end(window)
        like = warm_start and warm_start.over(np.repeat(np.arange(length), self.ratio))
        return self.solve(begin, end, state, aims, lambda case: self._clear(case, planned, like))

    def settle(self, begin: int, piece: Piece, before: State) -> Settled:
        """At its marginal prices, and as under `dual` with no side payments: those are for both markets."""
        prices = dict.fromkeys(("dual", "marginal"), self.market.prices(piece))
        return super().settle(begin, replace(piece, prices=prices), before)

    def _end(self, window: Window) -> int:
        return min(window.end, window.kept_end + self._ahead)

    def _clear(self, case: MarketCase, planned: dict[str, Flags], warm_start: Any) -> Solved:
        """Quick units start only if the committed ones leave no schedule, or one that pays a penalty."""
        if not isinstance(case, UcCase):
            return Solved(case, self.market.clear(case))
        held, eased = (
            _committed(case, planned, hours) for hours in (-1.0, self.market.options.quick_start_hours)
        )
        found: list[Solved] = []
        if held.units != eased.units:
            with suppress(InfeasibleError):
                found.append(Solved(held, self.market.clear(held, warm_start, with_marginal=True)))
        if not found or self.market.penalties(held, found[0].cleared.piece) > _NO_PENALTY:
            found.append(Solved(eased, self.market.clear(eased, warm_start, with_marginal=True)))
        return min(found, key=lambda solved: self.market.cost(solved.case, solved.cleared.piece))


def _committed(case: UcCase, planned: dict[str, Flags], quick_hours: float) -> UcCase:
    """Each unit as planned. One that is quick, or cannot follow the plan, may also run at other times, and
    one that cannot even so is free."""
    given = {unit.name: unit for unit in case.units}
    units = dict(given)
    open_names = [name for name in given if name in planned]
    for may_run_more in (False, True):
        for name in open_names:
            is_quick = max(given[name].min_up_hours, given[name].min_down_hours) <= quick_hours
            units[name] = _following(given[name], planned[name], may_run_more or is_quick)
        open_names = stuck(case, [units[name] for name in open_names])
    return replace(case, units=tuple(given[name] if name in open_names else units[name] for name in given))


def _following(unit: Unit, on: Flags, may_run_more: bool) -> Unit:
    """The unit's own commitment, such as an outage, comes first."""
    if unit.must_run:
        return unit
    wanted = (state or (None if may_run_more else False) for state in on.tolist())
    own = unit.commitment or (None,) * len(on)
    return replace(
        unit,
        commitment=tuple(plan if fixed is None else fixed for fixed, plan in zip(own, wanted, strict=True)),
    )


def _bare(case: MarketCase) -> MarketCase:
    """Without what has no part in the dispatch."""
    if network := network_of(case):
        case = with_network(case, replace(network, rights=network.rights.none(), **_LABELS))
    return replace(case, **_LABELS)
