"""A schedule from the dual alone: settle some units that the master mixes, price again, and repeat.

Units with the most output in doubt go first, while smaller ones are still free to make up for them.
"""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.model.progress import Progress
from marketclear.uc.search.doubts import Decision, Doubts, rounded, split
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.nodes import Node

_BLURS = (0.03, 0.006, 0.001, 0.0002)  # each is used only if rounding at the one before was infeasible
_BATCH, _LARGEST_BATCH = 0.25, 0.6  # of the bidders in doubt, settled in one step
_MOST_STEPS, _PATIENCE = 400, 7
_STEPS_PER_BLUR = 20  # after the first; beyond that, the dive only passes a sliver from unit to unit
_FEW = 3  # bidders, which are better settled one at a time
_HOPELESS = 0.05  # a step that raises the bound by this share of it is taken for infeasible
# The rest are shares of the gap sought.
_ACCURACY = 0.05  # to which a step is priced
_CHEAP = 0.2  # a step that costs more is tried in other ways too
_SMALL_STAKE = 0.5
_TRIFLE = 0.04  # what rounding up the smallest bidders may add in one step


class Dive:
    def __init__(self, root: Node, best: Incumbent, generosity: float) -> None:
        self._root, self._best, self._market = root, best, best.market
        self._size, self._room = self._market.size_of(root.best.value), best.room
        self._batch, self._generosity = _BATCH, generosity
        self.last_commitment: Flags | None = None  # worth searching around, even if it was infeasible

    def run(self, rounded_cost: float = np.inf) -> None:
        """Offers what it finds to the incumbent. The cost of the root rounded tells when to round again."""
        root_stake = float(Doubts(self._market, self._root, _BLURS[0]).stake.sum())
        excess = rounded_cost - self._root.best.value
        small_stake = max(_SMALL_STAKE, 0.8 * root_stake / excess if excess > 0.0 else 0.0)
        node, blurs, tried_at = self._root, list(_BLURS), np.inf
        last_step = _MOST_STEPS
        for step in range(_MOST_STEPS):
            if step > last_step:
                break
            self._best.watch.report(Progress("first schedule", step))
            doubts = Doubts(self._market, node, blurs[0])
            stake = float(doubts.stake.sum())
            if not doubts.in_doubt:
                blurs.pop(0)
                if self._finish(doubts, node.best.value + _HOPELESS * self._size) or not blurs:
                    return
                last_step = step + _STEPS_PER_BLUR
                continue
            # Finish early if little is at stake, and try now and then in any case.
            room_left = self._room - self._rise(node)
            is_time_to_try = room_left > 0.0 and step % _PATIENCE == _PATIENCE - 1
            room_left = max(room_left, _ACCURACY * self._rise(node))
            if is_time_to_try or stake < min(small_stake * room_left, 0.5 * tried_at):
                is_good = self._finish(doubts, node.best.value + 0.8 * room_left)
                if is_good or self._best.within(self._best.gap):
                    return
                tried_at = stake
            following = self._step(doubts)
            if following is None:
                break
            if following.best.value >= self._best.cost:
                return
            node = following
        self._finish(Doubts(self._market, node, _BLURS[-1]), self._market.cost_ceiling)

    def _rise(self, node: Node) -> float:
        return node.best.value - self._root.best.value

    def _step(self, doubts: Doubts) -> Node | None:
        """Takes the first trial that is cheap, or else the cheapest."""
        before, share, self._batch = doubts.node.best.value, self._batch, _BATCH
        best, cutoff = None, before + _HOPELESS * self._size
        cheap = max(_CHEAP * self._room, _ACCURACY * self._rise(doubts.node))  # the gap may be out of reach
        for decisions in self._trials(doubts, max(int(share * len(doubts.in_doubt)), 1)):
            # A batch is worth having only if it is cheap, so a dear one is given up early.
            limit = min(cutoff, before + cheap) if len(decisions) > 1 else cutoff
            if child := doubts.node.narrowed(*split(doubts.node.bidders, decisions), limit, self._accuracy):
                best, cutoff = child, child.best.value
                if len(decisions) > 1 and cutoff - before <= _ACCURACY / _CHEAP * cheap:
                    self._batch = min(1.5 * share, _LARGEST_BATCH)
                if cutoff - before <= cheap:
                    break
        return best

    def _trials(self, doubts: Doubts, leaders: int) -> Iterator[list[Decision]]:
        """A batch with small units rounded up, the batch as the master leans, then one bidder's choices."""
        rise = self._rise(doubts.node)
        affordable = self._generosity * _SMALL_STAKE * self._room + 3.0 * max(rise - 0.5 * self._room, 0.0)
        batch = [*doubts.in_doubt[:leaders], *doubts.trifles(leaders, _TRIFLE * (self._room - rise))]
        generous = [doubts.decisions(bidder, affordable)[0] for bidder in batch]
        if len(batch) > 1:
            yield generous
        leaning = [doubts.decisions(bidder, 0.0)[0] for bidder in batch[:leaders]]
        if leaders > _FEW and not _are_same(generous, leaning):
            yield leaning
        yield from ([decision] for decision in doubts.decisions(batch[0], affordable))

    def _accuracy(self, value: float) -> float:
        return max(_ACCURACY * self._room, 0.02 * (value - self._root.best.value))

    def _finish(self, doubts: Doubts, cutoff: float) -> bool:
        """Rounds the mix and offers its dispatch. True if that is feasible and below `cutoff`."""
        node = doubts.node
        on, parent = rounded(self._market, node.bidders, node.running, node.best.node_prices, doubts.blur)
        self.last_commitment = on
        schedule = node.dispatched(on, parent, min(cutoff, self._best.cost), self._accuracy)
        self._best.offer(schedule)
        return schedule is not None and schedule.cost < cutoff + self._accuracy(cutoff)


def _are_same(some: list[Decision], others: list[Decision]) -> bool:
    return np.array_equal([each.required for each in some], [each.required for each in others])
