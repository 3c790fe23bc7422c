"""Suppliers' offers in the solvers' units, as segments of output, and their programme."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from marketclear.model.arrays import Floats, Integers, joined, rows_of
from marketclear.model.network import NetworkCase
from marketclear.participants.kind import PORTS, Block, Terms, grid_places, port_places
from marketclear.participants.products.columns import AwardColumns
from marketclear.participants.products.greedy import Places
from marketclear.participants.products.holdings import Holdings, holdings_of
from marketclear.participants.setting import Setting
from marketclear.participants.suppliers.costs import envelope, hourly_costs
from marketclear.participants.suppliers.reach import power_range
from marketclear.programme.builder import Builder, earlier, everywhere

_TANGENTS = 8  # that are spread evenly over a quadratic cost


@dataclass(frozen=True, eq=False)
class Supply:
    """Series are [supplier, period]. Costs are $ for a period, and count from `lower`."""

    lower: Floats
    upper: Floats  # of power
    capacity: Floats  # of power plus reserve
    least_cost: Floats  # at `lower`
    edges: Floats  # [supplier, segment + 1, period]: MW above `lower`
    slope: Floats  # [supplier, segment, period], at each segment's left edge
    bend: Floats  # [supplier, 1, 1]; a supplier with a bend has one segment
    reserve_max: Floats
    reserve_cost: Floats
    ramp_up: Floats  # [supplier, 1]
    ramp_down: Floats
    energy_limit: Floats  # by supplier, in MW for a period
    floor: Floats  # p_min, which the ramp from the initial power has not narrowed
    initial: Floats  # [supplier, 1]; NaN if there is none
    holdings: Holdings | None = None  # where any supplier has products. They include the plain reserve

    def take(self, chosen: Integers) -> "Supply":
        columns = {field.name: getattr(self, field.name)[chosen] for field in fields(self)[:-1]}
        return Supply(**columns, holdings=self.holdings and rows_of(self.holdings, chosen))

    def below(self, ceiling: Floats | None) -> "Supply":
        if ceiling is None:
            return self
        upper = ceiling.clip(self.lower, self.upper)
        return replace(self, upper=upper, edges=np.minimum(self.edges, (upper - self.lower)[:, None]))

    def cost(self, power: Floats) -> Floats:
        filled = self._filled(power)
        return self.least_cost + ((self.slope + self.bend * filled) * filled).sum(axis=1)

    def cost_of_reserve(self, quantity: Floats) -> Floats:
        if self.holdings:
            return self.holdings.cost(np.arange(len(quantity)), quantity)
        return self.reserve_cost * quantity[:, 1]

    def rooms(self, power: Floats) -> tuple[Floats, ...]:
        """For awards up and down, and then for those that share the ramp."""
        rise = np.diff(power, axis=1, prepend=self.initial)
        ramps = (
            np.where(np.isnan(room), np.inf, room) for room in (self.ramp_up - rise, self.ramp_down + rise)
        )
        return self.capacity - power, power - self.floor, *ramps

    def output_at(self, price: Floats) -> Floats:
        """The least of the best outputs, for each period by itself."""
        gain, width = price[:, None] - self.slope, np.diff(self.edges, axis=1)
        wanted = np.divide(gain, 2.0 * self.bend, out=np.where(gain > 0.0, width, 0.0), where=self.bend > 0.0)
        return self.lower + wanted.clip(0.0, width).sum(axis=1)

    def by_tangents(self, known: Sequence[Floats]) -> "Supply":
        """Without bends: quadratic costs are undercut, but not at the `known` outputs."""
        if not self.bend.any():
            return self
        width = (self.upper - self.lower)[:, None]
        points = [width * share for share in np.linspace(0.0, 1.0, _TANGENTS)]
        points += [(power - self.lower)[:, None].clip(0.0, width) for power in known]
        touched = np.sort(np.concatenate(points, axis=1), axis=1)
        # Neighbouring tangents of a parabola cross halfway between their points.
        edges = np.concatenate([0.0 * width, 0.5 * (touched[:, 1:] + touched[:, :-1]), width], axis=1)
        slope, count = (
            self.slope[:, :1] + 2.0 * self.bend * touched,
            max(touched.shape[1], self.slope.shape[1]),
        )
        return replace(
            self,
            edges=np.where(self.bend > 0.0, _padded(edges, count + 1), _padded(self.edges, count + 1)),
            slope=np.where(self.bend > 0.0, _padded(slope, count), _padded(self.slope, count)),
            bend=0.0 * self.bend,
        )

    def write(self, model: Builder, least: Floats | None = None, most: Floats | None = None) -> Block:
        """power + reserve <= capacity, -ramp_down <= power[t] - power[t-1] <= ramp_up, sum <= energy limit"""
        (count, periods), width = self.lower.shape, np.diff(self.edges, axis=1)
        on = model.add_columns(everywhere(self.lower), 1.0, 1.0, self.least_cost)
        lower, upper = (
            0.0 if least is None else self._filled(least),
            width if most is None else self._filled(most),
        )
        filled = model.add_columns(width > 0.0, lower, upper, self.slope, bend=self.bend)
        ports = self.holdings.ports if self.holdings else PORTS
        held = (
            self._write_awards(model, self.holdings, on, filled)
            if self.holdings
            else self._write_reserve(model, filled)
        )

        step = np.diff(self.lower, axis=1, prepend=0.0)
        is_ramped = np.isfinite(np.minimum(self.ramp_up, self.ramp_down)) & (np.arange(periods) > 0)
        rows = model.add_rows(is_ramped, -self.ramp_down - step, self.ramp_up - step)
        model.add_terms(rows[:, None], filled)
        model.add_terms(earlier(rows, -1)[:, None], filled, -1.0)
        left = np.maximum(self.energy_limit - self.lower.sum(axis=1), 0.0)
        model.add_terms(model.add_rows(np.isfinite(left), upper=left)[:, None, None], filled)

        power = port_places(np.arange(count), 0, periods, ports)
        quantity = joined([Terms.of((power, on, self.lower), (power[:, None], filled, 1.0)), held])
        return Block(quantity, Terms.of((grid_places(np.arange(count), periods), on, 1.0)), ports=ports)

    def _write_reserve(self, model: Builder, filled: Integers) -> Terms:
        reserve = model.add_columns(self.reserve_max > 0.0, 0.0, self.reserve_max, self.reserve_cost)
        rows = model.add_rows(self.reserve_max > 0.0, upper=self.capacity - self.lower)
        model.add_terms(rows, reserve)
        model.add_terms(rows[:, None], filled)
        return Terms.of((port_places(np.arange(len(rows)), 1, rows.shape[1]), reserve, 1.0))

    def _write_awards(self, model: Builder, holdings: Holdings, on: Integers, filled: Integers) -> Terms:
        """Each of the `rooms` is that at the lowest power, less or plus what is filled."""
        places = Places(*np.nonzero(everywhere(on)))
        awards = AwardColumns(
            model, holdings, places, places.holder, on.ravel(), (0.0, places.of(holdings.most)), True
        )
        awards.limit_by_response_times()
        up, shared = awards.is_up, awards.shares_ramp
        for weights, room, sign, is_ramp in zip(
            (up, ~up, up & shared, ~up & shared),
            self.rooms(self.lower),
            (1, -1, 1, -1),
            (0, 0, 1, 1),
            strict=True,
        ):
            is_limited = np.isfinite(room.ravel())
            rows = awards.limit(
                weights, np.where(is_limited, room.ravel(), 0.0), np.where(is_limited, 0.0, np.inf)
            )
            rows = rows.reshape(on.shape)
            model.add_terms(rows[:, None], filled, sign)
            model.add_terms(earlier(rows, -1)[:, None], filled, -sign * is_ramp)
        return awards.quantity()

    def _filled(self, power: Floats) -> Floats:
        """MW in each segment."""
        return ((power - self.lower)[:, None] - self.edges[:, :-1]).clip(0.0, np.diff(self.edges, axis=1))


def build_supply(case: NetworkCase, setting: Setting) -> Supply:
    suppliers, scale, hours = case.suppliers, setting.megawatt, setting.hours
    lower, upper = power_range(case)
    lower = np.maximum(lower, np.minimum(upper, 0.0) - setting.unlimited)
    ceiling = np.maximum(lower, 0.0) + setting.unlimited
    upper, capacity = np.minimum(upper, ceiling), np.minimum(suppliers.p_max, ceiling)
    curves = [envelope(curve) if curve else (np.zeros(1), np.zeros(0)) for curve in suppliers.cost_curve]
    count = max((len(slopes) for slopes, _ in curves), default=1)
    slopes, kinks = np.zeros((len(curves), count)), np.full((len(curves), count + 1), np.inf)
    for row, (own_slopes, own_kinks) in enumerate(curves):
        slopes[row, : len(own_slopes)], kinks[row, : len(own_slopes)] = own_slopes, (-np.inf, *own_kinks)
    first_slope = suppliers.linear_cost + 2.0 * suppliers.quadratic_cost[:, None] * lower
    supply = Supply(
        lower=scale * lower,
        upper=scale * upper,
        capacity=scale * capacity,
        least_cost=hours * hourly_costs(suppliers, lower, 0.0 * lower),
        edges=scale * (kinks[:, :, None].clip(lower[:, None], upper[:, None]) - lower[:, None]),
        slope=setting.per_period(slopes[:, :, None] + first_slope[:, None]),
        bend=setting.per_period(suppliers.quadratic_cost / scale)[:, None, None],
        reserve_max=scale * np.minimum(suppliers.reserve_max, capacity - lower) * (setting.reserve > 0.0),
        reserve_cost=setting.per_period(suppliers.reserve_cost),
        ramp_up=scale * hours * suppliers.ramp_up[:, None],
        ramp_down=scale * hours * suppliers.ramp_down[:, None],
        energy_limit=scale * suppliers.energy_limit / hours,
        floor=scale
        * np.maximum(suppliers.p_min, np.minimum(lower, np.minimum(upper, 0.0) - setting.unlimited)),
        initial=scale * suppliers.initial_power[:, None],
    )
    if not setting.holds_products(suppliers.name).any():
        return supply
    holdings = (
        offered_by_suppliers(case).scaled(setting).with_plain(supply.reserve_cost, supply.reserve_max, False)
    )
    return replace(supply, holdings=holdings.cut_to(supply.capacity - supply.floor))


def offered_by_suppliers(case: NetworkCase) -> Holdings:
    """In the units of the case. An award shares the ramp only if there is one."""
    ramps = np.column_stack([case.suppliers.ramp_up, case.suppliers.ramp_down])
    own = holdings_of(case.reserves, case.reserve_offers, case.suppliers.name, ramps, case.period_hours)
    has_ramp = np.take_along_axis(np.isfinite(ramps), 1 - own.is_up, axis=1)
    return own._replace(shares_ramp=own.shares_ramp & has_ramp, most_off=np.zeros_like(own.most))


def _padded(by_segment: Floats, count: int) -> Floats:
    return np.pad(by_segment, ((0, 0), (0, count - by_segment.shape[1]), (0, 0)), mode="edge")
