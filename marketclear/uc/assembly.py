"""From a case to a market. This is the one place that lists the kinds of participant."""

from math import frexp, ldexp

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.pool import Prices
from marketclear.model.uc import UcCase
from marketclear.participants.renewables import renewable_offers
from marketclear.participants.setting import Setting
from marketclear.participants.units.kind import Units
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows

RESERVE = "reserve"  # the name of its family of rows; the balance of an island is named by its number

# Times the peak. A larger capacity stands for "unlimited", and would drown the prices in its rounding.
UNLIMITED = 1e7
# The same for the search, in which a participant that is on in a tiny share would pass for off.
_OVERSIZED, _AMPLE = 100.0, 2.0
_USUAL_PEAKS = 2.0**4, 2.0**18  # MW for which the solvers' tolerances are made


def build_market(
    case: UcCase, threads: int = 1, dc_model: str = "matpower", unlimited: float = UNLIMITED
) -> Market:
    peak = float(np.max(np.abs(case.demand) + case.reserve)) or 1.0
    is_usual = _USUAL_PEAKS[0] <= peak <= _USUAL_PEAKS[1]
    setting = Setting(
        periods=case.periods,
        hours=case.period_hours,
        demand=case.demand,
        reserve=case.reserve,
        peak=peak,
        unlimited=unlimited * peak,
        megawatt=1.0 if is_usual else ldexp(1.0, 10 - frexp(peak)[1]),
        reserve_node=1,
        threads=threads,
    )
    reserved, (energy, reserve) = np.flatnonzero(case.reserve > 0.0), np.eye(2)
    rows = (
        Rows.none(case.periods, 2)
        .extended([(0, energy, np.arange(case.periods), case.demand * setting.megawatt)], one_sided=False)
        .extended([(RESERVE, reserve, reserved, case.reserve[reserved] * setting.megawatt)], one_sided=True)
    )
    offers = renewable_offers(case.renewables, len(case.units), setting)
    return Market(setting, [Units(case.units, setting)], offers, rows, None)


def market_for_search(case: UcCase, market: Market) -> Market:
    """The same schedules, with capacities cut to what the market can take. Its dual prices differ."""
    if np.all(market.capacity <= _OVERSIZED * market.power_scale):
        return market
    return build_market(case, market.setting.threads, unlimited=_AMPLE)


def party_names(case: UcCase) -> list[str]:
    return [party.name for group in (case.units, case.renewables) for party in group]


def published_prices(market: Market, point: Evaluation) -> Prices:
    return Prices(*market.setting.per_hour(point.node_prices))


def node_prices_of(market: Market, prices: Prices) -> Floats:
    return market.setting.per_period(np.array([prices.energy, np.maximum(prices.reserve, 0.0)]))
