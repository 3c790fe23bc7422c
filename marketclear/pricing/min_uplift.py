"""`min-uplift`: of the uniform prices with the least make-whole total, those nearest to the dual prices.

Where nobody sells a negative amount, stage one needs no solver: prices high enough make whole every
supplier that sells anything, and the least total is the cost of those that sell nothing. Stage two projects
the dual prices on {prices : sales_i . prices >= cost_i for each seller i}. The step is a non-negative mix
of the sales vectors, so no price falls, and only those that lose at the dual prices need a row.

Where some also buy, stage one is a linear programme. Its duals say who must not lose and who must not gain
at every optimum, and stage two projects on those rows. Nobody who holds reserve is of the second sort, since
a higher reserve price would mend its loss, so reserve prices still never fall.

Of reserve products it is the prices of the requirements that move, so a better product never costs less.
"""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.pool import Pool, PoolSchedule, ProductPrices
from marketclear.model.watch import Watch
from marketclear.pricing.settlement import NO_OUTPUT, Terms, period_profits, with_make_whole

_ROUNDING = 1e-9  # of a dual, which is at most 1
_LEEWAY = 1e-11  # of the largest profit or loss: rows that face each other must leave rounding some room


def terms(pool: Pool) -> Terms:
    schedule, dual = pool.schedule, pool.dual_prices
    loss, sold = -period_profits(schedule, dual).sum(axis=1), [_net_sales(schedule), schedule.reserve]
    if (awards := schedule.awards) is not None:
        by_name = np.argsort(awards.reserves.name)
        counted = awards.reserves.meets[by_name][:, awards.product]
        sold += [
            awards.by_party(awards.megawatts * own[:, None], len(loss)) * (needed > 0.0)
            for own, needed in zip(counted, awards.reserves.requirement[by_name], strict=True)
        ]
    some_buy = (sold[0] < -NO_OUTPUT).any() and (loss > 0.0).any()
    parties = np.flatnonzero((loss > 0.0) | some_buy)
    sales = np.hstack([each[parties] for each in sold])
    sales[np.abs(sales) <= NO_OUTPUT] = 0.0
    trades = sales.any(axis=1)
    rows = sales[trades] * schedule.period_hours, loss[parties][trades]
    step = _least_rise(*(_least_total(*rows) if some_buy else rows)).reshape(len(sold), -1)
    step[1:] = step[1:].clip(0.0)
    requirements = None if dual.requirements is None else dual.requirements + step[2:][np.argsort(by_name)]
    prices = ProductPrices(dual.energy + step[0], dual.reserve + step[1], requirements)
    return with_make_whole(schedule, prices)


def _net_sales(schedule: PoolSchedule) -> Floats:
    """MW on which each party's profit turns with the one energy price."""
    if (places := schedule.places) is None:
        return schedule.power
    sales = places.delivered * ~places.buys[:, None]
    sales[places.far_party] += places.far_delivered
    return sales


def _least_total(sales: Floats, loss: Floats) -> tuple[Floats, Floats]:
    """Rows that hold for just those steps that minimise sum(max(0, loss - sales @ step))."""
    from marketclear.highs.linear import LinearSolver
    from marketclear.programme.builder import Builder, everywhere

    system, count = np.unique(np.column_stack([sales, loss]), axis=0, return_counts=True)
    sales, loss, model = system[:, :-1], system[:, -1], Builder()
    size = np.abs(sales).max(axis=0)
    steps = model.add_columns(size > 0.0, -np.inf, np.inf)
    paid, money = model.add_columns(everywhere(loss), 0.0, np.inf, count), np.abs(loss).max() or 1.0
    rows = model.add_rows(everywhere(loss), lower=loss / money)
    model.add_terms(rows, paid)
    model.add_terms(rows[:, None], steps, sales / np.where(size > 0.0, size, 1.0))
    optimum = LinearSolver(model.reduce(rows), 1.0).solve(Watch())
    step = np.zeros(len(size))
    step[size > 0.0] = money * optimum.values[steps[size > 0.0]] / size[size > 0.0]
    share = optimum.row_prices / count
    whole, short = share < 1.0 - _ROUNDING, share > _ROUNDING
    sales, loss = np.vstack([sales[whole], -sales[short]]), np.append(loss[whole], -loss[short])
    return sales, np.minimum(loss, sales @ step) - _LEEWAY * money * short.any()


def _least_rise(sales: Floats, loss: Floats) -> Floats:
    """The shortest vector with sales @ rise >= loss."""
    rise, traded = np.zeros(sales.shape[1]), sales.any(axis=0)
    if not (loss > 0.0).any():
        return rise
    if traded.sum() == 1:
        needed = loss[loss > 0.0] / sales[loss > 0.0][:, traded].ravel()
        rise[traded] = needed[np.abs(needed).argmax()]
    else:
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
