"""`clear auction`."""

from pathlib import Path
from typing import Any

import click

from marketclear.cli.clearing import clear_market, pool_tables
from marketclear.cli.options import (
    case_argument,
    demand_option,
    examples,
    pricing_options,
    slice_options,
    threads_option,
    time_limit_option,
)
from marketclear.cli.output import Output, output_options
from marketclear.pricing.names import ALIASES, AUCTION_RULES

all_solutions_option = click.option(
    "--all-solutions", is_flag=True, help="List every optimal commitment of an auction, with its profits."
)


@click.command(
    "auction",
    short_help="Clear a pool auction, one period at a time.",
    epilog=examples("clear auction cases/auction-startup.yaml --demand 52 --compare"),
)
@case_argument
@slice_options
@demand_option
@all_solutions_option
@pricing_options([*AUCTION_RULES, *ALIASES])
@time_limit_option
@threads_option
@output_options
def command(case: Path, demand: tuple[float, ...], output: Output, **options: Any) -> None:
    """Clear and price a pool auction with start-up costs. Each period is a separate auction.

    CASE is a YAML file of kind `auction`.
    """
    tables = [*pool_tables(options["compare"]), "periods", "demand_bids"]
    if options["all_solutions"]:
        tables.append("solutions")
    clear_market(case, "auction", {**options, "demand": list(demand) or None}, output, tables)
