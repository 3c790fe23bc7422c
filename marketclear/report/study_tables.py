"""The tables of the studies."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from math import nan
from typing import Any

import numpy as np

from marketclear.model.case import Case
from marketclear.model.result import Summary, Table
from marketclear.report.auction_tables import count_column
from marketclear.report.columns import name_column
from marketclear.report.row_bytes import row_count
from marketclear.report.uc_tables import convergence_table, dual_figures, dual_prices_table
from marketclear.studies.spread import RuleSpread
from marketclear.uc.clearing import Clearing


def study_summary(case: Case, study: str) -> Summary:
    return {"kind": case.kind, "name": case.name, "study": study}


def convergence_tables(runs: Sequence[Clearing]) -> dict[str, Table]:
    best = max(run.dual.point.value for run in runs)
    methods = [
        {"method": run.options.method, "rounds": len(run.dual.rounds), "dual_value": run.dual.point.value}
        | {"below_best": best - run.dual.point.value}
        | dual_figures(run)
        | {"newton_steps": sum(each.newton_steps for each in run.dual.rounds)}
        for run in runs
    ]
    rounds = (_labelled({"method": run.options.method}, convergence_table(run)) for run in runs)
    return {"methods": _from_rows(methods), "rounds": _stacked(rounds)}


def stability_tables(runs: Sequence[Clearing]) -> dict[str, Table]:
    by_method = groupby(runs, key=lambda run: run.options.method)
    each_run = [
        _setting(run)
        | {"rounds": len(run.dual.rounds), "dual_value": run.dual.point.value}
        | dual_figures(run)
        for run in runs
    ]
    prices = _stacked(_labelled(_setting(run), dual_prices_table(run)) for run in runs)
    del prices["consumer_price"]
    return {
        "methods": _from_rows([_price_spread(method, list(group)) for method, group in by_method]),
        "runs": _from_rows(each_run),
        "run_prices": prices,
    }


def schedules_table(clearings: Sequence[Clearing]) -> Table:
    return _from_rows(
        [
            {"schedule": number, "cost": clearing.schedule.cost, "gap": clearing.gap}
            | {"start": clearing.options.start_factor or nan, "dual_value": clearing.dual.point.value}
            | dual_figures(clearing)
            for number, clearing in enumerate(clearings, 1)
            if clearing.schedule
        ]
    )


def fairness_tables(names: Sequence[str], spreads: Sequence[RuleSpread]) -> dict[str, Table]:
    (payment, profit), (payment_deviation, profit_deviation) = (
        np.array([spread.totals[part] for spread in spreads]).T for part in (0, 1)
    )
    rules = {
        "rule": name_column([spread.rule for spread in spreads]),
        "schedules": count_column([spread.schedules for spread in spreads]),
        "load_payment": payment,
        "payment_deviation": payment_deviation,
        "supplier_profit": profit,
        "profit_deviation": profit_deviation,
        "largest_unit_deviation": np.array([spread.profits.deviation.max(initial=0.0) for spread in spreads]),
    }
    units = {"unit": name_column(names)}
    profits = (_labelled({"rule": spread.rule}, units | spread.profits._asdict()) for spread in spreads)
    return {"rules": rules, "unit_profits": _stacked(profits)}


def by_period(periods: Sequence[dict[str, Table]]) -> dict[str, Table]:
    """Joins the tables of an auction's periods."""
    return {
        name: _stacked(
            _labelled({"period": period}, tables[name]) for period, tables in enumerate(periods, 1)
        )
        for name in periods[0]
    }


def _setting(run: Clearing) -> dict[str, Any]:
    options = run.options
    box = options.box_factor if options.method == "ipcp-single" else nan
    return {"method": options.method, "start": options.start_factor, "box": box}


def _price_spread(method: str, runs: Sequence[Clearing]) -> dict[str, Any]:
    """The widest difference between two runs, in any period."""
    prices = np.array([run.dual_prices for run in runs])
    energy, reserve = np.ptp(prices, axis=0).max(axis=1)
    return {
        "method": method,
        "runs": len(runs),
        "converged_runs": sum(run.dual_converged for run in runs),
        "energy_price_spread": energy,
        "reserve_price_spread": reserve,
        "dual_value_spread": np.ptp([run.dual.point.value for run in runs]),
    }


def _column(cells: list[Any]) -> Any:
    return np.array(cells, dtype=object if isinstance(cells[0], str) else None)


def _from_rows(rows: Sequence[dict[str, Any]]) -> Table:
    return {name: _column([row[name] for row in rows]) for name in rows[0]}


def _labelled(labels: dict[str, Any], table: Table) -> Table:
    rows = row_count(table)
    return {name: np.repeat(_column([label]), rows) for name, label in labels.items()} | table


def _stacked(tables: Iterable[Table]) -> Table:
    parts = list(tables)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
