"""Algorithm 4.1 of the thesis: first the dual, then a feasible schedule.

The thesis's own methods are imported only when they are asked for, which keeps the default start quick.
"""

from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from marketclear.model.errors import Imbalance, InfeasibleError, NoScheduleError, OptionError, SolverError
from marketclear.model.pool import Prices
from marketclear.model.uc import UcCase
from marketclear.model.watch import ExpiredError, Watch
from marketclear.uc.assembly import Assembly
from marketclear.uc.dual.exact import Dual
from marketclear.uc.dual.function import UnboundedDualError
from marketclear.uc.dual.solution import DualSolution
from marketclear.uc.infeasible import one_bus_imbalances
from marketclear.uc.market import Market
from marketclear.uc.options import Options
from marketclear.uc.search.dispatch import Schedule, schedule_of
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.recovery import first_schedule, search_schedule
from marketclear.uc.warm_start import WarmStart, opening_for

_ROUNDING = 1e-9  # a relative gap this small counts as none
_NO_COST = 5e-7  # $; it is written as 0, and the gap is then in $
_ANY_SCHEDULE = Options(gap=1.0)
_ROUGH = 1e-5  # a dual gap that serves the search


@dataclass(frozen=True, eq=False)
class Clearing:
    assembly: Assembly
    options: Options
    dual: DualSolution  # of the chosen method: what is reported
    guide: Dual  # of ipcp: what the search and the other pricing rules build on
    schedule: Schedule | None  # None if only prices were asked for
    lower_bound: float
    stopped_by: str = ""  # what cut the solve short, if anything

    @property
    def case(self) -> UcCase:
        return self.assembly.case

    @property
    def market(self) -> Market:
        return self.assembly.market

    @property
    def dual_prices(self) -> Prices:
        return self.assembly.published_prices(self.dual.point)

    @property
    def dual_gap(self) -> float:
        return self.market.relative(self.dual.upper_bound - self.dual.point.value, self.dual.point.value)

    @property
    def dual_converged(self) -> bool:
        return self.dual_gap <= max(self.options.dual_gap, _ROUNDING)

    @property
    def gap(self) -> float:
        assert self.schedule is not None
        cost, excess = self.schedule.cost, self.schedule.cost - self.lower_bound
        return excess / abs(cost) if abs(cost) >= _NO_COST else excess

    @property
    def status(self) -> str:
        if self.schedule is None:
            return "priced"
        is_rounding = (
            self.market.relative(self.schedule.cost - self.lower_bound, self.schedule.cost) <= _ROUNDING
        )
        return "optimal" if is_rounding or self.gap <= self.options.gap else "feasible"


def clear(
    case: UcCase, options: Options, watch: Watch, threads: int = 1, warm: WarmStart | None = None
) -> Clearing:
    assembly = assemble(case, options, threads)
    if contradictions := assembly.contradictions():
        raise InfeasibleError(contradictions)
    try:
        return _Solve(assembly, options, watch, warm).run()
    except (UnboundedDualError, _NoScheduleExistsError) as proof:
        ray = proof.point if isinstance(proof, UnboundedDualError) else None
    if case.network is None:
        raise InfeasibleError(one_bus_imbalances(assembly, watch, ray))

    from marketclear.uc.secure.infeasible import network_imbalances

    def solve(relieved: Assembly) -> Schedule:
        try:
            clearing = _Solve(relieved, Options(dual_gap=_ROUGH), watch).run()
        except (UnboundedDualError, _NoScheduleExistsError):
            raise InfeasibleError(
                [Imbalance(1, 0.0, "no relief of a usual size gives it a schedule")]
            ) from None
        except NoScheduleError:
            clearing = None
        if clearing is None or clearing.schedule is None or clearing.stopped_by:
            raise NoScheduleError("the case is infeasible, but the search for the cause was stopped")
        return clearing.schedule

    raise InfeasibleError(network_imbalances(case, options.dc_model, threads, solve))


def assemble(case: UcCase, options: Options, threads: int) -> Assembly:
    if case.network is None:
        return Assembly(case, threads)
    for name, value, default in (
        ("method", options.method, "ipcp"),
        ("recovery", options.recovery, "search"),
    ):
        if value != default:
            raise OptionError(f"the {name} {value} takes only units and renewables on one bus: use {default}")

    from marketclear.uc.secure.assembly import NetworkAssembly  # the grid's sparse algebra is slow to import

    return NetworkAssembly(case, options.dc_model, threads)


class _NoScheduleExistsError(Exception):
    """The search has proven it."""


class _Solve:
    """Under a time limit, whatever may be slow waits until there is some schedule to deliver."""

    def __init__(
        self, assembly: Assembly, options: Options, watch: Watch, warm: WarmStart | None = None
    ) -> None:
        self._assembly, self._market, self._options, self._watch = assembly, assembly.market, options, watch
        start, gap = (
            self._market.first_prices,
            options.dual_gap if options.method == "ipcp" else Options.dual_gap,
        )
        if options.method == "ipcp" and options.start_factor is not None:
            from marketclear.uc.thesis.start import starting_prices

            start = options.start_factor * starting_prices(self._market)
        # ipcp runs whatever the method, since the others cannot be relied on to notice an infeasible case.
        self._guide = self._search_guide = Dual(
            self._market, opening_for(assembly, warm) if warm else start, gap, watch
        )
        if (market := assembly.for_search.market) is not self._market and not options.prices_only:
            self._search_guide = Dual(market, market.first_prices, _ROUGH, watch)
        self._fallback: Schedule | None = None

    def run(self) -> Clearing:
        options, watch = self._options, self._watch
        if watch.limited and not options.prices_only and options.recovery == "search":
            self._find_fallback()
        is_all_that_is_asked = options.prices_only and options.method == "ipcp"
        share = 1.0 if is_all_that_is_asked else 0.9 if self._fallback and options.method == "ipcp" else 0.5
        with watch.catching_interrupt() if self._fallback else nullcontext(), watch.sharing(share):
            self._guide.solve()
        dual = self._guide.solution if options.method == "ipcp" else self._climb()
        priced = Clearing(self._assembly, options, dual, self._guide, None, dual.point.value)
        if options.prices_only:
            return replace(priced, stopped_by=watch.cause)
        if options.recovery == "thesis":
            schedule, bound = self._recover_as_in_thesis(dual), priced.lower_bound
        else:
            schedule, bound = self._search(options)
        bound = min(max(bound, priced.lower_bound), schedule.cost)
        return replace(priced, schedule=schedule, lower_bound=bound, stopped_by=watch.cause)

    def _find_fallback(self) -> None:
        """It is set aside, so that a limit which is never reached changes nothing."""
        watch, guide = self._watch, self._search_guide
        with watch.sharing(0.4):
            guide.solve()
        best = Incumbent(guide.market, guide.point, self._options.gap, watch)
        with watch.sharing(0.5 if guide.done else 0.8):
            if not first_schedule(best, guide):
                raise _NoScheduleExistsError
        self._fallback, watch.cause = best.schedule, ""

    def _climb(self) -> DualSolution:
        from marketclear.uc.thesis.methods import climb

        with self._watch.sharing(1.0 if self._options.prices_only else 0.5):
            return climb(self._market, self._options, self._watch)

    def _search(self, options: Options) -> tuple[Schedule, float]:
        """The best schedule found, and a bound on the cost of all."""
        watch, guide = self._watch, self._search_guide
        if guide is not self._guide:
            with watch.sharing(0.5):
                guide.solve()
        best = Incumbent(guide.market, guide.point, options.gap, watch)
        with watch.catching_interrupt(), watch.sharing(options.search_share):
            if not search_schedule(best, guide, options.prove):
                raise _NoScheduleExistsError
        if watch.cause:
            best.offer(self._fallback)
        if watch.cause and best.schedule is None:
            with watch.sharing(1.0):
                if not first_schedule(best, guide):
                    raise _NoScheduleExistsError
        if (found := best.schedule) is None:
            if watch.cause:
                raise NoScheduleError(
                    f"{watch.cause} ended the search before it had found a feasible schedule"
                )
            raise SolverError("HiGHS neither found a schedule nor proved that there is none")
        if guide is not self._guide:
            setting = guide.market.setting
            is_cut_short = np.abs(found.quantity[:, 0]).max() > 0.99 * setting.unlimited * setting.megawatt
            found = schedule_of(self._market, found.on, found.quantity, found.taken, found.point)
            if is_cut_short:  # the true market would trade more, so this bound is none for it
                return found, self._guide.point.value
        return found, best.lower_bound

    def _recover_as_in_thesis(self, dual: DualSolution) -> Schedule:
        from marketclear.uc.thesis.recovery import recover

        try:
            return recover(self._market, dual.point, self._options.tuning.reserve_step, self._watch)
        except ExpiredError:
            raise NoScheduleError(
                f"{self._watch.cause} ended the recovery before it had a schedule"
            ) from None
        except NoScheduleError as failure:
            self._search(_ANY_SCHEDULE)  # raises if the case is at fault, and not the heuristics
            raise NoScheduleError(
                f"the recovery of the thesis found no schedule: {failure}. "
                "The case has one: use --recovery search"
            ) from None
