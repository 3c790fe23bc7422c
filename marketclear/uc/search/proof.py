"""A tree over all schedules that could beat the best one by the gap sought. It raises the lower bound."""

from math import inf

import numpy as np

from marketclear.model.arrays import Flags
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
        self._least, self._most = np.full((2, *best.market.bidders.required.shape), [[[1.0]], [[0.0]]])
        self._plant()

    def in_doubt(self, on: Flags) -> Flags:
        """The places in which some relaxation has differed from this commitment, and the periods beside them."""
        market = self._best.market
        design, size = market.design_of_member, market.bidders.size[:, None]
        # Of identical participants, those that run the most stand for the first of a count.
        order = np.lexsort((-on.sum(axis=1), design))
        rank = (np.argsort(order) - np.searchsorted(design, design))[:, None]
        differs = np.where(
            on,
            (size * self._least)[design] < rank + 1.0 - _WHOLE,
            (size * self._most)[design] > rank + _WHOLE,
        )
        differs = np.pad(differs, ((0, 0), (1, 1)))
        return np.asarray(differs[:, :-2] | differs[:, 1:-1] | differs[:, 2:])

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
                running = self._programme.read(relaxation.model.expand(point.values)).running
                best.cost_exactly(best.offer_counts(self._groups, running))
        finally:
            best.raise_bound(min(tree.bound, self._outside))
        columns, _ = self._programme.on_columns()
        self._least = np.minimum(
            self._least, np.append(relaxation.model.expand(relaxation.least), 0.0)[columns]
        )
        self._most = np.maximum(self._most, np.append(relaxation.model.expand(relaxation.most), 0.0)[columns])
        return tree.work - before

    def _contested(self) -> tuple[Requirements, float]:
        """By design: holds each place whose regret alone takes the cost past the target. Also the least such cost."""
        best, regret, bidders = self._best, self._regret, self._best.market.bidders
        first = np.cumsum(bidders.size) - bidders.size
        cost = best.dual.value + regret.cost[first]
        held = (cost >= best.target) & (bidders.required == FREE) & regret.exact
        return np.where(held, regret.preferred[first], bidders.required).astype(np.int8), cost[held].min(
            initial=inf
        )

    def _plant(self) -> None:
        best = self._best
        best.cost_exactly(best.schedule)
        (required, self._outside), self._knowledge = self._contested(), best.knowledge
        self._places = np.sum(required == FREE)
        scope = Scope(required[best.market.design_of_member])
        self._groups = Groups.within(scope, best.market.design_of_member)
        self._programme = best.programme_of(scope, self._groups)
        relaxation = Relaxation(
            Problem.of(self._programme, best.market), best.market, best.dual, best.watch, self._most_work
        )
        self._tree = Tree(relaxation, best.room)
