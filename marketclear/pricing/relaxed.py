"""`relaxed`: the duals of the tight relaxation of the commitment, and make-whole payments."""

from marketclear.model.pool import Pool
from marketclear.pricing.settlement import Terms, with_make_whole


def terms(pool: Pool) -> Terms:
    return with_make_whole(pool.schedule, pool.relaxed_prices())
