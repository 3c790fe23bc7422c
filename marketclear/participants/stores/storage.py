"""Stores in the solvers' units, and their rows in a model. A level is in MW for a period."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, rows_of
from marketclear.model.stores import Stores
from marketclear.participants.kind import OFF, ON, Bidders, Requirements, Terms, port_places
from marketclear.participants.setting import Setting
from marketclear.programme.builder import ABSENT, Builder, everywhere


class Flows(NamedTuple):
    """Columns by [store, period]."""

    charge: Integers
    discharge: Integers


class Storage(NamedTuple):
    """Series are [store, period], and the other numbers [store, 1]."""

    charge_max: Floats
    discharge_max: Floats
    least: Floats
    most: Floats
    inflow: Floats
    charge_cost: Floats
    discharge_cost: Floats
    initial: Floats  # NaN if it is cyclic
    retention: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    overlaps: Flags  # it may charge and discharge at once, and could gain by it
    has_modes: Flags  # it could gain by that, and may not

    def of(self, bidders: Bidders) -> "Storage":
        own = rows_of(self, bidders.designs).held_to(bidders.required)
        if bidders.ceiling is None:
            return own
        return own._replace(discharge_max=bidders.ceiling.clip(0.0, own.discharge_max))

    def held_to(self, required: Requirements) -> "Storage":
        """A store that is on may discharge, and one that is off may charge."""
        return self._replace(
            charge_max=np.where(self.has_modes & (required == ON), 0.0, self.charge_max),
            discharge_max=np.where(self.has_modes & (required == OFF), 0.0, self.discharge_max),
        )

    @property
    def may_choose(self) -> Flags:
        return self.has_modes & (self.charge_max > 0.0) & (self.discharge_max > 0.0)

    def margins(self, price: Floats) -> tuple[Floats, Floats]:
        """The profit of a unit of level that is filled, and of one that is drawn. Both at once pay if
        their sum is positive, which it is only below some price."""
        return (
            -(price + self.charge_cost) / self.charge_efficiency,
            (price - self.discharge_cost) * self.discharge_efficiency,
        )

    def quantity(self, charge: Floats, discharge: Floats) -> Floats:
        """The first port has the net power. Only where that would hide the charge does the second have it."""
        return np.stack([discharge - charge * ~self.overlaps, -charge * self.overlaps], axis=1)

    def quantity_terms(self, flows: Flows, owner: Integers) -> Terms:
        first, second = (port_places(owner, port, flows.charge.shape[1]) for port in (0, 1))
        return Terms.of(
            (first, flows.discharge, 1.0), (np.where(self.overlaps, second, first), flows.charge, -1.0)
        )

    def write(self, model: Builder, owner: Integers, share: Integers | None = None) -> Flows:
        """The programme without modes. Where `share` has a column, all of a store is scaled by it."""
        share = np.full((len(owner), 1), ABSENT) if share is None else share[:, None]
        is_whole = share == ABSENT

        def columns(lower: Floats, upper: Floats, cost: Floats | float = 0.0) -> Integers:
            bounds = (
                np.where(is_whole, lower, lower.clip(max=0.0)),
                np.where(is_whole, upper, upper.clip(0.0)),
            )
            added = model.add_columns((lower != 0.0) | (upper != 0.0), *bounds, cost, owner=owner)
            for bound, sign in ((lower, -1.0), (upper, 1.0)):
                rows = model.add_rows(~is_whole & (bound != 0.0), upper=0.0)
                model.add_terms(rows, added, sign)
                model.add_terms(rows, share, -sign * bound)
            return added

        nothing, is_cyclic = np.zeros(self.most.shape), np.isnan(self.initial)
        flows = Flows(
            columns(nothing, self.charge_max, self.charge_cost),
            columns(nothing, self.discharge_max, self.discharge_cost),
        )
        level, given = columns(self.least, self.most), self.inflow.copy()
        given[:, :1] += self.retention * np.nan_to_num(self.initial)
        before = np.roll(level, 1, axis=1)
        before[:, :1] = np.where(is_cyclic, before[:, :1], ABSENT)
        rows = model.add_rows(everywhere(level), given * is_whole, given * is_whole)
        for terms, factor in (
            (level, 1.0),
            (before, -self.retention),
            (flows.charge, -self.charge_efficiency),
            (flows.discharge, 1.0 / self.discharge_efficiency),
            (columns(nothing, self.inflow), 1.0),  # what is spilt
            (share, -given),
        ):
            model.add_terms(rows, terms, factor)
        return flows


def flows_of(quantity: Floats) -> tuple[Floats, Floats]:
    """The charge and the discharge of true schedules."""
    return np.maximum(-quantity[:, 0], 0.0) - quantity[:, 1], np.maximum(quantity[:, 0], 0.0)


def build_storage(stores: Stores, setting: Setting) -> Storage:
    """Every limit is made finite, and no larger than the others allow."""
    megawatt, per_level = setting.megawatt, setting.megawatt / setting.hours
    kept, fills, draws = (
        column[:, None]
        for column in (stores.retention(setting.hours), stores.charge_efficiency, stores.discharge_efficiency)
    )
    can_gain = (fills * draws < 1.0) | (stores.charge_cost + stores.discharge_cost < 0.0).any(
        axis=1, keepdims=True
    )
    overlaps, is_cyclic = can_gain & stores.simultaneous[:, None], stores.cyclic[:, None]
    initial = np.where(is_cyclic, np.nan, per_level * stores.initial_energy[:, None])
    least, most, inflow = (
        per_level * stores.least_level,
        per_level * stores.energy_max,
        megawatt * stores.inflow,
    )

    def before(level: Floats) -> Floats:
        return kept * np.hstack([np.where(is_cyclic, level[:, -1:], initial), level[:, :-1]])

    def within(limit: Floats, room: Floats) -> Floats:
        limit = np.minimum(megawatt * limit, np.where(overlaps, np.inf, room.clip(0.0)))
        return np.where(limit > megawatt * setting.unlimited, megawatt * setting.ample, limit)

    charge_max = within(stores.charge_max, (most - before(least)) / fills)
    # A lossless cycle can be lowered until it meets a floor, and one with a loss must make that loss good.
    gained, lost = (fills * charge_max + inflow).sum(axis=1, keepdims=True), 1.0 - kept**setting.periods
    start = np.where(is_cyclic, gained / np.where(lost > 0.0, lost, np.inf), initial)
    most = np.minimum(most, np.maximum(start, least.max(axis=1, keepdims=True)).clip(0.0) + 2.0 * gained)
    return Storage(
        charge_max,
        within(stores.discharge_max, (before(most) + inflow - least) * draws),
        least,
        most,
        inflow,
        setting.per_period(stores.charge_cost),
        setting.per_period(stores.discharge_cost),
        initial,
        kept,
        fills,
        draws,
        overlaps,
        can_gain & ~overlaps,
    )
