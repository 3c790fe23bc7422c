"""How much each pricing rule makes profits depend on the choice among equally good schedules."""

from numbers import Real

from numpy.typing import ArrayLike

from marketclear.api.auction import with_demand
from marketclear.api.checks import require_case, require_one_bus, usable_threads
from marketclear.api.uc import solving
from marketclear.api.uc_result import rules_of, settled_result
from marketclear.auction.clearing import Auctioneer
from marketclear.auction.clock import Clock
from marketclear.model.auction import AuctionCase
from marketclear.model.errors import OptionError, SolverError
from marketclear.model.progress import Progress, ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.model.watch import Watch
from marketclear.pricing.rules import settle
from marketclear.report.study_tables import by_period, fairness_tables, schedules_table, study_summary
from marketclear.studies.auction_ties import settle_ties
from marketclear.studies.defaults import TRIALS, WITHIN
from marketclear.studies.spread import spread_under
from marketclear.studies.uc_schedules import from_five_starts, near_optimal
from marketclear.uc.clearing import Clearing
from marketclear.uc.options import Options, require_positive, tuning_for
from marketclear.uc.pool import UcPool
from marketclear.verify.check import require_valid


def study_fairness(
    case: AuctionCase | UcCase,
    *,
    demand: ArrayLike | None = None,
    trials: int | None = None,
    within: float | None = None,
    method: str | None = None,
    threads: int | None = None,
    progress: ProgressCallback = ignore_progress,
    **tuning: float | None,
) -> Result:
    """The mean and spread of each unit's profit under each rule, over tied or near-optimal schedules.

    An auction is judged over all the optima of each period; `demand` is as in `clear_auction`. For a unit
    commitment, `trials` searches look for schedules `within` that fraction of the cheapest. With `method`
    the schedules and prices are instead those that it and the thesis's recovery reach from five starts,
    and `tuning` takes their parameters, as `clear_uc` does.

    Raises OptionError, InfeasibleError, or NoScheduleError if that recovery finds no schedule.
    """
    require_case("study_fairness", case, "auction", "uc")
    require_one_bus("the fairness study", case)
    with solving(threads, progress):
        if isinstance(case, AuctionCase):
            _refuse("to an auction", trials=trials, within=within, method=method, **tuning)
            return _auction_fairness(with_demand(case, demand), progress)
        _refuse("to a unit commitment", demand=demand)
        watch, workers = Watch(report=progress), usable_threads(threads)
        if method is None:
            _refuse("without a method", **tuning)
            return _uc_fairness(
                case, near_optimal(case, *_sampling(trials, within), watch, workers), [], watch
            )
        _refuse("with a method", trials=trials, within=within)
        options = Options(method=method, recovery="thesis", tuning=tuning_for((method, "thesis"), **tuning))
        return _uc_fairness(case, *from_five_starts(case, options, watch, workers), watch)


def _refuse(where: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise OptionError(f"{name.replace('_', '-')} does not apply {where}")


def _sampling(trials: int | None, within: float | None) -> tuple[int, float]:
    trials, within = TRIALS if trials is None else trials, WITHIN if within is None else within
    require_positive("trials", trials, whole=True)
    if not (isinstance(within, Real) and within >= 0.0):
        raise OptionError(f"within must be a number from 0 up, not {within!r}")
    return trials, within


def _auction_fairness(case: AuctionCase, progress: ProgressCallback) -> Result:
    auctioneer = Auctioneer(case, Clock(None, progress), all_solutions=True)
    periods = [settle_ties(auctioneer, clearing) for clearing in auctioneer.clear()]
    warnings = list(case.warnings)
    for flags, text in (
        (
            [period.cut_off for period in periods],
            "not all optima were settled, so the figures are of a sample",
        ),
        ([period.continuum for period in periods], "dispatches tie too, and only the tie rule's is counted"),
    ):
        if numbers := [str(number) for number, flag in enumerate(flags, 1) if flag]:
            warnings.append(f"in period{'s' * (len(numbers) > 1)} {', '.join(numbers)} {text}")
    tables = by_period([fairness_tables(case.bids.name, period.spreads) for period in periods])
    return Result(study_summary(case, "fairness"), tables, tuple(warnings))


def _uc_fairness(case: UcCase, clearings: list[Clearing], warnings: list[str], watch: Watch) -> Result:
    pools, spreads = [UcPool(clearing, watch) for clearing in clearings], []
    for clearing, pool in zip(clearings, pools, strict=True):
        require_valid(case, settled_result(clearing, pool, "dual"))
    for step, rule in enumerate(rules_of(case)):
        watch.report(Progress("comparing rules", step))
        try:
            spreads.append(spread_under([settle(pool, rule) for pool in pools]))
        except SolverError as error:
            warnings.append(f"the {rule} rule failed and is left out: {error}")
    if len(clearings) == 1:
        warnings.append("only one schedule was found, so there is no spread to show")
    if unconverged := sum(not clearing.dual_converged for clearing in clearings):
        warnings.append(f"the dual did not converge for {unconverged} of the {len(clearings)} schedules")
    tables = fairness_tables(pools[0].schedule.names, spreads)
    tables = {"schedules": schedules_table(clearings), **tables}
    return Result(study_summary(case, "fairness"), tables, (*case.warnings, *warnings))
