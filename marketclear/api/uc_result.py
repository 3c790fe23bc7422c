"""From a solved unit commitment to its result: settle, compare and tabulate."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import cast

from marketclear.api.uc_books import Books
from marketclear.model.pool import NetworkPool, Pool
from marketclear.model.progress import Progress
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.model.watch import Watch
from marketclear.pricing.compare import Comparison, compare_rules
from marketclear.pricing.names import NODAL_RULES, UC_RULES, resolve_nodal_rule, resolve_rule
from marketclear.pricing.rules import settle
from marketclear.report.pool_tables import comparison_tables, payment_summary
from marketclear.report.rights_table import with_rights
from marketclear.report.uc_tables import (
    convergence_table,
    dual_prices_table,
    one_bus_tables,
    uc_summary,
    uc_warnings,
)
from marketclear.uc.clearing import Clearing


def rule_for(case: UcCase, pricing: str) -> str:
    """The rule that `pricing` names. Raises OptionError if it has no meaning for the case."""
    return resolve_nodal_rule(pricing) if _is_nodal(case) else resolve_rule(pricing, UC_RULES)


def rules_of(case: UcCase) -> tuple[str, ...]:
    """Those that have a meaning for the case."""
    return NODAL_RULES if _is_nodal(case) else UC_RULES


def _is_nodal(case: UcCase) -> bool:
    return case.network is not None and len(case.network.buses) > 1


def priced_result(clearing: Clearing) -> Result:
    """The dual prices alone."""
    network, warnings = clearing.case.network, list(uc_warnings(clearing))
    if network is None:
        tables = {"prices": dual_prices_table(clearing)}
    else:
        from marketclear.api.uc_nodal import nodal_prices

        tables, skipped = nodal_prices(clearing, network)
        warnings += skipped
    return Result(uc_summary(clearing, {"pricing": "dual"}), tables, tuple(dict.fromkeys(warnings)))


def settled_result(
    clearing: Clearing,
    pool: Pool | NetworkPool,
    rule: str,
    compare: bool = False,
    threads: int = 1,
    watch: Watch | None = None,
) -> Result:
    """`pool` is a `NetworkPool` if the case has a network."""
    watch, dc_model = watch or Watch(), clearing.options.dc_model
    books = settled_pool(clearing.case, pool, rule, dc_model, compare, threads, watch)
    compared = {name: books.details.pop(name) for name in ("comparison", "rule_prices") if compare}
    tables = books.details | {"convergence": convergence_table(clearing)} | compared
    warnings = dict.fromkeys((*uc_warnings(clearing), *books.warnings))
    return Result(uc_summary(clearing, books.summary), tables, tuple(warnings))


def settled_pool(
    case: UcCase,
    pool: Pool | NetworkPool,
    rule: str,
    dc_model: str,
    compare: bool,
    threads: int,
    watch: Watch,
) -> Result:
    """The tables and books of a schedule, with no word of how it was found."""
    if case.network is None:
        books = _one_bus_books(cast(Pool, pool), rule)
    else:
        from marketclear.api.uc_nodal import nodal_books

        watch.report(Progress("settling"))
        books = nodal_books(case, case.network, cast(NetworkPool, pool), rule, dc_model)
    tables, warnings = books.tables, books.warnings
    if compare:
        comparison = _compare(rules_of(case), books, threads, watch)
        tables = tables | books.comparison_tables(comparison.outcomes)
        warnings += comparison.warnings
    return with_rights(Result(books.payments, tables, warnings), case.network, books.settlement)


def _one_bus_books(pool: Pool, rule: str) -> Books:
    settlement = settle(pool, rule)
    payments, tables = payment_summary(rule, settlement.totals()), one_bus_tables(pool.schedule, settlement)
    return Books(settlement, payments, tables, (), partial(settle, pool), comparison_tables)


def _compare(rules: tuple[str, ...], books: Books, threads: int, watch: Watch) -> Comparison:
    """Several rules solve a dual of their own, so they share the cores."""
    cores, known = ThreadPoolExecutor(threads), books.settlement
    try:
        pending = {rule: cores.submit(books.settle, rule) for rule in rules if rule != known.rule}
        return compare_rules(
            rules,
            lambda rule: (watch.wait_for(pending[rule]) if rule in pending else known).outcome(),
            watch.report,
        )
    except BaseException:
        watch.interrupted = True  # or Ctrl-C would wait for the rules that are under way
        raise
    finally:
        cores.shutdown(cancel_futures=True)
