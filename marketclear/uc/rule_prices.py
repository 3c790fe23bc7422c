"""The prices of the rules that solve the dual over other sets of schedules. The finish serves them all."""

from collections.abc import Iterator, Sequence

import numpy as np

from marketclear.model.arrays import Flags, Integers, rows_of
from marketclear.model.errors import SolverError
from marketclear.model.progress import Progress
from marketclear.model.watch import Watch
from marketclear.participants.kind import Bidders, Hull, Relaxation, Responses
from marketclear.uc.dual.exact import Dual
from marketclear.uc.dual.finish import PROVEN, Finish
from marketclear.uc.dual.function import Evaluation, UnboundedDualError
from marketclear.uc.market import Market, Part
from marketclear.uc.search.dispatch import Schedule, committed_finish

_FIRST_WIDTH = 0.02  # of the box, as a share of a typical price
_GAIN = 1e-11  # of a bidder's turnover; a smaller one is rounding


def marginal_prices(market: Market, schedule: Schedule, watch: Watch) -> Evaluation:
    return _proven(committed_finish(market, schedule.on, schedule.point, watch), "marginal prices", watch)


def incremental_prices(market: Market, schedule: Schedule, dual: Evaluation, watch: Watch) -> Evaluation:
    offers, on = market.offers, schedule.on
    sold = np.where(offers.sells[:, None], np.maximum(schedule.taken, offers.lower), offers.upper)
    limited = [kind.limited_to(on[members], schedule.quantity[members]) for kind, _, members in market.parts]
    required, ceiling = (np.concatenate(column) for column in zip(*limited, strict=True))
    bidders = market.committed(on)._replace(required=required, ceiling=ceiling)
    start = dual.rows, dual.prices
    finish = Finish(market.with_offers(offers._replace(upper=sold)), bidders, start, _FIRST_WIDTH, watch)
    finish.remember(np.arange(len(on)), on)
    return _proven(finish, "average incremental costs", watch)


def relaxed_prices(market: Market, dual: Dual, watch: Watch) -> Evaluation:
    """Most bidders gain nothing from fractions. Those that do are relaxed, until no other gains."""
    stage, point, commitments = "relaxed prices", dual.point, dual.commitments
    relaxations = [part.kind.relaxation(point.cuts.quantity[part.designs]) for part in market.parts]
    is_relaxed, is_exact = np.zeros(len(market.bidders.size), dtype=bool), dual.is_exact
    while True:
        watch.report(Progress(stage))
        gains = np.zeros_like(is_relaxed)
        for part, relaxation in zip(market.parts, relaxations, strict=True):
            if relaxation:
                gains[_gaining(market, part, relaxation, point, is_relaxed, watch)] = True
        if is_exact and not gains.any():
            return point
        is_relaxed |= gains
        hulls = list(_hulls(market, relaxations, is_relaxed))
        finish = Finish(market, market.bidders, (point.rows, point.prices), _FIRST_WIDTH, watch, hulls)
        finish.remember(*commitments)
        point, commitments, is_exact = _proven(finish, stage, watch), finish.commitments, True


def _gaining(
    market: Market, part: Part, relaxation: Relaxation, point: Evaluation, is_relaxed: Flags, watch: Watch
) -> Integers:
    """Of the kind's bidders that are still whole, those that earn more with fractions at these prices."""
    rows = market.bidders.designs[part.designs][~is_relaxed[part.designs]]
    cuts, prices = rows_of(point.cuts, rows), point.node_prices
    whole = Responses(cuts.on, cuts.quantity, cuts.profit(prices))
    suspect = relaxation.may_gain(_own(market, part, rows), whole, prices) if len(rows) else rows
    if not suspect.any():
        return rows[:0]
    fractional, _ = relaxation.hull(_own(market, part, rows[suspect])).respond(prices, watch)
    turnover = (np.abs(whole.profit) + np.abs(cuts.cost))[suspect] + market.price_scale
    return rows[suspect][fractional.profit > whole.profit[suspect] + _GAIN * turnover]


def _hulls(
    market: Market, relaxations: Sequence[Relaxation | None], is_relaxed: Flags
) -> Iterator[tuple[Integers, Hull]]:
    for part, relaxation in zip(market.parts, relaxations, strict=True):
        rows = market.bidders.designs[part.designs]
        for source, chosen in ((part.kind, rows[~is_relaxed[rows]]), (relaxation, rows[is_relaxed[rows]])):
            if source and len(chosen):
                yield chosen, source.hull(_own(market, part, chosen))


def _own(market: Market, part: Part, rows: Integers) -> Bidders:
    return market.bidders.take(rows)._replace(designs=rows - part.designs.start)


def _proven(finish: Finish, stage: str, watch: Watch) -> Evaluation:
    rounds = 0
    try:
        while not finish.done:
            watch.report(Progress(stage, rounds := rounds + 1))
            finish.advance(least=True)
    except UnboundedDualError:
        raise SolverError(f"the {stage} have no bound") from None
    if finish.gap > PROVEN:
        raise SolverError(f"the {stage} did not converge")
    return finish.best
