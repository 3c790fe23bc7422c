"""Run a simulation from its first window, or from where an earlier run stopped."""

import gc
import time
from collections.abc import Collection
from dataclasses import replace
from functools import reduce
from numbers import Real
from os import PathLike
from pathlib import Path

from marketclear.api.checks import require_case, require_limits, usable_threads
from marketclear.api.uc import solving
from marketclear.model.errors import MarketClearError, OptionError
from marketclear.model.periods import MarketCase
from marketclear.model.progress import COMPILING, Progress, ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.simulation.keeping import InFolder, InMemory
from marketclear.simulation.options import Options
from marketclear.simulation.rolling import Rolling, Standing

# A solve leaves large arrays in cycles of few objects, and Python collects by the count of objects.
_SECONDS_BETWEEN_COLLECTIONS = 10.0


class CannotResumeError(OptionError):
    """The folder holds windows that this run would not have written."""


def simulate(
    case: MarketCase,
    *,
    step_hours: float = Options.step_hours,
    look_ahead_hours: float = Options.look_ahead_hours,
    real_time: MarketCase | None = None,
    quick_start_hours: float = Options.quick_start_hours,
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    tables: Collection[str] | None = None,
    pricing: str = Options.pricing,
    compare: bool = Options.compare,
    gap: float = Options.gap,
    dual_gap: float = Options.dual_gap,
    prove: bool = Options.prove,
    time_limit: float | None = None,
    dc_model: str = Options.dc_model,
    solver: str = Options.solver,
    newton: str = Options.newton,
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
) -> Result:
    """Clear a long `uc` or `network` case in windows. Of each, `step_hours` are kept and settled.

    `real_time` is the same system as it turned out. It is dispatched on the day-ahead commitment, and units
    whose minimum up and down times are at most `quick_start_hours` may start in it.

    With `out`, the tables are written to that folder as they grow, and `resume` goes on with what is there.
    The result holds only the named `tables`, if any are named. The other options are those of `clear_uc` and
    `clear_network`, and apply to each window.

    Raises OptionError, or the error of the first window that fails.
    """
    require_case("simulate", case, "uc", "network")
    if real_time is not None:
        require_case("real_time", real_time, case.kind)
    require_limits(threads, time_limit)
    if not (isinstance(quick_start_hours, Real) and quick_start_hours >= 0):
        raise OptionError(f"quick-start-hours must be a number from 0 up, not {quick_start_hours!r}")
    if resume and out is None:
        raise OptionError("resume needs `out`, the folder of the run that is to go on")
    options = Options(
        step_hours=step_hours,
        look_ahead_hours=look_ahead_hours,
        quick_start_hours=quick_start_hours,
        pricing=pricing,
        compare=compare,
        gap=gap,
        dual_gap=dual_gap,
        prove=prove,
        time_limit=time_limit,
        dc_model=dc_model,
        solver=solver,
        newton=newton,
    )

    def only_compiling(news: Progress) -> None:
        if news.stage == COMPILING:
            progress(news)

    with solving(threads, only_compiling):
        rolling = Rolling(case, real_time, options, usable_threads(threads), only_compiling)
        if out is None:
            return _run(rolling, Standing(), InMemory(), tables, progress)
        folder = InFolder(Path(out))
        with folder.held():
            standing = _resumed(rolling, folder, Path(out)) if resume else None
            starts_over = resume and standing is None and folder.has_checkpoint
            result = _run(rolling, standing or Standing(), folder, tables, progress)
    note = f"the tables in {out} were not as a simulation had left them, so it started again from period 1"
    return replace(result, warnings=result.warnings + (note,) * starts_over)


def _resumed(rolling: Rolling, folder: InFolder, out: Path) -> Standing | None:
    if (standing := folder.standing()) is None:
        return None
    if reduce(rolling.inputs_with, rolling.plan.windows[: standing.windows], "") != standing.inputs:
        raise CannotResumeError(
            f"cannot resume in {out}: its windows were cleared with other options, another release, or other "
            "data in the periods that they looked at. To start again, leave out --resume"
        )
    rolling.take_up(standing)
    return standing


def _run(
    rolling: Rolling,
    standing: Standing,
    keeper: InMemory | InFolder,
    tables: Collection[str] | None,
    progress: ProgressCallback,
) -> Result:
    windows, ends = rolling.plan.windows, [time.monotonic()]
    collected = ends[0]
    for window in windows[standing.windows :]:
        progress(
            Progress(
                "simulating",
                standing.windows,
                None,
                len(windows),
                _left(ends, len(windows) - standing.windows),
            )
        )
        try:
            update = rolling.advance(standing)
            keeper.keep(update)
        except MarketClearError as error:
            if window.begin and isinstance(keeper, InFolder):
                error.add_note(f"Periods 1 to {window.begin} are kept, and --resume goes on from there")
            raise
        standing = update.standing
        ends.append(time.monotonic())
        if ends[-1] - collected >= _SECONDS_BETWEEN_COLLECTIONS:
            gc.collect()
            collected = ends[-1]
    progress(Progress("simulating", len(windows), None, len(windows)))
    return replace(keeper.result(tables), currency=rolling.case.currency)


def _left(ends: list[float], windows: int) -> float | None:
    """The first window also loads the solver, so it counts only until there is another."""
    timed = ends[1:] if len(ends) > 2 else ends
    return windows * (timed[-1] - timed[0]) / (len(timed) - 1) if len(timed) > 1 else None
