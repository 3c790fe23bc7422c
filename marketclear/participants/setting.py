"""What every kind of participant is told of the market that it is built for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.reserves import ReserveOffers, Reserves

Amount = TypeVar("Amount", float, Floats)


@dataclass(frozen=True, kw_only=True, eq=False)
class Setting:
    """MW are those of the case."""

    periods: int
    hours: float  # in a period
    demand: Floats  # in all, by period
    reserve: Floats  # required, by period
    peak: float  # the most that the market can take in a period
    unlimited: float  # no participant is taken to be larger
    megawatt: float  # the solvers' MW in one of the case: a power of two, so that scaling rounds nothing
    reserve_node: int  # the buses come before it
    threads: int = 1
    reserves: Reserves = field(default_factory=Reserves.none)  # their nodes follow that of the reserve
    reserve_offers: ReserveOffers = field(default_factory=ReserveOffers.none)

    def holds_products(self, names: Sequence[str]) -> Flags:
        """For units, suppliers or stores."""
        return np.asarray((self.reserve_offers.rows_for(names, self.reserves) >= 0).any(axis=1))

    @property
    def ample(self) -> float:
        """More than any flow, surplus or overload can be."""
        return 1e3 * self.peak

    @property
    def usual_size(self) -> float:
        """The solvers' MW up to which a participant's cost says something of the prices."""
        return 10.0 * self.peak * self.megawatt

    def per_period(self, hourly_price: Amount) -> Amount:
        """From the case's $/MWh to the solvers' $/MW for a period."""
        return hourly_price * (self.hours / self.megawatt)

    def per_hour(self, price: Amount) -> Amount:
        return price * self.megawatt / self.hours
