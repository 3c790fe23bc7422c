"""`clear network` in a simulation. Its outcome holds its prices."""

from typing import Any

from marketclear.api.network import settled_network
from marketclear.model.errors import OptionError
from marketclear.model.network import NetworkCase
from marketclear.model.parties import Parties
from marketclear.model.pool import NetworkSchedule, PoolSchedule, Prices
from marketclear.model.progress import ProgressCallback
from marketclear.model.result import Result, Summary
from marketclear.network.clearing import clear
from marketclear.network.options import Method, check_options
from marketclear.network.settlement import network_schedule, nodal_prices
from marketclear.pricing.names import ALIASES
from marketclear.simulation.markets import Cleared, Market
from marketclear.simulation.options import Options
from marketclear.simulation.pieces import Piece


class NetworkMarket(Market):
    def __init__(self, options: Options, threads: int, progress: ProgressCallback) -> None:
        check_options(options.solver, options.newton, options.dc_model)
        if options.compare or ALIASES.get(options.pricing, options.pricing) not in ("dual", "marginal"):
            raise OptionError(
                "a network case is convex, and has only its dual prices. For other rules, give it `kind: uc`"
            )
        super().__init__(options, threads, progress)

    def clear(self, case: NetworkCase, warm_start: Any = None, with_marginal: bool = False) -> Cleared:
        asked = Method(self.options.solver, self.options.newton)
        clearing = clear(case, self.options.dc_model, asked, self.progress)
        used, warnings = clearing.method, case.warnings + clearing.warnings
        if used != asked:
            warnings += (f"{asked} did not converge, so {used} cleared a window",)
        figures: Summary = {"status": "optimal", "gap": 0.0, "dual_gap": 0.0}
        return Cleared(Piece(case.periods, clearing.outcome, {}), figures, warnings)

    def settle(self, case: NetworkCase, piece: Piece) -> Result:
        return settled_network(case, piece.schedule, self.options.dc_model)

    def prices(self, piece: Piece) -> Prices:
        return nodal_prices(piece.schedule)

    def network_schedule(self, case: NetworkCase, piece: Piece) -> NetworkSchedule:
        return network_schedule(case, piece.schedule)

    def sales(self, case: Any, piece: Piece) -> PoolSchedule:
        return Parties(case).place(self.network_schedule(case, piece), piece.schedule.counterflow)
