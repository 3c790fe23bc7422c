import numpy as np
import pytest

from marketclear.api.auction import clear_auction
from marketclear.api.uc import clear_uc
from marketclear.model.errors import InfeasibleError
from marketclear.model.uc import UcCase, Unit
from marketclear.pricing.names import UC_RULES
from tests.auction.helpers import auction
from tests.pricing.guarantees import by_rule, check_books, check_ranking, prices_under
from tests.uc.random_cases import random_case


def feasible_comparison(seed):
    while True:
        case = random_case(seed, quadratic=seed % 3 == 0)
        try:
            return case, clear_uc(case, compare=True)
        except InfeasibleError:
            seed += 1000


def uc_case(demand, units, reserve=0.0):
    return UcCase(
        demand=np.array(demand, dtype=float), reserve=np.zeros(len(demand)) + reserve, units=tuple(units)
    )


@pytest.mark.parametrize("seed", range(12))
def test_dual_has_least_lost_opportunity_and_min_uplift_least_make_whole(seed):
    _, result = feasible_comparison(seed)
    assert list(by_rule(result, "load_payment")) == list(UC_RULES)
    check_ranking(result, 1e-7 * abs(result.summary["cost"]) + 1e-6)  # the default dual gap
    assert result.details["rule_prices"]["reserve_price"].min() >= 0


@pytest.mark.parametrize("rule", UC_RULES)
def test_the_books_balance(rule):
    case, _ = feasible_comparison(20 + UC_RULES.index(rule))
    check_books(clear_uc(case, pricing=rule), case.demand, case.reserve, case.period_hours)


@pytest.mark.parametrize("seed", range(4))
def test_rules_agree_on_convex_cases(seed):
    rng = np.random.default_rng(seed)
    terms = rng.uniform([10, 5, 0], [100, 60, 0.3 * (seed % 2)], (6, 3))
    units = [
        Unit(name=f"G{row}", p_max=p_max, linear_cost=price, quadratic_cost=curvature, must_run=True)
        for row, (p_max, price, curvature) in enumerate(terms.tolist())
    ]
    result = clear_uc(uc_case(rng.uniform(0.1, 0.9, 3) * terms[:, 0].sum(), units), compare=True)
    for rule in ("marginal", "relaxed", "min-uplift"):
        assert prices_under(result, rule) == pytest.approx(prices_under(result, "dual"), abs=1e-6)


@pytest.mark.parametrize("demand", [80, 100, 110, 150, 200, 250])
def test_one_period_is_priced_as_the_same_auction(demand):
    units = [
        Unit(name="A", p_max=100, linear_cost=20),
        Unit(name="B", p_max=100, linear_cost=40, p_min=20, startup_cost=500),
        Unit(name="C", p_max=100, linear_cost=70),
    ]
    bids = auction(demand, [100, 100, 100], [20, 40, 70], p_min=[0, 20, 0], startup_cost=[0, 500, 0])
    committed, auctioned = clear_uc(uc_case([demand], units), compare=True), clear_auction(bids, compare=True)
    for rule in UC_RULES:
        assert prices_under(committed, rule) == pytest.approx(prices_under(auctioned, rule), abs=1e-6), rule
