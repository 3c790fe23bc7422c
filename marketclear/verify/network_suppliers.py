"""The suppliers of a network: their limits, their cost, and whether the prices suit their schedule."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.verify.audit import Audit
from marketclear.verify.costs import curve_cost, polynomial_cost
from marketclear.verify.figure import Figure
from marketclear.verify.network_grid import UNCLAIMED_GAIN
from marketclear.verify.reserves import Held, Products


def step_within(*rooms: Figure) -> Floats:
    """The MW, at most one, that surely fit into all of these rooms. NaN is no limit."""
    step = np.array(1.0)
    for room in rooms:
        step = np.fmin(step, room.value - room.error)
    return np.maximum(step, 0.0)


def forbid_gain(audit: Audit, gain: Figure, move: str, step: Floats, price: Figure) -> None:
    """At optimal prices nobody gains by a move that is open to them."""
    problem = f"at a price of {{}} it would gain {{}} $/h by {move} {{}} MW"
    audit.forbid(gain.value - gain.error > UNCLAIMED_GAIN, problem, price.value, gain.value, step)


class SupplierSchedule:
    """The [supplier, period] rows of a schedule."""

    def __init__(self, case: NetworkCase, audit: Audit, power: Figure, reserve: Figure) -> None:
        self.case, self.suppliers, self.audit = case, case.suppliers, audit
        self.power, self.reserve = power, reserve
        self.hourly_cost = self.hourly_cost_at(power)
        self.energy = power.sum(axis=1) * case.period_hours
        self.rise = power - power.lagged(self.suppliers.initial_power)
        self.ramp_up = self.suppliers.ramp_up[:, None] * case.period_hours
        self.ramp_down = self.suppliers.ramp_down[:, None] * case.period_hours
        self.held = Held(*4 * [Figure.of(0.0)])

    def period_costs(self) -> Figure:
        return (self.hourly_cost + self.reserve * self.suppliers.reserve_cost) * self.case.period_hours

    def check_limits(self) -> None:
        audit, suppliers = self.audit, self.suppliers
        audit.at_least("power", self.power, suppliers.p_min, "p_min")
        audit.at_most("power plus reserve", self.power + self.reserve, suppliers.p_max, "p_max")
        audit.at_least("reserve", self.reserve, 0.0, "its floor")
        audit.at_most("reserve", self.reserve, suppliers.reserve_max, "reserve_max")
        ramped = ~np.isnan(self.rise.value)
        audit.at_most("the rise in power", self.rise, self.ramp_up, "a period's ramp_up", ramped)
        audit.at_most("the fall in power", -self.rise, self.ramp_down, "a period's ramp_down", ramped)
        audit.by_name().at_most("energy", self.energy, suppliers.energy_limit, "energy_limit")

    def check_awards(self, products: Products, rows: slice) -> None:
        audit, suppliers, ramped = self.audit, self.suppliers, ~np.isnan(self.rise.value)
        up, down, rise, fall = self.held = products.held().part(rows)
        audit.at_most(
            "power plus all upward reserve", self.power + self.reserve + up, suppliers.p_max, "p_max"
        )
        audit.at_least("power less downward reserve", self.power - down, suppliers.p_min, "p_min")
        audit.at_most("the rise, with reserve,", rise + self.rise, self.ramp_up, "a period's ramp_up", ramped)
        audit.at_most(
            "the fall, with reserve,", fall - self.rise, self.ramp_down, "a period's ramp_down", ramped
        )
        products.check_response(audit, rows, (suppliers.ramp_up[:, None], suppliers.ramp_down[:, None]), True)

    @property
    def ramp_rooms(self) -> tuple[Figure, Figure]:
        """Up and down."""
        return (
            self.ramp_up - self.rise - self.held.ramped_up,
            self.rise + self.ramp_down - self.held.ramped_down,
        )

    def rooms_in_time(self, is_part: bool) -> tuple[tuple[Figure, ...], tuple[Figure, ...]]:
        """What ramps and energy limits leave for power to rise, and to fall, within one period. In a part of
        a longer horizon they may bind unseen, so a supplier that has any is held to its power."""
        suppliers, (up, down) = self.suppliers, self.ramp_rooms
        energy_room = (suppliers.energy_limit - self.energy)[:, None] * (1 / self.case.period_hours)
        is_linked = np.isfinite([suppliers.ramp_up, suppliers.ramp_down, suppliers.energy_limit]).any(axis=0)
        still = Figure.of(np.where(is_linked & is_part, 0.0, np.inf)[:, None])
        return (up, _next_period(down), energy_room, still), (down, _next_period(up), still)

    def check_best_answer(self, price: Figure, reserve_price: Figure, is_part: bool) -> None:
        """Tries each move within one period that is open."""
        suppliers, reserve, (may_rise, may_fall) = self.suppliers, self.reserve, self.rooms_in_time(is_part)
        may_fall += (self.power - self.held.down - suppliers.p_min,)
        headroom = suppliers.p_max - self.power - reserve - self.held.up
        # Without a requirement no reserve can be sold, whatever its price.
        reserve_room = np.where(self.case.reserve > 0, suppliers.reserve_max, 0.0) - reserve
        reserve_margin = reserve_price - suppliers.reserve_cost
        for move, power_sign, reserve_sign, rooms in (
            ("raising its power by", 1, 0, (*may_rise, headroom)),
            ("lowering its power by", -1, 0, may_fall),
            ("raising its reserve by", 0, 1, (headroom, reserve_room)),
            ("lowering its reserve by", 0, -1, (reserve,)),
            ("moving from reserve to power", 1, -1, (*may_rise, reserve)),
            ("moving from power to reserve", -1, 1, (*may_fall, reserve_room)),
        ):
            if (step := step_within(*rooms)).any():
                gain = reserve_margin * (reserve_sign * step) + price * (power_sign * step)
                if power_sign:
                    gain -= self.hourly_cost_at(self.power + power_sign * step) - self.hourly_cost
                forbid_gain(self.audit, gain, move, step, price if power_sign else reserve_price)

    def hourly_cost_at(self, power: Figure) -> Figure:
        suppliers = self.suppliers
        polynomial = polynomial_cost(power, suppliers.linear_cost, suppliers.quadratic_cost[:, None])
        return polynomial + suppliers.no_load_cost[:, None] + curve_cost(power, suppliers.cost_curve)


def _next_period(room: Figure) -> Figure:
    """Nothing follows the last period, so nothing limits it."""
    return room[:, ::-1].lagged(np.full(len(room.value), np.inf))[:, ::-1]
