"""Small random auctions, and their answers by trying every commitment. Shares no code with the solver."""

from itertools import product
from typing import NamedTuple

import numpy as np

from marketclear.api.bids import make_bids, make_demand_bids
from marketclear.model.auction import AuctionCase

PRICE_RANGE = (-1e4, 1e4)


class Schedule(NamedTuple):
    cost: float
    running: np.ndarray  # all that may produce
    power: np.ndarray  # at the foot of any jump in supply
    price: float


def random_case(seed, *, most_bids=7, two_sided=None, **settings):
    """Round numbers from short lists, so that ties, holes and price intervals are common."""
    rng = np.random.default_rng(seed)
    count = rng.integers(1, most_bids + 1)
    kind = rng.integers(0, count, count) if seed % 3 == 0 else np.arange(count)

    def draw(values):
        return rng.choice(values, count)[kind]

    p_max = draw([0, 10, 10, 20, 20, 30, 40, 50]) * 1.0
    bids = make_bids(
        p_max,
        draw([-5, 10, 10, 15, 20, 20, 30] if seed % 5 else [10, 20]),
        p_min=p_max * draw([0, 0, 0, 0.5, 1]),
        startup_cost=draw([0, 0, 50, 100, 200]),
        quadratic_cost=draw([0, 0.1, 0.25, 1]) * (seed % 2),
        must_run=draw([0] * 9 + [1]),
        priority=rng.integers(0, 3, count),
    )
    if two_sided is None:
        two_sided = rng.random() < 0.3
    buyers = make_demand_bids(rng.choice([5, 10, 30], 2), rng.choice([10, 20, 25, 60], 2))
    demand = 5.0 * rng.integers(0, p_max.sum() // 5 + 1)
    return AuctionCase(
        demand=np.array([demand]), bids=bids, demand_bids=buyers if two_sided else None, **settings
    )


def commitments(case):
    bids = case.bids
    decided = bids.must_run | (bids.p_max == 0) | ((bids.p_min == 0) & (bids.startup_cost == 0))
    always = bids.must_run | (bids.p_max > 0)
    return np.array(
        list(product(*[[on] if fixed else [True, False] for on, fixed in zip(always, decided, strict=True)]))
    )


def respond(case, price):
    """Output and profit of each running bid, and the demand side's purchase and surplus, for each price."""
    bids, price = case.bids, np.reshape(price, (-1, 1))
    power = np.clip(
        (price - bids.linear_cost) / np.maximum(2 * bids.quadratic_cost, 1e-30), bids.p_min, bids.p_max
    )
    profit = (
        price - bids.linear_cost - bids.quadratic_cost * power
    ) * power - bids.startup_cost / case.period_hours
    buyers = case.demand_bids or make_demand_bids([0], 0)
    bought = buyers.p_max * (buyers.price > price)
    return power, profit, bought.sum(axis=1), (bought * (buyers.price - price)).sum(axis=1)


def bisect(is_high_enough, size):
    low, high = np.full(size, PRICE_RANGE[0]), np.full(size, PRICE_RANGE[1])
    for _ in range(60):
        middle = (low + high) / 2
        enough = is_high_enough(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return low, high


def optimal_schedules(case):
    """Every least-cost commitment. A dispatch is convex, so its cost is the value of its dual."""
    bids, demand, running = case.bids, case.demand[0], commitments(case)
    most_bought = case.demand_bids.p_max.sum() if case.demand_bids else 0
    running = running[
        (running @ bids.p_min <= demand + most_bought + 1e-9) & (running @ bids.p_max >= demand - 1e-9)
    ]

    def meets_demand(price):
        power, _, bought, _ = respond(case, price)
        return (power * running).sum(axis=1) >= demand + bought - 1e-11

    price, _ = bisect(meets_demand, len(running))
    power, profit, _, surplus = respond(case, price)
    cost = (price * demand - (profit * running).sum(axis=1) - surplus) * case.period_hours
    best = np.flatnonzero(cost <= cost.min(initial=np.inf) + 1e-7)
    return [Schedule(cost[row], running[row], power[row] * running[row], price[row]) for row in best]


def dual_optimum(case):
    """The dual's value, and the ends of its optimal prices within PRICE_RANGE."""

    def excess(price):
        power, profit, bought, _ = respond(case, price)
        return (power * ((profit > 0) | case.bids.must_run)).sum(axis=1) - bought - case.demand[0]

    low, high = (bisect(lambda price, edge=edge: excess(price) >= edge, 1)[0][0] for edge in (-1e-11, 1e-11))
    _, profit, _, surplus = respond(case, low)
    best = np.where(case.bids.must_run, profit, np.maximum(profit, 0))
    return (low * case.demand[0] - best.sum() - surplus[0]) * case.period_hours, low, high


def by_priority(case, schedule):
    """The outputs in rank order, when tied bids are filled in that order. For a fixed demand only."""
    bids, power = case.bids, schedule.power.copy()
    order = sorted(range(len(power)), key=lambda bid: (bids.priority[bid], -bids.p_max[bid], bids.name[bid]))
    for bid in order:
        if (
            schedule.running[bid]
            and bids.quadratic_cost[bid] == 0
            and abs(bids.linear_cost[bid] - schedule.price) < 1e-7
        ):
            power[bid] = min(bids.p_max[bid], power[bid] + case.demand[0] - power.sum())
    return tuple(power[order].round(6)), power


def least_average_price(case):
    """The least price at which some commitment meets demand with every producer covering its cost."""
    bids, demand = case.bids, case.demand[0]
    choices = [[True] if forced else [True, False] for forced in bids.must_run & (bids.p_min > 0)]
    running = np.array(list(product(*choices)))

    def fits(price):
        margin = price[:, None] - bids.linear_cost
        with np.errstate(all="ignore"):
            root = np.sqrt(margin**2 - 4 * bids.startup_cost * bids.quadratic_cost)
            curved = bids.quadratic_cost > 0
            least = np.where(curved, (margin - root) / (2 * bids.quadratic_cost), bids.startup_cost / margin)
            most = np.where(curved, (margin + root) / (2 * bids.quadratic_cost), np.inf)
        least, most = np.maximum(least, bids.p_min), np.minimum(most, bids.p_max)
        open_windows = (((margin > 0) & (least <= most)) | ~running).all(axis=1)
        least, most = np.where(running, least, 0).sum(axis=1), np.where(running, most, 0).sum(axis=1)
        return open_windows & (least <= demand + 1e-11) & (most >= demand - 1e-11)

    return bisect(fits, len(running))[1].min()
