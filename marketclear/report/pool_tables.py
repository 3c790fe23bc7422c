"""The parts of a result that auctions and unit commitment share."""

from collections.abc import Mapping, Sequence

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.pool import PoolSchedule, Prices
from marketclear.model.result import Summary, Table
from marketclear.model.settlement import Outcome, Settlement, Totals
from marketclear.pricing.names import OWN_SCHEDULE_RULES
from marketclear.report.columns import name_column


def payment_summary(rule: str, totals: Totals) -> Summary:
    return {
        "pricing": rule,
        "load_payment": totals.load_payment,
        "supplier_revenue": totals.load_payment,
        "supplier_profit": totals.supplier_profit,
        "cost_not_recovered": totals.cost_not_recovered,
        "side_payments": totals.side_payments,
        "lost_opportunity": totals.lost_opportunity,
    }


def prices_table(prices: Prices, consumer_price: Floats) -> Table:
    return {
        "period": np.arange(1, len(consumer_price) + 1),
        "energy_price": prices.energy,
        "reserve_price": prices.reserve,
        "consumer_price": consumer_price,
    }


def schedule_table(schedule: PoolSchedule, settlement: Settlement) -> Table:
    """A row for each supplier in each period, by period and then in the order of the case."""
    suppliers, periods = schedule.power.shape
    return {
        "period": np.repeat(np.arange(1, periods + 1), suppliers),
        "unit": np.tile(name_column(schedule.names), periods),
        "power": schedule.power.T.ravel(),
        "on": schedule.on.T.ravel().astype(np.int64),
        "reserve": schedule.reserve.T.ravel(),
        "price": settlement.supplier_price.T.ravel(),
    }


def profits_table(names: Sequence[str], settlement: Settlement) -> Table:
    return {"unit": name_column(names), **profit_columns(settlement)}


def profit_columns(settlement: Settlement) -> Table:
    return {
        "energy": settlement.energy,
        "cost": settlement.cost,
        "revenue": settlement.revenue,
        "side_payment": settlement.side_payment,
        "profit": settlement.profit,
        "lost_opportunity": settlement.lost_opportunity,
    }


def comparison_tables(outcomes: Mapping[str, Outcome]) -> dict[str, Table]:
    """`comparison`, with a row for each rule, and `rule_prices`, with one for each rule and period."""
    rules, rows = name_column(list(outcomes)), list(outcomes.values())
    comparison: Table = {
        "rule": rules,
        **{key: np.array([getattr(row.totals, key) for row in rows]) for key in Totals._fields},
        "own_schedule": np.isin(rules, OWN_SCHEDULE_RULES).astype(np.int64),
    }
    periods = len(rows[0].energy_price)
    rule_prices: Table = {
        "rule": np.repeat(rules, periods),
        "period": np.tile(np.arange(1, periods + 1), len(rules)),
        **{key: np.concatenate([getattr(row, key) for row in rows]) for key in Outcome._fields[1:4]},
    }
    return {"comparison": comparison, "rule_prices": rule_prices}
