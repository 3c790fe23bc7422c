"""What the case says of those who produce: units, renewables, suppliers and the bids of an auction."""

from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import CostCurve, Floats
from marketclear.model.auction import AuctionCase
from marketclear.model.uc import UcCase, Unit, by_period
from marketclear.report.arranged import Arranged

PRODUCERS = ("unit", "renewable", "supplier", "bid")


class Producer(NamedTuple):
    """Series are by period."""

    p_min: Floats
    p_max: Floats
    linear_cost: Floats
    quadratic_cost: float = 0.0
    curves: tuple[CostCurve, ...] = ((),)  # one for all periods, or one for each
    ramp_up: float = inf
    ramp_down: float = inf
    initial_power: float = np.nan
    energy_limit: float = inf
    must_run: bool = False
    unit: Unit | None = None

    def energy_cost(self, power: Floats) -> Floats:
        """$/h by period, without what it would cost at no output."""
        cost = (self.linear_cost + self.quadratic_cost * power) * power
        for periods, (slopes, intercepts) in self._segments():
            cost[periods] = (slopes * power[periods] + intercepts).max(axis=0) - intercepts[0]
        return cost

    def marginal_cost(self, power: Floats) -> Floats:
        cost = self.linear_cost + 2.0 * self.quadratic_cost * power
        for periods, (slopes, intercepts) in self._segments():
            cost[periods] = slopes[(slopes * power[periods] + intercepts).argmax(axis=0), 0]
        return cost

    def _segments(self) -> list[tuple[slice, Floats]]:
        """For the periods of each curve, its slopes and intercepts as columns."""
        segments = []
        for period, curve in enumerate(self.curves):
            if curve:
                megawatts, cost = np.array(curve).T
                slopes = np.diff(cost) / np.diff(megawatts) if len(curve) > 1 else np.zeros(1)
                lines = np.array([slopes, (cost - np.resize(slopes, len(cost)) * megawatts)[: len(slopes)]])
                periods = slice(period, period + 1) if len(self.curves) > 1 else slice(None)
                segments.append((periods, lines[..., None]))
        return segments


def producer(result: Arranged, party: int) -> Producer:
    case, kind, place = result.case, result.types[party], result.place(party)

    def series(*values: object) -> list[Floats]:
        return [np.broadcast_to(np.array(value, dtype=float), result.periods) for value in values]

    if isinstance(case, AuctionCase):
        bids = case.bids
        low, high, cost = series(bids.p_min[place], bids.p_max[place], bids.linear_cost[place])
        return Producer(low, high, cost, bids.quadratic_cost[place], must_run=bool(bids.must_run[place]))
    if kind == "supplier":
        offers = result.network.suppliers
        keys = [key for key in Producer._fields if hasattr(offers, key)]
        return Producer(
            **{key: getattr(offers, key)[place] for key in keys}, curves=(offers.cost_curve[place],)
        )
    assert isinstance(case, UcCase)
    if kind == "renewable":
        source = case.renewables[place]
        low, high, cost = series(source.p_min, source.p_max, source.linear_cost)
        return Producer(low, high, cost)
    unit = case.units[place]
    low, high, cost = series(unit.p_min, unit.p_max, unit.linear_cost)
    initial = by_period(unit.p_min)[0] if unit.initial_power is None else unit.initial_power
    return Producer(
        *(low, high, cost),
        quadratic_cost=unit.quadratic_cost,
        curves=unit.curves,
        ramp_up=unit.ramp_up,
        ramp_down=unit.ramp_down,
        initial_power=initial if unit.initial_hours > 0 else 0.0,
        energy_limit=unit.energy_limit,
        must_run=unit.must_run,
        unit=unit,
    )


def dearest_offer(result: Arranged) -> Floats:
    """By period, the highest marginal cost of any producer."""
    case = result.case
    if isinstance(case, AuctionCase):
        bids = case.bids
        return np.full(result.periods, (bids.linear_cost + 2.0 * bids.quadratic_cost * bids.p_max).max())
    dearest = np.full(result.periods, -np.inf)
    for party in np.flatnonzero(np.isin(result.types, PRODUCERS)).tolist():
        offer = producer(result, party)
        dearest = np.maximum(dearest, offer.marginal_cost(np.minimum(offer.p_max, 1e15)))
    return dearest
