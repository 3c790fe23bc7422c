"""The one settlement: a rule states its terms, and the books follow from them.

It knows no kind of participant. A party delivers or takes power at one bus or two, and holds reserve.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.awards import Awards
from marketclear.model.errors import SolverError
from marketclear.model.pool import Places, PoolSchedule, Prices
from marketclear.model.settlement import Charge, NodalBooks, Settlement
from marketclear.model.summation import stable_sum

NO_OUTPUT = 1e-7  # MW; no cost is spread over less


@dataclass(frozen=True, eq=False)
class Terms:
    """What a rule decides."""

    prices: Prices
    supplier_price: Floats | None = None  # [party, period], where not all get the energy price
    side_payment: Floats | None = None  # $ by party
    uniform: bool = True  # False where `prices` only summarise what each supplier is paid


def producing(schedule: PoolSchedule) -> Flags:
    """Where a party sells output at one bus, so that a price of its own can carry an amount."""
    running = schedule.power > NO_OUTPUT
    if (places := schedule.places) is not None:
        running[places.buys] = running[places.far_party] = False
    return running


def only_sellers(schedule: PoolSchedule) -> bool:
    return schedule.places is None and not (schedule.power < -NO_OUTPUT).any()


def own_prices(schedule: PoolSchedule, prices: Prices) -> Floats:
    """The energy price at each party's bus. It broadcasts to [party, period]."""
    return prices.energy if schedule.places is None else prices.energy[schedule.places.bus]


def period_costs(schedule: PoolSchedule) -> Floats:
    return schedule.fixed_cost + schedule.variable_cost


def period_revenues(schedule: PoolSchedule, prices: Prices, own_price: Floats | None = None) -> Floats:
    """At the prices, or at `own_price` for what each party delivers at its own bus."""
    places, hours = schedule.places, schedule.period_hours
    price = own_prices(schedule, prices) if own_price is None else own_price
    revenue = price * hours * (schedule.power if places is None else places.delivered)
    if prices.reserve.any():
        revenue += prices.reserve * hours * schedule.reserve
    if (awards := schedule.awards) is not None:
        revenue += hours * awards.by_party(awards.revenues(prices.requirements), len(revenue))
    if places is not None:
        revenue[places.far_party] += prices.energy[places.far_bus] * hours * places.far_delivered
    return revenue


def period_profits(schedule: PoolSchedule, prices: Prices) -> Floats:
    """The profits that a rule may make up or levy: none of load, and none of transfers agreed beforehand."""
    return _at_stake(schedule, prices, period_revenues(schedule, prices) - period_costs(schedule))


def _at_stake(schedule: PoolSchedule, prices: Prices, profits: Floats) -> Floats:
    if (places := schedule.places) is not None:
        spread = prices.energy[places.far_bus] - prices.energy[places.bus[places.far_party]]
        profits[places.far_party] += spread * schedule.period_hours * places.agreed
        profits[places.buys] = 0.0
    return profits


def per_megawatt_hour(amount: Floats, energy: Floats, where: Flags) -> Floats:
    """`amount / energy`, and zero outside `where`."""
    return np.divide(amount, energy, out=np.zeros(energy.shape), where=where)


def with_make_whole(schedule: PoolSchedule, prices: Prices) -> Terms:
    """Uniform prices, and a side payment of each supplier's loss over the whole horizon."""
    return Terms(prices, side_payment=np.maximum(-period_profits(schedule, prices).sum(axis=1), 0.0))


def draw_up(
    schedule: PoolSchedule, rule: str, terms: Terms, best_profit: Callable[[Prices], Floats] | None = None
) -> Settlement:
    """Settle on these terms. Consumers share what the uniform prices leave open, MWh for MWh.

    A convex market needs no `best_profit`: at its own prices nobody would rather do anything else.
    """
    prices, places = terms.prices, schedule.places
    if not (np.isfinite(prices.energy).all() and np.isfinite(prices.reserve).all()):
        raise SolverError(f"the {rule} rule found no finite price")
    cost = _over_periods(period_costs(schedule))
    uniform_revenue = revenue = _over_periods(period_revenues(schedule, prices))
    supplier_price = np.broadcast_to(own_prices(schedule, prices), schedule.power.shape)
    side_payment, uplift = np.zeros(len(cost)), 0.0
    if terms.supplier_price is not None:
        supplier_price = terms.supplier_price
        revenue = _over_periods(period_revenues(schedule, prices, supplier_price))
        uplift += stable_sum(revenue - uniform_revenue)
    if terms.side_payment is not None:
        side_payment = terms.side_payment
        uplift += stable_sum(side_payment)
    uniform_profit = uniform_revenue - cost
    loss = -uniform_profit if terms.uniform else cost - revenue
    if places is None:
        share, nodal = _share(uplift, schedule.demand, schedule.period_hours), None
    else:
        own_price = None if terms.uniform else supplier_price
        profits = period_revenues(schedule, prices, own_price) - period_costs(schedule)
        loss = -_over_periods(_at_stake(schedule, prices, profits))
        load = np.maximum(-places.delivered, 0.0) * places.buys[:, None]
        if share := _share(uplift, load, schedule.period_hours):
            supplier_price = supplier_price + share * (load > 0.0)
            revenue = revenue - share * schedule.period_hours * _over_periods(load)
        nodal = _nodal_books(
            places, schedule.awards, prices, schedule.period_hours, unshared=0.0 if share else uplift
        )
    return Settlement(
        rule=rule,
        prices=prices,
        supplier_price=supplier_price,
        consumer_price=prices.energy + share,
        energy=_over_periods(schedule.power) * schedule.period_hours,
        cost=cost,
        revenue=revenue,
        side_payment=side_payment,
        cost_not_recovered=np.maximum(loss, 0.0),
        lost_opportunity=_lost(best_profit(prices), uniform_profit, cost) if best_profit else 0.0 * cost,
        nodal=nodal,
    )


def _share(uplift: float, load: Floats, hours: float) -> float:
    """$/MWh, or zero where nothing is consumed."""
    consumed = stable_sum(load) * hours if uplift else 0.0
    return uplift / consumed if consumed > NO_OUTPUT else 0.0


def _nodal_books(
    places: Places, awards: Awards | None, prices: Prices, hours: float, unshared: float
) -> NodalBooks:
    charges = {
        name: Charge(hours * stable_sum(load), hours * stable_sum(prices.energy * load))
        for name, load in places.common_load.items()
    }
    if places.requirement.any():
        charges["reserve"] = Charge(0.0, hours * stable_sum(prices.reserve * places.requirement))
    if awards is not None:
        charges["reserves"] = Charge(0.0, hours * stable_sum(awards.revenues(prices.requirements)))
    if unshared:
        charges["uplift"] = Charge(0.0, unshared)
    rent = congestion_rent(places, prices.energy, hours)
    return NodalBooks(buys=places.buys, charges=charges, congestion_rent=rent)


def congestion_rent(places: Places, energy_price: Floats, hours: float) -> float:
    return hours * stable_sum(places.flow * (energy_price[places.to_bus] - energy_price[places.from_bus]))


def _over_periods(amounts: Floats) -> Floats:
    return amounts[:, 0] if amounts.shape[1] == 1 else amounts.sum(axis=1)


def _lost(best_profit: Floats, profit: Floats, cost: Floats) -> Floats:
    """Where amounts are vast, as in yen, the rounding of two equal profits would show in the result."""
    lost = best_profit - profit
    return np.where(np.abs(lost) <= 1e-13 * (np.abs(profit) + np.abs(cost)), 0.0, lost)
