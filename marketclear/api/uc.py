"""Clear and price a unit commitment market."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

from threadpoolctl import threadpool_limits

from marketclear.api.checks import require_case, require_limits, usable_threads
from marketclear.api.uc_result import priced_result, rule_for, settled_result
from marketclear.linalg.jit import clock_without_compiling, on_first_compilation
from marketclear.model.errors import OptionError
from marketclear.model.progress import COMPILING, Progress, ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.model.watch import Watch
from marketclear.network.options import DC_MODELS, check_choice
from marketclear.report.labels import labelled
from marketclear.report.range_columns import with_ranges
from marketclear.uc.clearing import clear
from marketclear.uc.mix_record import recorded_mix
from marketclear.uc.options import Options, tuning_for
from marketclear.uc.pool import UcPool
from marketclear.verify.check import require_valid

SOLVED_RULES = ("marginal", "relaxed", "aic")  # each needs a solve of its own, within the time limit
SHARE_BEFORE_RULES = 0.5


def clear_uc(
    case: UcCase,
    *,
    pricing: str = "dual",
    compare: bool = False,
    method: str = "ipcp",
    recovery: str = "search",
    gap: float = 1e-3,
    dual_gap: float = 1e-7,
    prove: bool = False,
    time_limit: float | None = None,
    prices_only: bool = False,
    ranges: bool = False,
    max_rounds: int | None = None,
    step_offset: float | None = None,
    step_slope: float | None = None,
    penalty: float | None = None,
    reserve_step: float | None = None,
    dc_model: str = "matpower",
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
) -> Result:
    """Commit and dispatch the units at least cost, and settle the schedule under the `pricing` rule.

    The dual is solved to `dual_gap`. The search for a schedule ends when `gap` is proven, or after a
    fixed amount of work unless `prove` is set. `time_limit` (seconds) returns the best so far.
    `prices_only` stops after the dual. `compare` adds the totals of every rule. `threads` defaults to
    all cores and does not change the result. On a network prices are nodal, and `dc_model` is as in
    `clear_network`. `ranges` adds the lowest and highest optimal value of each dual price of energy.

    `max_rounds` limits every `method` but ipcp. `step_offset` and `step_slope` tune the subgradient method,
    `penalty` the bundle method, and `reserve_step` the `recovery` "thesis". None keeps their defaults.

    Raises OptionError, InfeasibleError, or NoScheduleError if time runs out with no schedule or the
    recovery of the thesis finds none.
    """
    require_case("clear_uc", case, "uc")
    tuning = tuning_for(
        (method, recovery),
        max_rounds=max_rounds,
        step_offset=step_offset,
        step_slope=step_slope,
        penalty=penalty,
        reserve_step=reserve_step,
    )
    check_choice("dc-model", dc_model, DC_MODELS)
    rule = rule_for(case, pricing)
    options = Options(
        method=method,
        recovery=recovery,
        gap=gap,
        dual_gap=dual_gap,
        prove=prove,
        prices_only=prices_only,
        dc_model=dc_model,
        search_share=SHARE_BEFORE_RULES
        if compare or ranges or rule in SOLVED_RULES
        else Options.search_share,
        tuning=tuning,
    )
    if prices_only and (compare or rule != "dual"):
        raise OptionError(
            "prices-only gives the dual prices alone: other rules, and compare, need a schedule"
        )
    if ranges and dual_gap > Options.dual_gap:
        raise OptionError(
            f"ranges are those of the exact dual: use a dual-gap of {Options.dual_gap:g} or less"
        )
    with solving(threads, progress, time_limit):
        watch = Watch(time_limit, progress, clock_without_compiling)
        clearing = clear(case, options, watch, usable_threads(threads))
        if prices_only:
            result = priced_result(clearing)
        else:
            watch.interrupted = False  # Ctrl-C ends the search, whose schedule is then priced
            pool = UcPool(clearing, watch)
            result = settled_result(clearing, pool, rule, compare, usable_threads(threads), watch)
        if ranges:
            from marketclear.uc.ranges.ends import price_ranges  # sparse algebra is slow to import

            result = with_ranges(result, *price_ranges(clearing.assembly, clearing.guide, watch))
        watch.report(Progress("checking"))
        with ThreadPoolExecutor(1) as checker:  # a large network takes seconds, which must not be silent
            watch.wait_for(checker.submit(require_valid, case, result))
    return labelled(case, replace(result, mix=recorded_mix(clearing.assembly, clearing.guide)))


@contextmanager
def solving(
    threads: int | None, progress: ProgressCallback, time_limit: float | None = None
) -> Iterator[None]:
    """Checks the limits, holds BLAS to one thread so that bytes repeat, and announces any compiling."""
    require_limits(threads, time_limit)
    with threadpool_limits(1), on_first_compilation(lambda: progress(Progress(COMPILING))):
        yield
