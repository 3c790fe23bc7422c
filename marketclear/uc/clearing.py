"""Algorithm 4.1 of the thesis: first the dual, then a feasible schedule.

The thesis's own methods are imported only when they are asked for, which keeps the default start quick.
"""

from dataclasses import dataclass, replace

from marketclear.model.errors import NoScheduleError, SolverError
from marketclear.model.pool import Prices
from marketclear.model.uc import UcCase
from marketclear.model.watch import Watch
from marketclear.uc.assembly import build_market, market_for_search, published_prices
from marketclear.uc.dual.exact import Dual
from marketclear.uc.dual.function import UnboundedDualError
from marketclear.uc.dual.solution import DualSolution
from marketclear.uc.infeasible import explain, require_possible_units
from marketclear.uc.market import Market
from marketclear.uc.options import Options
from marketclear.uc.search.dispatch import Schedule, schedule_of
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.recovery import first_schedule, search_schedule

_ROUNDING = 1e-9  # a relative gap this small counts as none
_ANY_SCHEDULE = Options(gap=1.0)
_ROUGH = 1e-5  # a dual gap that serves the search


@dataclass(frozen=True, eq=False)
class Clearing:
    case: UcCase
    market: Market
    options: Options
    dual: DualSolution  # of the chosen method: what is reported
    guide: Dual  # of ipcp: what the search and the other pricing rules build on
    schedule: Schedule | None  # None if only prices were asked for
    lower_bound: float
    stopped_by: str = ""  # what cut the solve short, if anything

    @property
    def dual_prices(self) -> Prices:
        return published_prices(self.market, self.dual.point)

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
    market = build_market(case, threads, options.dc_model)
    require_possible_units(case, market)
    try:
        return _Solve(case, market, options, watch).run()
    except UnboundedDualError as proof:
        raise explain(case, market, watch, proof.point) from None


class _Solve:
    """Under a time limit, whatever may be slow waits until there is some schedule to deliver."""

    def __init__(self, case: UcCase, market: Market, options: Options, watch: Watch) -> None:
        self._case, self._market, self._options, self._watch = case, market, options, watch
        start = market.first_prices
        if options.method == "ipcp" and options.start_factor is not None:
            from marketclear.uc.thesis.start import starting_prices

            start = options.start_factor * starting_prices(market)
        # ipcp runs whatever the method, since the others cannot be relied on to notice an infeasible case.
        self._guide = Dual(
            market, start, options.dual_gap if options.method == "ipcp" else Options.dual_gap, watch
        )
        self._fallback: Schedule | None = None

    def run(self) -> Clearing:
        options, watch = self._options, self._watch
        with watch.sharing(1.0 if options.prices_only else 0.4):
            self._guide.solve()
        if watch.limited and not options.prices_only and options.recovery == "search":
            with watch.sharing(0.3 if self._guide.done else 1.0):
                self._fallback = self._first_schedule()
        watch.cause = ""  # so far, nothing has been left undone
        with watch.sharing(0.95 if self._fallback or options.prices_only else 0.5):
            self._guide.solve()
        dual = self._guide.solution if options.method == "ipcp" else self._climb()
        priced = Clearing(self._case, self._market, options, dual, self._guide, None, dual.point.value)
        if options.prices_only:
            return replace(priced, stopped_by=watch.cause)
        if options.recovery == "thesis":
            schedule, bound = self._recover_as_in_thesis(dual), priced.lower_bound
        else:
            schedule, bound = self._search(options)
        bound = min(max(bound, priced.lower_bound), schedule.cost)
        return replace(priced, schedule=schedule, lower_bound=bound, stopped_by=watch.cause)

    def _first_schedule(self) -> Schedule | None:
        best = Incumbent(self._market, self._guide.point, self._options.gap, self._watch)
        if market_for_search(self._case, self._market) is self._market and not first_schedule(
            best, self._guide
        ):
            raise explain(self._case, self._market, self._watch)
        return best.schedule

    def _climb(self) -> DualSolution:
        from marketclear.uc.thesis.methods import climb

        with self._watch.sharing(1.0 if self._options.prices_only else 0.5):
            return climb(self._market, self._options, self._watch)

    def _search(self, options: Options) -> tuple[Schedule, float]:
        """The best schedule found, and a bound on the cost of all."""
        watch, guide, market = self._watch, self._guide, market_for_search(self._case, self._market)
        if market is not self._market:
            guide = Dual(market, market.first_prices, _ROUGH, watch)
            with watch.sharing(0.5):
                guide.solve()
        best = Incumbent(market, guide.point, options.gap, watch)
        with watch.catching_interrupt(), watch.sharing(options.search_share if self._fallback else 1.0):
            if not search_schedule(best, guide, options.prove):
                raise explain(self._case, market, watch)
        if watch.cause:
            best.offer(self._fallback)
        if (found := best.schedule) is None:
            if watch.cause:
                raise NoScheduleError(
                    f"{watch.cause} ended the search before it had found a feasible schedule"
                )
            raise SolverError("HiGHS neither found a schedule nor proved that there is none")
        if market is not self._market:
            found = schedule_of(self._market, found.on, found.quantity, found.taken, found.point)
        return found, best.lower_bound

    def _recover_as_in_thesis(self, dual: DualSolution) -> Schedule:
        from marketclear.uc.thesis.recovery import recover

        try:
            with self._watch.sharing(1.0):
                return recover(self._market, dual.point, self._options.tuning.reserve_step, self._watch)
        except NoScheduleError as failure:
            self._search(_ANY_SCHEDULE)  # raises if the case is at fault, and not the heuristics
            raise NoScheduleError(
                f"the recovery of the thesis found no schedule: {failure}. "
                "The case has one: use --recovery search"
            ) from None
        raise NoScheduleError(
            f"{self._watch.cause} ended the recovery before it had found a feasible schedule"
        )
