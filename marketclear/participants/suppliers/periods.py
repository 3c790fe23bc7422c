"""The best answers of suppliers for each period by itself."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.participants.kind import Responses
from marketclear.participants.products.greedy import best_awards
from marketclear.participants.products.holdings import Holdings
from marketclear.participants.suppliers.supply import Supply


def by_periods(supply: Supply, prices: Floats) -> Responses:
    """`prices` are by [supplier, port, period]."""
    if supply.holdings:
        quantity = _with_products(supply, supply.holdings, prices)
    else:
        quantity = _with_plain_reserve(supply, prices[:, 0], prices[:, 1])
    profit = (prices * quantity).sum(axis=1) - supply.cost(quantity[:, 0]) - supply.cost_of_reserve(quantity)
    return Responses(np.ones(profit.shape, dtype=bool), quantity, profit.sum(axis=1))


def _with_plain_reserve(supply: Supply, energy_price: Floats, reserve_price: Floats) -> Floats:
    """Where output displaces reserve, a MW earns the energy price less the reserve's margin."""
    margin = np.maximum(reserve_price - supply.reserve_cost, 0.0)
    displacing = supply.capacity - supply.reserve_max
    power = np.minimum(
        supply.output_at(energy_price), np.maximum(supply.output_at(energy_price - margin), displacing)
    )
    reserve = np.minimum(supply.reserve_max, supply.capacity - power) * (reserve_price >= supply.reserve_cost)
    return np.stack([power, reserve], axis=1)


def _with_products(supply: Supply, holdings: Holdings, prices: Floats) -> Floats:
    """The same with a step for each award: above its edge, output displaces it, or no longer adds to it."""
    margin, is_up = prices[:, 1:] - holdings.price, holdings.is_up[:, :, None]
    rooms = supply.capacity - supply.lower, supply.upper - supply.floor
    width = awards_in(holdings, margin, holdings.most, rooms)
    served = (
        (margin[:, None] >= margin[:, :, None]) * (is_up[:, None] == is_up[:, :, None]) * width[:, None]
    ).sum(2)
    edges = np.where(is_up, supply.capacity[:, None] - served, supply.floor[:, None] + served)
    worth, power = margin * (width > 0.0), supply.lower
    for edge in (*edges.transpose(1, 0, 2), np.full(power.shape, np.inf)):
        is_passed = edges < edge[:, None]
        tilt = (worth * (~is_up & ~is_passed)).max(axis=1) - (worth * (is_up & is_passed)).max(axis=1)
        power = np.maximum(power, np.minimum(supply.output_at(prices[:, 0] + tilt), edge))
    awards = awards_in(holdings, margin, holdings.most, (supply.capacity - power, power - supply.floor))
    return np.concatenate([power[:, None], awards], axis=1)


def awards_in(
    holdings: Holdings, margin: Floats, most: Floats, rooms: tuple[Floats, ...], held: Floats | None = None
) -> Floats:
    """`best_awards` for whole horizons, by [supplier, slot, period]."""
    count, slots, periods = most.shape

    def flat(series: Floats) -> Floats:
        return series.transpose(0, 2, 1).reshape(-1, slots)

    holder, flat_rooms = np.repeat(np.arange(count), periods), tuple(room.ravel() for room in rooms)
    awards = best_awards(
        holdings, holder, flat(margin), flat(most), flat_rooms, held if held is None else flat(held)
    )
    return awards.reshape(count, periods, slots).transpose(0, 2, 1)
