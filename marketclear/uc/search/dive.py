"""A schedule from the dual alone: settle some units that the master mixes, price again, and repeat.

Units with the most output in doubt go first, while smaller ones are still free to make up for them.
"""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import Flags, Integers
from marketclear.model.progress import Progress
from marketclear.model.watch import Watch
from marketclear.participants.kind import Bidders
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.search.dispatch import Schedule, dispatch, feasible_commitment
from marketclear.uc.search.mix import Decision, Doubts, rounded_up, split

_BLURS = (0.03, 0.006, 0.001, 0.0002)  # each is used only if rounding at the one before was infeasible
_BATCH, _LARGEST_BATCH = 0.25, 0.6  # of the bidders in doubt, settled in one step
_MOST_ROUNDS, _MOST_STEPS, _PATIENCE = 25, 400, 7
_STEPS_PER_BLUR = 20  # after the first; beyond that, the dive only passes a sliver from unit to unit
_FEW = 3  # bidders, which are better settled one at a time
_HOPELESS = 0.05  # a step that raises the bound by this share of it is taken for infeasible
# The rest are shares of the gap sought.
_ACCURACY = 0.05  # to which a step is priced
_CHEAP = 0.2  # a step that costs more is tried in other ways too
_SMALL_STAKE = 0.5
_TRIFLE = 0.04  # what rounding up the smallest bidders may add in one step


class Dive:
    def __init__(self, root: CuttingPlanes, gap: float, watch: Watch, generosity: float) -> None:
        self._root, self._market, self._watch = root, root.market, watch
        self._size = self._market.size_of(root.best.value)
        self._room = float(np.clip(gap, 2e-4, 5e-3)) * self._size  # $; a finer gap is for the later search
        self._batch, self._generosity = _BATCH, generosity
        self.last_commitment: Flags | None = None  # worth searching around, even if it was infeasible

    def run(self, cost_to_beat: float) -> Schedule | None:
        planes, blurs, tried_at = self._root, list(_BLURS), np.inf
        last_step = _MOST_STEPS
        for step in range(_MOST_STEPS):
            if step > last_step:
                break
            self._watch.report(Progress("first schedule", step))
            mix = Doubts(planes, blurs[0])
            stake = float(mix.stake.sum())
            if not mix.in_doubt:
                blurs.pop(0)
                if (schedule := self._finish(mix, planes.best.value + _HOPELESS * self._size)) or not blurs:
                    return schedule
                last_step = step + _STEPS_PER_BLUR
                continue
            # Finish early if little is at stake, and try now and then in any case.
            room_left = self._room - self._rise(planes)
            if stake < _SMALL_STAKE * min(room_left, tried_at) or (
                room_left > 0.0 and step % _PATIENCE == _PATIENCE - 1
            ):
                if schedule := self._finish(mix, planes.best.value + 0.8 * room_left):
                    return schedule
                tried_at = stake
            following = self._step(mix)
            if following is None:
                break
            if following.best.value >= cost_to_beat:
                return None
            planes = following
        return self._finish(Doubts(planes, _BLURS[-1]), self._market.cost_ceiling)

    def _rise(self, planes: CuttingPlanes) -> float:
        return planes.best.value - self._root.best.value

    def _step(self, mix: Doubts) -> CuttingPlanes | None:
        """Takes the first trial that is cheap, or else the cheapest."""
        before, share, self._batch = mix.planes.best.value, self._batch, _BATCH
        best, cutoff = None, before + _HOPELESS * self._size
        for decisions in self._trials(mix, max(int(share * len(mix.in_doubt)), 1)):
            # A batch is worth having only if it is cheap, so a dear one is given up early.
            limit = min(cutoff, before + _CHEAP * self._room) if len(decisions) > 1 else cutoff
            if child := self._price(mix.planes, *split(mix.planes.bidders, decisions), limit):
                best, cutoff = child, child.best.value
                if len(decisions) > 1 and cutoff - before <= _ACCURACY * self._room:
                    self._batch = min(1.5 * share, _LARGEST_BATCH)
                if cutoff - before <= _CHEAP * self._room:
                    break
        return best

    def _trials(self, mix: Doubts, leaders: int) -> Iterator[list[Decision]]:
        """A batch with small units rounded up, the batch as the master leans, then one bidder's choices."""
        rise = self._rise(mix.planes)
        affordable = self._generosity * _SMALL_STAKE * self._room + 3.0 * max(rise - 0.5 * self._room, 0.0)
        batch = [*mix.in_doubt[:leaders], *mix.trifles(leaders, _TRIFLE * (self._room - rise))]
        if len(batch) > 1:
            yield [mix.decisions(bidder, affordable)[0] for bidder in batch]
        if leaders > _FEW:
            yield [mix.decisions(bidder, 0.0)[0] for bidder in batch[:leaders]]
        yield from ([decision] for decision in mix.decisions(batch[0], affordable))

    def _price(
        self, planes: CuttingPlanes, bidders: Bidders, parent: Integers, cutoff: float
    ) -> CuttingPlanes | None:
        """The dual of the narrowed bidders, roughly. None unless shown to be finite and below `cutoff`."""
        child = planes.narrowed(bidders, parent, 2.0 * _ACCURACY * self._room)
        for _ in range(_MOST_ROUNDS):
            if not child.best.value < cutoff:
                return None
            accuracy = max(_ACCURACY * self._room, 0.02 * self._rise(child))
            child.advance(accuracy / 4.0, self._watch)
            if child.box_gap < accuracy and child.best.value < cutoff and child.upper_bound() < np.inf:
                return child
        return child if child.best.value < cutoff and child.upper_bound() < np.inf else None

    def _finish(self, mix: Doubts, cutoff: float) -> Schedule | None:
        """Rounds the mix up, and dispatches it if that is feasible and below `cutoff`."""
        market, planes = self._market, mix.planes
        wanted, parent = rounded_up(planes.bidders, planes.running, mix.blur)
        self.last_commitment = on = feasible_commitment(market, wanted, planes.best.node_prices)
        priced = self._price(planes, market.committed(on), parent, cutoff)
        return dispatch(market, on, priced.best, self._watch) if priced else None
