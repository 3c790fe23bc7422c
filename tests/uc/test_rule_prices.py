"""The prices that start from a known schedule, against enumeration with HiGHS and against ipcp."""

import numpy as np
import pytest

from marketclear.model.errors import InfeasibleError
from marketclear.uc import rule_prices
from marketclear.uc.clearing import clear
from marketclear.uc.dual.vertex import sliver
from marketclear.uc.options import Options
from marketclear.model.watch import Watch
from tests.uc import reference
from tests.uc.random_cases import random_case


def cleared(seed):
    while True:
        try:
            clearing = clear(random_case(seed, units=5, periods=5), Options(gap=0.05), Watch())
        except InfeasibleError:
            seed += 1000
        else:
            return clearing, rule_prices.RulePrices(
                clearing.market, clearing.guide, clearing.schedule, Watch().report
            )


@pytest.mark.parametrize("seed", range(10))
def test_at_marginal_prices_no_unit_wants_another_output(seed):
    clearing, rules = cleared(seed)
    market, case, hours = clearing.market, clearing.market.case, clearing.market.case.period_hours
    energy, reserve = market.hourly(rules.marginal())

    value = hours * (energy @ case.demand + reserve @ case.reserve)
    for row, pattern in zip(market.fleet.case_row, clearing.schedule.on.tolist(), strict=True):
        value -= reference.pattern_profit(case.units[row], pattern, hours, energy, reserve)
        value += reference.start_costs(case.units[row], pattern, hours)
    for source in case.renewables:
        margin = hours * (energy - source.linear_cost)
        value -= np.maximum(margin * source.p_min, margin * source.p_max).sum()

    assert value == pytest.approx(clearing.schedule.cost, rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_cutting_planes_find_prices_of_the_same_least_size(seed, monkeypatch):
    clearing, rules = cleared(seed)
    weight = sliver(clearing.market.requirement, clearing.market.power_scale)

    def sizes():
        return [
            weight @ np.abs(rule()) / weight.sum()
            for rule in (rules.marginal, rules.incremental, rules.relaxed)
        ]

    with monkeypatch.context() as patch:
        patch.delattr(rule_prices, "maximise_dual")
        direct = sizes()
    for shortcut in ("find_vertex_from", "find_wider_vertex"):
        monkeypatch.setattr(rule_prices, shortcut, lambda *_: None)

    assert sizes() == pytest.approx(direct, abs=1e-6)
