"""The lines of a network: flows against angles and limits, and prices against shadow prices."""

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.verify.figure import Figure
from marketclear.verify.sheet import Sheet

# An interior-point answer may leave this much to be gained, in $/h, from moving up to one MW.
UNCLAIMED_GAIN = 1e-3


class Grid:
    """Matrices are [line, period] or [bus, period]."""

    def __init__(self, case: NetworkCase, dc_model: str, prices: Sheet, flows: Sheet) -> None:
        self.case, self.lines, self.prices, self.flows = case, case.lines, prices, flows
        self.flow, self.price = flows.figure("flow"), prices.figure("energy_price")
        self.angle = prices.figure("angle")
        self.price_rise = self.price[self.lines.to_bus] - self.price[self.lines.from_bus]

        lines, without_reactance = self.lines, self.lines.reactance == 0
        if dc_model == "matpower":
            susceptance, self.shift = 1 / (lines.reactance * lines.tap), np.radians(lines.shift_degrees)
        else:
            susceptance = lines.reactance / (lines.reactance**2 + lines.resistance**2)
            self.shift = np.zeros(len(lines.name))
        self.mw_per_radian = np.where(without_reactance, 0.0, susceptance * case.base_mva)
        self.ties = without_reactance & (dc_model == "matpower")  # fix an angle difference, not a flow
        self.island = self._components(self.ties | ~without_reactance)

    def net_outflow(self, by_line: Figure) -> Figure:
        buses = len(self.case.buses)
        return by_line.sum_by(self.lines.from_bus, buses) - by_line.sum_by(self.lines.to_bus, buses)

    def check_flows(self) -> None:
        lines, flows = self.lines, self.flows
        buses = np.array(self.case.buses, dtype=object)
        flows.expect_text("from", buses[lines.from_bus])
        flows.expect_text("to", buses[lines.to_bus])
        flows.equal("limit", flows.figure("limit", blank=np.inf), lines.limit[:, None], "that of the case")
        flows.at_most("the flow, in either direction,", abs(self.flow), lines.limit[:, None], "its limit")

        across = self.angle[lines.from_bus] - self.angle[lines.to_bus]
        driven = (across - self.shift[:, None]) * self.mw_per_radian[:, None]
        flows.equal("flow", self.flow, driven, "the flow that the angles drive", ~self.ties[:, None])
        what = "the angle difference"
        if self.ties.any():
            flows.equal(
                what, across, self.shift[:, None], "that of a line without reactance", self.ties[:, None]
            )
        least, most = self._angle_limits()
        flows.at_least(what, across, least[:, None], "its limit in radians")
        flows.at_most(what, across, most[:, None], "its limit in radians")

    def check_references(self) -> None:
        """Each island has one system_part: the price of a bus that lies at its reference angle."""
        prices, system = self.prices, self.prices.figure("system_part")
        prices.expect("congestion_part", self.price - system, "energy_price less system_part")
        prices.equal("system_part", system, system[self.island], "that of the island's first bus")
        reference = np.radians(self.case.reference_angle_degrees)
        marked = ~np.isnan(reference)
        eligible = np.flatnonzero(marked | ~np.isin(self.island, self.island[marked]))
        level = (self.angle[eligible] - np.nan_to_num(reference[eligible])[:, None]).is_zero()
        fits = level & (self.price[eligible] - system[eligible]).is_zero()
        unreferenced = np.zeros(prices.shape, dtype=bool)
        unreferenced[self.island] = True
        rows, periods = np.nonzero(fits)
        unreferenced[self.island[eligible[rows]], periods] = False
        prices.forbid(unreferenced, "its island has no reference bus with angle and system_part to match")

    def check_shadow_prices(self) -> None:
        """No change of angles may pay: price differences, less shadow prices, cancel at each bus."""
        flows, shadow = self.flows, self.flows.figure("shadow_price")
        flows.at_least("shadow_price", shadow, 0.0, "its floor")
        least, most = self._flow_limits()
        room_up, room_down = most[:, None] - self.flow.value, self.flow.value - least[:, None]
        room = np.minimum(room_up, room_down)
        unclaimed = (shadow.value - shadow.error) * np.clip(room - self.flow.error, 0.0, 1.0)
        problem = "shadow_price is {}, but the flow of {} is not at a limit"
        flows.forbid(unclaimed > UNCLAIMED_GAIN, problem, shadow.value, self.flow.value)

        signed = shadow * np.where(room_up <= room_down, 1.0, -1.0)
        if (pinned := most - least <= 2 * self.flow.error.max(initial=0.0)).any():  # either side may bind
            signed = signed.widened(2 * np.abs(shadow.value) * pinned[:, None])
        flows.equal("the price difference", self.price_rise, signed, "the shadow price", self.ties[:, None])
        left_over = self.net_outflow((self.price_rise - signed) * self.mw_per_radian[:, None])
        node = self._components(self.ties)  # buses that are tied share one angle
        if self.ties.any():
            left_over = left_over.sum_by(node, len(node))
        unpriced = np.isin(node, node[self._ends_of_unpriced_limits()])
        what = "the gain in $/h from raising its angle by a radian, at these prices and shadow prices,"
        self.prices.equal(what, left_over, 0.0, "that of an optimum", ~unpriced[:, None])

    def _angle_limits(self) -> tuple[Floats, Floats]:
        """In radians. They do not reach from one island to another."""
        lines = self.lines
        joined = self.island[lines.from_bus] == self.island[lines.to_bus]
        return (
            np.where(joined, np.radians(lines.angle_min_degrees), -np.inf),
            np.where(joined, np.radians(lines.angle_max_degrees), np.inf),
        )

    def _flow_limits(self) -> tuple[Floats, Floats]:
        """The MW that the rating and the angle limits leave."""
        ends = (np.array(self._angle_limits()) - self.shift) * self.mw_per_radian
        ends = np.where(self.mw_per_radian == 0, [[-np.inf], [np.inf]], ends)
        return np.maximum(ends.min(axis=0), -self.lines.limit), np.minimum(ends.max(axis=0), self.lines.limit)

    def _ends_of_unpriced_limits(self) -> Integers:
        """An angle limit on a line that carries nothing may bind, but has no price per MW."""
        idle = (self.mw_per_radian == 0) & ~self.ties & np.isfinite(self._angle_limits()).any(axis=0)
        return np.concatenate([self.lines.from_bus[idle], self.lines.to_bus[idle]])

    def _components(self, joins: Flags) -> Integers:
        """For each bus, the first bus to which the chosen lines connect it."""
        start, end = self.lines.from_bus[joins], self.lines.to_bus[joins]
        first = np.arange(len(self.case.buses))
        while (first[start] != first[end]).any():
            ends = np.array([first[start], first[end]])
            np.minimum.at(first, ends.max(axis=0), ends.min(axis=0))
            while (first != first[first]).any():
                first = first[first]
        return first
