"""Stores in the solvers' units, and their rows in a model. A level is in MW for a period."""

from typing import Any, NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined, rows_of
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.model.stores import Stores
from marketclear.participants.kind import OFF, ON, PORTS, Bidders, Requirements, Terms, port_places
from marketclear.participants.products.columns import AwardColumns
from marketclear.participants.products.greedy import Places
from marketclear.participants.products.holdings import Holdings, holdings_of
from marketclear.participants.setting import Setting
from marketclear.programme.builder import ABSENT, Builder, everywhere

_CLEAR_LOSS = 1e-6  # of the margins; a smaller loss would not keep a solver from doing both


class Flows(NamedTuple):
    """Columns by [store, period]."""

    charge: Integers
    discharge: Integers
    scale: Integers  # by store: the share of it
    quantity: Terms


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
    # The limits of the case, within which awards must fit. Those above are cut to what a schedule can use.
    give_max: Floats
    take_max: Floats
    floor: Floats
    ceiling: Floats
    holdings: Holdings | None = None

    @property
    def ports(self) -> int:
        return self.holdings.ports if self.holdings else PORTS

    @property
    def backing(self) -> Floats:
        """[store, slot]: the level, or the room for it, that a MW of award needs."""
        assert self.holdings
        return backing_of(self.holdings, self.charge_efficiency, self.discharge_efficiency)

    def take(self, rows: Integers) -> "Storage":
        columns: list[Any] = [column[rows] for column in self[:-1]]
        return Storage._make([*columns, self.holdings and rows_of(self.holdings, rows)])

    def of(self, bidders: Bidders) -> "Storage":
        own = self.take(bidders.designs).held_to(bidders.required)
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

    def may_overlap(self, price: Floats, port_prices: Floats) -> Flags:
        """Where a store with modes might gain by doing both at once, or lose too little to tell.

        The energy that it burns also makes room for upward awards, so their margin counts against the price.
        """
        if self.holdings:
            may_hold = self.holdings.is_up[:, :, None] & (self.holdings.most > 0.0)
            price = price - ((port_prices[:, 1:] - self.holdings.price) * may_hold).max(axis=1)
        fill, draw = self.margins(price)
        return self.may_choose & (fill + draw >= -_CLEAR_LOSS * (np.abs(fill) + np.abs(draw)))

    def quantity(self, charge: Floats, discharge: Floats) -> Floats:
        """The first port has the net power. Only where that would hide the charge does the second have it."""
        return np.stack([discharge - charge * ~self.overlaps, -charge * self.overlaps], axis=1)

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
        charge = columns(nothing, self.charge_max, self.charge_cost)
        discharge = columns(nothing, self.discharge_max, self.discharge_cost)
        level, given = columns(self.least, self.most), self.inflow.copy()
        given[:, :1] += self.retention * np.nan_to_num(self.initial)
        before = np.roll(level, 1, axis=1)
        before[:, :1] = np.where(is_cyclic, before[:, :1], ABSENT)
        rows = model.add_rows(everywhere(level), given * is_whole, given * is_whole)
        for terms, factor in (
            (level, 1.0),
            (before, -self.retention),
            (charge, -self.charge_efficiency),
            (discharge, 1.0 / self.discharge_efficiency),
            (columns(nothing, self.inflow), 1.0),  # what is spilt
            (share, -given),
        ):
            model.add_terms(rows, terms, factor)
        first, second = (port_places(owner, port, level.shape[1], self.ports) for port in (0, 1))
        quantity = Terms.of((first, discharge, 1.0), (np.where(self.overlaps, second, first), charge, -1.0))
        scale = np.maximum(share[:, 0], model.add_columns(is_whole[:, 0], 1.0, 1.0, owner=owner))
        if self.holdings:
            awards = self._write_awards(model, self.holdings, owner, scale, (charge, discharge, level))
            quantity = joined([quantity, awards])
        return Flows(charge, discharge, scale, quantity)

    def _write_awards(
        self,
        model: Builder,
        holdings: Holdings,
        owner: Integers,
        scale: Integers,
        columns: tuple[Integers, ...],
    ) -> Terms:
        """The four limits that `backing.py` states."""
        places, (charge, discharge, level) = (
            Places(*np.nonzero(everywhere(self.most))),
            map(np.ravel, columns),
        )
        most, backing = places.of(holdings.most), self.backing[places.holder]
        is_implied = most >= (self.give_max + self.take_max).reshape(-1, 1)
        awards = AwardColumns(
            model, holdings, places, owner[places.holder], scale[places.holder], (0.0, most), is_implied
        )
        for sign, weights, power, power_used, room, room_used in (
            (1.0, awards.is_up, self.give_max, self.discharge_max, -self.floor, -self.least),
            (-1.0, ~awards.is_up, self.take_max, self.charge_max, self.ceiling, self.most),
        ):
            rows = awards.limit(weights, power.ravel(), (power - power_used).ravel())
            model.add_terms(rows, discharge, sign)
            model.add_terms(rows, charge, -sign)
            model.add_terms(
                awards.limit(weights * backing, room.ravel(), (room - room_used).ravel()), level, -sign
            )
        return awards.quantity()


def backing_of(holdings: Holdings, fills: Floats, draws: Floats) -> Floats:
    """The efficiencies are columns."""
    return holdings.sustain * np.where(holdings.is_up, 1.0 / draws, fills)


def offered_by_stores(stores: Stores, reserves: Reserves, offers: ReserveOffers, hours: float) -> Holdings:
    """In the units of the case. A store has no ramp."""
    own = holdings_of(reserves, offers, stores.name, np.full((len(stores.name), 2), np.inf), hours)
    return own._replace(shares_ramp=np.zeros_like(own.shares_ramp), most_off=np.zeros_like(own.most))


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
        per_level * stores.most_level,
        megawatt * stores.inflow,
    )

    def before(level: Floats) -> Floats:
        return kept * np.hstack([np.where(is_cyclic, level[:, -1:], initial), level[:, :-1]])

    def finite(limit: Floats) -> Floats:
        return np.where(limit > megawatt * setting.unlimited, megawatt * setting.ample, limit)

    def within(limit: Floats, room: Floats) -> Floats:
        return finite(np.minimum(megawatt * limit, np.where(overlaps, np.inf, room.clip(0.0))))

    give_max, take_max = finite(megawatt * stores.discharge_max), finite(megawatt * stores.charge_max)
    holdings, backed = None, np.zeros(kept.shape)
    if setting.holds_products(stores.name).any():
        holdings = offered_by_stores(stores, setting.reserves, setting.reserve_offers, setting.hours)
        holdings = holdings.scaled(setting).cut_to(give_max + take_max)
        backed = (backing_of(holdings, fills, draws) * holdings.most.max(axis=2)).sum(axis=1, keepdims=True)
    charge_max = within(stores.charge_max, (most - before(least)) / fills)
    # A lossless cycle can be lowered until it meets a floor, and one with a loss must make that loss good.
    gained, lost = (fills * charge_max + inflow).sum(axis=1, keepdims=True), 1.0 - kept**setting.periods
    start = np.where(is_cyclic, gained / np.where(lost > 0.0, lost, np.inf), initial)
    highest_floor = least.max(axis=1, keepdims=True) + backed
    most = np.minimum(most, np.maximum(start, highest_floor).clip(0.0) + 2.0 * gained)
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
        give_max,
        take_max,
        per_level * stores.energy_min,
        np.minimum(per_level * stores.energy_max, most + backed),
        holdings,
    )
