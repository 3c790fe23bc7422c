"""`aic`: average incremental cost, from the relaxation limited to the schedule; losses are made whole."""

from marketclear.model.pool import Pool
from marketclear.pricing.settlement import Terms, with_make_whole


def terms(pool: Pool) -> Terms:
    return with_make_whole(pool.schedule, pool.incremental_prices())
