"""Clear and price a day-ahead market on a DC network."""

from threadpoolctl import threadpool_limits

from marketclear.api.checks import require_case, require_limits
from marketclear.model.network import NetworkCase
from marketclear.model.parties import Parties
from marketclear.model.progress import ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.network.clearing import clear
from marketclear.network.options import Method, check_options
from marketclear.network.outcome import Outcome
from marketclear.network.settlement import network_schedule, nodal_prices
from marketclear.pricing.settlement import Terms, draw_up
from marketclear.report.labels import labelled
from marketclear.report.network_tables import (
    counterflow_warnings,
    network_summary,
    network_tables,
    overlap_warnings,
)
from marketclear.report.nodal_books import NodalAccounts
from marketclear.report.penalty_notes import penalty_warnings
from marketclear.report.range_columns import with_ranges
from marketclear.report.rights_table import with_rights
from marketclear.verify.check import require_valid


def clear_network(
    case: NetworkCase,
    *,
    solver: str = "ipm",
    newton: str = "auto",
    dc_model: str = "matpower",
    ranges: bool = False,
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
) -> Result:
    """Schedule energy and reserve at least cost, and settle them at nodal prices.

    `solver` is "ipm" or "highs", `newton` is "auto", "periods" or "full", and `dc_model` is "matpower"
    or "series". It uses one thread whatever `threads` allows, so that results repeat to the byte.
    `ranges` adds the lowest and highest optimal value of each energy price.

    Raises OptionError, InfeasibleError, or CaseError if the network has no flows or the cost no least value.
    """
    require_case("clear_network", case, "network")
    require_limits(threads)
    check_options(solver, newton, dc_model)
    asked = Method(solver, newton)
    with threadpool_limits(1):
        clearing = clear(case, dc_model, asked, progress, ranges)
        settled = settled_network(case, clearing.outcome, dc_model)
        used, warnings = clearing.method, case.warnings + clearing.warnings + settled.warnings
        summary = settled.summary | {
            "solver": used.solver,
            "newton": used.newton if used.solver == "ipm" else "none",
        }
        if used != asked:
            summary["fallback"] = fallback = f"{asked} did not converge, so {used} cleared the case"
            warnings += (fallback,)
        result = Result(summary, settled.details, warnings)
        if clearing.ranges is not None:
            result = with_ranges(result, clearing.ranges, "too many limits are reached at once")
        require_valid(case, result)
    return labelled(case, result)


def settled_network(case: NetworkCase, outcome: Outcome, dc_model: str) -> Result:
    """The tables and books of an outcome, with no word of how it was found."""
    parties, schedule = Parties(case), network_schedule(case, outcome)
    settlement = draw_up(parties.place(schedule, outcome.counterflow), "dual", Terms(nodal_prices(outcome)))
    accounts = NodalAccounts(parties, schedule, settlement)
    summary = network_summary(case, accounts) | {"dc_model": dc_model}
    warnings = (
        *penalty_warnings(case, schedule),
        *counterflow_warnings(case, outcome),
        *overlap_warnings(case, outcome),
    )
    tables = network_tables(case, outcome, accounts, dc_model)
    return with_rights(Result(summary, tables, warnings), case, settlement)
