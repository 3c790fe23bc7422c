"""`clear simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from marketclear.cli.network import network_options
from marketclear.cli.options import (
    Number,
    case_argument,
    examples,
    pricing_options,
    real_time_option,
    slice_options,
    threads_option,
    together,
)
from marketclear.cli.output import Output, output_options
from marketclear.cli.progress import ProgressDisplay
from marketclear.cli.streams import warn
from marketclear.cli.uc import accuracy_options
from marketclear.model.errors import InfeasibleError, OptionError
from marketclear.model.progress import Progress
from marketclear.pricing.names import ALIASES, UC_RULES
from marketclear.simulation.options import Options


def _hours_option(flag: str, text: str, may_be_zero: bool = True) -> Any:
    default = getattr(Options, flag[2:].replace("-", "_"))
    kind = Number(min=0, min_open=not may_be_zero)
    return click.option(flag, type=kind, default=default, metavar="N", help=f"{text}  [default: {default:g}]")


# `clear batch` takes these too. Each is a keyword of `simulate`.
simulation_options = together(
    _hours_option("--step-hours", "Keep and settle so many hours of each window.", may_be_zero=False),
    _hours_option("--look-ahead-hours", "Clear so many hours more, and discard them."),
    real_time_option,
    _hours_option("--quick-start-hours", "A unit may start in real time if its minimum times are no longer."),
)


@click.command(
    "simulate",
    short_help="Clear a long case day by day, with a real-time market if wanted.",
    epilog=examples(
        "clear simulate cases/uc26.yaml --step-hours 6 --look-ahead-hours 6 --out rolled",
    ),
)
@case_argument
@simulation_options
@click.option("--resume", is_flag=True, help="Go on from the last whole window in the folder of --out.")
@slice_options
@pricing_options([*UC_RULES, *ALIASES])
@accuracy_options
@click.option(
    "--time-limit",
    type=Number(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop searching in each window after this long. Results may then differ from run to run.",
)
@network_options
@threads_option
@output_options
def command(
    case: Path, real_time: Path | None, first: str | None, hours: float | None, output: Output, **options: Any
) -> None:
    """Clear a long `uc` or `network` case in windows, each from where the last one left off.

    The tables grow in the folder of --out, which is required. After any stop, --resume goes on.
    """
    if (out := output.out) is None:
        raise click.UsageError("Missing option '--out': the folder in which the tables grow.")
    output = replace(output, out=None)
    with ProgressDisplay(quiet=output.quiet, verbose=output.verbose) as progress:
        output.check([output.table or ""])
        progress(Progress("reading the case"))
        from marketclear.readers.load import load_with_files
        from marketclear.readers.real_time import load_real_time
        from marketclear.simulation.run import simulate

        loaded: Any
        loaded, inputs = load_with_files(case, None, first, hours)
        if loaded.kind == "auction":
            raise OptionError(
                f"the periods of an auction do not depend on each other: run `clear auction {case}`"
            )
        output.spare(inputs)
        actual = None if real_time is None else load_real_time(real_time, loaded)
        try:
            result = simulate(
                loaded, real_time=actual, out=out, tables=_needed(output), progress=progress, **options
            )
        except InfeasibleError:
            progress.close()
            for warning in loaded.warnings:  # what the reader left out may be the cause
                warn(warning)
            raise
    output.deliver(loaded, result)
    progress.finish()


def _needed(output: Output) -> list[str] | None:
    """The tables to read back, or None for all. Those of a year are large."""
    from marketclear.report.console.simulation import SHOWN

    if output.report or output.workbook or (output.format == "json" and output.table is None):
        return None
    return [output.table] if output.table else list(SHOWN)
