"""A cleared case as the pricing rules see it: units and then renewables, in the order of the case."""

import copy
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError
from marketclear.model.pool import PoolSchedule, Prices
from marketclear.uc.clearing import Clearing
from marketclear.uc.dual.exact import maximise_dual
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.dual.solution import UnboundedDualError
from marketclear.uc.fleet import BEND, FREE, OFF, ON, SLOPE, VALUE
from marketclear.uc.market import Market
from marketclear.uc.relaxation import RelaxedMarket
from marketclear.uc.response.oracle import Bidders
from marketclear.uc.watch import Watch

_PRICING_GAP = 1e-8
_SAME_OPTIMUM = 2e-9  # the relaxation reaches the dual optimum at the dual prices, and can do no better


class UcPool:
    def __init__(self, clearing: Clearing, watch: Watch) -> None:
        assert clearing.schedule is not None
        self._market, self._dual, self._solved = clearing.market, clearing.guide, clearing.schedule
        self._watch = watch
        self.dual_prices = self._market.hourly(clearing.dual.point.prices)

    @cached_property
    def schedule(self) -> PoolSchedule:
        case, fleet, solved = self._market.case, self._market.fleet, self._solved
        designs, renewable = fleet.design_of_unit, solved.renewable_power
        minimum, first_piece = fleet.limits["p_min"][designs], fleet.negated_cost[designs, 0]
        # The cost carried back to no output: the no-load cost, also of a curve.
        no_load = -first_piece[:, VALUE] + minimum * (first_piece[:, SLOPE] + first_piece[:, BEND] * minimum)
        no_load = no_load[:, None] * solved.on
        room = solved.room.sum(axis=0)
        nothing = np.zeros_like(renewable)
        return PoolSchedule(
            names=[supplier.name for group in (case.units, case.renewables) for supplier in group],
            period_hours=case.period_hours,
            demand=case.demand,
            on=self._in_case_order(solved.on, renewable > 0.0),
            power=self._in_case_order(minimum[:, None] * solved.on + solved.output, renewable),
            reserve=self._in_case_order(
                solved.room * case.reserve / np.where(room > 0.0, room, 1.0), nothing
            ),
            fixed_cost=self._in_case_order(no_load + fleet.start_cost(designs, solved.on), nothing),
            variable_cost=self._in_case_order(
                fleet.running_cost(designs, solved.output) * solved.on - no_load,
                self._market.renewables.cost[:, None] * renewable,
            ),
        )

    def best_profit(self, prices: Prices) -> Floats:
        market, energy_price = self._market, prices.energy * self._market.case.period_hours
        units = market.respond_hourly(market.bidders, prices).profit[market.fleet.design_of_unit]
        margin = energy_price - market.renewables.cost[:, None]
        return self._in_case_order(units, (margin * market.renewables.response(energy_price)).sum(axis=1))

    def marginal_prices(self) -> Prices:
        return self._prices_of(self._market, self._market.committed(self._solved.on), "marginal prices")

    def relaxed_prices(self) -> Prices:
        """The cuts of the dual hold for the relaxation too, and its optimum is near theirs."""
        market, dual = self._market, self._dual
        assert dual.planes is not None
        start = copy.copy(dual.planes)
        start.market, start.best = RelaxedMarket(market, dual.point.prices), dual.point
        planes = start.narrowed(market.bidders, market.bidders.designs, 0.0)
        planes.box_gap = dual.upper_bound - planes.best.value
        if market.relative(planes.box_gap, dual.point.value) <= _SAME_OPTIMUM:
            return market.hourly(dual.point.prices)
        planes.box_gap = min(planes.box_gap, 0.01 * market.size_of(dual.point.value))
        return self._optimal_prices(planes, "relaxed prices")

    def incremental_prices(self) -> Prices:
        market, solved = copy.copy(self._market), self._solved
        market.renewables = market.renewables._replace(upper=solved.renewable_power)
        must_run = market.fleet.required[market.fleet.design_of_unit] == ON
        required = np.where(must_run, ON, np.where(solved.on, FREE, OFF)).astype(np.int8)
        bidders = market.committed(solved.on)._replace(required=required, ceiling=solved.output)
        return self._prices_of(market, bidders, "average incremental costs")

    def _prices_of(self, market: Market, bidders: Bidders, stage: str) -> Prices:
        return self._optimal_prices(CuttingPlanes(market, bidders, self._dual.point.prices), stage)

    def _optimal_prices(self, planes: CuttingPlanes, stage: str) -> Prices:
        try:
            dual = maximise_dual(planes, _PRICING_GAP, Watch(report=self._watch.report), stage)
        except UnboundedDualError:
            raise SolverError(f"the {stage} have no bound") from None
        if self._market.relative(dual.upper_bound - dual.point.value, dual.point.value) > _PRICING_GAP:
            raise SolverError(f"the {stage} did not converge")
        return self._market.hourly(dual.point.prices)

    def _in_case_order(self, units: NDArray, renewables: NDArray) -> NDArray:
        places = np.concatenate([self._market.fleet.case_row, len(units) + self._market.renewables.case_row])
        return np.concatenate([units, renewables])[np.argsort(places)]
