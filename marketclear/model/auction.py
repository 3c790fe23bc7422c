"""A pool auction. Bids are held as columns, so that millions of them stay cheap."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.case import Case


@dataclass(frozen=True, kw_only=True, eq=False)
class Bids:
    """Offers to sell, one entry a bid in every field."""

    name: Sequence[str]
    p_max: Floats
    p_min: Floats  # applies when running
    must_run: Flags
    startup_cost: Floats  # $ for each period in which the bid runs
    linear_cost: Floats  # $/MWh
    quadratic_cost: Floats  # $/MW^2 h
    priority: Floats  # the lowest wins a tie


@dataclass(frozen=True, kw_only=True, eq=False)
class DemandBids:
    """Bids to buy, on top of the fixed demand."""

    name: Sequence[str]
    p_max: Floats
    price: Floats  # $/MWh


@dataclass(frozen=True, kw_only=True, eq=False)
class AuctionCase(Case):
    kind: ClassVar[str] = "auction"

    demand: Floats  # MW by period; each period is a separate auction
    bids: Bids
    demand_bids: DemandBids | None = None
    tie_break: Literal["priority", "pro-rata"] = "priority"

    @property
    def periods(self) -> int:
        return len(self.demand)


def numbered_names(prefix: str, count: int) -> tuple[str, ...]:
    """Names padded to one length, so that their order is that of their numbers."""
    # One text that is then split is ten times faster than formatting each name.
    template = f"{prefix}{'0' * len(str(count))}\n".encode()
    letters = np.tile(np.frombuffer(template, dtype=np.uint8), (count, 1))
    numbers = np.arange(1, count + 1, dtype=np.uint32)
    for place in range(len(str(count))):
        numbers, digit = np.divmod(numbers, 10)
        letters[:, -2 - place] += digit.astype(np.uint8)
    return tuple(letters.tobytes().decode().splitlines())
