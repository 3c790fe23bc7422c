"""The lines of a network: flows against angles and limits, and prices against shadow prices."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.verify.figure import Figure
from marketclear.verify.sheet import Sheet

if TYPE_CHECKING:
    from marketclear.verify.network_outages import PowerFlow

# An interior-point answer may leave this much to be gained, in $/h, from moving up to one MW.
UNCLAIMED_GAIN = 1e-3
_SPREAD = 50  # cells whose rounding may add up in a flow that is worked out from all the others


class Wiring:
    """What the case says of its lines, with no result."""

    def __init__(self, case: NetworkCase, dc_model: str) -> None:
        self.case, self.lines = case, case.lines
        lines, without_reactance = self.lines, self.lines.reactance == 0
        reactance = np.where(without_reactance, 1.0, lines.reactance)
        if dc_model == "matpower":
            susceptance, self.shift = 1 / (reactance * lines.tap), np.radians(lines.shift_degrees)
        else:
            susceptance = reactance / (reactance**2 + lines.resistance**2)
            self.shift = np.zeros(len(lines.name))
        self.mw_per_radian = np.where(without_reactance, 0.0, susceptance * case.base_mva)
        self.ties = without_reactance & (dc_model == "matpower")  # fix an angle difference, not a flow
        self.island = self.components(self.ties | ~without_reactance)

    @cached_property
    def power_flow(self) -> "PowerFlow":
        from marketclear.verify.network_outages import PowerFlow

        return PowerFlow(self.case, self.mw_per_radian, self.ties, self.island)

    def angle_limits(self) -> tuple[Floats, Floats]:
        """In radians. They do not reach from one island to another."""
        lines = self.lines
        joined = self.island[lines.from_bus] == self.island[lines.to_bus]
        return (
            np.where(joined, np.radians(lines.angle_min_degrees), -np.inf),
            np.where(joined, np.radians(lines.angle_max_degrees), np.inf),
        )

    def components(self, joins: Flags) -> Integers:
        """For each bus, the first bus to which the chosen lines connect it."""
        start, end = self.lines.from_bus[joins], self.lines.to_bus[joins]
        first = np.arange(len(self.case.buses))
        while (first[start] != first[end]).any():
            ends = np.array([first[start], first[end]])
            np.minimum.at(first, ends.max(axis=0), ends.min(axis=0))
            while (first != first[first]).any():
                first = first[first]
        return first


class Grid(Wiring):
    """Matrices are [line, period] or [bus, period]. Unless `prices` has angles, they are worked out."""

    def __init__(
        self, case: NetworkCase, dc_model: str, prices: Sheet, flows: Sheet, has_angles: bool = True
    ) -> None:
        super().__init__(case, dc_model)
        self._has_angles, self.prices, self.flows = has_angles, prices, flows
        self.flow, self.price = flows.figure("flow"), prices.figure("energy_price")
        self.price_rise = self.price[self.lines.to_bus] - self.price[self.lines.from_bus]

    def net_outflow(self, by_line: Figure) -> Figure:
        buses = len(self.case.buses)
        return by_line.sum_by(self.lines.from_bus, buses) - by_line.sum_by(self.lines.to_bus, buses)

    def check_flows(self) -> None:
        """All but their limits in MW, which `network_overloads.py` checks."""
        lines, flows = self.lines, self.flows
        buses = np.array(self.case.buses, dtype=object)
        flows.expect_text("from", buses[lines.from_bus])
        flows.expect_text("to", buses[lines.to_bus])
        flows.equal("limit", flows.figure("limit", blank=np.inf), self.case.line_limits, "that of the case")
        across, driven = self._across_and_driven()
        flows.equal("flow", self.flow, driven, "the flow that the angles drive", ~self.ties[:, None])
        what = "the angle difference"
        if self.ties.any():
            flows.equal(
                what, across, self.shift[:, None], "that of a line without reactance", self.ties[:, None]
            )
        least, most = self.angle_limits()
        flows.at_least(what, across, least[:, None], "its limit in radians")
        flows.at_most(what, across, most[:, None], "its limit in radians")

    def _across_and_driven(self) -> tuple[Figure, Figure]:
        """By line: the difference of the angles, and the flow that it drives."""
        lines, slope = self.lines, self.mw_per_radian[:, None]
        if self._has_angles:
            angle = self.prices.figure("angle")
            across = angle[lines.from_bus] - angle[lines.to_bus]
            return across, (across - self.shift[:, None]) * slope
        driven, angles = self.power_flow.driven(self.flow.value, self.shift)
        error = np.broadcast_to(_SPREAD * self.flow.error.max(axis=0, initial=0.0), driven.shape)
        weakest = np.abs(slope[slope != 0]).min(initial=np.inf)
        return Figure.from_cells(angles).widened(error / np.where(slope, abs(slope), weakest)), Figure(
            driven, error
        )

    def check_references(self) -> None:
        """Each island has one system_part: the price of a bus that lies at its reference angle."""
        prices, system = self.prices, self.prices.figure("system_part")
        prices.expect("congestion_part", self.price - system, "energy_price less system_part")
        prices.equal("system_part", system, system[self.island], "that of the island's first bus")
        reference = np.radians(self.case.reference_angle_degrees)
        marked = ~np.isnan(reference)
        eligible = np.flatnonzero(marked | ~np.isin(self.island, self.island[marked]))
        fits = (self.price[eligible] - system[eligible]).is_zero()
        if self._has_angles:
            fits &= (prices.figure("angle")[eligible] - np.nan_to_num(reference[eligible])[:, None]).is_zero()
        unreferenced = np.zeros(prices.shape, dtype=bool)
        unreferenced[self.island] = True
        rows, periods = np.nonzero(fits)
        unreferenced[self.island[eligible[rows]], periods] = False
        prices.forbid(unreferenced, "its island has no reference bus with angle and system_part to match")

    def check_shadow_prices(self) -> None:
        """Those of `flows`, in a result that needs no table `limits`."""
        flows, shadow = self.flows, self.flows.figure("shadow_price")
        flows.at_least("shadow_price", shadow, 0.0, "its floor")
        by_angle, limit = self.flows_within_angles(), self.case.line_limits[:, 0]
        least, most = np.maximum(by_angle[0], -limit), np.minimum(by_angle[1], limit)
        room_up, room_down = most[:, None] - self.flow.value, self.flow.value - least[:, None]
        room = np.minimum(room_up, room_down)
        unclaimed = (shadow.value - shadow.error) * np.clip(room - self.flow.error, 0.0, 1.0)
        problem = "shadow_price is {}, but the flow of {} is not at a limit"
        flows.forbid(unclaimed > UNCLAIMED_GAIN, problem, shadow.value, self.flow.value)

        signed = shadow * np.where(room_up <= room_down, 1.0, -1.0)
        if (pinned := most - least <= 2 * self.flow.error.max(initial=0.0)).any():  # either side may bind
            signed = signed.widened(2 * np.abs(shadow.value) * pinned[:, None])
        self.check_price_differences(signed)

    def check_price_differences(self, signed: Figure) -> None:
        """No change of angles may pay: price differences, less what the shadow prices charge for a MW on
        each line, cancel at each bus."""
        what, ties = "the price difference", self.ties[:, None]
        self.flows.equal(what, self.price_rise, signed, "the shadow price", ties)
        left_over = self.net_outflow((self.price_rise - signed) * self.mw_per_radian[:, None])
        node = self.components(self.ties)  # buses that are tied share one angle
        if self.ties.any():
            left_over = left_over.sum_by(node, len(node))
        unpriced = np.isin(node, node[self._ends_of_unpriced_limits()])
        what = "the gain in $/h from raising its angle by a radian, at these prices and shadow prices,"
        self.prices.equal(what, left_over, 0.0, "that of an optimum", ~unpriced[:, None])

    def flows_within_angles(self) -> Floats:
        """By line, the least and the most MW that the angle limits leave."""
        ends = (np.array(self.angle_limits()) - self.shift) * self.mw_per_radian
        return np.sort(np.where(self.mw_per_radian == 0, [[-np.inf], [np.inf]], ends), axis=0)

    def _ends_of_unpriced_limits(self) -> Integers:
        """An angle limit on a line that carries nothing may bind, but has no price per MW."""
        idle = (self.mw_per_radian == 0) & ~self.ties & np.isfinite(self.angle_limits()).any(axis=0)
        return np.concatenate([self.lines.from_bus[idle], self.lines.to_bus[idle]])
