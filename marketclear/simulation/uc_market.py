"""`clear uc` in a simulation. Prices come from the whole window, and a rule settles only what is kept."""

from dataclasses import replace
from typing import Any

from marketclear.api.uc import SHARE_BEFORE_RULES, SOLVED_RULES
from marketclear.api.uc_result import rule_for, settled_pool
from marketclear.linalg.jit import clock_without_compiling
from marketclear.model.errors import MarketClearError
from marketclear.model.pool import NetworkSchedule, Prices
from marketclear.model.progress import ProgressCallback
from marketclear.model.result import Result, Summary
from marketclear.model.uc import UcCase
from marketclear.model.watch import Watch
from marketclear.network.options import DC_MODELS, check_choice
from marketclear.participants.kind import FREE
from marketclear.report.uc_tables import convergence_table, dual_figures, uc_warnings
from marketclear.simulation.markets import Cleared, Market
from marketclear.simulation.options import Options
from marketclear.simulation.pieces import Piece
from marketclear.uc import options as uc
from marketclear.uc.clearing import assemble, clear
from marketclear.uc.pool import UcPool
from marketclear.uc.warm_start import warm_start_from


class UcMarket(Market):
    def __init__(self, case: Any, options: Options, threads: int, progress: ProgressCallback) -> None:
        super().__init__(options, threads, progress)
        check_choice("dc-model", options.dc_model, DC_MODELS)
        self._rule = rule_for(case, options.pricing)
        self._solved_rules = [rule for rule in SOLVED_RULES if options.compare or rule == self._rule]
        self._solve = uc.Options(
            gap=options.gap,
            dual_gap=options.dual_gap,
            prove=options.prove,
            dc_model=options.dc_model,
            search_share=SHARE_BEFORE_RULES if self._solved_rules else uc.Options.search_share,
        )

    def clear(self, case: UcCase, warm_start: Any = None, with_marginal: bool = False) -> Cleared:
        watch = Watch(self.options.time_limit, self.progress, clock_without_compiling)
        clearing = clear(case, self._solve, watch, self.threads, warm_start)
        if watch.interrupted:  # a schedule that Ctrl-C cut short is not what a later run would find
            raise KeyboardInterrupt
        assert clearing.schedule is not None
        pool, warnings = UcPool(clearing, watch), list(uc_warnings(clearing))
        solvers = {
            "marginal": pool.marginal_prices,
            "relaxed": pool.relaxed_prices,
            "aic": pool.incremental_prices,
        }
        if clearing.guide.is_exact and not (clearing.market.bidders.required == FREE).any():
            solvers["marginal"] = lambda: pool.dual_prices  # with no choice to hold fixed, as in real time
        prices, needed = {"dual": pool.dual_prices}, {self._rule, *["marginal"] * with_marginal}
        for rule in (rule for rule in solvers if rule in needed or rule in self._solved_rules):
            try:
                prices[rule] = solvers[rule]()
            except MarketClearError as error:
                if rule in needed:
                    raise
                warnings.append(f"the {rule} rule failed in period 1 or after: {error}")
        figures: Summary = {
            "status": clearing.status,
            "gap": clearing.gap,
            **dual_figures(clearing),
            "window_cost": clearing.schedule.cost,
            "dual_bound": clearing.dual.point.value,
            "lower_bound": clearing.lower_bound,
        }
        piece = Piece(case.periods, pool.schedule if case.network is None else pool.network_schedule, prices)
        learnt = warm_start_from(clearing.assembly, clearing.dual.point, clearing.schedule)
        return Cleared(piece, figures, tuple(warnings), convergence_table(clearing), learnt)

    def settle(self, case: UcCase, piece: Piece) -> Result:
        options, pool = self.options, _KeptPool(piece, assemble(case, self._solve, self.threads).best_profit)
        books = settled_pool(case, pool, self._rule, options.dc_model, options.compare, 1, Watch())
        head: Summary = {"cost": self.cost(case, piece)}
        if case.network is not None and case.network.has_buses:
            head["dc_model"] = options.dc_model
        return replace(books, summary=head | books.summary)

    def prices(self, piece: Piece) -> Prices:
        return piece.prices["marginal"]

    def network_schedule(self, case: UcCase, piece: Piece) -> NetworkSchedule:
        return piece.schedule


class _KeptPool:
    """A `Pool` or a `NetworkPool`, whichever its schedule is for."""

    def __init__(self, piece: Piece, best_profit: Any) -> None:
        self.schedule = self.network_schedule = piece.schedule
        self._prices, self.dual_prices, self.best_profit = piece.prices, piece.prices["dual"], best_profit

    def marginal_prices(self) -> Prices:
        return self._of("marginal")

    def relaxed_prices(self) -> Prices:
        return self._of("relaxed")

    def incremental_prices(self) -> Prices:
        return self._of("aic")

    def _of(self, rule: str) -> Prices:
        if rule not in self._prices:
            raise MarketClearError("a window has no prices under it")
        return self._prices[rule]
