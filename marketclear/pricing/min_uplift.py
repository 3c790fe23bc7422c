"""`min-uplift`: of the uniform prices with the least make-whole total, those nearest to the dual prices.

Stage one needs no solver. Nobody sells a negative amount, so prices high enough make whole every
supplier that sells anything, and the least total is the cost of those that sell nothing.

Stage two projects the dual prices on {prices : sales_i . prices >= cost_i for each seller i}. The
step is a non-negative mix of the sales vectors, so no price falls: reserve prices stay non-negative,
and only the suppliers that lose at the dual prices need a row.

A party that also buys counts with what it sells, and is made whole for what the rise then costs it.
"""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.pool import Pool, Prices
from marketclear.pricing.settlement import NO_OUTPUT, Terms, period_profits, producing, with_make_whole


def terms(pool: Pool) -> Terms:
    schedule, dual = pool.schedule, pool.dual_prices
    loss = -period_profits(schedule, dual).sum(axis=1)
    losers = np.flatnonzero(loss > 0)
    sales = np.hstack([schedule.power[losers] * producing(schedule)[losers], schedule.reserve[losers]])
    sales[sales <= NO_OUTPUT] = 0.0
    sells = sales.any(axis=1)
    energy_rise, reserve_rise = np.split(
        _least_rise(sales[sells] * schedule.period_hours, loss[losers][sells]), 2
    )
    return with_make_whole(schedule, Prices(dual.energy + energy_rise, dual.reserve + reserve_rise))


def _least_rise(sales: Floats, loss: Floats) -> Floats:
    """The shortest vector with sales @ rise >= loss."""
    rise = np.zeros(sales.shape[1])
    traded = sales.any(axis=0)
    if traded.sum() == 1:
        rise[traded] = (loss / sales[:, traded].ravel()).max()
    elif traded.any():
        rise[traded] = _least_distance(sales[:, traded], loss)
    return rise


def _least_distance(sales: Floats, loss: Floats) -> Floats:
    """Solve the least-distance problem by its dual, a non-negative least squares problem."""
    from scipy.optimize import nnls  # slow to import, and a single price does without it

    length = np.linalg.norm(sales, axis=1)
    distance = loss / length
    scale = distance.max()
    # Sorted rows give the same bits whatever the order of the suppliers.
    system = np.unique(np.column_stack([sales / length[:, None], distance / scale]), axis=0).T
    target = np.zeros(len(system))
    target[-1] = 1.0
    weights, _ = nnls(system, target, maxiter=30 * sum(system.shape))
    residual = system @ weights - target
    return -scale * residual[:-1] / residual[-1]
