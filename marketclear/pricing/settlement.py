"""The one settlement: a rule states its terms, and the books follow from them."""

from dataclasses import dataclass

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.errors import SolverError
from marketclear.model.pool import Pool, PoolSchedule, Prices
from marketclear.model.settlement import Settlement
from marketclear.model.summation import stable_sum

NO_OUTPUT = 1e-7  # MW; no cost is spread over less


@dataclass(frozen=True, eq=False)
class Terms:
    """What a rule decides."""

    prices: Prices
    supplier_price: Floats | None = None  # [supplier, period], where not all get the energy price
    side_payment: Floats | None = None  # $ by supplier
    uniform: bool = True  # False where `prices` only summarise what each supplier is paid


def producing(schedule: PoolSchedule) -> Flags:
    return schedule.power > NO_OUTPUT


def period_costs(schedule: PoolSchedule) -> Floats:
    return schedule.fixed_cost + schedule.variable_cost


def period_revenues(schedule: PoolSchedule, energy_price: Floats, reserve_price: Floats) -> Floats:
    revenue = energy_price * schedule.period_hours * schedule.power
    if reserve_price.any():
        revenue += reserve_price * schedule.period_hours * schedule.reserve
    return revenue


def period_profits(schedule: PoolSchedule, prices: Prices) -> Floats:
    return period_revenues(schedule, *prices) - period_costs(schedule)


def per_megawatt_hour(amount: Floats, energy: Floats, where: Flags) -> Floats:
    """`amount / energy`, and zero outside `where`."""
    return np.divide(amount, energy, out=np.zeros(energy.shape), where=where)


def with_make_whole(schedule: PoolSchedule, prices: Prices) -> Terms:
    """Uniform prices, and a side payment of each supplier's loss over the whole horizon."""
    return Terms(prices, side_payment=np.maximum(-period_profits(schedule, prices).sum(axis=1), 0.0))


def draw_up(pool: Pool, rule: str, terms: Terms) -> Settlement:
    """Settle on these terms. Consumers share what the uniform prices leave open, MWh for MWh."""
    schedule, prices = pool.schedule, terms.prices
    if not np.isfinite(prices).all():
        raise SolverError(f"the {rule} rule found no finite price")
    cost = _over_periods(period_costs(schedule))
    uniform_revenue = revenue = _over_periods(period_revenues(schedule, *prices))
    supplier_price = np.broadcast_to(prices.energy, schedule.power.shape)
    side_payment, uplift = np.zeros(len(cost)), 0.0
    if terms.supplier_price is not None:
        supplier_price = terms.supplier_price
        revenue = _over_periods(period_revenues(schedule, supplier_price, prices.reserve))
        uplift += stable_sum(revenue - uniform_revenue)
    if terms.side_payment is not None:
        side_payment = terms.side_payment
        uplift += stable_sum(side_payment)
    consumed = stable_sum(schedule.demand) * schedule.period_hours
    uniform_profit = uniform_revenue - cost
    return Settlement(
        rule=rule,
        prices=prices,
        supplier_price=supplier_price,
        consumer_price=prices.energy + (uplift / consumed if consumed > NO_OUTPUT else 0.0),
        energy=_over_periods(schedule.power) * schedule.period_hours,
        cost=cost,
        revenue=revenue,
        side_payment=side_payment,
        cost_not_recovered=np.maximum(-uniform_profit if terms.uniform else cost - revenue, 0.0),
        lost_opportunity=pool.best_profit(prices) - uniform_profit,
    )


def _over_periods(amounts: Floats) -> Floats:
    return amounts[:, 0] if amounts.shape[1] == 1 else amounts.sum(axis=1)
