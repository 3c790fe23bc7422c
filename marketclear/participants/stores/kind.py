"""Stores as the market sees them. Two ports are at their bus, and any more at the products that they offer.

A store that must choose is on where it may discharge, and off where it may charge. Any other is always on.
"""

from collections.abc import Sequence

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.errors import Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.watch import Watch
from marketclear.participants.kind import (
    FREE,
    OFF,
    ON,
    PORTS,
    Bidders,
    Block,
    Hull,
    Requirements,
    Responses,
    Scope,
)
from marketclear.participants.programmed import ProgrammedBidders
from marketclear.participants.setting import Setting
from marketclear.participants.stores.formulation import formulate
from marketclear.participants.stores.hull import StoreHull
from marketclear.participants.stores.mode_hull import ModeHull
from marketclear.participants.stores.reach import LIMITS_ON_LESS, LIMITS_ON_MORE, stranded_stores
from marketclear.participants.stores.response import respond
from marketclear.participants.stores.storage import build_storage, flows_of
from marketclear.programme.builder import Builder

_TOLERANCE = 1e-6  # MW
_GAIN = 1e-9  # of a store's turnover; a smaller one is rounding


class Stores:
    def __init__(self, case: NetworkCase, party: Integers, setting: Setting) -> None:
        self._case, self.setting = case, setting
        self.storage = storage = build_storage(case.stores, setting)
        self.party, self.count, self.is_curved = party, np.ones_like(party), False
        self.capacity = np.zeros(len(party))  # in either mode it may rest
        self.holdings, self.nodes = storage.holdings, np.column_stack([case.stores.bus, case.stores.bus])
        if self.holdings:
            self.nodes = np.hstack([self.nodes, self.holdings.nodes(case.stores.bus, setting)[:, PORTS:]])
        only_charges = storage.has_modes & (storage.charge_max > 0.0)
        self.required = np.select([storage.may_choose, only_charges], [FREE, OFF], ON).astype(np.int8)

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        return respond(
            self.storage.of(bidders), bidders.required, prices[self.nodes[bidders.designs]], Watch()
        )[0]

    def hull(self, bidders: Bidders) -> Hull:
        if self.holdings:
            return ModeHull(self.storage.of(bidders), self.nodes[bidders.designs], bidders)
        return StoreHull(self.storage.of(bidders), self.nodes[bidders.designs, 0], bidders)

    def formulate(self, model: Builder, designs: Integers, scope: Scope, known: Sequence[Floats]) -> Block:
        return formulate(model, self.storage.take(designs), scope)

    def relaxation(self, known: Floats) -> "RelaxedStores":
        return RelaxedStores(self)

    def limited_to(self, on: Flags, quantity: Floats) -> tuple[Requirements, Floats]:
        return self.required, flows_of(quantity)[1]

    def tidy(self, on: Flags, quantity: Floats) -> Floats:
        storage, (charge, discharge) = self.storage.held_to(on.astype(np.int8)), flows_of(quantity)
        power = storage.quantity(
            charge.clip(0.0, storage.charge_max), discharge.clip(0.0, storage.discharge_max)
        )
        if not self.holdings:
            return power
        awards = quantity[:, PORTS : storage.ports].clip(0.0, self.holdings.most[:, 1:])
        return np.concatenate([power, awards], axis=1)

    def reconsidered(self, on: Flags, quantity: Floats, prices: Floats) -> Flags:
        """Where it rests, a store takes the modes of its best answer, if that earns more."""
        rests = (self.required == FREE) & (np.abs(quantity[:, 0]) <= _TOLERANCE)
        held = Bidders(np.arange(len(on)), self.count, on.astype(np.int8))
        opened = self.respond(held._replace(required=np.where(rests, FREE, on).astype(np.int8)), prices)
        turnover = np.abs(prices[self.nodes[:, 0]] * opened.quantity[:, 0]).sum(axis=1) + np.abs(
            opened.profit
        )
        gains = opened.profit > self.respond(held, prices).profit + _GAIN * turnover
        return np.where(gains[:, None], opened.on, on)

    def published(self, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        return quantity[:, :PORTS].sum(axis=1), np.zeros(on.shape)

    def costs(self, designs: Integers, on: Flags, quantity: Floats) -> tuple[Floats, Floats]:
        storage, (charge, discharge) = self.storage, flows_of(quantity)
        cost = storage.charge_cost[designs] * charge + storage.discharge_cost[designs] * discharge
        return np.zeros(on.shape), cost + self.holdings.cost(designs, quantity) if self.holdings else cost

    def merit_order(self) -> tuple[Floats, Floats]:
        """What its energy costs depends on the prices."""
        return np.zeros(0), np.zeros((0, self.setting.periods))

    def cost_ceiling(self) -> float:
        storage = self.storage
        dearest = storage.charge_cost.clip(0.0) * storage.charge_max
        dearest += storage.discharge_cost.clip(0.0) * storage.discharge_max
        return float(dearest.sum() + (self.holdings.dearest().sum() if self.holdings else 0.0))

    def contradictions(self) -> list[Imbalance]:
        return list(stranded_stores(self._case))

    def limits_reached(self, on: Flags, quantity: Floats, period: int, more: bool) -> list[str]:
        stores, (charge, discharge) = self._case.stores, flows_of(quantity)
        power, most = (discharge, stores.discharge_max) if more else (charge, stores.charge_max)
        is_at_most = power[:, period] >= self.setting.megawatt * most[:, period] - _TOLERANCE
        return np.where(is_at_most, *(LIMITS_ON_MORE if more else LIMITS_ON_LESS)).tolist()


class RelaxedStores:
    """Stores that may share a period between their modes."""

    def __init__(self, stores: Stores) -> None:
        self._stores = stores

    def may_gain(self, bidders: Bidders, whole: Responses, prices: Floats) -> Flags:
        own = prices[self._stores.nodes[bidders.designs]]
        return np.asarray(self._stores.storage.of(bidders).may_overlap(own[:, 0], own).any(axis=1))

    def hull(self, bidders: Bidders) -> Hull:
        stores, model = self._stores, Builder()
        block = stores.formulate(model, bidders.designs, Scope(bidders.required), ())
        return ProgrammedBidders(model, block, bidders, stores.nodes[bidders.designs], stores.setting.threads)
