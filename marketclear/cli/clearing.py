"""The steps that every command which solves a case takes."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from marketclear.cli.output import Output
from marketclear.cli.progress import ProgressDisplay
from marketclear.cli.start_up import defer_unused_numpy
from marketclear.cli.streams import warn
from marketclear.model.errors import InfeasibleError
from marketclear.model.progress import Progress, ProgressCallback

if TYPE_CHECKING:
    from marketclear.model.result import Result

# The names of the tables that a command will deliver or, if they depend on the case, a function of it.
Tables = Collection[str] | Callable[[Any], Collection[str]]


def solve_and_deliver(
    path: Path,
    kind: str | None,
    solve: Callable[[Any, ProgressCallback], "Result"],
    output: Output,
    tables: Tables,
    first: str | None = None,
    hours: float | None = None,
) -> None:
    """Check the output options against the `tables` to come, read the case or a slice, solve, and deliver."""
    with ProgressDisplay(quiet=output.quiet, verbose=output.verbose) as progress:
        if not callable(tables):
            output.check(tables)
        defer_unused_numpy()
        progress(Progress("reading the case"))
        from marketclear.readers.load import load_with_files

        case, inputs = load_with_files(path, kind, first, hours)
        output.spare(inputs)
        if callable(tables):
            output.check(tables(case))
        progress(Progress("loading the solver"))
        try:
            result = solve(case, progress)
        except InfeasibleError:
            progress.close()
            for warning in case.warnings:  # what the reader left out may be the cause
                warn(warning)
            raise
        progress(Progress("writing the result"))
    output.deliver(case, result)
    progress.finish()


def clear_market(path: Path, kind: str, options: dict[str, Any], output: Output, tables: Tables) -> None:
    """Run `marketclear.clear_<kind>`, whose keywords are the command's options but for those of a slice."""
    import marketclear

    first, hours = options.pop("first", None), options.pop("hours", None)

    def solve(case: Any, progress: ProgressCallback) -> "Result":
        return getattr(marketclear, f"clear_{kind}")(case, **options, progress=progress)

    solve_and_deliver(path, kind, solve, output, tables, first, hours)


def pool_tables(compare: bool) -> list[str]:
    """The tables that an auction and a unit commitment both have."""
    return ["summary", "prices", "schedule", "profits", *(["comparison", "rule_prices"] if compare else [])]
