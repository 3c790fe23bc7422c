"""The comparisons of the thesis, on any case."""

from collections.abc import Sequence
from typing import Any

from marketclear.api.checks import require_case, require_one_bus, usable_threads
from marketclear.api.uc import solving
from marketclear.model.errors import OptionError
from marketclear.model.progress import ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.report.labels import labelled
from marketclear.report.study_tables import convergence_tables, stability_tables, study_summary
from marketclear.studies.defaults import BOXES, STABILITY_GAP, STABILITY_METHODS, STARTS
from marketclear.studies.duals import price_each, variations
from marketclear.uc.options import METHODS, Options, require_positive, tuning_for
from marketclear.uc.watch import Watch


def study_convergence(
    case: UcCase,
    *,
    methods: Sequence[str] = METHODS,
    dual_gap: float = 1e-7,
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
    **tuning: float | None,
) -> Result:
    """Solve the dual by each method from the same start, and tabulate every round.

    `tuning` takes `max_rounds`, `step_offset`, `step_slope` and `penalty`, as `clear_uc` does.
    Raises OptionError or InfeasibleError.
    """
    require_case("study_convergence", case, "uc")
    require_one_bus("the convergence study", case)
    plan = _plan(methods, dual_gap, tuning, starts=[1.0], boxes=[])
    with solving(threads, progress):
        runs = price_each(case, plan, Watch(report=progress), usable_threads(threads))
    summary = study_summary(case, "convergence") | {"dual_bound": max(run.dual.point.value for run in runs)}
    return labelled(case, Result(summary, convergence_tables(runs), case.warnings))


def study_stability(
    case: UcCase,
    *,
    methods: Sequence[str] = STABILITY_METHODS,
    starts: Sequence[float] = STARTS,
    boxes: Sequence[float] = BOXES,
    dual_gap: float = STABILITY_GAP,
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
    **tuning: float | None,
) -> Result:
    """Solve the dual from several multiples of the starting prices and of the box, and compare the prices.

    `tuning` is as in `study_convergence`. Raises OptionError or InfeasibleError.
    """
    require_case("study_stability", case, "uc")
    require_one_bus("the stability study", case)
    plan = _plan(methods, dual_gap, tuning, starts=starts, boxes=boxes)
    with solving(threads, progress):
        runs = price_each(case, plan, Watch(report=progress), usable_threads(threads))
    return labelled(case, Result(study_summary(case, "stability"), stability_tables(runs), case.warnings))


def _plan(
    methods: Sequence[str],
    dual_gap: float,
    tuning: dict[str, Any],
    *,
    starts: Sequence[float],
    boxes: Sequence[float],
) -> list[Options]:
    if isinstance(methods, str) or not len(methods) or not len(starts):
        raise OptionError("methods and starts must be lists, each with at least one entry")
    for factor in (*starts, *boxes):
        require_positive("a multiple of the start or the box", factor)
    return variations(
        Options(dual_gap=dual_gap, tuning=tuning_for(methods, **tuning)), methods, starts, boxes
    )
