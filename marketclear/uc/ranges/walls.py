"""Where on the face a bidder would leave the mix, found by asking for its best answer.

A bidder's gain from leaving is convex along a way, and each answer is a tangent of it. So Newton's method
comes down from the way's far end to the last point without a gain. From a point inside the face the last
tangent is one of its facets, where an earlier one would blend the departures of many periods.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from marketclear.linalg.null_space import ROUNDING
from marketclear.model.arrays import Floats, Integers, rows_of
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.programme.extremes import NEAR, Bounded
from marketclear.uc.ranges.face import TOUCHING, Face
from marketclear.uc.rows import revenues

_NOISE = 1e-13  # of a turnover
_PROBE = 1e-2  # of the way from where a quadratic gain would end, to where it was seen
_MOST_STEPS = 200


class _Cuts(NamedTuple):
    """The bidder stays with the mix only while slope @ x <= room."""

    bidder: Integers
    slope: Floats
    room: Floats


class BidderWalls:
    def __init__(self, face: Face, watch: Watch) -> None:
        market = self._market = face.market
        self._face, self._watch, self._points = face, watch, 1
        self.centre = np.zeros(face.directions.shape[1])
        self._nodes = np.unique(market.nodes)
        self._place = np.searchsorted(self._nodes, market.nodes)
        self._moves = face.all_moves(self._nodes)
        self._mean = face.mix.quantity / market.bidders.size[:, None, None]
        self._best = face.point.cuts.profit(face.point.node_prices)

    def find_centre(self, known: Bounded) -> None:
        """Goes to the middle of the face along each unknown in turn, but not far."""
        columns = known.matrix.tocsc()
        for unknown in range(len(self.centre)):
            terms = slice(*columns.indptr[unknown : unknown + 2])
            rows, used = columns.indices[terms], known.matrix @ self.centre
            ends = ([known.lower[rows], known.upper[rows]] - used[rows]) / columns.data[terms]
            least, most = ends.min(axis=0).max(initial=-1.0), ends.max(axis=0).min(initial=1.0)
            axis = np.arange(len(self.centre)) == unknown
            self.centre = self.centre + 0.5 * axis * sum(
                step * self._share(step * axis)[0] for step in (least, most) if abs(step) > NEAR
            )
        self._points = len(self.centre)

    def toward(self, point: Floats) -> tuple[Floats, Bounded | None]:
        share, cuts = self._share(point - self.centre)
        if cuts is None:
            reached, found = point, None
        else:
            reached = self.centre + share * (point - self.centre)
            found = Bounded(csr_array(cuts.slope), np.full(len(cuts.room), -np.inf), cuts.room)
        self._points += 1
        way = reached - self.centre
        self.centre = self.centre + way / (self._points * np.abs(way).max(initial=1.0))
        return reached, found

    def _share(self, way: Floats) -> tuple[float, _Cuts | None]:
        """How much of the way from the centre is within the walls, and the cuts that end it."""
        moves = (self._moves @ way).reshape(len(self._nodes), -1).any(axis=1)
        share, last, asked = 1.0, None, np.flatnonzero(moves[self._place].any(axis=1))
        for _ in range(_MOST_STEPS):
            if not len(asked) or not len((cuts := self._broken(asked, self.centre + share * way)).bidder):
                return share, last
            asked = cuts.bidder
            cuts = self._tangents(cuts, way, share) if self._market.is_curved else cuts
            ends = self._ends(cuts, way)
            share = float(ends.min())
            last = rows_of(cuts, ends <= share * (1.0 + NEAR))
            if not share:
                return share, last
        raise SolverError("the end of a range was not found")

    def _ends(self, cuts: _Cuts, way: Floats) -> Floats:
        left, rise = (cuts.room - cuts.slope @ self.centre).clip(0.0), cuts.slope @ way
        return np.divide(left, rise, out=np.zeros(len(left)), where=rise > 0.0)

    def _tangents(self, cuts: _Cuts, way: Floats, share: float) -> _Cuts:
        """A gain that grows as a square ends twice as far back as its tangent, and too gently to be seen.

        It does so if the answer near that end has shrunk in proportion. The first cut is then moved there.
        """
        ends = self._ends(cuts, way)
        first = int(ends.argmin())
        end, slope = 2.0 * ends[first] - share, cuts.slope[first]
        if end < -_PROBE * share:
            return cuts
        near = self._ask(cuts.bidder[[first]], self.centre + (end + _PROBE * (share - end)) * way)[0]
        if np.abs(near.slope[0] - _PROBE * slope).max() <= TOUCHING * max(_PROBE * np.abs(slope).max(), 1.0):
            cuts.room[first] = slope @ (self.centre + max(end, 0.0) * way)
        return cuts

    def _broken(self, asked: Integers, point: Floats) -> _Cuts:
        cuts, noise = self._ask(asked, point)
        noise += NEAR * (np.abs(cuts.slope) @ (0.1 + np.abs(point)))
        return rows_of(cuts, cuts.slope @ point - cuts.room > noise)

    def _ask(self, asked: Integers, point: Floats) -> tuple[_Cuts, Floats]:
        """The cut of each one's best answer, and the rounding in its room."""
        self._watch.check()
        market, origin, periods = self._market, self._face.point.node_prices, self._market.periods
        prices, nodes = origin.copy(), market.nodes[asked]
        prices[self._nodes] += market.price_scale * (self._moves @ point).reshape(-1, periods)
        prices[market.setting.reserve_node :] = prices[market.setting.reserve_node :].clip(0.0)
        _, quantity, profit = market.respond(market.bidders.take(asked), prices)
        loss = self._best[asked] - profit + revenues(nodes, quantity, prices - origin)
        turnover = np.abs(profit) + revenues(nodes, np.abs(quantity), np.abs(prices) + np.abs(origin))
        more = quantity - self._mean[asked]
        bidder, port, period = changed = np.nonzero(np.abs(more) > TOUCHING)
        by_change = csr_array((more[changed], (bidder, np.arange(len(bidder)))), (len(asked), len(bidder)))
        slope = (by_change @ self._moves[self._place[asked[bidder], port] * periods + period]).toarray()
        slope *= np.abs(slope) > TOUCHING + ROUNDING * np.abs(more).max(axis=(1, 2))[:, None]
        room = loss.clip(0.0) / market.price_scale
        return _Cuts(asked, slope, room), _NOISE * turnover / market.price_scale
