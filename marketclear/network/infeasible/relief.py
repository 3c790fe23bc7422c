"""The least shortage and surplus that would let a case clear. The duals name the limits at fault."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from marketclear.grid.causes import Binding, forced_overloads, limits_at_fault
from marketclear.grid.grid import Grid
from marketclear.grid.limits import Limits
from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Status
from marketclear.model.arrays import Flags, Floats
from marketclear.model.errors import NEGLIGIBLE, Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.parties import Parties
from marketclear.model.progress import ProgressCallback
from marketclear.network.forms import Optimum
from marketclear.network.infeasible.wording import island_name, listing
from marketclear.network.market import Market, build_market
from marketclear.network.offers import Offers, at_buses, collect_offers, fixed_injections, up_to
from marketclear.network.options import Method
from marketclear.network.rows import LimitRows
from marketclear.network.search import find_optimum
from marketclear.network.shift_form import ShiftFactorForm
from marketclear.network.units import Units, in_units, market_size
from marketclear.participants.products.causes import Shortages
from marketclear.participants.stores.reach import LIMITS_ON_LESS, LIMITS_ON_MORE
from marketclear.participants.suppliers.reach import power_range

_RESERVE_WORTH = 0.5  # below that of energy, so that reserve gives way first
_OVERLOAD_WORTH = 1e4  # so far above relief that only a limit which relief cannot mend is passed
_FAR = 100.0  # times the market's size: more relief than is ever needed
_ROUGHLY_NEGLIGIBLE = 1e-3  # MW
_MOST_FACTORS = 4e6  # of the limits in a partial explanation
_BINDING = 1e-6  # on duals, and on MW from a limit


def least_relief(case: NetworkCase, limits: Limits, progress: ProgressCallback) -> list[Imbalance]:
    """Empty if the case is feasible, or no solver can tell."""
    market, first_relief = _relief_market(case, limits.grid)
    is_hard = np.isinf(limits.overload_price)
    hard = limits.with_overload_prices(np.where(is_hard, np.inf, 0.0))
    for method in (Method(), Method(solver="highs", newton="full")):
        optimum = find_optimum(market, hard, method, progress)
        if isinstance(optimum, Optimum):
            return list(_Relief(case, limits, market, optimum).imbalances(first_relief))
        if optimum.status is Status.INFEASIBLE:
            softened = limits.with_overload_prices(_OVERLOAD_WORTH * is_hard)
            optimum = find_optimum(market, softened, method, progress)
            if isinstance(optimum, Optimum) and (
                forced := list(forced_overloads(limits, _binding(optimum), optimum.overload))
            ):
                return forced
    return []


def relief_within(case: NetworkCase, limits: Limits, blamed: LimitRows) -> list[Imbalance]:
    """What the first few of these limits need by themselves. Empty if they do not show why the case fails."""
    market, first_relief = _relief_market(case, limits.grid)
    hard = blamed.select(np.isinf(limits.overload_price[blamed.element]))
    form = ShiftFactorForm(market, limits)
    form.watch(hard.select(slice(int(_MOST_FACTORS // market.layout.offers) + 1)))
    solution = solve_program(form.program, form.newton())
    if not solution.usable:
        return []
    found = _Relief(case, limits, market, form.optimum(solution)).imbalances(first_relief)
    return [replace(each, cause=f"{each.cause}. Other limits may add to it") for each in found]


def _binding(optimum: Optimum) -> Binding:
    rows, duals = optimum.rows, optimum.limit_duals
    sign = np.where(rows.sign == 0, np.where(duals > 0.0, -1, 1), rows.sign)
    return Binding(rows.element, rows.outage, sign, rows.period, np.abs(duals))


def _relief_market(case: NetworkCase, grid: Grid) -> tuple[Market, int]:
    """Offers cost nothing, and relief can cancel any injection. Also returns its first offer."""
    enough = _FAR * (market_size(case) + np.nansum(np.abs(case.suppliers.initial_power))) or np.inf
    case = in_units(
        case, Units(), enough
    )  # at no cost, vast offers would trade with each other in vast amounts
    # Dearer early on, so that relief falls in the period that cannot be reached, not in those before it.
    worth = np.linspace(1.1, 1.0, case.periods)
    case = replace(case, reserves=case.reserves.relieved(0.0, _RESERVE_WORTH * worth))
    priced = collect_offers(case, grid)
    groups = [group._replace(price=group.price * (group is priced.shortfall)) for group in priced]
    suppliers, fixed = groups[0], fixed_injections(case)
    most_short = np.maximum(-fixed, 0.0) + suppliers.injection.T @ np.maximum(-suppliers.lower, 0.0)
    most_excess = np.maximum(fixed, 0.0) + suppliers.injection.T @ np.maximum(suppliers.upper, 0.0)
    at_stores = at_buses(case, case.stores.bus).T
    most_short += at_stores @ case.stores.charge_max
    most_excess += at_stores @ case.stores.discharge_max

    def relief(most: Floats, sign: float) -> Offers:
        buses, most = np.flatnonzero(most.any(axis=1)), np.minimum(most, enough)
        return up_to(at_buses(case, buses), sign * most[buses], sign * np.tile(worth, (len(buses), 1)))

    free_suppliers = replace(
        case.suppliers,
        quadratic_cost=np.zeros_like(case.suppliers.quadratic_cost),
        cost_curve=(),
        reserve_cost=np.zeros_like(case.suppliers.reserve_cost) - _RESERVE_WORTH * worth,
    )
    with_relief = [*groups, relief(most_short, 1.0), relief(most_excess, -1.0)]
    market = build_market(replace(case, suppliers=free_suppliers), with_relief, pooling=False)
    market.program.row_lower[market.layout.own_rows :] = -np.inf
    return market, sum(len(group.lower) for group in groups)


class _Relief:
    def __init__(self, case: NetworkCase, limits: Limits, market: Market, optimum: Optimum) -> None:
        grid = limits.grid
        self._case, self._grid, self._market, self._optimum = case, grid, market, optimum
        layout, count = market.layout, len(case.suppliers.name)
        self._taken = layout.sum_segments(optimum.values)
        self._power = self._taken[:count]
        self._reserve = layout.spread(layout.reserve_cells, optimum.values[len(layout.segment_cells) :])[
            :count
        ]
        self._prices = optimum.system_prices[grid.island] + grid.congestion_prices(optimum.line_duals)
        self._limits_at_fault = partial(limits_at_fault, limits, _binding(optimum), self._prices)

        _, ramp_duals, energy_duals = layout.split_rows(np.abs(optimum.market_duals))
        self._ramp_binds = layout.spread(layout.ramp_cells, ramp_duals)[:count] > _BINDING
        self._ramp_binds[:, :-1] |= self._ramp_binds[:, 1:].copy()
        lower, upper = power_range(case)
        self._ramp_binds |= (upper < case.suppliers.p_max) & (self._power > upper - _BINDING)
        self._ramp_binds |= (lower > case.suppliers.p_min) & (self._power < lower + _BINDING)
        self._energy_binds = np.isin(np.arange(count), layout.energy_offers[energy_duals > _BINDING])

    def imbalances(self, first_relief: int) -> Iterator[Imbalance]:
        case, grid = self._case, self._grid
        relief = self._market.injection[first_relief:].T @ self._taken[first_relief:]
        reserve_short = case.reserve - self._reserve.sum(axis=0)
        negligible = NEGLIGIBLE if self._optimum.is_accurate else _ROUGHLY_NEGLIGIBLE
        lacking = list(self._product_imbalances(negligible)) if case.reserves.name else []
        for period in range(case.periods):
            for sign in (1.0, -1.0):
                relieved = sign * relief[:, period] > negligible
                for island in np.unique(grid.island[relieved]):
                    buses = relieved & (grid.island == island)
                    yield self._energy_imbalance(period, buses, float(relief[buses, period].sum()))
            if reserve_short[period] > negligible:
                yield Imbalance(
                    period + 1, float(reserve_short[period]), self._reserve_cause(period), "reserve"
                )
            yield from (each for each in lacking if each.period == period + 1)

    def _product_imbalances(self, least: float) -> Iterator[Imbalance]:
        parties, stored = Parties(self._case), self._market.store_offers
        awards, power = parties.no_awards(), np.zeros((len(parties.names), self._case.periods))
        awards = replace(awards, megawatts=self._taken[stored.stop :][: len(awards.party)])
        charging, discharge = np.split(self._taken[stored.start : stored.stop], 4)[:2]
        power[parties.rows["supplier"]], power[parties.rows["store"]] = self._power, charging + discharge
        shortages = Shortages(parties, (), awards, np.ones(power.shape, dtype=bool), power)
        return shortages.imbalances(np.isinf(awards.reserves.shortfall_price), least)

    def _energy_imbalance(self, period: int, buses: Flags, megawatts: float) -> Imbalance:
        case, grid, suppliers = self._case, self._grid, self._case.suppliers
        island = int(grid.island[buses][0])
        joined = grid.region[grid.island] == grid.region[island]
        inside = joined[suppliers.bus]
        wanted = inside & (np.sign(megawatts) * self._prices[suppliers.bus, period] > _BINDING)
        power, p_min = self._power[:, period], suppliers.p_min[:, period]
        limits = {"ramp": wanted & self._ramp_binds[:, period]}
        if megawatts > 0.0:
            limits["energy limit"] = wanted & self._energy_binds
            limits["capacity"] = wanted & (power > suppliers.p_max[:, period] - _BINDING)
        else:
            limits["minimum output"] = wanted & (power < p_min + _BINDING) & (p_min != 0.0)
        lines = self._limits_at_fault(period, joined)
        cause = "; ".join(
            lines + self._supplier_causes(limits) + self._store_causes(period, joined, megawatts)
        )
        if not cause:
            cause = "no supplier is connected" if megawatts > 0.0 else "fixed injections exceed the load"
        named = f"{'bus' if buses.sum() == 1 else 'buses'} {listing(case.buses, buses)}"
        return Imbalance(period + 1, megawatts, cause, place=named if lines else island_name(grid, island))

    def _store_causes(self, period: int, buses: Flags, megawatts: float) -> list[str]:
        stores, more = self._case.stores, megawatts > 0.0
        wanted = buses[stores.bus] & (np.sign(megawatts) * self._prices[stores.bus, period] > _BINDING)
        charging, discharge = self._taken[self._market.store_offers, period].reshape(4, -1)[:2]
        power, most = (discharge, stores.discharge_max) if more else (-charging, stores.charge_max)
        is_at_most = power > most[:, period] - _BINDING
        limits = zip(LIMITS_ON_MORE if more else LIMITS_ON_LESS, (is_at_most, ~is_at_most), strict=True)
        return [
            f"the {limit} of {listing(stores.name, wanted & binds)}"
            for limit, binds in limits
            if (wanted & binds).any()
        ]

    def _reserve_cause(self, period: int) -> str:
        suppliers, reserve = self._case.suppliers, self._reserve[:, period]
        is_full = self._power[:, period] + reserve > suppliers.p_max[:, period] - _BINDING
        limits = {
            "capacity": is_full,
            "reserve_max": ~is_full & (reserve > suppliers.reserve_max[:, period] - _BINDING),
            "ramp": self._ramp_binds[:, period],
            "energy limit": self._energy_binds,
        }
        everywhere = np.ones(len(self._case.buses), dtype=bool)
        return (
            "; ".join(self._supplier_causes(limits) + self._limits_at_fault(period, everywhere))
            or "no offers"
        )

    def _supplier_causes(self, limits: dict[str, Flags]) -> list[str]:
        names = self._case.suppliers.name
        return [f"the {limit} of {listing(names, binds)}" for limit, binds in limits.items() if binds.any()]
