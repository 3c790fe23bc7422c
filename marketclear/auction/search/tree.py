"""The search of one core: a single sweep where that is quick, else one for each region."""

from collections.abc import Callable
from math import inf

from marketclear.auction.clock import Clock
from marketclear.auction.dual import Dual
from marketclear.auction.search.core import Core
from marketclear.auction.search.incumbent import Incumbent
from marketclear.auction.search.lattice import lattice_bound
from marketclear.auction.search.regions import Families, Region
from marketclear.auction.search.sweep import Sweep
from marketclear.model.progress import Progress

_FEW_NODES = 100  # a sweep that ends within these is not worth starting again in another order
_QUICK_NODES = 30_000  # before regions are tried; also what a search may spend late on a first schedule
_SIZE_RATIOS = (inf, 2.0, 1.25)  # the ways to form families
_TRIAL_SPLITS = 10  # to judge each of them
_MOST_SPLITS = 2_000
_WORTHWHILE = 0.2  # the part of the gap that regions must close


class _OutOfTimeError(Exception):
    pass


class Tree:
    def __init__(self, core: Core, dual: Dual, incumbent: Incumbent, clock: Clock) -> None:
        self._core, self._dual, self._incumbent, self._clock = core, dual, incumbent, clock
        self._nodes = 0
        incumbent.floor = dual.value
        self._waiting_bound = inf  # of the regions not yet swept
        self._sweep: Sweep | None = None
        self._region_bound = dual.value

    @property
    def lower_bound(self) -> float:
        current = max(self._region_bound, -inf if self._sweep is None else self._sweep.bound)
        return min(max(min(current, self._waiting_bound), self._incumbent.floor), self._incumbent.cost)

    def search(self) -> bool:
        """Improve the incumbent, and say whether the search came to its end."""
        try:
            self._search()
        except _OutOfTimeError:
            return False
        except KeyboardInterrupt:
            self._clock.interrupted = True
            return False
        return True

    def _search(self) -> None:
        self._sweep = root = Sweep(self._core, self._incumbent)
        if self._run(root, lambda: self._nodes > _QUICK_NODES or self._only_ties_left()):
            return
        if not self._only_ties_left():
            self._incumbent.floor = lattice_bound(self._core, self._dual, self._incumbent.cutoff)
        if self._incumbent.floor > self._incumbent.cutoff:
            return
        if self._search_regions() or self._run(root, self._only_ties_left):
            return
        self._sweep = Sweep(self._core, self._incumbent, by_rank=True)
        self._run(self._sweep)

    def _only_ties_left(self) -> bool:
        closed = self._incumbent.cost - self._incumbent.floor <= self._incumbent.tolerance
        return closed and self._nodes > _FEW_NODES

    def _run(self, sweep: Sweep, pause: Callable[[], bool] = lambda: False) -> bool:
        """Go on with a sweep, and say whether it has ended."""
        for nodes in sweep.steps():
            self._nodes += nodes
            if max(sweep.bound, self._incumbent.floor) > self._incumbent.cutoff:
                break
            self._check_in()
            if pause():
                return False
        return True

    def _check_in(self) -> None:
        cost = self._incumbent.cost
        gap = (cost - self.lower_bound) / (abs(cost) or 1.0) if cost < inf else None
        self._clock.progress(Progress("branch and bound", self._nodes, gap))
        if self._clock.expired(cost < inf) and (cost < inf or self._nodes > _QUICK_NODES):
            raise _OutOfTimeError

    def _search_regions(self) -> bool:
        """Search region by region, lowest bound first, unless that would hardly raise the bound."""
        incumbent, start = self._incumbent, self.lower_bound
        if incumbent.cost - start <= incumbent.tolerance:
            return False
        trials = [self._trial(ratio) for ratio in _SIZE_RATIOS]
        families, regions = max(trials, key=lambda trial: trial[1][-1].bound)
        self._dive(regions[-1])
        if regions[-1].bound - start < _WORTHWHILE * (incumbent.cutoff - start):
            return False
        splits = 0
        while regions and regions[-1].bound <= incumbent.cutoff:
            self._waiting_bound, self._region_bound, self._sweep = regions[-1].bound, inf, None
            if regions[-1].fractional is not None and splits < _MOST_SPLITS:
                splits += 1
                self._split_lowest(families, regions)
                continue
            region = regions.pop()
            self._sweep, self._region_bound = Sweep(self._core, incumbent, region), region.bound
            self._waiting_bound = regions[-1].bound if regions else inf
            self._run(self._sweep)
        return True

    def _dive(self, region: Region) -> None:
        """Look for a good incumbent, without which neither kind of search can discard much."""
        if region.bound <= self._incumbent.cutoff:
            for nodes in Sweep(self._core, self._incumbent, region).steps(heuristic=True):
                self._nodes += nodes
                self._check_in()

    def _trial(self, ratio: float) -> tuple[Families, list[Region]]:
        families = Families(self._core, ratio, self._dual.price)
        regions = [families.whole(self._incumbent.cutoff)]
        for _ in range(_TRIAL_SPLITS):
            if regions[-1].fractional is not None:
                self._split_lowest(families, regions)
        return families, regions

    def _split_lowest(self, families: Families, regions: list[Region]) -> None:
        self._check_in()
        regions[-1:] = families.split(regions[-1], self._incumbent.cutoff)
        regions.sort(key=lambda region: -region.bound)
