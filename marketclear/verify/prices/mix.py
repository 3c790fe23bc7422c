"""The mix against the case: whose each schedule is, and whether together they keep every balance and limit.

At optimal prices, a requirement that the mix more than meets has no price, nor has a limit that it does not
reach.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.mix import MixedSchedule
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.breach import Breach, MalformedResultError
from marketclear.verify.figure import CELL_ERROR, RELATIVE_ERROR, Figure
from marketclear.verify.formulation.party import Place
from marketclear.verify.formulation.roster import Roster
from marketclear.verify.network_grid import Grid, Wiring
from marketclear.verify.network_limits import ListedLimits
from marketclear.verify.network_outages import PowerFlow
from marketclear.verify.network_overloads import check_overloads
from marketclear.verify.prices.answers import Delivered, Prices
from marketclear.verify.sheet import Sheet

_OF_THE_PEAK = 1e-10  # the solvers' tolerance, in a market so large that it passes that of a cell
_WHOLE = 1e-12  # by which shares may miss 1


class Part(NamedTuple):
    share: float
    on: Flags | None
    delivers: Delivered

    @property
    def largest(self) -> float:
        return max((float(np.abs(amount).max()) for amount in self.delivers.values()), default=0.0)


class Mix:
    def __init__(self, roster: Roster, schedules: Sequence[MixedSchedule], breaches: list[Breach]) -> None:
        """Raises MalformedResultError unless each schedule is of the case, and shares sum to 1."""
        self._roster, self._breaches, self._periods = roster, breaches, roster.case.periods
        self._bus = {name: bus for bus, name in enumerate(roster.buses)}
        self._product = {name: product for product, name in enumerate(roster.reserves.name)}
        self.tolerance = max(CELL_ERROR, _OF_THE_PEAK * roster.peak)  # MW, of a party's mean
        self.parts: dict[tuple[str, str], list[Part]] = defaultdict(list)
        known = {(party.type, party.name) for party in roster.parties}
        known |= {("line", name) for name in (roster.network.lines.name if roster.network else ())}
        faults = []
        for each in schedules:
            if (
                problem := self._fault_of(each)
                if (each.type, each.name) in known
                else "it does not belong to this case"
            ):
                faults.append(Breach("mix", problem, subject=f"{each.type} {each.name}"))
                continue
            delivers = {Place("power", self._bus[bus]): amount for bus, amount in each.power.items()}
            delivers |= {} if each.reserve is None else {Place("reserve"): each.reserve}
            delivers |= {Place("award", self._product[name]): amount for name, amount in each.awards.items()}
            self.parts[each.type, each.name].append(Part(each.share, each.on, delivers))
        for whose, parts in self.parts.items():
            if abs((total := sum(part.share for part in parts)) - 1.0) > _WHOLE and not faults:
                faults.append(
                    Breach("mix", f"its shares sum to {total:.12g}, not 1", subject=" ".join(whose))
                )
        if faults:
            raise MalformedResultError(*faults)

    def _fault_of(self, each: MixedSchedule) -> str:
        series = [each.on, each.reserve, *each.power.values(), *each.awards.values()]
        if any(values is not None and len(values) != self._periods for values in series):
            return f"a series has not the {self._periods} periods of the case"
        if strangers := sorted(
            (each.power.keys() - self._bus.keys()) | (each.awards.keys() - self._product.keys())
        ):
            return f"{strangers[0]} does not belong to this case"
        return "" if each.share > 0.0 else f"a share is {each.share:.12g}, not above 0"

    def total(self, good: str, places: int) -> Figure:
        """MW by [place, period]."""
        value, error = np.zeros((2, places, self._periods))
        for parts in self.parts.values():
            for place in {place for part in parts for place in part.delivers if place.good == good}:
                mean = sum(part.share * part.delivers.get(place, 0.0) for part in parts)
                value[place.at] += mean
                error[place.at] += self.tolerance + RELATIVE_ERROR * np.abs(mean)
        return Figure(value, error)

    def check_reserve(self, prices: Prices) -> None:
        audit, required = Audit(self._breaches, "mix", periods=self._periods), self._roster.case.reserve
        held, is_priced = (
            self.total("reserve", 1)[0].widened(self.tolerance),
            ~prices[Place("reserve")].is_zero(),
        )
        audit.at_least("total reserve", held, required, "the requirement")
        audit.at_most("total reserve, which has a price,", held, required, "the requirement", is_priced)

    def check_products(self, shadow_price: Figure) -> Figure:
        """Returns the cost of its shortfalls."""
        reserves = self._roster.reserves
        audit = Audit(self._breaches, "mix", "reserve", reserves.name, self._periods)
        held, required, limit = (
            self.total("award", len(reserves.name)),
            reserves.requirement,
            reserves.shortfall_price,
        )
        awarded = Figure(reserves.meets @ held.value, reserves.meets @ held.error).widened(self.tolerance)
        is_soft, shortfall = np.isfinite(limit), (required - awarded).positive_part()
        audit.at_least("the total", awarded, required, "the requirement", ~is_soft)
        audit.at_most(
            "the total, which has a price,", awarded, required, "the requirement", ~shadow_price.is_zero()
        )
        audit.at_most("shadow_price", shadow_price, limit, "the shortfall_price")
        audit.at_least(
            "shadow_price, with a shortfall,",
            shadow_price,
            limit,
            "the shortfall_price",
            is_soft & ~shortfall.is_zero(),
        )
        return (shortfall * np.where(is_soft, limit, 0.0)).sum() * self._roster.case.period_hours

    def check_power(self, result: Result, prices: Sheet, dc_model: str) -> Figure:
        """Returns the cost of its overloads."""
        roster, network = self._roster, self._roster.network
        fixed = roster.fixed_injections
        injected = (self.total("power", len(roster.buses)) + fixed).widened(RELATIVE_ERROR * np.abs(fixed))
        island = Wiring(network, dc_model).island if network else np.zeros(1, dtype=np.int64)
        left = injected.sum_by(island, len(island)).widened(self.tolerance)
        if len(island) == 1:
            Audit(self._breaches, "mix", periods=self._periods).equal(
                "supply less load", left[0], 0.0, "the balance"
            )
        else:
            audit = Audit(self._breaches, "mix", "the island of bus", roster.buses, self._periods)
            audit.equal("supply less load", left, 0.0, "the balance")
        if network is None or not network.lines.name:
            return Figure.of(0.0)
        grid = Grid(
            network, dc_model, prices, self._flows(network, dc_model, injected.value), has_angles=False
        )
        grid.flow = grid.flow.widened(left.error[island[network.lines.from_bus]])
        grid.check_flows()
        overload, listed = check_overloads(grid), ListedLimits(grid, result, is_stated=False)
        listed.check_overloads(overload, is_optimal=True)
        listed.check_reached(overload)
        grid.check_price_differences(listed.by_line(listed.signed_prices()))
        price = np.where(np.isfinite(network.overload_prices), network.overload_prices, 0.0)
        return (overload * price[:, None]).sum() * network.period_hours

    def _flows(self, case: NetworkCase, dc_model: str, injections: Floats) -> Sheet:
        """As a table `flows` would have them. Those that the mix gives are among the injections."""
        wiring, lines = Wiring(case, dc_model), case.lines
        given = {
            line: self.parts["line", name]
            for line, name in enumerate(lines.name)
            if ("line", name) in self.parts
        }
        is_given, flow = (
            np.isin(np.arange(len(lines.name)), list(given)),
            np.zeros((len(lines.name), case.periods)),
        )
        for line, parts in given.items():
            ends = [Place("power", bus[line]) for bus in (lines.from_bus, lines.to_bus)]
            sent, flow[line] = (parts[0].delivers.get(end, 0.0 * flow[line]) for end in ends)
            if len(parts) > 1 or not parts[0].delivers.keys() <= set(ends) or (sent != -flow[line]).any():
                raise MalformedResultError(
                    Breach("mix", "it is not one flow between its ends", subject=f"line {lines.name[line]}")
                )
        others = wiring.ties & ~is_given
        if (is_given & ~wiring.ties).any() or (
            wiring.components(others) != wiring.components(wiring.ties)
        ).any():
            raise MalformedResultError(
                Breach("mix", "it gives the flow of a line that closes no loop of ties")
            )
        flow += PowerFlow(case, wiring.mw_per_radian, others, wiring.island).flows_of(
            injections, wiring.shift
        )
        buses = np.array(case.buses, dtype=object)
        columns = {"flow": flow.T.ravel(), "limit": case.line_limits.T.ravel()}
        columns |= {
            "from": np.tile(buses[lines.from_bus], case.periods),
            "to": np.tile(buses[lines.to_bus], case.periods),
        }
        return Sheet(self._breaches, "mix", "line", lines.name, case.periods, columns=columns)
