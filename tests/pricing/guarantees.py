"""What must hold between the rules, in any market."""

import numpy as np
import pytest

UNIFORM = ("dual", "average", "marginal", "relaxed", "aic", "min-uplift", "second-price")
NO_LOSS = ("nonuniform", "average", "marginal", "relaxed", "aic", "min-uplift", "pay-as-bid", "price-min")


def by_rule(result, key):
    table = result.details["comparison"]
    return dict(zip(table["rule"], table[key], strict=True))


def prices_under(result, rule, key="energy_price"):
    table = result.details["rule_prices"]
    return table[key][table["rule"] == rule]


def check_ranking(result, tolerance):
    lost, losses = by_rule(result, "lost_opportunity"), by_rule(result, "cost_not_recovered")
    for rule in set(UNIFORM) & set(lost):
        assert lost["dual"] <= lost[rule] + tolerance, rule
        assert losses["min-uplift"] <= losses[rule] + tolerance, rule


def check_books(result, served, reserve=0.0, hours=1.0):
    summary, prices, profits = result.summary, result.details["prices"], result.details["profits"]
    paid = np.sum(prices["consumer_price"] * served + prices.get("reserve_price", 0.0) * reserve) * hours
    assert summary["load_payment"] == pytest.approx(
        (profits["revenue"] + profits["side_payment"]).sum(), abs=1e-6
    )
    assert summary["supplier_profit"] == pytest.approx(
        summary["load_payment"] - profits["cost"].sum(), abs=1e-6
    )
    if np.any(served):
        assert summary["load_payment"] == pytest.approx(paid, abs=1e-6)
    if summary["pricing"] in NO_LOSS:
        assert profits["profit"].min() >= -1e-6
