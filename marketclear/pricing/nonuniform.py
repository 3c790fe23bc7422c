"""`nonuniform`: dual prices, adjusted so that nobody loses. Thesis sections 3.3.4 and 5.3.2.

Suppliers in profit pay half of the losses, in proportion to their profit and never more than all
of it. Consumers pay the rest.
"""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.pool import Pool
from marketclear.model.summation import stable_sum
from marketclear.pricing.settlement import Terms, own_prices, per_megawatt_hour, period_profits, producing


def terms(pool: Pool) -> Terms:
    schedule, prices = pool.schedule, pool.dual_prices
    by_period = period_profits(schedule, prices)
    profit = by_period.sum(axis=1)
    transfer = _transfers(profit)

    # A loss is spread over all of a supplier's output, a levy over its profitable periods.
    running = producing(schedule)
    energy = schedule.power * schedule.period_hours
    weight = np.where(profit[:, None] < 0, energy, np.maximum(by_period, 0.0)) * running
    total_weight = weight.sum(axis=1)
    priced = total_weight > 0
    spread = weight * (transfer / np.where(priced, total_weight, 1.0))[:, None]
    return Terms(
        prices,
        supplier_price=own_prices(schedule, prices) + per_megawatt_hour(spread, energy, running),
        side_payment=np.where(priced, 0.0, transfer),
    )


def _transfers(profit: Floats) -> Floats:
    """What each supplier receives on top of the dual prices; negative for those who pay."""
    loss, gain = np.maximum(-profit, 0.0), np.maximum(profit, 0.0)
    total_gain = stable_sum(gain)
    if total_gain == 0:
        return loss
    return loss - gain * min(stable_sum(loss) / 2 / total_gain, 1.0)
