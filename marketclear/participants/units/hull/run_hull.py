"""The columns of the known runs: a flow for each stretch, and its outputs within limits scaled by the flow.

A quadratic cost b q^2 costs b q^2 / f under a flow f. Measured from the expected output, all but a
small part of that is linear, and the part is taken at the last flow: a step of Newton's method.
"""

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined, sums_by
from marketclear.model.watch import Watch
from marketclear.participants.kind import PORTS, Bidders, Block, Curves, PriceRange, Responses, Terms
from marketclear.participants.setting import Setting
from marketclear.participants.units.awards import write_off_line
from marketclear.participants.units.fleet import BEND, LEFT, SLOPE, Fleet
from marketclear.participants.units.hull.cell_awards import write_cell_awards
from marketclear.participants.units.hull.cells import Cells, share_stretches
from marketclear.participants.units.hull.flows import add_flows
from marketclear.participants.units.hull.known_runs import KnownRuns
from marketclear.participants.units.response.oracle import Oracle
from marketclear.programme.builder import ABSENT, Builder, everywhere


class RunHull:
    def __init__(self, fleet: Fleet, oracle: Oracle, setting: Setting, bidders: Bidders) -> None:
        self._fleet, self._oracle, self._setting, self._bidders = fleet, oracle, setting, bidders
        self._known = KnownRuns(len(bidders.size), setting.periods)
        self._rests = np.zeros(len(bidders.size), dtype=bool)

    def respond(self, prices: Floats, watch: Watch) -> tuple[Responses, Flags]:
        responses = self._oracle.respond(self._bidders, prices)
        return responses, self.remember(np.arange(len(self._rests)), responses.on)

    def remember(self, bidders: Integers, on: Flags) -> Flags:
        """Returns the bidders that have gained a run or a rest."""
        was_on = self._fleet.limits["initially_on"][self._bidders.designs[bidders]]
        grown = np.zeros(len(self._rests), dtype=bool)
        grown[bidders[np.where(was_on, ~on[:, 0], ~on.any(axis=1))]] = True
        grown, self._rests = grown & ~self._rests, grown | self._rests
        grown[self._known.add(bidders, on)] = True
        return grown

    def write(self, model: Builder, prices: PriceRange) -> Block:
        fleet, bidders, periods = self._fleet, self._bidders, self._setting.periods
        self._known.drop_idle()
        stretches = share_stretches(fleet, self._oracle, self._setting, bidders, self._known.runs, prices)
        cells, stretch = stretches.cells, np.repeat(np.arange(len(stretches.lengths)), stretches.lengths)
        stage = fleet.stage_at(bidders.designs[cells.bidder], cells.period)
        base_cost = fleet.cost_in(stage, cells.base)
        first_share = model.size
        flows, forced = add_flows(
            model, fleet, bidders, stretches, sums_by(stretch, base_cost, len(stretches.lengths)), self._rests
        )
        flow, forced, shares = flows[stretch], forced[stretch], np.arange(first_share, model.size)
        self._written = flow, stretches.cell_of_runs

        expected = self._known.expected_flows(stretches.cell_of_runs, len(flow))
        expected[forced] = bidders.size[cells.bidder[forced]]
        cell, output, bend = self._add_outputs(model, cells, stage, flow, expected)
        top = self._add_ramps(model, cells, stage, flow, cell, output)

        on, held = Terms.of((cells.bidder * periods + cells.period, flow, 1.0)), self._oracle.holdings
        ports = held.ports if held else PORTS
        power = cells.bidder * ports * periods + cells.period
        parts = [
            Terms.of((power, flow, fleet.stages["p_min"][stage] + cells.base), (power[cell], output, 1.0))
        ]
        if held:
            priced, limits = (
                (self._setting, prices),
                (bidders.designs[cells.bidder], fleet.stages["headroom"][stage]),
            )
            parts.append(write_cell_awards(model, held, priced, cells, limits, (flow, top, cell, output)))
            parts.append(write_off_line(model, held, fleet, bidders, on, priced))
        else:
            reserve = np.where(self._setting.reserve[cells.period] > 0.0, power + periods, ABSENT)
            left = (reserve, flow, cells.low_top - cells.base), (reserve[cell], output, -1.0)
            parts.append(Terms.of(*left, (reserve, top, 1.0)))
        curved = (bend > 0.0) & ~forced[cell]
        curves = Curves(output[curved], flow[cell][curved], bend[curved])
        return Block(joined(parts), on, curves, shares, ports)

    def note(self, values: Floats) -> None:
        flow, cell_of_runs = self._written
        self._known.note(values[flow], cell_of_runs)

    def _add_outputs(
        self, model: Builder, cells: Cells, stage: Integers, flow: Integers, expected: Floats
    ) -> tuple[Integers, Integers, Floats]:
        """A column for each piece of the cost between a cell's bounds. Returns its cell, index and bend."""
        moving = np.flatnonzero(cells.high > cells.low)
        pieces = self._fleet.negated_cost[stage[moving]]
        edges = pieces[:, :, LEFT].clip(cells.low[moving, None], cells.high[moving, None])
        row, piece = np.nonzero(np.diff(edges, axis=1) > 0.0)
        cell, bend = moving[row], pieces[row, piece, BEND]
        origin = np.where(bend > 0.0, cells.base[cell], edges[row, piece])
        lower, upper = edges[row, piece] - origin, edges[row, piece + 1] - origin
        size = self._bidders.size[cells.bidder[cell]]
        output = model.add_columns(
            everywhere(cell),
            size * lower,
            size * upper,
            2.0 * bend * origin - pieces[row, piece, SLOPE],
            bend=bend / expected[cell],
            owner=cells.bidder[cell],
        )
        for sign, bound in ((1.0, upper), (-1.0, -lower)):
            rows = model.add_rows(bound > 0.0, upper=0.0)
            model.add_terms(rows, output, sign)
            model.add_terms(rows, flow[cell], -bound)
        return cell, output, bend

    def _add_ramps(
        self, model: Builder, cells: Cells, stage: Integers, flow: Integers, cell: Integers, output: Integers
    ) -> Integers:
        """-ramp_down <= output[t] - output[t-1] <= ramp_up, and top[t] <= output[t-1] + ramp_up

        Returns the columns for the top, counted from its lowest value.
        """
        ramp_up, ramp_down = self._fleet.stages["ramp_up"][stage], self._fleet.stages["ramp_down"][stage]
        base_before, following = np.roll(cells.base, 1), (cell + 1) % max(len(flow), 1)
        for sign, ramp, steepest in (
            (1.0, ramp_up, cells.high - np.roll(cells.low, 1)),
            (-1.0, ramp_down, np.roll(cells.high, 1) - cells.low),
        ):
            rows = model.add_rows(cells.linked & (steepest > ramp), upper=0.0)
            model.add_terms(rows, flow, _without_dust(sign * (cells.base - base_before) - ramp))
            model.add_terms(rows[cell], output, sign)
            model.add_terms(rows[following], output, -sign)

        room = cells.high_top - cells.low_top
        top = model.add_columns(room > 0.0, 0.0, room * self._bidders.size[cells.bidder], owner=cells.bidder)
        within_cap, within_ramp = model.add_rows(room > 0.0, upper=0.0), model.add_rows(room > 0.0, upper=0.0)
        model.add_terms(within_cap, top)
        model.add_terms(within_cap, flow, -room)
        model.add_terms(within_ramp, top)
        model.add_terms(within_ramp, flow, _without_dust(cells.low_top - base_before - ramp_up))
        model.add_terms(within_ramp[following], output, -1.0)
        return top


def _without_dust(amounts: Floats) -> Floats:
    return np.where(np.abs(amounts) > 1e-10, amounts, 0.0)
