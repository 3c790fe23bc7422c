"""Clear and price an auction."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from marketclear.api.checks import require_case, require_limits
from marketclear.auction.buyers import settle_buyers
from marketclear.auction.clearing import Auctioneer, Clearing
from marketclear.auction.clock import Clock
from marketclear.auction.pool import AuctionPool
from marketclear.auction.price_min import minimise_price
from marketclear.auction.solutions import list_solutions
from marketclear.auction.ties import Award
from marketclear.model.arrays import Floats
from marketclear.model.auction import AuctionCase
from marketclear.model.errors import OptionError
from marketclear.model.progress import ProgressCallback, ignore_progress
from marketclear.model.result import Result, Table
from marketclear.model.settlement import Outcome, join_outcomes
from marketclear.model.summation import stable_sum
from marketclear.pricing.compare import compare_rules
from marketclear.pricing.names import AUCTION_RULES, resolve_rule
from marketclear.pricing.rules import settle
from marketclear.report.auction_notes import auction_warnings, cut_off_warnings, unproven_price_warnings
from marketclear.report.auction_tables import (
    SettledPeriod,
    SettledSolution,
    auction_summary,
    auction_tables,
    count_column,
    solutions_table,
)
from marketclear.report.labels import labelled
from marketclear.report.pool_tables import comparison_tables
from marketclear.verify.check import require_valid


def clear_auction(
    case: AuctionCase,
    *,
    demand: ArrayLike | None = None,
    pricing: str = "dual",
    compare: bool = False,
    all_solutions: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
) -> Result:
    """Clear each period at least cost and settle it under the `pricing` rule.

    `demand` (MW: a number, or one for each period) replaces that of the case. `compare` adds the
    totals of every rule, and `all_solutions` every optimal commitment. The search runs until it has
    proven the optimum, or for `time_limit` seconds. It uses one thread.

    Raises OptionError, InfeasibleError, or NoScheduleError if time runs out with no schedule.
    """
    require_case("clear_auction", case, "auction")
    require_limits(threads, time_limit)
    rule = resolve_rule(pricing, AUCTION_RULES)
    case = with_demand(case, demand)
    with _thread_limit(threads):
        run = _Run(Auctioneer(case, Clock(time_limit, progress), all_solutions))
        periods = list(run.settle(rule))
        summary = auction_summary(case, periods) | {"demand_from": "case" if demand is None else "option"}
        tables = auction_tables(case, periods)
        warnings = [*case.warnings, *auction_warnings(periods, run.least_cost, run.auctioneer.clock.cause)]
        if all_solutions:
            warnings += _add_solutions(run, periods, tables)
        if compare:
            comparison = compare_rules(AUCTION_RULES, run.outcome, progress)
            tables |= comparison_tables(comparison.outcomes)
            del tables["rule_prices"]["reserve_price"]  # an auction has no reserve
            warnings += comparison.warnings
        warnings += unproven_price_warnings(run.least_price, run.auctioneer.clock.cause)
        result = Result(summary, tables, tuple(warnings))
        require_valid(case, result)
    return labelled(case, result)


class _Run:
    """The clearings of a case, each solved once whatever the number of rules."""

    def __init__(self, auctioneer: Auctioneer) -> None:
        self.auctioneer = auctioneer
        self.least_cost = auctioneer.clear()
        self.least_price: list[Clearing] = []  # solved when a rule first asks

    def settle(self, rule: str) -> Iterator[SettledPeriod]:
        if rule == "price-min" and not self.least_price:
            self.least_price = list(self._minimise_prices())
        for clearing in self.least_price if rule == "price-min" else self.least_cost:
            yield self.settle_award(clearing, clearing.award, rule)

    def outcome(self, rule: str) -> Outcome:
        return join_outcomes(period.outcome for period in self.settle(rule))

    def settle_award(self, clearing: Clearing, award: Award, rule: str) -> SettledPeriod:
        case, pool = self.auctioneer.case, AuctionPool(self.auctioneer, clearing, award)
        settlement = settle(pool, rule)
        outcome, purchases = settlement.outcome(), None
        if case.demand_bids is not None:
            purchases = settle_buyers(case.demand_bids, pool.bought, settlement, case.period_hours)
            lost = outcome.totals.lost_opportunity + stable_sum(purchases.lost_opportunity)
            outcome = outcome._replace(totals=outcome.totals._replace(lost_opportunity=lost))
        return SettledPeriod(clearing, pool.schedule, settlement, purchases, outcome)

    def _minimise_prices(self) -> Iterator[Clearing]:
        for turn, clearing in enumerate(self.least_cost):
            self.auctioneer.clock.start_turn(len(self.least_cost) - turn)
            yield minimise_price(self.auctioneer, clearing)


def _add_solutions(run: _Run, periods: Sequence[SettledPeriod], tables: dict[str, Table]) -> list[str]:
    """Add `solutions`, and its counts to `periods`. Returns the warnings."""
    rule, by_period, cut_off = periods[0].settlement.rule, [], []
    for turn, period in enumerate(periods):
        run.auctioneer.clock.start_turn(len(periods) - turn)
        solutions = list_solutions(run.auctioneer, period.clearing, any_cost=rule == "price-min")
        cut_off.append(solutions.cut_off)
        by_period.append(
            [
                SettledSolution(run.settle_award(period.clearing, award, rule), stands_for, award.continuum)
                for award, stands_for in solutions.listed
            ]
        )
    tables["solutions"] = solutions_table(run.auctioneer.case, by_period)
    counts = [sum(solution.stands_for for solution in solutions) for solutions in by_period]
    tables["periods"] |= {
        "optimal_commitments": count_column(counts),
        "cut_off": np.array(cut_off, dtype=np.int64),
    }
    return cut_off_warnings(cut_off)


def with_demand(case: AuctionCase, demand: ArrayLike | None) -> AuctionCase:
    """The case to clear. One built in Python has not been through the readers' checks."""
    if case.tie_break not in ("priority", "pro-rata"):
        raise OptionError(f"tie_break must be priority or pro-rata, not {case.tie_break!r}")
    return replace(case, demand=_demand_series(case.demand if demand is None else demand))


def _demand_series(demand: ArrayLike) -> Floats:
    try:
        series = np.array(demand, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        series = np.zeros(0)
    if series.ndim != 1 or not len(series):
        raise OptionError(f"demand must be a number of MW or a list with one for each period, not {demand!r}")
    if len(bad := np.flatnonzero(~np.isfinite(series) | (series < 0))):
        raise OptionError(
            f"demand must be finite and not negative, but is {series[bad[0]]:g} in period {bad[0] + 1}"
        )
    return series


def _thread_limit(threads: int | None) -> AbstractContextManager[object]:
    """No figure of an auction comes from BLAS, so it is held back only to respect a limit."""
    if threads is None:
        return nullcontext()
    from threadpoolctl import threadpool_limits  # takes longer than a small auction

    return threadpool_limits(1)
