"""`pay-as-bid`: each supplier is paid its own offered cost. The energy price is the mean price paid."""

import numpy as np

from marketclear.model.pool import Pool, Prices
from marketclear.model.summation import stable_sum
from marketclear.pricing.settlement import (
    Terms,
    only_sellers,
    per_megawatt_hour,
    period_costs,
    period_profits,
    producing,
)


def terms(pool: Pool) -> Terms:
    schedule = pool.schedule
    running, all_sell = producing(schedule), only_sellers(schedule)
    cost, energy = period_costs(schedule), schedule.power * schedule.period_hours
    paid = np.array([stable_sum(column) for column in (cost * running).T])
    traded = running.sum(axis=0) > 0
    sold = schedule.demand if all_sell else (schedule.power * running).sum(axis=0)
    mean_price = per_megawatt_hour(paid, sold * schedule.period_hours, traded)
    prices = Prices(np.where(traded, mean_price, pool.dual_prices.energy), np.zeros_like(mean_price))
    unpaid = cost if all_sell else -period_profits(schedule, prices)
    return Terms(
        prices,
        supplier_price=np.where(running, per_megawatt_hour(cost, energy, running), prices.energy),
        side_payment=(unpaid * ~running).sum(axis=1),
        uniform=False,
    )
