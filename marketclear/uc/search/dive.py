"""A schedule from the dual alone: settle some units that the master mixes, price again, and repeat.

Units with the most output in doubt go first, while smaller ones are still free to make up for them.
"""

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.model.progress import Progress
from marketclear.uc.dual.ipcp import CuttingPlanes
from marketclear.uc.fleet import OFF, ON
from marketclear.uc.response.oracle import Bidders
from marketclear.uc.search.dispatch import Schedule, dispatch
from marketclear.uc.search.mix import Mix, split
from marketclear.uc.watch import Watch

_BLURS = (0.03, 0.006, 0.001, 0.0002)  # each is used only if rounding at the one before was infeasible
_BATCH = 0.25  # of the bidders in doubt, settled in one step
_MOST_ROUNDS, _MOST_STEPS = 25, 400
_HOPELESS = 0.05  # a step that raises the bound by this share of it is taken for infeasible
# The rest are shares of the gap sought.
_ACCURACY = 0.05  # to which a step is priced
_CHEAP = 0.2  # a step that costs more is tried in other ways too
_SMALL_STAKE = 0.5
_GOOD_FINISH = 0.8


class Dive:
    def __init__(self, root: CuttingPlanes, gap: float, watch: Watch) -> None:
        self._root, self._market, self._watch = root, root.market, watch
        self._size = self._market.size_of(root.best.value)
        self._room = float(np.clip(gap, 2e-4, 5e-3)) * self._size  # $; a finer gap is for the later search

    def run(self) -> Schedule | None:
        planes, blurs, tried_at = self._root, list(_BLURS), np.inf
        for step in range(_MOST_STEPS):
            if self._watch.expired():
                break
            self._watch.report(Progress("first schedule", step))
            mix = Mix(planes, blurs[0])
            stake = float(mix.stake.sum())
            if not mix.in_doubt:
                blurs.pop(0)
                if (schedule := self._finish(mix)) or not blurs:
                    return schedule
                continue
            if stake < _SMALL_STAKE * min(self._room - self._rise(planes), tried_at):
                if schedule := self._finish(mix, self._root.best.value + _GOOD_FINISH * self._room):
                    return schedule
                tried_at = stake
            following = self._step(mix)
            if following is None:
                break
            planes = following
        return self._finish(Mix(planes, _BLURS[-1]))

    def _rise(self, planes: CuttingPlanes) -> float:
        return planes.best.value - self._root.best.value

    def _step(self, mix: Mix) -> CuttingPlanes | None:
        """Settles a batch if that is cheap, and else one bidder in the best of several ways."""
        affordable = _SMALL_STAKE * self._room + 3.0 * self._rise(mix.planes)
        batch = [
            mix.decisions(bidder, affordable)
            for bidder in mix.in_doubt[: max(int(_BATCH * len(mix.in_doubt)), 1)]
        ]
        trials = [[decision] for decision in batch[0]]
        if len(batch) > 1:
            trials.insert(0, [decisions[0] for decisions in batch])
        best, cutoff = None, mix.planes.best.value + _HOPELESS * self._size
        for decisions in trials:
            if child := self._price(mix.planes, *split(mix.planes.bidders, decisions), cutoff):
                best, cutoff = child, child.best.value
                if cutoff - mix.planes.best.value <= _CHEAP * self._room:
                    break
        return best

    def _price(
        self, planes: CuttingPlanes, bidders: Bidders, parent: Integers, cutoff: float
    ) -> CuttingPlanes | None:
        """The dual of the narrowed bidders, roughly. None unless shown to be finite and below `cutoff`."""
        child = planes.narrowed(bidders, parent, 2.0 * _ACCURACY * self._room)
        for _ in range(_MOST_ROUNDS):
            if not child.best.value < cutoff:
                return None
            accuracy = max(_ACCURACY * self._room, 0.02 * self._rise(child))
            child.advance(accuracy / 4.0)
            if child.box_gap < accuracy and child.best.value < cutoff and child.upper_bound() < np.inf:
                return child
        return child if child.best.value < cutoff and child.upper_bound() < np.inf else None

    def _finish(self, mix: Mix, cutoff: float = np.inf) -> Schedule | None:
        """Rounds the mix up, and dispatches it if that is feasible and below `cutoff`."""
        market, prices = self._market, mix.planes.best.prices
        wanted, parent = mix.rounded_up()
        units = market.committed(wanted)
        # A unit that cannot run in just these periods chooses which others to add.
        valid = np.isfinite(market.respond(units, prices).profit)[:, None]
        required = np.where(wanted, ON, np.where(valid, OFF, market.fleet.required[units.designs]))
        responses = market.respond(units._replace(required=required.astype(np.int8)), prices)
        if not np.isfinite(responses.profit).all():
            return None
        priced = self._price(
            mix.planes, market.committed(responses.on), parent, min(cutoff, market.cost_ceiling)
        )
        return dispatch(market, responses.on, priced.best.prices) if priced else None
