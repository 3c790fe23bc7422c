"""`clear batch`."""

import sys
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from marketclear.cli.auction import all_solutions_option
from marketclear.cli.network import network_options, ranges_option
from marketclear.cli.options import (
    chatter_options,
    examples,
    pricing_options,
    slice_options,
    time_limit_option,
)
from marketclear.cli.output import require_extra
from marketclear.cli.progress import ProgressDisplay
from marketclear.cli.simulate import simulation_options
from marketclear.cli.streams import complain, has_colour, warn, write_stdout
from marketclear.cli.uc import uc_options
from marketclear.model.progress import Progress, ProgressCallback
from marketclear.pricing.names import ALIASES, AUCTION_RULES
from marketclear.report.layout import Cell, Span, grid, render
from marketclear.simulation.options import WINDOW_OPTIONS, Options

if TYPE_CHECKING:
    from marketclear.batch.jobs import Job
    from marketclear.batch.ledger import Ledger, Row
    from marketclear.batch.work import Outcome

Outcomes = Generator[tuple["Job", "Outcome"], None, None]

_STAGE = "clearing"
_MOST_ROWS = 40


@click.command(
    "batch",
    short_help="Clear many cases, on several processes or a cluster.",
    epilog=examples("clear batch cases/*.yaml --out results --jobs 4 --resume"),
)
@click.argument(
    "cases", metavar="CASE...", nargs=-1, required=True, type=click.Path(readable=False, path_type=Path)
)
@click.option(
    "--out",
    required=True,
    type=click.Path(readable=False, path_type=Path),
    metavar="DIR",
    help="Write each result to DIR/<case stem>/, and a row for each to DIR/batch.csv.",
)
@click.option(
    "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Run N processes.  [default: one a core]"
)
@click.option(
    "--threads",
    type=click.IntRange(min=1),
    metavar="N",
    help="Threads for each case.  [default: the cores shared among the jobs; 1 on a cluster]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler. Needs the extra 'cluster'.")
@click.option("--resume", is_flag=True, help="Skip cases whose inputs, options and results are unchanged.")
@pricing_options([*AUCTION_RULES, *ALIASES])
@time_limit_option
@all_solutions_option
@uc_options
@network_options
@ranges_option
@click.option("--simulate", is_flag=True, help="Clear each case in windows. The next four options imply it.")
@simulation_options
@slice_options
@chatter_options
def command(
    cases: tuple[Path, ...], out: Path, resume: bool, quiet: bool, verbose: bool, **options: Any
) -> None:
    """Clear any mix of cases. Each takes the options that its market knows.

    A case that fails does not stop the others, but the exit code is then 1.
    """
    from marketclear.batch.ledger import Ledger

    processes, threads, scheduler = options.pop("jobs"), options.pop("threads"), options.pop("scheduler")
    if scheduler is not None:
        if processes is not None:
            raise click.UsageError("--jobs does not go with --scheduler: the cluster's workers are the jobs.")
        require_extra("--scheduler", "cluster", ["distributed"])
    options["simulate"] = _simulates(options)
    ledger = Ledger(out, cases, options, resume)
    with ProgressDisplay(quiet=quiet, verbose=verbose, total=len(ledger.jobs)) as progress:
        outcomes = _start(ledger.jobs, processes, threads, scheduler, progress.announce)
        tally = _collect(outcomes, ledger, progress)
    counts = ", ".join(f"{tally[word]} {word}" for word in ("cleared", "unchanged", "failed") if tally[word])
    write_stdout(f"{_overview(list(ledger.rows.values()))}{counts}\n")
    progress.finish()
    if tally["failed"]:
        raise SystemExit(1)


def _simulates(options: dict[str, Any]) -> bool:
    context = click.get_current_context()
    given = [name for name in options if context.get_parameter_source(name) is ParameterSource.COMMANDLINE]
    if not {"simulate", *WINDOW_OPTIONS} & set(given):
        return False
    known = {"simulate", "first", "hours", "all_solutions", *WINDOW_OPTIONS, *asdict(Options())}
    if others := [name for name in given if name not in known]:
        raise click.UsageError(f"--{others[0].replace('_', '-')} does not go with a simulation.")
    return True


def _start(
    jobs: Sequence["Job"],
    processes: int | None,
    threads: int | None,
    scheduler: str | None,
    announce: ProgressCallback,
) -> Outcomes:
    if scheduler is None:
        from marketclear.batch.local import run_locally

        return run_locally(jobs, processes, threads, announce)
    from marketclear.batch.cluster import run_on_cluster

    return run_on_cluster(jobs, scheduler, threads, warn)


def _collect(outcomes: Outcomes, ledger: "Ledger", progress: ProgressDisplay) -> Counter[str]:
    """Store outcomes as they arrive. However the batch ends, its index says how far it came."""
    tally: Counter[str] = Counter()
    progress(Progress(_STAGE))
    try:
        with closing(outcomes):
            for job, arrived in outcomes:
                outcome = ledger.enter(job, arrived)
                ending = "failed" if outcome.exit_code else "cleared" if outcome.fingerprint else "unchanged"
                tally[ending] += 1
                progress(Progress(f"{job.name} {ending}", tally.total()))
                for warning in outcome.warnings:
                    warn(f"{job.name}: {warning}")
                if outcome.exit_code:
                    complain(f"{job.name}: {outcome.error}")
    finally:
        ledger.write_index()
    return tally


def _overview(rows: list["Row"]) -> str:
    """Every case of a small batch; of a large one, the first that failed."""
    if len(rows) > _MOST_ROWS:
        rows = [row for row in rows if row["exit_code"] != "0"][:_MOST_ROWS]
    if not rows:
        return ""
    lines = grid(["case", "kind", "status", "cost"], [_cells(row) for row in rows], left=(0, 1, 2))
    return render([*lines, []], has_colour(sys.stdout))


def _cells(row: "Row") -> list[Cell]:
    status = Span(row["status"], "green" if row["exit_code"] == "0" else "red")
    return [row["case"], row["kind"], status, f"{float(row['cost']):z,.2f}" if row["cost"] else ""]
