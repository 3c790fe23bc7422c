"""Reserve products and the offers for them, held as columns. Series are [record, period].

Products and those who offer them are held by name, so that no list depends on the order of another.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers

UP, DOWN = "up", "down"
EVERYONE = "*"  # every unit, supplier and store that has no offer of its own for the product


@dataclass(frozen=True, kw_only=True, eq=False)
class Reserves:
    name: tuple[str, ...]
    requirement: Floats  # series, MW
    direction: tuple[str, ...]
    counts_toward: tuple[tuple[str, ...], ...]  # other products that its awards also meet
    shortfall_price: Floats  # series, $/MW per hour; infinite where the requirement is hard
    response_minutes: Floats  # infinite where the ramp does not limit it
    offline: Flags  # a unit that is off may hold it too
    sustain_hours: Floats  # for which a store's level must back it; NaN: one period
    shares_ramp: Flags  # it takes ramp room, as the plain reserve does

    @classmethod
    def none(cls, periods: int = 1) -> "Reserves":
        series, numbers, flags = np.zeros((0, periods)), np.zeros(0), np.zeros(0, dtype=bool)
        return cls(
            name=(),
            requirement=series,
            direction=(),
            counts_toward=(),
            shortfall_price=series,
            response_minutes=numbers,
            offline=flags,
            sustain_hours=numbers,
            shares_ramp=flags,
        )

    @property
    def is_up(self) -> Flags:
        return np.array([direction == UP for direction in self.direction], dtype=bool)

    @property
    def meets(self) -> Flags:
        """[requirement, product]: whether an award of the product counts toward the requirement."""
        place = {name: product for product, name in enumerate(self.name)}
        meets = np.eye(len(self.name), dtype=bool)
        for product, others in enumerate(self.counts_toward):
            meets[[place[name] for name in others], product] = True
        for middle in range(len(meets)):
            meets |= meets[:, middle, None] & meets[middle]
        return meets

    def relieved(self, allowed: float, price: Floats) -> "Reserves":
        """With any shortfall on sale: at the `allowed` price, or where it is hard at a share of a `price`
        by period, so that a MW which is short of all requirements costs no more than that."""
        share = price / max(len(self.name), 1)
        return replace(self, shortfall_price=np.where(np.isinf(self.shortfall_price), share, allowed))

    def sustained_for(self, period_hours: float) -> Floats:
        return np.where(np.isnan(self.sustain_hours), period_hours, self.sustain_hours)


@dataclass(frozen=True, kw_only=True, eq=False)
class ReserveOffers:
    unit: tuple[str, ...]  # a unit, supplier or store, or EVERYONE
    reserve: tuple[str, ...]
    price: Floats  # series, $/MW per hour
    max: Floats  # series, MW

    @classmethod
    def none(cls, periods: int = 1) -> "ReserveOffers":
        series = np.zeros((0, periods))
        return cls(unit=(), reserve=(), price=series, max=series)

    def rows_for(self, names: Sequence[str], reserves: Reserves) -> Integers:
        """[name, product]: the offer that holds for each of these units, suppliers or stores, or -1."""
        holder, product = ({name: at for at, name in enumerate(each)} for each in (names, reserves.name))
        rows = np.full((len(names), len(product)), -1)
        for row in sorted(range(len(self.unit)), key=lambda row: self.unit[row] != EVERYONE):
            if self.unit[row] == EVERYONE or self.unit[row] in holder:
                rows[holder.get(self.unit[row], slice(None)), product[self.reserve[row]]] = row
        return rows
