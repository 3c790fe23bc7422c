"""The tables of an auction. Each period is settled on its own, and the periods are summed."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import fsum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.auction.buyers import Purchases
from marketclear.auction.clearing import Clearing
from marketclear.model.auction import AuctionCase
from marketclear.model.pool import PoolSchedule
from marketclear.model.result import Summary, Table
from marketclear.model.settlement import Outcome, Settlement, join_outcomes
from marketclear.model.summation import stable_sum
from marketclear.report.columns import name_column
from marketclear.report.pool_tables import payment_summary, profit_columns


@dataclass(frozen=True, eq=False)
class SettledPeriod:
    clearing: Clearing
    schedule: PoolSchedule
    settlement: Settlement
    purchases: Purchases | None
    outcome: Outcome  # its lost opportunity includes that of the demand bids


class SettledSolution(NamedTuple):
    settled: SettledPeriod
    stands_for: int
    continuum: bool


def auction_summary(case: AuctionCase, periods: Sequence[SettledPeriod]) -> Summary:
    clearings, hours = [period.clearing for period in periods], case.period_hours
    cost = fsum(clearing.cost for clearing in clearings) * hours
    lower_bound = fsum(clearing.lower_bound for clearing in clearings) * hours
    totals = join_outcomes(period.outcome for period in periods).totals
    summary: Summary = {
        "kind": case.kind,
        "name": case.name,
        "status": "optimal" if all(clearing.optima.proven for clearing in clearings) else "feasible",
        "cost": cost,
        "dual_bound": fsum(clearing.dual.value for clearing in clearings) * hours,
        "lower_bound": lower_bound,
        "gap": max(cost - lower_bound, 0.0) / (abs(cost) or 1.0),  # in $ where the cost is zero
        **payment_summary(periods[0].settlement.rule, totals),
    }
    if case.demand_bids is not None:
        summary["overpayment"] = fsum(
            stable_sum(each.purchases.overpayment) for each in periods if each.purchases
        )
    return summary


def auction_tables(case: AuctionCase, periods: Sequence[SettledPeriod]) -> dict[str, Table]:
    names = name_column(case.bids.name)
    sales = [_sales(number, names, period) for number, period in enumerate(periods, 1)]
    profits = [profit_columns(period.settlement) for period in periods]
    tables = {
        "periods": _periods(case, periods),
        "prices": _prices(periods),
        "schedule": _stack(sales),
        "profits": {
            "unit": names,
            **{key: sum((part[key] for part in profits[1:]), first) for key, first in profits[0].items()},
        },
    }
    if case.demand_bids is not None:
        buyers = name_column(case.demand_bids.name)
        purchases = [
            {"period": np.full(len(buyers), number), "unit": buyers, **period.purchases._asdict()}
            for number, period in enumerate(periods, 1)
            if period.purchases
        ]
        tables["schedule"] = _stack([_both_sides(*sides) for sides in zip(sales, purchases, strict=True)])
        tables["demand_bids"] = _stack(purchases)
    return tables


def solutions_table(case: AuctionCase, by_period: Sequence[Sequence[SettledSolution]]) -> Table:
    names = name_column(case.bids.name)
    return _stack(
        [
            _solution(period, number, names, solution)
            for period, solutions in enumerate(by_period, 1)
            for number, solution in enumerate(solutions, 1)
        ]
    )


def count_column(counts: Sequence[int]) -> NDArray[Any]:
    """Integers; but counts of swaps can outgrow any number type, and are then written like 2.7e+299."""
    if max(counts) < 2**53:
        return np.array(counts, dtype=np.int64)
    return np.array([count if count < 2**53 else f"{Decimal(count):.6e}" for count in counts], dtype=object)


def _periods(case: AuctionCase, periods: Sequence[SettledPeriod]) -> Table:
    cost = np.array([period.clearing.cost for period in periods]) * case.period_hours
    bound = np.array([period.clearing.dual.value for period in periods]) * case.period_hours
    table: Table = {
        "period": np.arange(1, len(periods) + 1),
        "demand": case.demand,
        "cost": cost,
        "dual_bound": bound,
        "duality_gap": np.maximum(cost - bound, 0.0),
        "equilibrium": np.array([period.clearing.equilibrium for period in periods], dtype=np.int64),
        "cost_not_recovered": np.array([period.outcome.totals.cost_not_recovered for period in periods]),
    }
    if case.demand_bids is not None:
        table["served"] = np.concatenate([period.schedule.demand for period in periods])
    return table


def _prices(periods: Sequence[SettledPeriod]) -> Table:
    outcome = join_outcomes(period.outcome for period in periods)
    return {
        "period": np.arange(1, len(periods) + 1),
        "energy_price": outcome.energy_price,
        "price_low": np.array([period.clearing.dual.price_low for period in periods]),
        "price_high": np.array([period.clearing.dual.price_high for period in periods]),
        "consumer_price": outcome.consumer_price,
    }


def _sales(number: int, names: NDArray[np.object_], period: SettledPeriod) -> Table:
    return {
        "period": np.full(len(names), number),
        "unit": names,
        "power": period.schedule.power[:, 0],
        "on": period.schedule.on[:, 0].astype(np.int64),
        "price": period.settlement.supplier_price[:, 0].copy(),
    }


def _both_sides(sales: Table, purchases: Table) -> Table:
    table = _stack([sales, purchases | {"on": (purchases["power"] > 0).astype(np.int64)}])
    sizes = [len(sales["unit"]), len(purchases["unit"])]
    return table | {"type": np.repeat(name_column(["supplier", "consumer"]), sizes)}


def _solution(period: int, number: int, names: NDArray[np.object_], solution: SettledSolution) -> Table:
    sales = _sales(period, names, solution.settled)
    return {
        "period": sales["period"],
        "solution": np.full(len(names), number),
        **{key: sales[key] for key in ("unit", "on", "power", "price")},
        "profit": solution.settled.settlement.profit,
        "stands_for": np.repeat(count_column([solution.stands_for]), len(names)),
        "continuum": np.full(len(names), int(solution.continuum)),
    }


def _stack(parts: Sequence[Table]) -> Table:
    """The rows of all parts, under the columns of the first."""
    if len(parts) == 1:
        return parts[0]
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
