import numpy as np
import pytest

from marketclear.model.uc import UcCase, Unit
from marketclear.model.watch import Watch
from marketclear.uc.dual.exact import Dual
from tests.uc.markets import market_of


@pytest.mark.parametrize(("peak", "start", "price"), [(100_005, 20, 900), (99_997, 900, 10)])
@pytest.mark.parametrize("periods", [1, 48])
def test_a_gentle_slope_is_climbed_in_few_rounds(peak, start, price, periods):
    """Between $10 and $900, supply misses the peak by a few MW in 100,000."""
    units = Unit(name="A", p_max=100_000, linear_cost=10), Unit(name="B", p_max=1000, linear_cost=900)
    demand = np.r_[float(peak), np.full(periods - 1, 50_000)]
    market = market_of(UcCase(demand=demand, reserve=np.zeros(periods), units=units))
    solve = Dual(market, np.r_[float(start), np.full(periods - 1, 10)], 1e-7, Watch())

    solve.solve()
    dual = solve.solution

    assert dual.point.prices[0] == pytest.approx(price)
    assert len(dual.rounds) < 35
