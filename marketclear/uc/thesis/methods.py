"""Phase 1 of Algorithm 4.1 with the methods that the thesis compares."""

from collections.abc import Callable
from functools import partial

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.progress import Progress
from marketclear.model.watch import Watch
from marketclear.uc.dual.function import UnboundedDualError
from marketclear.uc.dual.solution import DualSolution, Round
from marketclear.uc.market import Market
from marketclear.uc.options import Options
from marketclear.uc.thesis.bundle import bundle_step
from marketclear.uc.thesis.cuts import CutModel, Query
from marketclear.uc.thesis.single_cut import Localiser
from marketclear.uc.thesis.start import box_size, starting_prices
from marketclear.uc.thesis.subgradient import subgradient_step

_THESIS_ROUNDS = 250
_CENTRES_PER_PRICE = 60  # several times what the default dual gap takes


def climb(market: Market, options: Options, watch: Watch) -> DualSolution:
    """Runs until the dual gap is proven, the rounds are spent, or the method can go no further.

    Raises UnboundedDualError if it meets a proof that the case is infeasible.
    """
    start = (options.start_factor or 1.0) * starting_prices(market)
    model, step = CutModel(market, start), _stepper(market, start, options)
    most_rounds = options.tuning.max_rounds or _default_rounds(options.method, len(start))
    rounds = [Round(model.best.value, model.upper_bound, 0)]
    while model.best.value <= market.cost_ceiling:
        watch.report(Progress(options.method, len(rounds), model.gap if np.isfinite(model.gap) else None))
        finished = model.gap <= options.dual_gap or len(rounds) >= most_rounds or watch.expired()
        if finished or (query := step(model)) is None:
            return DualSolution(model.best, model.upper_bound, rounds)
        model.learn(query.prices)
        rounds.append(Round(model.best.value, model.upper_bound, query.newton_steps))
    raise UnboundedDualError(model.best)


def _stepper(market: Market, start: Floats, options: Options) -> Callable[[CutModel], Query | None]:
    if options.method == "ipcp-single":
        return Localiser(max(options.box_factor * box_size(market), 2.0 * float(np.abs(start).max()))).step
    return partial(bundle_step if options.method == "bundle" else subgradient_step, tuning=options.tuning)


def _default_rounds(method: str, prices: int) -> int:
    return _THESIS_ROUNDS + (_CENTRES_PER_PRICE * prices if method == "ipcp-single" else 0)
