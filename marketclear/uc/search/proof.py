"""A tree over all schedules that could beat the best one by the gap sought. It raises the lower bound."""

from math import inf

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.participants.kind import FREE, Requirements, Scope
from marketclear.uc.groups import Groups
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.regret import Regret
from marketclear.uc.search.relaxation import Problem, Relaxation
from marketclear.uc.search.tree import Tree

_SHRUNK = 0.7  # the share of its places at which a tree is worth starting again
_WHOLE = 1e-4


class Proof:
    def __init__(self, best: Incumbent, regret: Regret, work: float) -> None:
        self._best, self._regret, self._most_work = best, regret, work
        shape = best.market.bidders.required.shape
        self._least, self._most = np.ones(shape), np.zeros(shape)  # of the share of a design that is on
        self._plant()

    def in_doubt(self, on: Flags) -> Flags:
        """The places in which some relaxation has differed from this commitment, and those beside them."""
        share = self._groups.reduce(np.add, on) / self._groups.size[:, None]
        differs = np.pad((self._least < share - _WHOLE) | (self._most > share + _WHOLE), ((0, 0), (1, 1)))
        return np.asarray(differs[:, :-2] | differs[:, 1:-1] | differs[:, 2:])[self._groups.of_member]

    def advance(self, work: float) -> int:
        """Returns the work that it did, which is none if it can do no more."""
        best, before = self._best, self._tree.work
        is_stuck = not self._tree.can_grow(best.target) and self._knowledge != best.knowledge
        if is_stuck or np.sum(self._contested()[0] == FREE) < _SHRUNK * self._places:
            self._plant()
            before = 0
        tree, relaxation = self._tree, self._tree.relaxation
        end = tree.work + work
        try:
            while point := tree.grow(best.cost, best.target, end):
                assert point.values is not None
                best.cost_exactly(best.offer_counts(self._groups, self._running(point.values)))
        finally:
            best.raise_bound(min(tree.bound, self._outside))
        ends = relaxation.least, relaxation.most
        least, most = (self._running(values) / self._groups.size[:, None] for values in ends)
        self._least, self._most = np.minimum(self._least, least), np.maximum(self._most, most)
        return tree.work - before

    def _running(self, values: Floats) -> Floats:
        return self._programme.read(self._tree.relaxation.model.expand(values)).running

    def _contested(self) -> tuple[Requirements, float]:
        """Holds each place whose regret alone takes the cost past the target. Also the least such cost."""
        best, regret, market = self._best, self._regret, self._best.market
        required, cost = market.bidders.required[market.design_of_member], best.dual.value + regret.cost
        held = (cost >= best.target) & (required == FREE) & regret.exact
        return np.where(held, regret.preferred, required).astype(np.int8), cost[held].min(initial=inf)

    def _plant(self) -> None:
        best = self._best
        best.cost_exactly(best.schedule)
        (required, self._outside), self._knowledge = self._contested(), best.knowledge
        self._places = np.sum(required == FREE)
        self._groups = Groups.within(Scope(required), best.market.design_of_member)
        self._programme = best.programme_of(Scope(required), self._groups)
        problem = Problem.of(self._programme, best.market)
        self._tree = Tree(Relaxation(problem, best.market, best.dual, best.watch, self._most_work), best.room)
