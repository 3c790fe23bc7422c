"""Units with an energy limit as the market sees them: a kind apart, so that no other unit is slowed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.errors import Imbalance, OptionError
from marketclear.model.reserves import ReserveOffers
from marketclear.model.uc import Unit
from marketclear.model.wording import amount
from marketclear.participants.kind import FREE, Bidders, Block, Hull, Requirements, Responses, Scope
from marketclear.participants.programmed import ProgrammedBidders
from marketclear.participants.searched import best_schedule
from marketclear.participants.setting import Setting
from marketclear.participants.units.causes import TOLERANCE
from marketclear.participants.units.energy.branching import Branching
from marketclear.participants.units.energy.hull import CopyHull
from marketclear.participants.units.fleet import SLOPE
from marketclear.participants.units.formulation import Formulation
from marketclear.participants.units.kind import Units
from marketclear.participants.units.response.concave import DUST
from marketclear.programme.builder import Builder, everywhere


class EnergyLimitedUnits(Units):
    def __init__(self, units: Sequence[Unit], setting: Setting, party: Integers) -> None:
        super().__init__(units, setting, party)
        for unit in units:
            if unit.quadratic_cost and unit.energy_limit < np.inf:
                raise OptionError(f"unit {unit.name} cannot have both an energy_limit and a quadratic_cost")
        self._most = np.zeros(len(self.count))  # by design, in MW for a period
        self._most[self.fleet.design_of_unit] = [units[row].energy_limit for row in self.fleet.case_row]
        self._most *= setting.megawatt / setting.hours

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        """An answer that is best without the limit, and keeps it, is best with it."""
        on, quantity, profit = answers = super().respond(bidders, prices)
        for row in np.flatnonzero(quantity[:, 0].sum(axis=1) > self._most[bidders.designs] + DUST).tolist():
            on[row], quantity[row], profit[row] = self._best_within(bidders.take(np.array([row])), prices)
        return answers

    def _best_within(self, bidder: Bidders, prices: Floats) -> tuple[Flags, Floats, float]:
        (design,), net = bidder.designs, prices.copy()
        own = prices[self.nodes[design]]

        def at_rent(required: Requirements, rent: float) -> Responses:
            net[self.nodes[design, 0]] = own[0] - rent
            return self._oracle.respond(bidder._replace(required=required[None]), net)

        slopes = self.fleet.negated_cost[self.fleet.stages_of(bidder.designs), :, SLOPE]
        price = float(np.abs(own).max() + np.abs(slopes).max()) or 1.0
        found = Branching(at_rent, self._most[design], price).solve(bidder.required[0])
        return found or self._searched(bidder, prices)

    def _searched(self, bidder: Bidders, prices: Floats) -> tuple[Flags, Floats, float]:
        own = prices[self.nodes[bidder.designs[0]]]
        return best_schedule(partial(self.write, bidders=bidder, needed=everywhere(own[1])), own)

    def hull(self, bidders: Bidders) -> Hull:
        return CopyHull(self.respond, self.write, bidders)

    def write(self, model: Builder, bidders: Bidders, needed: Flags | None = None) -> Block:
        """The programme of one unit of each bidder, with reserve where it is `needed`."""
        reserve = self.reserve if needed is None or self.holdings else needed
        scope = Scope(bidders.required, most=bidders.ceiling)
        block = Formulation(model, self.fleet, bidders.designs, scope, {}, reserve).block
        return self._limited(model, bidders.designs, block)

    def formulate(self, model: Builder, designs: Integers, scope: Scope, known: Sequence[Floats]) -> Block:
        return self._limited(model, designs, super().formulate(model, designs, scope, known))

    def _limited(self, model: Builder, designs: Integers, block: Block) -> Block:
        places, columns, amounts = block.quantity
        unit, port = np.divmod(places // self.setting.periods, block.ports)
        rows = model.add_rows(everywhere(designs), upper=self._most[designs])
        model.add_terms(rows[unit], columns, amounts * (port == 0))
        return block

    def relaxation(self, known: Floats) -> "_Relaxed":
        return _Relaxed(self)

    def contradictions(self) -> list[Imbalance]:
        """Also a unit that must give more than its limit. Free of cost, it gives least at a price < 0."""
        if found := super().contradictions():
            return found
        free = Units(
            [unit.with_costs_times(0.0) for unit in self._units],
            replace(self.setting, reserve_offers=ReserveOffers.none()),
            np.arange(len(self._units)),
        )
        prices = np.full((self.setting.reserve_node + 1, self.setting.periods), -1.0)
        prices[-1] = 0.0
        power = free.respond(Bidders(np.arange(len(free.count)), free.count, free.required), prices).quantity
        given = (
            power[free.fleet.design_of_unit, 0].cumsum(axis=1) * self.setting.hours / self.setting.megawatt
        )
        for unit, energy in zip(map(self._units.__getitem__, free.party), given, strict=True):
            if (over := energy > unit.energy_limit + DUST * self.setting.hours / self.setting.megawatt)[-1]:
                cause = (
                    f"{unit.name} passes its energy_limit of {amount(unit.energy_limit)} MWh, "
                    f"since its other rules make it give {amount(energy[-1])} MWh in all"
                )
                found.append(Imbalance(int(over.argmax()) + 1, 0.0, cause))
        return found

    def limits_reached(self, on: Flags, quantity: Floats, period: int, more: bool) -> list[str]:
        designs, others = self.fleet.design_of_unit, super().limits_reached(on, quantity, period, more)
        step = self.fleet.stages["p_min"][self.fleet.stage_at(designs, period)] * ~on[:, period]
        is_spent = quantity[:, 0].sum(axis=1) + step >= self._most[designs] - TOLERANCE
        return np.where(more & is_spent, "energy limit", others).tolist()


class _Relaxed:
    def __init__(self, units: EnergyLimitedUnits) -> None:
        self._units = units

    def may_gain(self, bidders: Bidders, whole: Responses, prices: Floats) -> Flags:
        return np.asarray((bidders.required == FREE).any(axis=1))

    def hull(self, bidders: Bidders) -> Hull:
        units, model = self._units, Builder()
        block = units.write(model, bidders)
        return ProgrammedBidders(model, block, bidders, units.nodes[bidders.designs], units.setting.threads)
