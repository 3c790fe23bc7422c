"""The tables and books of a unit commitment on a network. Only such a case pays for importing the grid."""

from functools import partial

from marketclear.api.uc_books import Books
from marketclear.grid.limits import Limits
from marketclear.model.network import NetworkCase
from marketclear.model.pool import NetworkPool
from marketclear.model.result import Table
from marketclear.model.uc import UcCase
from marketclear.pricing.nodal import NodalPool
from marketclear.report.penalty_notes import penalty_warnings
from marketclear.report.uc_network_tables import (
    nodal_comparison_tables,
    priced_tables,
    settled_summary,
    settled_tables,
)
from marketclear.uc.clearing import Clearing


def nodal_prices(clearing: Clearing, network: NetworkCase) -> tuple[dict[str, Table], tuple[str, ...]]:
    """The tables of the dual prices alone, and their warnings."""
    limits = Limits(network, clearing.options.dc_model)
    return priced_tables(limits, clearing.dual_prices), limits.warnings


def nodal_books(case: UcCase, network: NetworkCase, solved: NetworkPool, rule: str, dc_model: str) -> Books:
    pool = NodalPool(case, Limits(network, dc_model), solved)
    settlement = pool.settle(rule)
    payments, tables = settled_summary(pool, settlement), settled_tables(pool, settlement)
    warnings = (*pool.limits.warnings, *penalty_warnings(network, pool.network_schedule))
    return Books(settlement, payments, tables, warnings, pool.settle, partial(nodal_comparison_tables, pool))
