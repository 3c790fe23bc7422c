"""What each holder may hold. A *slot* is one of its offers, so a product that it lacks costs it nothing.

Slot 0 is the plain reserve, and slot s is delivered at port s + 1.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.participants.setting import Setting

PLAIN = -1  # the product of slot 0, and of a slot that is not in use


class Holdings(NamedTuple):
    """By [holder, slot], or [holder, slot, period]."""

    product: Integers
    price: Floats
    most: Floats  # while it runs
    most_off: Floats
    is_up: Flags
    shares_ramp: Flags
    sustain: Floats  # periods
    within: Flags  # [holder, group, slot]: the awards that must be reached in one response time
    reach: Floats  # [holder, group]: the most that they may add up to

    @property
    def ports(self) -> int:
        return int(self.product.shape[1]) + 1

    @property
    def is_nested(self) -> Flags:
        """By holder: of any two groups that meet, one holds the other. Only then is greed optimal."""
        common = self.within.astype(float) @ self.within.transpose(0, 2, 1)
        size = self.within.sum(axis=2)
        crosses = (common > 0.0) & (common < np.minimum(size[:, None], size[:, :, None]))
        return ~crosses.any(axis=(1, 2))

    def nodes(self, bus: Integers, setting: Setting) -> Integers:
        """[holder, port]"""
        return np.column_stack([bus, setting.reserve_node + 1 + self.product])

    def cost(self, holders: Integers, quantity: Floats) -> Floats:
        """[row, period]"""
        return (self.price[holders] * quantity[:, 1 : self.ports]).sum(axis=1)

    def dearest(self) -> Floats:
        """By holder: no awards cost more."""
        return (self.price.clip(0.0) * np.maximum(self.most, self.most_off)).sum(axis=(1, 2))

    def scaled(self, setting: Setting) -> "Holdings":
        """From the units of the case to those of the solvers."""
        most, most_off, reach = (setting.megawatt * each for each in (self.most, self.most_off, self.reach))
        return self._replace(price=setting.per_period(self.price), most=most, most_off=most_off, reach=reach)

    def with_plain(self, price: Floats | float, most: Floats, shares_ramp: bool) -> "Holdings":
        own = self._replace(
            price=self.price.copy(), most=self.most.copy(), shares_ramp=self.shares_ramp.copy()
        )
        own.price[:, 0], own.most[:, 0], own.shares_ramp[:, 0] = price, most, shares_ramp
        return own

    def cut_to(self, room: Floats) -> "Holdings":
        """Where no holder has more `room` in a direction, by [holder, period]. Groups that cannot bind go."""
        most = np.minimum(self.most, room[:, None])
        largest = np.minimum(self.within @ most, room[:, None]).max(axis=2)
        binds = largest > self.reach
        kept = np.argsort(~binds, axis=1, kind="stable")[:, : binds.sum(axis=1).max(initial=0)]
        within = np.take_along_axis(self.within & binds[:, :, None], kept[:, :, None], axis=1)
        return self._replace(most=most, within=within, reach=np.take_along_axis(self.reach, kept, axis=1))


def holdings_of(
    reserves: Reserves, offers: ReserveOffers, names: Sequence[str], ramps: Floats, hours: float
) -> Holdings:
    """In the units of the case, and without plain reserve. `ramps` are MW/h up and down, [holder, 2]."""
    offer_of, meets = offers.rows_for(names, reserves), reserves.meets
    order = np.argsort(offer_of < 0, axis=1, kind="stable")[:, : (offer_of >= 0).sum(axis=1).max(initial=0)]
    offer = np.pad(np.take_along_axis(offer_of, order, axis=1), ((0, 0), (1, 0)), constant_values=-1)
    product = np.where(offer >= 0, np.pad(order, ((0, 0), (1, 0))), PLAIN)

    def of_product(column: np.ndarray, otherwise: float) -> np.ndarray:
        return np.append(column, np.array(otherwise, column.dtype))[product]

    price, most = (np.pad(series, ((0, 1), (0, 0)))[offer] for series in (offers.price, offers.max))
    is_wanted = np.pad(meets.T @ (reserves.requirement > 0.0), ((0, 1), (0, 0)))[product]
    most = np.where(is_wanted | (price < 0.0), most, 0.0)

    timed = np.flatnonzero(np.isfinite(reserves.response_minutes))
    within = np.pad(meets[timed], ((0, 0), (0, 1)))[:, product].transpose(1, 0, 2)
    ramp = ramps[:, 1 - reserves.is_up[timed]]
    reach = np.full(ramp.shape, np.inf)
    np.multiply(ramp, reserves.response_minutes[timed] / 60.0, out=reach, where=np.isfinite(ramp))
    alone = np.where(within, reach[:, :, None], np.inf).min(axis=1, initial=np.inf)
    return Holdings(
        product=product,
        price=price,
        most=np.minimum(most, alone[:, :, None]),
        most_off=np.where(of_product(reserves.offline, False)[:, :, None], most, 0.0),
        is_up=of_product(reserves.is_up, True),
        shares_ramp=of_product(reserves.shares_ramp, False),
        sustain=of_product(reserves.sustained_for(hours) / hours, 0.0),
        within=within & ~_is_implied(within, reach)[:, :, None],
        reach=reach,
    )


def _is_implied(within: Flags, reach: Floats) -> Flags:
    """By [holder, group]: it is a single award, or lies in a group that reaches no further."""
    is_implied = within.sum(axis=2) < 2
    for group in np.flatnonzero(~is_implied.all(axis=0)):
        covers = ~(within[:, group, None] & ~within).any(axis=2) & (reach <= reach[:, group, None])
        is_implied[:, group] |= (covers & ~is_implied).sum(axis=1) > 1
    return is_implied
