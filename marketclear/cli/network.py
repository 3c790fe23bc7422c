"""`clear network`."""

from pathlib import Path
from typing import Any

import click

from marketclear.cli.clearing import clear_market
from marketclear.cli.options import case_argument, examples, slice_options, threads_option, together
from marketclear.cli.output import Output, output_options
from marketclear.network.options import DC_MODELS, NEWTON_FORMS, SOLVERS

dc_model_option = click.option(
    "--dc-model",
    type=click.Choice(DC_MODELS),
    default="matpower",
    show_default=True,
    help="A line's susceptance: 1/(x * tap) as in MATPOWER, or x/(r^2 + x^2) as in pglib-opf.",
)

ranges_option = click.option(
    "--ranges", is_flag=True, help="Add the lowest and highest optimal value of each dual price of energy."
)

# `clear batch` takes these too. Each is a keyword of `clear_network`.
network_options = together(
    click.option(
        "--solver",
        type=click.Choice(SOLVERS),
        default="ipm",
        show_default=True,
        help="Solve a network by our interior-point method, or by HiGHS for a second opinion.",
    ),
    click.option(
        "--newton",
        type=click.Choice(NEWTON_FORMS),
        default="auto",
        show_default=True,
        help="The Newton system: line limits added as needed, a block per period, or unstructured.",
    ),
    dc_model_option,
)


@click.command(
    "network",
    short_help="Clear energy and reserve on a DC network, with nodal prices.",
    epilog=examples("clear network cases/ieee14-congested.yaml --format csv --table prices"),
)
@case_argument
@slice_options
# Nodal prices are the dual prices, so a script may pass this one rule to every market.
@click.option("--pricing", type=click.Choice(["dual"]), hidden=True, expose_value=False)
@network_options
@ranges_option
@threads_option
@output_options
def command(case: Path, output: Output, **options: Any) -> None:
    """Clear a day-ahead market for energy and reserve on a DC network, with a price at every bus.

    CASE is a YAML file of kind `network`, or a MATPOWER .m file.
    """
    clear_market(case, "network", options, output, _tables)


def _tables(case: Any) -> list[str]:
    return [
        "summary",
        "prices",
        "schedule",
        "profits",
        "flows",
        "payments",
        *["storage"] * bool(case.stores.name),
        *["reserves", "awards"] * bool(case.reserves.name),
        *["limits"] * (not case.is_plain),
        *["rights"] * bool(case.rights.name),
    ]
