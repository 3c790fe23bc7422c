"""The limits of the grid that are rows of a program, and how to find those that should be."""

from typing import NamedTuple

import numpy as np

from marketclear.grid.limits import NO_OUTAGE, Limit, Limits
from marketclear.model.arrays import Flags, Floats, Integers

OVERLOAD = 1e-7  # MW by which a flow may pass a limit that is not a row
BOTH_SIDES = 0


class LimitRows(NamedTuple):
    """A hard limit before any outage is one row for both its sides. Any other has a sign."""

    element: Integers
    outage: Integers
    sign: Integers
    period: Integers

    @staticmethod
    def none() -> "LimitRows":
        return LimitRows(*np.zeros((4, 0), dtype=np.int64))

    @staticmethod
    def before_outages(limits: Limits, wanted: Flags) -> "LimitRows":
        """The finite limits of the wanted [element, period]."""
        period, element = np.divmod(np.flatnonzero(wanted.T), max(len(wanted), 1))
        is_hard, is_paid = np.isinf(limits.overload_price)[element], is_priced(limits)[element]
        has_upper, has_lower = (np.isfinite(bound[element, period]) for bound in (limits.upper, limits.lower))
        sides = {
            BOTH_SIDES: is_hard & (has_upper | has_lower),
            1: is_paid & has_upper,
            -1: is_paid & has_lower,
        }
        rows = LimitRows.none()
        for sign, is_limited in sides.items():
            side = LimitRows(element, np.full_like(period, NO_OUTAGE), np.full_like(period, sign), period)
            rows = rows.joined(side.select(is_limited))
        return rows

    @staticmethod
    def of(limits: Limits, found: list[tuple[Limit, int, float]]) -> "LimitRows":
        if not found:
            return LimitRows.none()
        element, outage, sign, period = np.array([(*limit, period) for limit, period, _ in found]).T
        sign[(outage == NO_OUTAGE) & np.isinf(limits.overload_price[element])] = BOTH_SIDES
        return LimitRows(element, outage, sign, period)

    def joined(self, more: "LimitRows") -> "LimitRows":
        return LimitRows._make(map(np.concatenate, zip(self, more, strict=True)))

    def select(self, chosen: Flags | Integers | slice) -> "LimitRows":
        return LimitRows._make(column[chosen] for column in self)

    def pairs(self, limits: Limits) -> Integers:
        """A number for each row's element and outage."""
        return self.element * (len(limits.outage_names) + 1) + self.outage + 1

    def keys(self) -> set[tuple[Limit, int]]:
        """As `Limits.broken` knows them."""
        return {
            (Limit(element, outage, side), period)
            for element, outage, sign, period in zip(*(column.tolist() for column in self), strict=True)
            for side in ((1, -1) if sign == BOTH_SIDES else (sign,))
        }

    def bounds(self, limits: Limits) -> tuple[Floats, Floats]:
        lower, upper = limits.lower[self.element, self.period], limits.upper[self.element, self.period]
        after = self.outage != NO_OUTAGE
        upper[after] = limits.emergency[self.element[after], self.period[after]]
        lower[after] = -upper[after]
        return np.where(self.sign > 0, -np.inf, lower), np.where(self.sign < 0, np.inf, upper)


def is_priced(limits: Limits) -> Flags:
    """The elements that may be overloaded, but not for nothing."""
    return np.isfinite(limits.overload_price) & (limits.overload_price > 0.0)


def allowance(limits: Limits, overload: Floats) -> Floats:
    """The overload [element, period] that is paid for, and any at all where it is free."""
    return np.where(limits.overload_price[:, None] == 0.0, np.inf, overload)


def has_only_plain_limits(limits: Limits) -> bool:
    """Hard ones, before any outage."""
    return not limits.is_secured and bool(np.isinf(limits.overload_price).all())


def plain_excess(limits: Limits, injections: Floats, margin: float) -> tuple[LimitRows, Floats, Floats]:
    """By period, the plain limits whose readings are near them, with each reading and the MW of its excess.

    They include all within `margin` MW, or within that share of the reading.
    """
    readings = limits.element_weights @ limits.grid.readings(injections)
    least = (limits.tightest - margin) / (1.0 + margin)
    element, period = np.divmod(np.flatnonzero(np.abs(readings) >= least[:, None]), readings.shape[1])
    near = LimitRows(element, np.full_like(period, NO_OUTAGE), np.full_like(period, BOTH_SIDES), period)
    near = near.select(np.argsort(period, kind="stable"))
    at = near.element, near.period
    return near, readings[at], np.maximum(readings[at] - limits.upper[at], limits.lower[at] - readings[at])
