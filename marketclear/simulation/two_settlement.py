"""The books of a day with a real-time market.

The day-ahead schedule is paid at day-ahead prices, and what differs from it at real-time prices. That second
part is the real-time schedule at its own prices, less the day-ahead schedule at those same prices.
"""

from collections.abc import Mapping
from math import fsum

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.periods import network_of
from marketclear.model.pool import PoolSchedule, Prices
from marketclear.model.result import Result, Summary, Table
from marketclear.model.simulation import PREFIX, amounts_in
from marketclear.pricing.settlement import Terms, draw_up
from marketclear.report.columns import name_column
from marketclear.simulation.markets import Market
from marketclear.simulation.stage import Settled

_ACTUAL = ("cost", "shed_energy", "surplus_energy", "overload_energy", "reserve_shortfall", "penalty_cost")
_UPLIFT = "uplift"


def two_settlement(market: Market, planned: Settled, actual: Settled) -> Result:
    """`day_ahead_profits`, `real_time_profits` and the like are each market's books if it stood alone."""
    ahead, real, ratio = planned.result, actual.result, actual.piece.periods // planned.piece.periods
    sales, dispatched = market.sales(planned.case, planned.piece), market.sales(actual.case, actual.piece)
    revalued = draw_up(sales, "dual", Terms(_mean_prices(market, planned, actual, ratio)))
    for_awards = _worth_of_awards(sales, dispatched, market.prices(actual.piece), ratio)
    bought_back = dict(zip(sales.names, (revalued.revenue + for_awards).tolist(), strict=True))
    profits = _profits(ahead.details["profits"], real.details["profits"], bought_back)
    called = _called_on(sales, dispatched, ratio, [unit.name for unit in getattr(actual.case, "units", ())])
    loss = (
        profits["cost"] - _by_name(ahead.details["profits"], "cost", profits) - profits["real_time_revenue"]
    )
    made_whole = np.where(np.isin(profits["unit"], called), np.maximum(loss, 0.0), 0.0)
    profits["side_payment"] = profits["side_payment"] + made_whole
    profits["profit"] = profits["revenue"] + profits["side_payment"] - profits["cost"]

    summary = ahead.summary | {key: real.summary[key] for key in _ACTUAL if key in real.summary}
    rent = _number(ahead, "congestion_rent") + _number(real, "congestion_rent")
    rent -= revalued.nodal.congestion_rent if revalued.nodal else 0.0
    paid = fsum([*profits["revenue"], *profits["side_payment"]])
    sums = {
        "load_payment": paid + rent,
        "supplier_revenue": paid,
        "supplier_profit": fsum(profits["profit"]),
        "side_payments": fsum(profits["side_payment"]),
        "congestion_rent": rent,
    }
    summary |= {key: value for key, value in sums.items() if key in summary}
    summary |= {
        "day_ahead_cost": ahead.summary["cost"],
        "real_time_revenue": fsum(profits["real_time_revenue"]),
    }

    tables = ahead.details | {"profits": profits}
    if revalued.nodal is not None and "payments" in real.details:
        charges = {name: -charge.payment for name, charge in revalued.nodal.charges.items()}
        charges |= {"reserves": -fsum(for_awards)} if sales.awards else {}
        tables["payments"] = _payments(
            ahead.details["payments"], real.details["payments"], bought_back | charges, fsum(made_whole)
        )
    else:
        tables.pop("payments", None)
    tables |= {
        f"day_ahead_{name}": ahead.details[name] for name in ("profits", "payments") if name in ahead.details
    }
    tables |= {PREFIX + name: table for name, table in real.details.items()}
    tables["markets"] = _markets({"day_ahead": ahead.summary, "real_time": real.summary})
    return Result(summary, tables)


def _mean_prices(market: Market, planned: Settled, actual: Settled, ratio: int) -> Prices:
    """The real-time prices over each day-ahead period, at the buses of the day-ahead case."""
    prices = market.prices(actual.piece)
    energy, reserve = _mean(prices.energy, ratio), _mean(prices.reserve, ratio)
    ahead, real = network_of(planned.case), network_of(actual.case)
    if ahead is None or real is None:
        return Prices(energy.reshape(-1) if ahead is None else energy[None], reserve)
    place = {bus: row for row, bus in enumerate(real.buses)}
    return Prices(energy[[place[bus] for bus in ahead.buses]], reserve)


def _worth_of_awards(sales: PoolSchedule, dispatched: PoolSchedule, prices: Prices, ratio: int) -> Floats:
    """By party, at the real-time prices. A product that real time does not buy is worth nothing there."""
    if (planned := sales.awards) is None or (actual := dispatched.awards) is None:
        return np.zeros(len(sales.names))
    known = dict(zip(actual.reserves.name, _mean(actual.prices(prices.requirements), ratio), strict=True))
    price = np.array([known.get(name, np.zeros(len(sales.demand))) for name in planned.reserves.name])
    hourly = planned.by_party(price[planned.product] * planned.megawatts, len(sales.names))
    return hourly.sum(axis=1) * sales.period_hours


def _mean(series: Floats, ratio: int) -> Floats:
    return series.reshape(*series.shape[:-1], -1, ratio).mean(axis=-1)


def _called_on(sales: PoolSchedule, dispatched: PoolSchedule, ratio: int, units: list[str]) -> list[str]:
    """The units that ran in all their day-ahead periods, and in more."""
    planned = dict(zip(sales.names, np.repeat(sales.on, ratio, axis=1), strict=True))
    more = (on.astype(int) - planned.get(name, 0) for name, on in zip(units, dispatched.on, strict=False))
    return [name for name, extra in zip(units, more, strict=True) if extra.min() >= 0 and extra.any()]


def _profits(ahead: Table, real: Table, bought_back: Mapping[str, float]) -> Table:
    table = _parties(ahead, real)
    for column in (column for column in ahead if column not in table):
        table[column] = _by_name(real if column in ("energy", "cost") else ahead, column, table)
    table["day_ahead_revenue"] = table["revenue"]
    table["real_time_revenue"] = _by_name(real, "revenue", table) - _looked_up(bought_back, table)
    table["revenue"] = table["day_ahead_revenue"] + table["real_time_revenue"]
    return {column: table[column] for column in (*ahead, "day_ahead_revenue", "real_time_revenue")}


def _payments(ahead: Table, real: Table, bought_back: Mapping[str, float], made_whole: float) -> Table:
    uplift = {
        "unit": name_column([_UPLIFT] * bool(made_whole)),
        "type": name_column([_UPLIFT] * bool(made_whole)),
    }
    table = _parties(ahead, real, uplift)
    for column in (column for column in ahead if column not in table):
        table[column] = _by_name(real if column in ("energy", "unserved", "value") else ahead, column, table)
    table["day_ahead_payment"] = table["payment"]
    table["real_time_payment"] = _by_name(real, "payment", table) + _looked_up(bought_back, table)
    table["real_time_payment"][table["type"] == _UPLIFT] = made_whole
    table["payment"] = table["day_ahead_payment"] + table["real_time_payment"]
    return table


def _markets(summaries: Mapping[str, Summary]) -> Table:
    keys = {key: None for summary in summaries.values() for key in amounts_in(summary)}
    return {"market": name_column(list(summaries))} | {
        key: np.array([summary.get(key, 0.0) for summary in summaries.values()]) for key in keys
    }


def _parties(*tables: Table) -> Table:
    """All who are in any of the tables, with their types if the first has those."""
    types: dict[str, str] = {}
    for table in tables:
        for name, kind in zip(table["unit"], table.get("type", ["unit"] * len(table["unit"])), strict=True):
            types.setdefault(name, kind)
    columns = {"unit": name_column(list(types)), "type": name_column(list(types.values()))}
    return {name: column for name, column in columns.items() if name in tables[0]}


def _by_name(source: Table, column: str, rows: Table) -> Floats:
    return _looked_up(dict(zip(source["unit"], source[column], strict=True)), rows)


def _looked_up(amounts: Mapping[str, float], rows: Table) -> Floats:
    return np.array([amounts.get(name, 0.0) for name in rows["unit"]])


def _number(result: Result, key: str) -> float:
    return float(result.summary.get(key, 0.0))
