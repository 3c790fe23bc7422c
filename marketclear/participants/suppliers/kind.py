"""Suppliers as the market sees them. Their ports are their bus and the reserves, and they are always on."""

from collections.abc import Callable, Sequence
from threading import Lock

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.errors import Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.watch import Watch
from marketclear.participants.kind import ON, Bidders, Block, Hull, Requirements, Responses, Scope
from marketclear.participants.programmed import ProgrammedBidders, WholeHull
from marketclear.participants.setting import Setting
from marketclear.participants.suppliers.periods import awards_in, by_periods
from marketclear.participants.suppliers.reach import stranded_suppliers
from marketclear.participants.suppliers.supply import Supply, build_supply
from marketclear.programme.builder import Builder

_TOLERANCE = 1e-6  # MW


class Suppliers:
    def __init__(self, case: NetworkCase, party: Integers, setting: Setting) -> None:
        self._case, self._setting, self._supply = case, setting, build_supply(case, setting)
        self.party, self.count, self.capacity = party, np.ones_like(party), np.zeros(len(party))
        self.nodes = np.column_stack([case.suppliers.bus, np.full_like(party, setting.reserve_node)])
        if self._supply.holdings:
            self.nodes = self._supply.holdings.nodes(case.suppliers.bus, setting)
        self.required = np.full((len(party), setting.periods), ON, dtype=np.int8)
        self.is_curved = bool(self._supply.bend.any())
        self._answering: dict[bytes, Callable[[Floats, Watch], Responses]] = {}
        self._answering_in_use = Lock()

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        key = bidders.designs.tobytes() + (b"" if bidders.ceiling is None else bidders.ceiling.tobytes())
        with self._answering_in_use:
            if key not in self._answering:
                self._answering[key] = self._answers(bidders)
            return self._answering[key](prices, Watch())

    def hull(self, bidders: Bidders) -> Hull:
        return WholeHull(self._answers(bidders), self._supply_of(bidders).write)

    def formulate(self, model: Builder, designs: Integers, scope: Scope, known: Sequence[Floats]) -> Block:
        supply = self._supply.take(designs).by_tangents([quantity[:, 0] for quantity in known])
        return supply.write(model, scope.least, scope.most)

    def relaxation(self, known: Floats) -> None:
        return None

    def limited_to(self, on: Flags, quantity: Floats) -> tuple[Requirements, Floats]:
        return self.required, quantity[:, 0]

    def tidy(self, on: Flags, quantity: Floats) -> Floats:
        supply = self._supply
        power = quantity[:, 0].clip(supply.lower, supply.upper)
        if holdings := supply.holdings:
            asked, rooms = np.minimum(quantity[:, 1 : holdings.ports], holdings.most), supply.rooms(power)
            held = awards_in(holdings, asked, asked, rooms)
            awards = awards_in(holdings, -np.abs(holdings.price), holdings.most, rooms, held)
            return np.concatenate([power[:, None], awards], axis=1)
        room = np.minimum(supply.reserve_max, supply.capacity - power)
        return np.stack(
            [power, np.where(supply.reserve_cost == 0.0, room, quantity[:, 1].clip(0.0, room))], axis=1
        )

    def reconsidered(self, on: Flags, quantity: Floats, prices: Floats) -> Flags:
        return on

    def published(self, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        return quantity[:, 0], quantity[:, 1]

    def costs(self, designs: Integers, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        supply = self._supply.take(designs)
        no_load = self._setting.hours * self._case.suppliers.no_load_cost[designs, None] * np.ones(on.shape)
        return no_load, supply.cost(quantity[:, 0]) + supply.cost_of_reserve(quantity) - no_load

    def merit_order(self) -> tuple[Floats, Floats]:
        supply = self._supply
        low = supply.lower.clip(-self._setting.usual_size, supply.upper).clip(supply.lower)
        high = np.minimum(supply.upper, low + 2.0 * self._setting.usual_size)
        extra, width = (supply.cost(high) - supply.cost(low)).sum(axis=1), (high - low).sum(axis=1)
        return extra / np.where(width > 0.0, width, np.inf), supply.upper

    def cost_ceiling(self) -> float:
        supply = self._supply
        dearest = np.maximum(supply.least_cost, supply.cost(supply.upper))
        held = (
            supply.holdings.dearest() if supply.holdings else np.abs(supply.reserve_cost) * supply.reserve_max
        )
        return float(np.maximum(dearest, 0.0).sum() + held.sum())

    def contradictions(self) -> list[Imbalance]:
        return list(stranded_suppliers(self._case))

    def limits_reached(self, on: Flags, quantity: Floats, period: int, more: bool) -> list[str]:
        supply, power = self._supply, quantity[:, 0]
        if not more:
            at_minimum = (
                power[:, period]
                <= self._case.suppliers.p_min[:, period] * self._setting.megawatt + _TOLERANCE
            )
            return np.select([power[:, period] <= 0.0, at_minimum], ["", "minimum output"], "ramps").tolist()
        is_up = np.pad(supply.holdings.is_up, ((0, 0), (1, 0)), "edge") if supply.holdings else True
        is_full = (quantity[:, : self.nodes.shape[1], period] * is_up).sum(axis=1) >= supply.capacity[
            :, period
        ] - _TOLERANCE
        is_spent = power.sum(axis=1) >= supply.energy_limit - _TOLERANCE
        is_ramped = np.isfinite(np.minimum(supply.ramp_up, supply.ramp_down)[:, 0])
        return np.select(
            [is_full, is_spent, is_ramped], ["capacity", "energy limit", "ramps"], "capacity"
        ).tolist()

    def _supply_of(self, bidders: Bidders) -> Supply:
        return self._supply.take(bidders.designs).below(bidders.ceiling)

    def _answers(self, bidders: Bidders) -> Callable[[Floats, Watch], Responses]:
        """Each period by itself, and by a programme for those whose periods or awards are tied together."""
        supply, nodes = self._supply_of(bidders), self.nodes[bidders.designs]
        steepest = supply.upper.max(axis=1, keepdims=True) - supply.lower.min(axis=1, keepdims=True)
        is_ramped = (np.minimum(supply.ramp_up, supply.ramp_down) < steepest)[:, 0] & (
            self._setting.periods > 1
        )
        is_tied = is_ramped | (supply.energy_limit < supply.upper.sum(axis=1))
        if supply.holdings:
            is_tied |= supply.holdings.shares_ramp.any(axis=1) | ~supply.holdings.is_nested
        tied, model = np.flatnonzero(is_tied), Builder()
        block = supply.take(tied).write(model)
        programmed = ProgrammedBidders(model, block, bidders.take(tied), nodes[tied], self._setting.threads)

        def answer(prices: Floats, watch: Watch) -> Responses:
            responses = by_periods(supply, prices[nodes])
            if len(tied):
                (_, responses.quantity[tied], responses.profit[tied]), _ = programmed.respond(prices, watch)
            return responses

        return answer
