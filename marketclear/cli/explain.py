"""`clear explain`: why a stored result is as it is."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from marketclear.cli.options import case_argument, examples
from marketclear.cli.stored import folder_argument, read_with_case
from marketclear.cli.streams import write_stdout
from marketclear.model.errors import OptionError
from marketclear.report.layout import printable


@click.command(
    "explain",
    epilog=examples(
        "clear uc cases/ieee14-uc.yaml --out day",
        "clear explain cases/ieee14-uc.yaml day",
        "clear explain cases/ieee14-uc.yaml day --period 18 --bus 3",
    ),
)
@case_argument
@folder_argument
@click.option("--period", type=int, metavar="N", help="Explain the prices of this period.")
@click.option("--bus", metavar="NAME", help="With --period, at this bus.  [default: dearest and cheapest]")
@click.option("--unit", metavar="NAME", help="Explain what this participant does and earns.")
def command(case: Path, folder: Path, period: int | None, bus: str | None, unit: str | None) -> None:
    """Say what sets a price, or why a unit runs.

    DIR is a folder that --out wrote for CASE. With no option, list the most surprising things in it.
    """
    if unit is not None and (period is not None or bus is not None):
        raise click.UsageError("--unit covers all periods, and goes with neither --period nor --bus.")
    if bus is not None and period is None:
        raise click.UsageError("--bus needs --period.")
    from marketclear.explain.question import explain
    from marketclear.model.periods import part_of
    from marketclear.model.simulation import is_rolled
    from marketclear.verify.check import find_breaches

    loaded: Any
    loaded, result, damage = read_with_case(case, folder, "explain")
    if breaches := damage or find_breaches(loaded, result):
        raise OptionError(
            f"{folder} does not agree with {case}, so its figures cannot be explained: {breaches[0]}\n"
            "Clear the case again, or see every difference with clear verify"
        )
    again = None
    if is_rolled(result.summary):
        from marketclear.simulation.replay import replay

        again, loaded = partial(replay, loaded, result), part_of(loaded, 0, int(result.summary["periods"]))
    lines = explain(loaded, result, period, bus, unit, again)
    write_stdout("".join(printable(line) + "\n" for line in lines))
