"""Units as the market sees them. Their ports are their bus, the reserve, and any products."""

from collections.abc import Sequence

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.errors import Imbalance
from marketclear.model.uc import Unit
from marketclear.participants.kind import (
    FREE,
    OFF,
    ON,
    Bidders,
    Block,
    Hull,
    Relaxation,
    Requirements,
    Responses,
    Scope,
)
from marketclear.participants.products.holdings import Holdings
from marketclear.participants.programmed import ProgrammedBidders
from marketclear.participants.setting import Setting
from marketclear.participants.units.awards import (
    awards_within,
    foldable,
    holdings_by_design,
    marks_of,
    offered_by,
)
from marketclear.participants.units.causes import limits_on_less, limits_on_more
from marketclear.participants.units.contradictions import contradictions
from marketclear.participants.units.designs import build_fleet
from marketclear.participants.units.fleet import BEND, SLOPE, VALUE
from marketclear.participants.units.formulation import Formulation
from marketclear.participants.units.hull.run_hull import RunHull
from marketclear.participants.units.reach import caps_of, reserve_room
from marketclear.participants.units.response.oracle import Oracle
from marketclear.participants.units.screen import Screen
from marketclear.participants.units.segments import Tangents, even_tangents, more_tangents
from marketclear.programme.builder import Builder

# How far tangents may undercut a quadratic cost, as a share of it.
_SEARCH_ERROR, _RELAXATION_ERROR = 1e-4, 1e-6


class Units:
    def __init__(self, units: Sequence[Unit], setting: Setting, party: Integers) -> None:
        """`party` is the place of each unit among the parties of the case."""
        offered = (
            offered_by(units, setting) if setting.holds_products([u.name for u in units]).any() else None
        )
        self.fleet = fleet = build_fleet(units, setting, marks_of(offered) if offered else ())
        self.holdings = offered and holdings_by_design(offered, fleet, setting)
        self.setting, self.count, self.required = setting, fleet.count, fleet.required
        self.party, self.is_curved = party[fleet.case_row], bool(fleet.quadratic.any())
        self.nodes = np.column_stack([fleet.limits["bus"], np.full_like(fleet.count, setting.reserve_node)])
        if self.holdings:
            self.nodes = self.holdings.nodes(fleet.limits["bus"], setting)
        stages = fleet.by_period(np.arange(len(fleet.count)))
        self.capacity = np.maximum(stages["p_min"] + stages["headroom"], -stages["p_min"]).max(axis=1)
        self._units = units
        self._must_run = np.array([units[row].must_run for row in fleet.case_row], dtype=bool)
        held = self.holdings and (foldable(self.holdings, fleet)[0], np.ascontiguousarray(self.nodes))
        self._oracle = Oracle(fleet, setting.reserve_node, setting.threads, held)

    @property
    def reserve(self) -> Flags | Holdings:
        """As `Formulation` takes it."""
        return self.holdings or self.setting.reserve > 0.0

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        return self._oracle.respond(bidders, prices)

    def hull(self, bidders: Bidders) -> Hull:
        return RunHull(self.fleet, self._oracle, self.setting, bidders)

    def formulate(self, model: Builder, designs: Integers, scope: Scope, known: Sequence[Floats]) -> Block:
        tangents = even_tangents(self.fleet, _SEARCH_ERROR)
        for quantity in known:
            tangents = more_tangents(tangents, designs, self._output(designs, quantity))
        return Formulation(model, self.fleet, designs, scope, tangents, self.reserve).block

    def relaxation(self, known: Floats) -> Relaxation:
        designs, tangents = np.arange(len(self.count)), even_tangents(self.fleet, _RELAXATION_ERROR)
        return RelaxedUnits(self, more_tangents(tangents, designs, self._output(designs, known)))

    def limited_to(self, on: Flags, quantity: Floats) -> tuple[Requirements, Floats]:
        designs = self.fleet.design_of_unit
        required = np.where(self.required[designs] == ON, ON, np.where(on, FREE, OFF)).astype(np.int8)
        return required, np.maximum(quantity[:, 0], 0.0)  # as with any buyer, what it takes is not limited

    def tidy(self, on: Flags, quantity: Floats) -> Floats:
        designs, cap = self.fleet.design_of_unit, caps_of(self.fleet, on)
        output = self._output(designs, quantity).clip(0.0, cap)
        power = self.fleet.by_period(designs)["p_min"] * on + output
        if self.holdings:
            wanted = quantity[:, 1 : self.holdings.ports]
            awards = awards_within(self.holdings, self.fleet, designs, on, output, wanted)
            return np.concatenate([power[:, None], awards], axis=1)
        return np.stack([power, reserve_room(self.fleet, on, cap, output)], axis=1)

    def reconsidered(self, on: Flags, quantity: Floats, prices: Floats) -> Flags:
        return on

    def published(self, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        return quantity[:, 0], quantity[:, 1]

    def costs(self, designs: Integers, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        fleet, stages = self.fleet, self.fleet.stages_of(designs)
        minimum, first = fleet.stages["p_min"][stages], fleet.negated_cost[stages, 0]
        # The cost carried back to no output: the no-load cost, also of a curve.
        no_load = (-first[..., VALUE] + minimum * (first[..., SLOPE] + first[..., BEND] * minimum)) * on
        running = fleet.cost_in(stages, self._output(designs, quantity)) * on
        if self.holdings:
            running += self.holdings.cost(designs, quantity)
        return no_load + fleet.start_cost(designs, on) + fleet.stop_cost(designs, on), running - no_load

    def merit_order(self) -> tuple[Floats, Floats]:
        designs = np.arange(len(self.count))
        stages = self.fleet.by_period(designs)
        headroom = np.minimum(stages["headroom"], self.setting.usual_size)
        p_max = stages["p_min"] + headroom
        full_cost = (self.fleet.running_cost(designs, headroom) * (p_max > 0.0)).sum(axis=1)
        energy = p_max.clip(0.0).sum(axis=1)
        average = full_cost / np.where(energy > 0.0, energy, np.inf)
        return average, p_max.clip(0.0) * self.count[:, None] * (self.required != OFF)

    def cost_ceiling(self) -> float:
        fleet, designs = self.fleet, np.arange(len(self.count))
        headroom = fleet.by_period(designs)["headroom"]
        ends = np.hstack([fleet.running_cost(designs, share * headroom) for share in (0.0, 1.0)])
        switching = np.max(np.abs(fleet.start_costs), axis=1) + fleet.limits["stop_cost"]
        dearest = fleet.periods * (np.max(ends, axis=1, initial=0.0) + switching)
        return float(self.count @ (dearest + self.holdings.dearest() if self.holdings else dearest))

    def contradictions(self) -> list[Imbalance]:
        return list(contradictions(self._units, self.fleet, self.setting))

    def limits_reached(self, on: Flags, quantity: Floats, period: int, more: bool) -> list[str]:
        output = self._output(self.fleet.design_of_unit, quantity) * on
        if more:
            return limits_on_more(self.fleet, on, output, period).tolist()
        return limits_on_less(self.fleet, on, output, period, self._must_run).tolist()

    def _output(self, designs: Integers, quantity: Floats) -> Floats:
        """Above minimum. It has no meaning where a unit is off."""
        return np.maximum(quantity[:, 0] - self.fleet.stages["p_min"][self.fleet.stages_of(designs)], 0.0)


class RelaxedUnits:
    """Units that may be partly on, within the tight formulation."""

    def __init__(self, units: Units, tangents: Tangents) -> None:
        self._units, self._tangents = units, tangents
        self._screen = Screen(units.fleet, units.setting.reserve_node)

    def may_gain(self, bidders: Bidders, whole: Responses, prices: Floats) -> Flags:
        if self._units.holdings:  # the proofs know only the plain reserve
            return np.asarray((bidders.required == FREE).any(axis=1))
        return self._screen.may_gain(bidders, whole, prices)

    def hull(self, bidders: Bidders) -> Hull:
        units, model, scope = self._units, Builder(), Scope(bidders.required)
        block = Formulation(model, units.fleet, bidders.designs, scope, self._tangents, units.reserve).block
        return ProgrammedBidders(model, block, bidders, units.nodes[bidders.designs], units.setting.threads)
