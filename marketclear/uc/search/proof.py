"""A tree over all schedules that could beat the best one by the gap sought. It raises the lower bound."""

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import Regret
from marketclear.uc.search.relaxation import Problem, Relaxation
from marketclear.uc.search.tree import Tree
from marketclear.uc.search.whole import contested

_SHRUNK = 0.7  # the share of its places at which a tree is worth starting again
_WHOLE = 1e-6


class Proof:
    def __init__(self, best: Incumbent, regret: Regret, on: Flags, work: float) -> None:
        """`on` is a commitment to start from while there is no schedule."""
        self._best, self._regret, self._on, self._most_work = best, regret, on, work
        self._least, self._most = on.astype(float), on.astype(float)
        self._plant()

    @property
    def in_doubt(self) -> Flags:
        """The places that its relaxations have not all settled alike, and the periods beside them."""
        doubt = np.pad((self._most > _WHOLE) & (self._least < 1.0 - _WHOLE), ((0, 0), (1, 1)))
        return np.asarray(doubt[:, :-2] | doubt[:, 1:-1] | doubt[:, 2:])

    def advance(self, work: float) -> int:
        """Returns the work that it did, which is none if it can do no more."""
        best, before = self._best, self._tree.work
        is_stuck = not self._tree.can_grow(best.target) and self._knowledge != best.knowledge
        if is_stuck or contested(best, self._regret, self._on, best.gap).places < _SHRUNK * self._scope.places:
            self._plant()
            before = 0
        tree, relaxation = self._tree, self._tree.relaxation
        end = tree.work + work
        try:
            while point := tree.grow(best.target, end, 0.0):
                assert point.values is not None
                running = self._programme.read(relaxation.model.expand(point.values)).running
                best.cost_exactly(best.offer_commitment(running > 0.5))
        finally:
            best.raise_bound(min(tree.bound, self._scope.outside))
        columns = self._programme.on_columns()
        for seen, extreme, ends in ((self._least, np.minimum, relaxation.least), (self._most, np.maximum, relaxation.most)):
            extreme(seen, np.append(relaxation.model.expand(ends), 0.0)[columns], out=seen)
        return tree.work - before

    def _plant(self) -> None:
        best = self._best
        best.cost_exactly(best.schedule)
        self._scope, self._knowledge = contested(best, self._regret, self._on, best.gap), best.knowledge
        self._programme = best.programme_of(self._scope.scope)
        problem = Problem.of(self._programme, best.market)
        self._tree = Tree(Relaxation(problem, best.market, best.dual, best.watch, self._most_work), best.allowance)
