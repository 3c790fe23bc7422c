"""`clear study`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from marketclear.cli.clearing import solve_and_deliver
from marketclear.cli.options import (
    Decorator,
    Fraction,
    case_argument,
    demand_option,
    examples,
    threads_option,
)
from marketclear.cli.output import Output, output_options
from marketclear.cli.uc import POSITIVE, dual_gap_option, method_parameters, reserve_step_option
from marketclear.studies.defaults import BOXES, STABILITY_GAP, STABILITY_METHODS, STARTS, TRIALS, WITHIN
from marketclear.uc.options import METHODS, Options


def _repeated(flag: str, keyword: str, kind: click.ParamType, default: Sequence[Any], text: str) -> Decorator:
    return click.option(
        flag,
        keyword,
        type=kind,
        multiple=True,
        default=default,
        show_default=True,
        help=f"{text} Repeatable.",
    )


def _methods_option(default: Sequence[str]) -> Decorator:
    return _repeated("--method", "methods", click.Choice(METHODS), default, "A dual method to run.")


def _run(study: str, path: Path, options: dict[str, Any], output: Output, tables: list[str]) -> None:
    import marketclear

    def solve(case: Any, progress: Any) -> Any:
        return getattr(marketclear, f"study_{study}")(case, **options, progress=progress)

    solve_and_deliver(path, None if study == "fairness" else "uc", solve, output, ["summary", *tables])


@click.group(
    "study",
    short_help="Compare dual methods and pricing rules, as the thesis does.",
    epilog=examples("clear study convergence cases/uc26.yaml"),
)
def command() -> None:
    """Run one of the thesis's comparisons on a case."""


@command.command(epilog=examples("clear study convergence cases/uc26.yaml --report convergence.html"))
@case_argument
@_methods_option(METHODS)
@dual_gap_option(Options.dual_gap)
@method_parameters
@threads_option
@output_options
def convergence(case: Path, output: Output, **options: Any) -> None:
    """Each method's dual value and Newton steps by round.

    CASE is a unit commitment case.
    """
    _run("convergence", case, options, output, ["methods", "rounds"])


@command.command(epilog=examples("clear study stability cases/uc26.yaml --start 0.1 --start 2"))
@case_argument
@_methods_option(STABILITY_METHODS)
@_repeated("--start", "starts", POSITIVE, STARTS, "A multiple of the starting prices.")
@_repeated("--box", "boxes", POSITIVE, BOXES, "A multiple of the box of ipcp-single.")
@dual_gap_option(STABILITY_GAP)
@method_parameters
@threads_option
@output_options
def stability(case: Path, output: Output, **options: Any) -> None:
    """Dual prices from different starts and boxes.

    CASE is a unit commitment case.
    """
    _run("stability", case, options, output, ["methods", "runs", "run_prices"])


@command.command(epilog=examples("clear study fairness cases/auction-startup.yaml --demand 52"))
@case_argument
@demand_option
@click.option(
    "--trials",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"Unit commitment: search N times for other schedules.  [default: {TRIALS}]",
)
@click.option(
    "--within",
    type=Fraction(min=0),
    help=f"Keep those that cost at most this fraction more than the cheapest.  [default: {WITHIN}]",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    help="Instead, take what this method and the thesis's recovery reach from five starts.",
)
@method_parameters
@reserve_step_option
@threads_option
@output_options
def fairness(case: Path, demand: tuple[float, ...], output: Output, **options: Any) -> None:
    """The spread of profits over equally good schedules.

    CASE is an auction or a unit commitment case. Every pricing rule is tried.
    """
    options["demand"] = list(demand) or None
    _run("fairness", case, options, output, ["schedules", "rules", "unit_profits"])
