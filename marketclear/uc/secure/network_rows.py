"""The network as rows: a balance for each island, and each limit in each period once it is broken.

Nodes are the buses, the reserves, and then the *room* of each element that may be overloaded: an offer at
the overload price, which all of the element's limits in a period draw on.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from marketclear.grid.causes import Binding
from marketclear.grid.limits import Limit, Limits
from marketclear.model.arrays import Floats, Integers
from marketclear.participants.offers import NO_PARTY, Offers, offers_of
from marketclear.participants.setting import Setting
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.rows import Rows

TOLERANCE = 1e-7  # MW of the solvers by which a limit may be passed
_PER_PERIOD = 5  # limits added at a time, or as many as there are already
_ROUNDING = 1e-12  # of a shift factor


class LimitLabel(NamedTuple):
    """A `Limit` by its names."""

    element: str
    is_line: bool
    outage: str | None
    sign: int


class NetworkRows:
    def __init__(self, limits: Limits, fixed: Floats, setting: Setting) -> None:
        """`fixed` are the injections that nobody decides, in MW of the case by [bus, period]."""
        self.limits, self._fixed, self._setting, self._buses = limits, fixed, setting, len(fixed)
        is_limited = np.array((np.isfinite(limits.upper) | np.isfinite(limits.lower)).any(axis=1))
        is_limited[: len(limits.emergency)] |= np.isfinite(limits.emergency).any(axis=1)
        self.soft = np.flatnonzero(is_limited & np.isfinite(limits.overload_price))
        self._first_room = self._buses + 1 + 2 * len(setting.reserves.name)
        self.node_count = self._first_room + len(self.soft)

    def balances(self) -> Rows:
        island, periods = self.limits.grid.island, np.arange(self._setting.periods)
        families = [
            (number, self._over_nodes(inside), periods, -self._setting.megawatt * (inside @ self._fixed))
            for number in range(island.max() + 1)
            for inside in [1.0 * (island == number)]
        ]
        return Rows.none(len(periods), self.node_count).extended(families, one_sided=False)

    def overload_offers(self) -> Offers:
        setting, nodes = self._setting, self._first_room + np.arange(len(self.soft))
        price = setting.per_period(self.limits.overload_price[self.soft, None])
        return offers_of(
            NO_PARTY, nodes, 0.0, setting.megawatt * setting.ample, price, periods=setting.periods
        )

    def injections(self, delivered: Floats) -> Floats:
        """In MW of the case."""
        return delivered[: self._buses] / self._setting.megawatt + self._fixed

    def added_to(self, rows: Rows, delivered: Floats, margin: float = 0.0) -> Rows:
        scale, overload = self._setting.megawatt, np.zeros(self.limits.lower.shape)
        overload[self.soft] = delivered[self._first_room :] / scale
        # What a rough answer passes the known limits by would else bring them back under like outages.
        known, lacking = [], np.maximum(rows.requirement - rows.use(delivered), 0.0) / scale
        passed = np.zeros_like(overload)
        for limit, period, row in _limit_rows(rows):
            known.append((limit, period))
            passed[limit.element, period] = max(passed[limit.element, period], lacking[row])
        overload += passed
        broken = self.limits.broken(
            self.injections(delivered),
            overload,
            (TOLERANCE - margin) / scale,
            max(_PER_PERIOD, len(known) // rows.periods),
            known,
        )
        periods = defaultdict(list)
        for limit, period, _ in broken:
            periods[limit].append(period)
        return rows.extended(
            [self._family(limit, np.array(periods[limit])) for limit in sorted(periods)], one_sided=True
        )

    def label_of(self, limit: Limit) -> LimitLabel:
        outage = self.limits.outage_names[limit.outage] if limit.outage >= 0 else None
        is_line = limit.element < len(self.limits.emergency)
        return LimitLabel(self.limits.element_names[limit.element], is_line, outage, limit.sign)

    def with_limits(self, rows: Rows, periods: Mapping[Hashable, Integers]) -> Rows:
        """With the limits that these labels name, in those of their periods in which they hold."""
        elements = {self.label_of(Limit(at, -1, 1))[:2]: at for at in range(len(self.limits.element_names))}
        outages = {None: -1} | {self.limits.outage_names[at]: at for at in self.limits.watched_outages}
        families = []
        for label, wanted in periods.items():
            if isinstance(label, LimitLabel) and label[:2] in elements and label.outage in outages:
                limit = Limit(elements[label[:2]], outages[label.outage], label.sign)
                holds = np.broadcast_to(np.isfinite(self.limits.bound(limit)), rows.periods)[wanted]
                families += [self._family(limit, wanted[holds])] if holds.any() else []
        return rows.extended(families, one_sided=True)

    def _family(self, limit: Limit, periods: Integers) -> tuple[Limit, Floats, Integers, Floats]:
        """room - factors @ delivered >= factors @ fixed - bound

        Each island balances, so its factors may all be shifted alike. Counted from their median they
        are sparse where they can be, and the price of the balance is that of a typical bus.
        """
        (factors, bound), island = self.limits.row(limit), self.limits.grid.island
        for number in np.unique(island[factors != 0.0]):
            own = factors[island == number]
            factors = factors - (island == number) * np.sort(own)[len(own) // 2]
        factors = np.where(np.abs(factors) > _ROUNDING * np.abs(factors).max(), factors, 0.0)
        weights = self._over_nodes(-factors)
        weights[self._first_room :] = self.soft == limit.element
        return limit, weights, periods, self._setting.megawatt * (factors @ self._fixed - bound)[periods]

    def _over_nodes(self, by_bus: Floats) -> Floats:
        return np.pad(by_bus, (0, self.node_count - self._buses))


def binding_limits(point: Evaluation) -> Binding:
    listed = [(*limit, period, row) for limit, period, row in _limit_rows(point.rows)]
    element, outage, sign, period, row = np.array(listed, dtype=np.int64).reshape(-1, 5).T
    return Binding(element, outage, sign, period, point.prices[row])


def _limit_rows(rows: Rows) -> list[tuple[Limit, int, int]]:
    """The limit, period and place of each row that is one."""
    named = zip(map(rows.names.__getitem__, rows.family.tolist()), rows.period.tolist(), strict=True)
    return [(name, period, row) for row, (name, period) in enumerate(named) if isinstance(name, Limit)]
