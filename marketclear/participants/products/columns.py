"""Awards as columns of a model, for a holder in a period, or for the share of it that a column gives."""

import numpy as np
from numpy.typing import ArrayLike

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import Terms
from marketclear.participants.products.greedy import Places, best_awards
from marketclear.participants.products.holdings import Holdings
from marketclear.programme.builder import Builder

_DUST = 1e-9  # MW


class AwardColumns:
    """award = low scale + column, and award <= high scale. Arrays are by place, or by [place, slot]."""

    def __init__(
        self,
        model: Builder,
        holdings: Holdings,
        places: Places,
        owner: Integers,
        scale: Integers,
        bounds: tuple[Floats | float, Floats],
        is_implied: Flags | bool = False,
    ) -> None:
        """Where `high` `is_implied` by a limit that follows, it gets no row."""
        self._model, self._holdings, self._places = model, holdings, places
        self._owner, self._scale = owner, scale
        self.is_up, self.shares_ramp = holdings.is_up[places.holder], holdings.shares_ramp[places.holder]
        price, width = places.of(holdings.price), bounds[1] - bounds[0]
        is_open = width > _DUST
        self._low = np.broadcast_to(bounds[0], width.shape)
        self._high = self._low + width * is_open
        np.add.at(model.columns.cost, scale, (price * self._low).sum(axis=1))
        size = model.columns.upper[scale, None]
        self._columns = model.add_columns(is_open, 0.0, size * width, price, owner=owner)
        rows = model.add_rows(is_open & ~np.asarray(is_implied), upper=0.0)
        model.add_terms(rows, self._columns)
        model.add_terms(rows, scale[:, None], -width)

    def quantity(self) -> Terms:
        ports, periods = self._holdings.ports, self._holdings.price.shape[2]
        places = (self._owner[:, None] * ports + np.arange(1, ports)) * periods + self._places.period[:, None]
        return Terms.of((places, self._columns, 1.0), (places, self._scale[:, None], self._low))

    def limit(self, weights: Flags | Floats, room: ArrayLike, least_room: ArrayLike) -> Integers:
        """weights @ award <= room scale, for the caller to complete. None where `least_room` is enough."""
        highest = (weights * self._high).sum(axis=1)
        rows = self._model.add_rows(highest > np.maximum(least_room, 0.0) + _DUST, upper=0.0)
        self.add_to(rows, weights, room)
        return rows

    def limit_by_response_times(self) -> None:
        within, reach = (each[self._places.holder] for each in (self._holdings.within, self._holdings.reach))
        for group in range(reach.shape[1]):
            self.limit(within[:, group], reach[:, group], reach[:, group])

    def add_to(self, rows: Integers, weights: Flags | Floats, less: ArrayLike = 0.0) -> None:
        self._model.add_terms(rows[:, None], self._columns, weights)
        constant = (weights * self._low).sum(axis=1) - less
        self._model.add_terms(rows, self._scale, np.where(np.abs(constant) > 0.1 * _DUST, constant, 0.0))


def award_bounds(
    holdings: Holdings,
    places: Places,
    margins: tuple[Floats, Floats],
    rooms: tuple[tuple[Floats, ...], tuple[Floats, ...]],
    runs: bool = True,
) -> tuple[Floats, Floats]:
    """The least and the most of the best awards, while margins and rooms stay between these ends.

    An award rises with its own margin and room, and falls with the margins and the ramp room of its rivals.
    """
    most = places.of(holdings.most if runs else holdings.most_off)
    bounds = np.zeros((2, *most.shape))
    for slot in range(most.shape[1]):
        for end, other in ((0, 1), (1, 0)):
            at = np.flatnonzero((most[:, slot] > 0.0) & (margins[end][:, slot] >= 0.0))
            margin, holder = margins[other][at], places.holder[at]
            margin[:, slot] = margins[end][at, slot]
            own, rival = ([room[at] for room in rooms[side]] for side in (end, other))
            own[2:] = np.where(holdings.shares_ramp[holder, slot], own[2:], rival[2:]) if runs else []
            bounds[end, at, slot] = best_awards(holdings, holder, margin, most[at], (*own,), runs=runs)[
                :, slot
            ]
    return bounds[0], bounds[1]
