"""Who holds which reserve product in a schedule."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.reserves import Reserves

_DUST = 1e-9  # of a requirement


@dataclass(frozen=True, kw_only=True, eq=False)
class Awards:
    """A row for each party and each product that it offers, in that order. Series are [row, period]."""

    reserves: Reserves
    party: Integers
    product: Integers
    offer_price: Floats  # $/MW per hour
    offer_max: Floats
    megawatts: Floats

    @cached_property
    def awarded(self) -> Floats:
        """[requirement, period]: all that meets it."""
        return self.reserves.meets @ self._by_product(self.megawatts)

    @property
    def shortfall(self) -> Floats:
        """[requirement, period]. A hard one is missed by rounding alone."""
        requirement, lacking = self.reserves.requirement, self.reserves.requirement - self.awarded
        return lacking * ((lacking > _DUST * requirement) & np.isfinite(self.reserves.shortfall_price))

    @property
    def shortfall_cost(self) -> Floats:
        """$/h, [requirement, period]."""
        return self.shortfall * np.where(self.shortfall > 0.0, self.reserves.shortfall_price, 0.0)

    def prices(self, shadow_prices: Floats | None) -> Floats:
        """[product, period]: the sum over the requirements that each meets."""
        if shadow_prices is None:
            return np.zeros(self.reserves.requirement.shape)
        return self.reserves.meets.T @ shadow_prices

    def revenues(self, shadow_prices: Floats | None) -> Floats:
        """$/h by row."""
        return self.prices(shadow_prices)[self.product] * self.megawatts

    def by_party(self, amounts: Floats, parties: int) -> Floats:
        total = np.zeros((parties, amounts.shape[1]))
        np.add.at(total, self.party, amounts)
        return total

    def held_by(self, parties: slice) -> Floats:
        """[party, product, period]"""
        held = np.zeros((parties.stop - parties.start, *self.reserves.requirement.shape))
        own = (self.party >= parties.start) & (self.party < parties.stop)
        held[self.party[own] - parties.start, self.product[own]] = self.megawatts[own]
        return held

    def trimmed(self) -> "Awards":
        """Without the free awards that no requirement needs. They go pro rata, the better products first."""
        meets, requirement, megawatts = self.reserves.meets, self.reserves.requirement, self.megawatts.copy()
        surplus, free = self.awarded - requirement, self.megawatts * (self.offer_price == 0.0)
        offered = self._by_product(free)
        for product in np.lexsort((self.reserves.name, -meets.sum(axis=0))):
            cut = surplus[meets[:, product]].min(axis=0).clip(0.0, offered[product])
            share = np.divide(cut, offered[product], out=np.zeros_like(cut), where=cut > 0.0)
            megawatts[self.product == product] -= share * free[self.product == product]
            surplus[meets[:, product]] -= cut
        return replace(self, megawatts=megawatts)

    def _by_product(self, amounts: Floats) -> Floats:
        """Sorted first, so that the order of the parties does not reach the last bit."""
        products = range(len(self.reserves.name))
        return np.array([np.sort(amounts[self.product == each], axis=0).sum(axis=0) for each in products])
