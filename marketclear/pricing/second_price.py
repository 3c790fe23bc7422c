"""`second-price`: the price of the first rejected offer. Thesis section 2.2.1. Losses are not made up."""

from typing import Protocol, runtime_checkable

from marketclear.model.errors import OptionError
from marketclear.model.pool import Pool, Prices
from marketclear.pricing.settlement import Terms


@runtime_checkable
class MeritOrder(Protocol):
    """A pool whose offers each have one price to be ranked by."""

    def rejected_prices(self) -> Prices: ...


def terms(pool: Pool) -> Terms:
    if not isinstance(pool, MeritOrder):
        raise OptionError("the second-price rule needs the merit order of an auction")
    return Terms(pool.rejected_prices())
