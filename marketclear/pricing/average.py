"""`average`: the highest average cost among the suppliers that produce. Thesis (3.25) and (5.2).

Start-up and no-load costs are spread over a supplier's output in all periods. Reserve is not paid.
"""

import numpy as np

from marketclear.model.pool import Pool, Prices
from marketclear.pricing.settlement import (
    Terms,
    only_sellers,
    per_megawatt_hour,
    period_costs,
    producing,
    with_make_whole,
)


def terms(pool: Pool) -> Terms:
    schedule = pool.schedule
    running = producing(schedule)
    sells = running.sum(axis=1) > 0
    energy = np.maximum(schedule.power, 0.0) * schedule.period_hours
    fixed_part = per_megawatt_hour(schedule.fixed_cost.sum(axis=1), energy.sum(axis=1), sells)
    average_cost = per_megawatt_hour(schedule.variable_cost, energy, running) + fixed_part[:, None]
    highest = average_cost.max(axis=0, where=running, initial=-np.inf)
    price = np.where(running.any(axis=0), highest, pool.dual_prices.energy)
    prices = Prices(price, np.zeros_like(highest))
    if not only_sellers(schedule):  # some parties may buy, or be paid for reserve alone
        return with_make_whole(schedule, prices)
    lump_sum = np.where(sells, 0.0, np.maximum(period_costs(schedule).sum(axis=1), 0.0))
    return Terms(prices, side_payment=lump_sum)
