"""From a solved unit commitment to its result: settle, compare and tabulate."""

from concurrent.futures import ThreadPoolExecutor

from marketclear.model.pool import Pool
from marketclear.model.progress import ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.model.settlement import Settlement
from marketclear.model.uc import UcCase
from marketclear.pricing.compare import Comparison, compare_rules
from marketclear.pricing.names import UC_RULES, resolve_nodal_rule, resolve_rule
from marketclear.pricing.rules import settle
from marketclear.report.pool_tables import comparison_tables
from marketclear.report.uc_tables import dual_prices_table, uc_summary, uc_tables, uc_warnings
from marketclear.uc.clearing import Clearing


def rule_for(case: UcCase, pricing: str) -> str:
    """The rule that `pricing` names. Raises OptionError if it has no meaning for the case."""
    return resolve_nodal_rule(pricing) if _is_nodal(case) else resolve_rule(pricing, UC_RULES)


def _is_nodal(case: UcCase) -> bool:
    return case.network is not None and len(case.network.buses) > 1


def priced_result(clearing: Clearing) -> Result:
    """The dual prices alone."""
    return Result(
        uc_summary(clearing, None), {"prices": dual_prices_table(clearing)}, tuple(uc_warnings(clearing))
    )


def settled_result(
    clearing: Clearing,
    pool: Pool,
    rule: str,
    compare: bool = False,
    threads: int = 1,
    progress: ProgressCallback = ignore_progress,
) -> Result:
    settlement = settle(pool, rule)
    tables, warnings = uc_tables(clearing, pool.schedule, settlement), list(uc_warnings(clearing))
    if compare:
        comparison = _compare(pool, settlement, threads, progress)
        tables |= comparison_tables(comparison.outcomes)
        warnings += comparison.warnings
    return Result(uc_summary(clearing, settlement), tables, tuple(warnings))


def _compare(pool: Pool, known: Settlement, threads: int, progress: ProgressCallback) -> Comparison:
    """Several rules solve a dual of their own, so they share the cores."""
    cores = ThreadPoolExecutor(threads)
    try:
        pending = {rule: cores.submit(settle, pool, rule) for rule in UC_RULES if rule != known.rule}
        return compare_rules(
            UC_RULES,
            lambda rule: (pending[rule].result() if rule in pending else known).outcome(),
            progress,
        )
    finally:
        cores.shutdown(cancel_futures=True)
