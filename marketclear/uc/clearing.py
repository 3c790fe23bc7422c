"""Algorithm 4.1 of the thesis: first the dual, then a feasible schedule.

The thesis's own methods are imported only when they are asked for, which keeps the default start quick.
"""

from dataclasses import dataclass, replace

from marketclear.model.errors import NoScheduleError, SolverError
from marketclear.model.pool import Prices
from marketclear.model.uc import UcCase
from marketclear.uc.dual.exact import maximise_dual
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.dual.solution import DualSolution, UnboundedDualError
from marketclear.uc.infeasible import explain, require_possible_units
from marketclear.uc.market import Market
from marketclear.uc.options import Options
from marketclear.uc.search.dispatch import Schedule
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.recovery import search_schedule
from marketclear.uc.watch import Watch

_ROUNDING = 1e-9  # a relative gap this small counts as none
_ANY_SCHEDULE = Options(gap=1.0)


@dataclass(frozen=True, eq=False)
class Clearing:
    market: Market
    options: Options
    dual: DualSolution  # of the chosen method: what is reported
    guide: DualSolution  # of ipcp: what the search and the other pricing rules build on
    schedule: Schedule | None  # None if only prices were asked for
    lower_bound: float
    stopped_by: str = ""  # what cut the solve short, if anything

    @property
    def dual_prices(self) -> Prices:
        return self.market.hourly(self.dual.point.prices)

    @property
    def dual_gap(self) -> float:
        return self.market.relative(self.dual.upper_bound - self.dual.point.value, self.dual.point.value)

    @property
    def dual_converged(self) -> bool:
        return self.dual_gap <= max(self.options.dual_gap, _ROUNDING)

    @property
    def gap(self) -> float:
        assert self.schedule is not None
        return self.market.relative(self.schedule.cost - self.lower_bound, self.schedule.cost)

    @property
    def status(self) -> str:
        if self.schedule is None:
            return "priced"
        return "optimal" if self.gap <= max(self.options.gap, _ROUNDING) else "feasible"


def clear(case: UcCase, options: Options, watch: Watch, threads: int = 1) -> Clearing:
    market = Market(case, threads)
    require_possible_units(market)
    priced = _price(market, options, watch)
    if options.prices_only:
        return priced
    if options.recovery == "thesis":
        schedule, bound = _recover_as_in_thesis(priced, watch), priced.lower_bound
    else:
        schedule, bound = _search(priced, options, watch)
    bound = min(max(bound, priced.lower_bound), schedule.cost)
    return replace(priced, schedule=schedule, lower_bound=bound, stopped_by=watch.cause or priced.stopped_by)


def _price(market: Market, options: Options, watch: Watch) -> Clearing:
    """ipcp runs whatever the method, since the others cannot be relied on to notice an infeasible case."""
    dual_gap = options.dual_gap if options.method == "ipcp" else Options.dual_gap
    start = market.first_prices
    if options.method == "ipcp" and options.start_factor is not None:
        from marketclear.uc.thesis.start import starting_prices

        start = options.start_factor * starting_prices(market)
    try:
        dual = guide = maximise_dual(CuttingPlanes(market, market.bidders, start), dual_gap, watch)
        stopped_by = watch.cause
        if options.method != "ipcp":
            from marketclear.uc.thesis.methods import climb

            # A slow method must leave time to find a schedule.
            share = Watch(watch.seconds_left * (1.0 if options.prices_only else 0.5), watch.report)
            dual = climb(market, options, share)
            stopped_by = stopped_by or share.cause
    except UnboundedDualError as proof:
        raise explain(market, watch, proof.point.prices) from None
    return Clearing(market, options, dual, guide, None, dual.point.value, stopped_by)


def _search(priced: Clearing, options: Options, watch: Watch) -> tuple[Schedule, float]:
    """The best schedule found, and a bound on the cost of all."""
    market, guide = priced.market, priced.guide
    best = Incumbent(market, guide.point, options.gap, watch)
    assert guide.planes is not None
    with watch.catching_interrupt():
        if not search_schedule(best, guide.planes, options.prove):
            raise explain(market, watch)
    if best.schedule is None:
        if watch.cut_short:
            raise NoScheduleError(f"{watch.cause} ended the search before it had found a feasible schedule")
        raise SolverError("HiGHS neither found a schedule nor proved that there is none")
    return best.schedule, best.lower_bound


def _recover_as_in_thesis(priced: Clearing, watch: Watch) -> Schedule:
    from marketclear.uc.thesis.recovery import recover

    try:
        return recover(priced.market, priced.dual.point.prices, priced.options.tuning.reserve_step, watch)
    except NoScheduleError as failure:
        _search(priced, _ANY_SCHEDULE, watch)  # raises if the case is at fault, and not the heuristics
        raise NoScheduleError(
            f"the recovery of the thesis found no schedule: {failure}. "
            "The case has one: use --recovery search"
        ) from None
