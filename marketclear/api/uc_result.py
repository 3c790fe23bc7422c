"""From a solved unit commitment to its result: settle, compare and tabulate."""

from concurrent.futures import ThreadPoolExecutor

from marketclear.model.pool import Pool
from marketclear.model.progress import ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.model.settlement import Settlement
from marketclear.pricing.compare import Comparison, compare_rules
from marketclear.pricing.names import UC_RULES
from marketclear.pricing.rules import settle
from marketclear.report.pool_tables import comparison_tables
from marketclear.report.uc_tables import dual_prices_table, uc_summary, uc_tables, uc_warnings
from marketclear.uc.clearing import Clearing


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
