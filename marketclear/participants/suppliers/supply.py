"""Suppliers' offers in the solvers' units, as segments of output, and their programme."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.participants.kind import Block, Terms, grid_places, port_places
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

    def take(self, chosen: Integers) -> "Supply":
        return Supply(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def below(self, ceiling: Floats | None) -> "Supply":
        if ceiling is None:
            return self
        upper = ceiling.clip(self.lower, self.upper)
        return replace(self, upper=upper, edges=np.minimum(self.edges, (upper - self.lower)[:, None]))

    def cost(self, power: Floats) -> Floats:
        filled = self._filled(power)
        return self.least_cost + ((self.slope + self.bend * filled) * filled).sum(axis=1)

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
        reserve = model.add_columns(self.reserve_max > 0.0, 0.0, self.reserve_max, self.reserve_cost)

        rows = model.add_rows(self.reserve_max > 0.0, upper=self.capacity - self.lower)
        model.add_terms(rows, reserve)
        model.add_terms(rows[:, None], filled)
        step = np.diff(self.lower, axis=1, prepend=0.0)
        is_ramped = np.isfinite(np.minimum(self.ramp_up, self.ramp_down)) & (np.arange(periods) > 0)
        rows = model.add_rows(is_ramped, -self.ramp_down - step, self.ramp_up - step)
        model.add_terms(rows[:, None], filled)
        model.add_terms(earlier(rows, -1)[:, None], filled, -1.0)
        left = np.maximum(self.energy_limit - self.lower.sum(axis=1), 0.0)
        model.add_terms(model.add_rows(np.isfinite(left), upper=left)[:, None, None], filled)

        power, held = (port_places(np.arange(count), port, periods) for port in (0, 1))
        quantity = Terms.of((power, on, self.lower), (power[:, None], filled, 1.0), (held, reserve, 1.0))
        return Block(quantity, Terms.of((grid_places(np.arange(count), periods), on, 1.0)))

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
    return Supply(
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
    )


def _padded(by_segment: Floats, count: int) -> Floats:
    return np.pad(by_segment, ((0, 0), (0, count - by_segment.shape[1]), (0, 0)), mode="edge")
