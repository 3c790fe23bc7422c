"""`pay-as-bid`: each supplier is paid its own offered cost. The energy price is the mean price paid."""

import numpy as np

from marketclear.model.pool import Pool, Prices
from marketclear.model.summation import stable_sum
from marketclear.pricing.settlement import Terms, per_megawatt_hour, period_costs, producing


def terms(pool: Pool) -> Terms:
    schedule = pool.schedule
    running = producing(schedule)
    cost, energy = period_costs(schedule), schedule.power * schedule.period_hours
    paid = np.array([stable_sum(column) for column in (cost * running).T])
    traded = running.sum(axis=0) > 0
    mean_price = per_megawatt_hour(paid, schedule.demand * schedule.period_hours, traded)
    price = np.where(traded, mean_price, pool.dual_prices.energy)
    return Terms(
        Prices(price, np.zeros_like(price)),
        supplier_price=np.where(running, per_megawatt_hour(cost, energy, running), price),
        side_payment=(cost * ~running).sum(axis=1),
        uniform=False,
    )
