"""The prices that start from a known schedule, against enumeration with HiGHS."""

import numpy as np
import pytest

from marketclear.model.errors import InfeasibleError
from marketclear.model.watch import Watch
from marketclear.uc.clearing import clear
from marketclear.uc.options import Options
from marketclear.uc.pool import UcPool
from tests.uc import reference
from tests.uc.random_cases import random_case


def cleared(seed):
    while True:
        try:
            clearing = clear(random_case(seed, units=5, periods=5), Options(gap=0.05), Watch())
        except InfeasibleError:
            seed += 1000
        else:
            return clearing, UcPool(clearing, Watch())


@pytest.mark.parametrize("seed", range(10))
def test_at_marginal_prices_no_unit_wants_another_output(seed):
    clearing, rules = cleared(seed)
    market, case, hours = clearing.market, clearing.case, clearing.case.period_hours
    energy, reserve = rules.marginal_prices()

    value = hours * (energy @ case.demand + reserve @ case.reserve)
    for row, pattern in zip(market.party, clearing.schedule.on.tolist(), strict=True):
        value -= reference.pattern_profit(case.units[row], pattern, hours, energy, reserve)
        value += reference.start_costs(case.units[row], pattern, hours)
    for source in case.renewables:
        margin = hours * (energy - source.linear_cost)
        value -= np.maximum(margin * source.p_min, margin * source.p_max).sum()

    assert value == pytest.approx(clearing.schedule.cost, rel=1e-9)
