"""The rules of thermal units, and what a schedule costs them."""

from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.uc import Unit, by_period
from marketclear.verify.audit import Audit
from marketclear.verify.costs import curve_cost, polynomial_cost
from marketclear.verify.figure import Amount, Figure
from marketclear.verify.reserves import Products

HOUR_DUST = 1e-9  # three periods of 20 minutes make an hour


class UnitSchedule:
    """The [unit, period] rows of a schedule that belong to thermal units."""

    def __init__(self, units: Sequence[Unit], hours: float, on: Flags, power: Figure) -> None:
        self.units, self.hours, self.on, self.power = units, hours, on, power
        self.was_on = np.column_stack([self.field("initial_hours") > 0, on[:, :-1]])
        self.starts = on & ~self.was_on
        self.stops = self.was_on & ~on  # marks the first period off

    def field(self, name: str) -> Floats:
        """A field of every unit, as a column."""
        return np.fromiter(map(attrgetter(name), self.units), float, len(self.units))[:, None]

    def series(self, name: str) -> Floats:
        """The same by period, if it varies for some unit."""
        values = [by_period(getattr(unit, name)) for unit in self.units]
        width = max(map(len, values), default=1)
        return np.array([row * (width // len(row)) for row in values], dtype=float).reshape(-1, width)

    @cached_property
    def hours_so_far(self) -> Floats:
        """How long each unit has been on, or off, when each period begins."""
        period = np.arange(self.on.shape[1])
        switched = np.maximum.accumulate(np.where(self.starts | self.stops, period, -1), axis=1)
        switched = np.column_stack([np.full(len(self.units), -1), switched[:, :-1]])
        since = np.where(switched >= 0, switched * self.hours, -np.abs(self.field("initial_hours")))
        return period * self.hours - since

    def check_commitment(self, audit: Audit) -> None:
        audit.forbid(~self.on & (self.field("must_run") > 0), "is off, but must run")
        fixed = np.full(self.on.shape, np.nan)
        for row, unit in enumerate(self.units):
            if len(unit.commitment):
                fixed[row] = np.array(unit.commitment, dtype=float)
        audit.forbid(~self.on & (fixed == 1), "is off, but its commitment is 1")
        audit.forbid(self.on & (fixed == 0), "is on, but its commitment is 0")
        for switches, verb, key in (
            (self.stops, "stops after {} h on", "min_up_hours"),
            (self.starts, "starts after {} h off", "min_down_hours"),
        ):
            least = self.field(key)
            early = switches & (self.hours_so_far < least - HOUR_DUST)
            audit.forbid(early, f"{verb}, but {key} is {{}}", self.hours_so_far, least)

    def check_awards(self, audit: Audit, reserve: Figure, products: Products) -> None:
        """The units are the first holders. The limits of the ramp are left to `check_output`."""
        rows, p_min, p_max = slice(len(self.units)), self.series("p_min"), self.series("p_max")
        up, down, _, _ = products.held().part(rows)
        room_up, room_down = (np.where(self.on, end, np.maximum(end, 0.0)) for end in (p_max, -p_min))
        audit.at_most("power plus all upward reserve", self.power + reserve + up, room_up, "p_max")
        audit.at_least("power less downward reserve", self.power - down, -room_down, "p_min")
        online = products.total(~products.reserves.offline[products.product])[rows]
        audit.equal("reserve that is not offline", online, 0.0, "that of a unit that is off", ~self.on)
        products.check_response(audit, rows, (self.field("ramp_up"), self.field("ramp_down")), self.on)

    def check_output(self, audit: Audit, reserve: Figure, reserve_down: Amount = 0.0) -> None:
        """Both reserves are those that share the ramp."""
        p_min, offered = self.series("p_min"), self.power + reserve
        audit.equal("power", self.power, 0.0, "the output of a unit that is off", ~self.on)
        audit.equal("reserve", reserve, 0.0, "the reserve of a unit that is off", ~self.on)
        audit.at_least("power", self.power, p_min, "p_min", self.on)
        audit.at_most("power plus reserve", offered, self.series("p_max"), "p_max", self.on)
        audit.at_most(
            "power plus reserve", offered, self.field("startup_limit"), "startup_limit", self.starts
        )

        if np.isfinite(most := self.field("energy_limit")[:, 0]).any():
            audit.by_name().at_most("energy", self.power.sum(axis=1) * self.hours, most, "energy_limit")

        initial = np.array([initial_power_of(unit) for unit in self.units])
        limit, with_reserve = self.field("shutdown_limit"), self.field("reserve_in_shutdown_limit") > 0
        offered_before = offered.lagged(initial + self.field("initial_reserve")[:, 0])
        for what, amount, stops in (
            ("power plus reserve before the stop", offered_before, self.stops & with_reserve),
            ("power before the stop", self.power.lagged(initial), self.stops & ~with_reserve),
        ):
            audit.at_most(what, amount, limit, "shutdown_limit", stops)

        # A start counts as a rise from p_min, and a stop as a fall to the p_min of the period before.
        last_p_min = np.column_stack([p_min[:, :1] - self.field("initial_p_min_change"), p_min[:, :-1]])
        rise = self.power - self.power.lagged(initial) - p_min * self.starts + last_p_min * self.stops
        ramped = (self.field("ramp_across_starts") > 0) | (self.on & self.was_on)
        ramp_up, ramp_down = self.field("ramp_up") * self.hours, self.field("ramp_down") * self.hours
        audit.at_most(
            "the rise above p_min, with reserve,",
            rise + reserve,
            ramp_up,
            "a period's ramp_up",
            ramped & self.on,
        )
        audit.at_most("the fall above p_min", reserve_down - rise, ramp_down, "a period's ramp_down", ramped)

    def cost(self) -> Figure:
        """$ by unit and period."""
        curves = [unit.curves for unit in self.units]
        hourly = curve_cost(self.power, [own[0] if len(own) == 1 else () for own in curves])
        if rows := [row for row, own in enumerate(curves) if len(own) > 1]:
            cells = Figure(self.power.value[rows].reshape(-1, 1), self.power.error[rows].reshape(-1, 1))
            varying = curve_cost(cells, [curve for row in rows for curve in curves[row]])
            value, error = np.zeros((2, *self.on.shape))
            value[rows], error[rows] = (
                part.reshape(len(rows), -1) for part in (varying.value, varying.error)
            )
            hourly += Figure(value, error)
        if not all(own[0] for own in curves):
            polynomial = polynomial_cost(self.power, self.series("linear_cost"), self.field("quadratic_cost"))
            without_curve = np.array([not own[0] for own in curves])[:, None]
            hourly += (polynomial + self.series("no_load_cost")) * without_curve
        start_cost = np.zeros(self.on.shape)
        starters, hours_off = np.nonzero(self.starts)[0].tolist(), self.hours_so_far[self.starts].tolist()
        start_cost[self.starts] = [
            start_cost_of(self.units[row], hours) for row, hours in zip(starters, hours_off, strict=True)
        ]
        return hourly * (self.on * self.hours) + (start_cost + self.field("shutdown_cost") * self.stops)


def initial_power_of(unit: Unit) -> float:
    if unit.initial_hours <= 0:
        return 0.0
    return by_period(unit.p_min)[0] if unit.initial_power is None else unit.initial_power


def start_cost_of(unit: Unit, hours_off: float) -> float:
    if unit.startup_tiers:
        reached = [cost for hours, cost in unit.startup_tiers if hours <= hours_off + HOUR_DUST]
        return reached[-1] if reached else unit.startup_tiers[0][1]
    cooled = -np.expm1(-hours_off / unit.cooling_hours) if unit.cooling_hours > 0 else 1.0
    return unit.startup_cost + unit.cold_start_cost * cooled
