"""The rows whose prices make up those at the nodes: balances, and the limits and reserves that have one."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from marketclear.grid.limits import NO_OUTAGE, Limit, Limits
from marketclear.model.arrays import Floats, Integers
from marketclear.report.arranged import Arranged

PRICED = 1e-6  # the least price that the tables can show


class PricedLimit(NamedTuple):
    name: str
    outage: str
    flow: float  # NaN without a schedule
    bound: float
    price: float
    overload_price: float
    effect: Floats  # by bus: the MW by which a MW more of load there presses on it


class Penalty(NamedTuple):
    """A price at which rows may be broken, and which theirs have reached."""

    role: str  # overload or shortfall
    name: str
    price: float
    rows: Floats  # 1 for each row that it relieves


class PeriodRows(NamedTuple):
    """The islands, then the limits, then the reserve requirements."""

    weights: Floats  # [node, row]: the nodes' prices are this times the rows'
    is_energy: Floats  # by row: 1 for an island or a limit
    limits: list[PricedLimit]
    penalties: list[Penalty]


class PriceRows:
    def __init__(self, result: Arranged, limits: Limits | None, buses: Integers) -> None:
        """`buses` are those of `limits`, among the buses of the case."""
        self._result, self._limits, self._place = result, limits, np.argsort(buses)
        self.island: Integers = limits.grid.island[self._place] if limits else np.zeros(1, dtype=np.int64)
        self.reference: Integers = buses[limits.grid.references][self.island] if limits else self.island
        self._requirement_prices = np.vstack([result.reserve_price[0], result.by_product("shadow_price")])
        self.of = cache(self._of)

    def account_for_prices(self, period: int) -> bool:
        """Whether the priced limits make up all differences within each island."""
        price, limits = self._result.energy_price[:, period], self.of(period).limits
        left = price - price[self.reference] - sum(limit.price * limit.effect for limit in limits)
        return bool(np.abs(left).max() <= 1e-3 + 1e-6 * np.abs(price).max())

    def _of(self, period: int) -> PeriodRows:
        result, table = self._result, self._result.limits
        priced = np.flatnonzero((table["period"] == period + 1) & (table["shadow_price"] >= PRICED))
        limits = [self._limit(row, period) for row in priced.tolist()]
        islands = 1.0 * (self.island[:, None] == np.arange(self.island.max() + 1))
        energy = np.column_stack([islands, *(limit.effect for limit in limits)])
        shadow_prices = self._requirement_prices[:, period]
        required = np.flatnonzero(shadow_prices >= PRICED)
        reserve = block_diag(1.0, result.reserves.meets.T)[:, required]
        weights = np.zeros(np.add(energy.shape, reserve.shape))
        weights[: len(energy), : energy.shape[1]], weights[len(energy) :, energy.shape[1] :] = energy, reserve

        penalties, count = [], len(weights.T)
        for name, most in {limit.name: limit.overload_price for limit in limits}.items():
            own = [row for row, limit in enumerate(limits) if limit.name == name]
            if sum(limits[row].price for row in own) >= most * (1.0 - PRICED) - PRICED * len(own):
                rows = np.isin(np.arange(count) - islands.shape[1], own)
                penalties.append(Penalty("overload", name, most, rows.astype(float)))
        for row, product in enumerate(required.tolist(), energy.shape[1]):
            most = result.reserves.shortfall_price[product - 1, period] if product else np.inf
            if shadow_prices[product] >= most * (1.0 - PRICED) - PRICED:
                penalties.append(
                    Penalty("shortfall", result.products[product], most, 1.0 * (np.arange(count) == row))
                )
        return PeriodRows(weights, 1.0 * (np.arange(count) < energy.shape[1]), limits, penalties)

    def _limit(self, row: int, period: int) -> PricedLimit:
        limits, columns = self._limits, ("limit", "outage", "flow", "bound", "shadow_price")
        assert limits is not None
        name, outage, flow, bound, price = (self._result.limits[column][row] for column in columns)
        element = limits.element_names.index(name)
        sides = [
            Limit(element, limits.outage_names.index(outage) if outage else NO_OUTAGE, sign)
            for sign in (1, -1)
        ]
        limit = min(sides, key=lambda side: abs(limits.bound(side)[period] - bound))
        effect = -limits.row(limit)[0][self._place]
        if limits.bound(sides[0])[period] == limits.bound(sides[1])[period]:  # only the prices tell the side
            prices = self._result.energy_price[:, period]
            effect *= np.copysign(1.0, effect @ (prices - prices[self.reference]))
        return PricedLimit(name, outage, flow, bound, price, limits.overload_price[element], effect)
