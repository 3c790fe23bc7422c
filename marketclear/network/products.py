"""Reserve products as offers that inject nothing, and the rows that limit and require them.

The holders are the suppliers and then the stores. Each award is an offer, and so is each shortfall.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.programme.builder import ABSENT, Builder, earlier

_SPARE = 2.0  # times a requirement: a bound that no optimum needs, and so leaves the prices alone


class Offered(NamedTuple):
    """By award. Series are [award, period]."""

    holder: Integers
    product: Integers
    price: Floats
    most: Floats


class ProductRows(NamedTuple):
    """Those of the holders, and then each requirement that is not zero."""

    matrix: csr_array  # over the cells, and then the columns of the plain reserve
    lower: Floats
    upper: Floats


def offered_awards(case: NetworkCase) -> Offered:
    suppliers, stores, reserves, offers = case.suppliers, case.stores, case.reserves, case.reserve_offers
    offer = offers.rows_for(suppliers.name + stores.name, reserves)
    holder, product = np.nonzero(offer >= 0)
    price, most = offers.price[offer[holder, product]], offers.max[offer[holder, product]]
    room = np.vstack([suppliers.p_max - suppliers.p_min, stores.charge_max + stores.discharge_max])
    needed = (reserves.meets[:, :, None] * reserves.requirement[:, None]).max(axis=0, initial=0.0)
    useful = np.where(price < 0.0, np.inf, _SPARE * needed[product])
    return Offered(holder, product, price, np.minimum(np.minimum(most, room[holder]), useful).clip(0.0))


def offered_shortfall(case: NetworkCase) -> tuple[Floats, Floats]:
    """The most and the price, by [requirement, period]."""
    price, is_soft = case.reserves.shortfall_price, np.isfinite(case.reserves.shortfall_price)
    return _SPARE * case.reserves.requirement * is_soft, np.where(is_soft, price, 0.0)


def links_periods(case: NetworkCase) -> bool:
    """Whether an award takes room on a supplier's ramp."""
    ramps = case.suppliers.ramp_up, case.suppliers.ramp_down
    return bool(case.reserves.shares_ramp.any() and np.isfinite(ramps).any())


def product_rows(case: NetworkCase, counts: Sequence[int], reserve_cells: Integers) -> ProductRows:
    """`counts` are the offers in each group, which come in the order of `OfferGroups`."""
    cells = np.arange(sum(counts) * case.periods).reshape(-1, case.periods)
    power, charging, discharge, level, _, awards, shortfall = np.split(cells, np.cumsum(counts))[:7]
    plain = np.full(power.shape, ABSENT)
    plain.flat[reserve_cells] = cells.size + np.arange(len(reserve_cells))
    limits = _Limits(case, awards)
    limits.of_suppliers(power, plain)
    limits.of_stores(charging, discharge, level)

    model, reserves = limits.model, case.reserves
    required = model.add_rows(reserves.requirement > 0.0, lower=reserves.requirement)
    model.add_terms(required, shortfall)
    requirement, award = np.nonzero(reserves.meets[:, limits.offered.product])
    model.add_terms(required[requirement], awards[award])
    (lower, upper), (rows, columns, values) = model.row_bounds, model.terms
    shape = len(lower), cells.size + len(reserve_cells)
    return ProductRows(csr_array((values, (rows, columns)), shape), lower, upper)


class _Limits:
    def __init__(self, case: NetworkCase, awards: Integers) -> None:
        self._case, self._awards, self.model, self.offered = case, awards, Builder(), offered_awards(case)
        self._is_up = case.reserves.is_up[self.offered.product]

    def of_suppliers(self, power: Integers, plain: Integers) -> None:
        """up <= p_max - power - plain, down <= power - p_min, and the ramp's room and reach"""
        case, model, suppliers, reserves = self._case, self.model, self._case.suppliers, self._case.reserves
        product, before = self.offered.product, np.zeros(power.shape)
        before[:, 0] = suppliers.initial_power
        for sign, own, end, ramp in (
            (1.0, self._is_up, suppliers.p_max, suppliers.ramp_up[:, None]),
            (-1.0, ~self._is_up, suppliers.p_min, suppliers.ramp_down[:, None]),
        ):
            rows = self._limit(0, own, sign * end)
            model.add_terms(rows, power, sign)
            model.add_terms(rows, plain, sign > 0.0)
            rows = self._limit(
                0, own & reserves.shares_ramp[product], ramp * case.period_hours + sign * before
            )
            model.add_terms(rows, power, sign)
            model.add_terms(rows, earlier(power, 1), -sign)
            for timed in np.flatnonzero(np.isfinite(reserves.response_minutes)):
                reach = np.full(power.shape, np.inf)
                np.multiply(ramp, reserves.response_minutes[timed] / 60.0, out=reach, where=np.isfinite(ramp))
                self._limit(0, own & reserves.meets[timed, product], reach)

    def of_stores(self, charging: Integers, discharge: Integers, level: Integers) -> None:
        """The awards fit within its power, and their energy within its level. Charging is negative."""
        case, model, stores, first = self._case, self.model, self._case.stores, len(self._case.suppliers.name)
        hours = case.period_hours
        sustained = case.reserves.sustained_for(hours)[self.offered.product] / hours
        for sign, own, most, end, efficiency in (
            (1.0, self._is_up, stores.discharge_max, stores.energy_min, 1.0 / stores.discharge_efficiency),
            (-1.0, ~self._is_up, stores.charge_max, stores.energy_max, stores.charge_efficiency),
        ):
            rows = self._limit(first, own, most)
            model.add_terms(rows, discharge, sign)
            model.add_terms(rows, charging, sign)
            backing = own * sustained * np.append(np.zeros(first), efficiency)[self.offered.holder]
            model.add_terms(self._limit(first, backing, -sign * end / hours), level, -sign)

    def _limit(self, first: int, weights: Flags | Floats, room: ArrayLike) -> Integers:
        """weights @ awards <= room, for holders from the `first` on that have any, by [holder, period]."""
        room, holder = np.asarray(room), self.offered.holder - first
        own = np.flatnonzero((holder >= 0) & (holder < len(room)) & (weights != 0))
        holds = np.zeros(room.shape, dtype=bool)
        np.logical_or.at(holds, holder[own], self.offered.most[own] > 0.0)
        rows = self.model.add_rows(holds & np.isfinite(room), upper=room)
        self.model.add_terms(rows[holder[own]], self._awards[own], weights[own, None])
        return rows
