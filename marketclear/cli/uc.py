"""`clear uc`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from marketclear.cli.clearing import clear_market, pool_tables
from marketclear.cli.network import dc_model_option, ranges_option
from marketclear.cli.options import (
    Decorator,
    Fraction,
    Number,
    case_argument,
    examples,
    pricing_options,
    slice_options,
    threads_option,
    time_limit_option,
    together,
)
from marketclear.cli.output import Output, output_options
from marketclear.pricing.names import ALIASES, UC_RULES
from marketclear.uc.options import METHODS, RECOVERIES, Options, Tuning

if TYPE_CHECKING:
    from marketclear.model.uc import UcCase

POSITIVE = Number(min=0, min_open=True)


def dual_gap_option(default: float) -> Decorator:
    text = "Solve the dual to within this fraction."
    return click.option(
        "--dual-gap", type=Fraction(min=0, min_open=True), default=default, show_default=True, help=text
    )


def _parameter(flag: str, text: str, default: float) -> Decorator:
    """It has no value unless it is given, so that giving it to the wrong method is noticed."""
    return click.option(flag, type=POSITIVE, help=f"{text}  [default: {default:g}]")


method_parameters = together(
    click.option(
        "--max-rounds",
        type=click.IntRange(min=1),
        metavar="N",
        help="Stop a dual method other than ipcp after N rounds.  [default: 250; more for ipcp-single]",
    ),
    _parameter("--step-offset", "subgradient: step k is 1 / (offset + k * slope) $/MWh.", Tuning.step_offset),
    _parameter("--step-slope", "subgradient: that slope.", Tuning.step_slope),
    _parameter("--penalty", "bundle: the weight on a move of the prices.", Tuning.penalty),
)
reserve_step_option = _parameter(
    "--reserve-step", "Thesis recovery: the rise of a reserve price per MW short.", Tuning.reserve_step
)

accuracy_options = together(
    click.option(
        "--gap",
        type=Fraction(min=0),
        default=1e-3,
        show_default=True,
        help="Stop once the cost is proven within this fraction of the optimum: 0.01 or 1%.",
    ),
    dual_gap_option(Options.dual_gap),
    click.option(
        "--prove", is_flag=True, help="Go on with the whole mixed-integer problem until --gap is proven."
    ),
)

# `clear batch` takes these too. Each is a keyword of `clear_uc`.
uc_options = together(
    click.option(
        "--method",
        type=click.Choice(METHODS),
        default="ipcp",
        show_default=True,
        help="How to solve the dual: interior-point cutting planes with a cut per unit, or as in the thesis.",
    ),
    click.option(
        "--recovery",
        type=click.Choice(RECOVERIES),
        default="search",
        show_default=True,
        help="How to get a feasible schedule from the dual.",
    ),
    accuracy_options,
    click.option("--prices-only", is_flag=True, help="Stop after the dual: prices, but no schedule."),
    method_parameters,
    reserve_step_option,
)


@click.command(
    "uc",
    short_help="Commit units over a horizon, and price energy and reserve.",
    epilog=examples("clear uc cases/uc26.yaml --pricing nonuniform --out results"),
)
@case_argument
@slice_options
@pricing_options([*UC_RULES, *ALIASES])
@uc_options
@ranges_option
@dc_model_option
@time_limit_option
@threads_option
@output_options
def command(case: Path, output: Output, **options: Any) -> None:
    """Clear a unit commitment market, and price its energy and reserve.

    CASE is a YAML file of kind `uc`, or a pglib-uc JSON file. Ctrl-C during the search for a schedule
    delivers the best one so far.
    """

    def tables(loaded: "UcCase") -> list[str]:
        network = loaded.network
        has_buses = network is not None and network.has_buses
        has_products = network is not None and bool(network.reserves.name)
        if options["prices_only"]:
            return ["summary", "prices", *["limits"] * has_buses, *["reserves"] * has_products]
        of_network = ["payments"] * (network is not None) + ["flows", "limits"] * has_buses
        of_network += ["storage"] * (network is not None and bool(network.stores.name))
        of_network += ["reserves", "awards", *["rule_reserves"] * options["compare"]] * has_products
        of_network += ["rights"] * (network is not None and bool(network.rights.name))
        return [*pool_tables(options["compare"]), *of_network, "convergence"]

    clear_market(case, "uc", options, output, tables)
