from dataclasses import replace

import numpy as np
import pytest

from marketclear.api.auction import clear_auction
from marketclear.pricing.names import AUCTION_RULES
from tests.auction.enumeration import optimal_schedules, random_case
from tests.auction.helpers import auction
from tests.pricing.guarantees import by_rule, check_books, check_ranking, prices_under


def feasible_case(seed, **settings):
    while not optimal_schedules(case := random_case(seed, **settings)):
        seed += 1000
    return case


@pytest.mark.parametrize("seed", range(60))
def test_dual_has_least_lost_opportunity_and_min_uplift_least_make_whole(seed):
    result = clear_auction(feasible_case(seed), compare=True)
    assert len(by_rule(result, "load_payment")) == len(AUCTION_RULES)
    check_ranking(result, 1e-6)
    assert prices_under(result, "price-min") <= prices_under(result, "average") + 1e-8


@pytest.mark.parametrize("seed", range(20))
def test_the_books_balance(seed):
    case = feasible_case(seed, period_minutes=30, tie_break="pro-rata" if seed % 2 else "priority")
    for rule in AUCTION_RULES:
        result = clear_auction(case, pricing=rule)
        check_books(result, result.details["periods"].get("served", case.demand), hours=0.5)


@pytest.mark.parametrize("seed", range(30))
def test_aic_leaves_no_loss_where_every_bid_may_stay_off(seed):
    case = feasible_case(seed, two_sided=False)
    case = replace(case, bids=replace(case.bids, must_run=np.zeros_like(case.bids.must_run)))
    assert clear_auction(case, pricing="aic").summary["side_payments"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("seed", range(15))
def test_rules_agree_on_convex_auctions(seed):
    rng = np.random.default_rng(seed)
    p_max, price, curvature = rng.uniform([[10], [5], [0]], [[100], [60], [0.3]], (3, 8))
    case = auction(
        rng.uniform(0.1, 0.9, 2) * p_max.sum(), p_max, price, quadratic_cost=curvature * (seed % 2)
    )
    result = clear_auction(case, compare=True)
    for rule in ("marginal", "relaxed", "aic", "min-uplift"):
        assert prices_under(result, rule) == pytest.approx(prices_under(result, "dual"))
        assert by_rule(result, "side_payments")[rule] == pytest.approx(0, abs=1e-8)
