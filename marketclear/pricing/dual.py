"""`dual`: the optimal prices of the Lagrangian dual, or convex hull prices. Losses are not made up."""

from marketclear.model.pool import Pool
from marketclear.pricing.settlement import Terms


def terms(pool: Pool) -> Terms:
    return Terms(pool.dual_prices)
