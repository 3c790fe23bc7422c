"""The exact least-cost dispatch of a commitment."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.watch import Watch
from marketclear.participants.kind import OFF, ON
from marketclear.uc.dual.finish import Finish
from marketclear.uc.dual.function import Evaluation, UnboundedDualError
from marketclear.uc.market import Market
from marketclear.uc.programme import Mix

# The first box, as a share of a typical price. A narrow one holds most outputs of a large market fixed.
_NARROW, _WIDE = 0.02, 4.0
_MOST_TURNS = 5  # in which a commitment is changed where its dispatch shows a gain for nothing
_SMALL = 3000  # running participant-periods


@dataclass(frozen=True, eq=False)
class Schedule:
    """Rows are the market's participants."""

    on: Flags
    quantity: Floats  # with all the reserve that each could hold for nothing
    taken: Floats  # of the pooled offers
    cost: float
    point: Evaluation  # prices that support it


def dispatch(
    market: Market, on: Flags, near: Evaluation, watch: Watch, cutoff: float = inf
) -> Schedule | None:
    """None if the commitment is infeasible, and perhaps if it costs more than `cutoff`.

    Good prices in `near` only make it faster.
    """
    outcome = attempt_dispatch(market, on, near, watch, cutoff)
    return outcome if isinstance(outcome, Schedule) else None


def attempt_dispatch(
    market: Market, on: Flags, near: Evaluation, watch: Watch, cutoff: float = inf
) -> Schedule | Mix:
    """The same, but on failure it gives the last mix, which shows the rows that are missed."""
    for _ in range(_MOST_TURNS):
        finish = committed_finish(market, on, near, watch)
        with suppress(UnboundedDualError):
            while not finish.done and (finish.mix is None or finish.best.value <= cutoff):
                finish.advance(least=False)
        mix, point = finish.mix, finish.best
        assert mix is not None
        outcome = schedule_of(market, on, mix.quantity, mix.taken, point) if finish.done else mix
        turned = np.concatenate(
            [
                kind.reconsidered(on[own], mix.quantity[own], point.node_prices)
                for kind, _, own in market.parts
            ]
        )
        if np.array_equal(turned, on):
            break
        on, near = turned, point if finish.done else near
    return outcome


def committed_finish(market: Market, on: Flags, near: Evaluation, watch: Watch) -> Finish:
    width = _NARROW if on.sum() > _SMALL else _WIDE
    return Finish(market, market.committed(on), (near.rows, near.prices), width, watch)


def schedule_of(market: Market, on: Flags, quantity: Floats, taken: Floats, point: Evaluation) -> Schedule:
    rough, quantity = quantity, np.zeros_like(quantity)
    for kind, _, members in market.parts:
        quantity[members, : kind.nodes.shape[1]] = kind.tidy(on[members], rough[members])
    cost = sum(part.sum() for part in market.costs(market.design_of_member, on, quantity))
    return Schedule(on, quantity, taken, float(cost + (market.offers.price * taken).sum()), point)


def feasible_commitment(market: Market, wanted: Flags, node_prices: Floats) -> Flags:
    """Whoever cannot run in just the periods `wanted` chooses which to add, or failing that all of them."""
    members = market.committed(wanted)
    free = market.bidders.required[members.designs]
    on, fits = wanted.copy(), np.zeros(len(wanted), dtype=bool)
    for required in (np.where(wanted, ON, OFF), np.where(wanted, ON, free), free):
        required = np.where(free == ON, ON, np.where(free == OFF, OFF, required)).astype(np.int8)
        rows = np.flatnonzero(~fits)
        responses = market.respond(members._replace(required=required).take(rows), node_prices)
        on[rows], fits[rows] = responses.on, np.isfinite(responses.profit)
    return on


def likely_range(market: Market, on: Flags, node_prices: Floats, spread: float) -> tuple[Floats, Floats]:
    """What committed participants deliver at energy prices a little lower and a little higher."""
    shift = spread * np.maximum(np.abs(node_prices), market.price_scale)
    shift[market.setting.reserve_node :] = 0.0
    low, high = (
        market.respond(market.committed(on), node_prices + way * shift).quantity[:, 0] for way in (-1, 1)
    )
    return np.minimum(low, high), np.maximum(low, high)
