"""A *tie* is a change of schedule to which a participant is indifferent at the prices.

It is found by asking everyone at prices a little to either side: whoever answers differently has one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from marketclear.explain.answers import Answers, Respondents
from marketclear.model.arrays import Flags, Floats, Integers, rows_of

_DUST = 1e-7  # of the most that a participant delivers


class Tie(NamedTuple):
    """The change from the answer `before` to that `after`, in some periods."""

    row: int
    nodes: Integers  # by port
    periods: Integers
    before: Answers  # of this row alone, over the whole horizon
    after: Answers

    @property
    def moved(self) -> Floats:
        """MW by [port, period of the tie]."""
        return self.after.quantity[:, self.periods] - self.before.quantity[:, self.periods]

    def change(self, cost: str) -> Floats:
        """Of the `fixed` or the `variable` cost, by period of the tie."""
        return getattr(self.after, cost)[self.periods] - getattr(self.before, cost)[self.periods]

    @property
    def switched(self) -> Flags:
        return self.after.on[self.periods] != self.before.on[self.periods]

    def moved_at(self, node: int, period: int) -> float:
        return float(self.moved[self.nodes == node][:, self.periods == period].sum())

    def centre(self, prices: Floats) -> tuple[int, int]:
        """The node and the period in which it moves most, of those that have a price."""
        counted = np.abs(self.moved) * ((prices[self.nodes][:, self.periods] != 0.0) + 1e-9)
        port, place = np.unravel_index(np.argmax(counted), counted.shape)
        return int(self.nodes[port]), int(self.periods[place])

    def reversed(self) -> "Tie":
        return self._replace(before=self.after, after=self.before)


def ties_along(respondents: Respondents, prices: Floats, nudge: Floats, hours: float) -> Iterator[Tie]:
    reach = np.abs(nudge).max()
    # Exact ties in other periods would let an answer mix changes that have no bearing on each other.
    parted = prices + (prices != 0.0) * reach / 200.0 * np.random.default_rng(0).uniform(-1, 1, prices.shape)
    before, after = (respondents.answer(parted + sign * nudge) for sign in (-1.0, 1.0))
    nodes = respondents.rows.nodes
    size = np.maximum(np.abs(before.quantity), np.abs(after.quantity)).max(axis=(1, 2))
    moved = np.abs(after.quantity - before.quantity) > _DUST * size[:, None, None]
    for row in np.flatnonzero((moved & (nudge != 0.0)[nodes]).any(axis=(1, 2))).tolist():
        changes = moved[row].any(axis=0) | (before.fixed[row] != after.fixed[row])
        whole = Tie(row, nodes[row], np.flatnonzero(changes), *(_row(each, row) for each in (before, after)))
        yield from _parts(whole, prices, 2.0 * reach, hours)


def _row(answers: Answers, row: int) -> Answers:
    return Answers(*(part[0] for part in rows_of(answers, np.array([row]))))


def _parts(tie: Tie, prices: Floats, tolerance: float, hours: float) -> Iterator[Tie]:
    """Single periods that are ties by themselves, then such stretches of periods, then the rest."""
    revenue = hours * (prices[tie.nodes][:, tie.periods] * tie.moved).sum(axis=0)
    gain = revenue - tie.change("fixed") - tie.change("variable")
    allowed = tolerance * hours * np.abs(tie.moved).sum(axis=0)
    alone = (np.abs(gain) <= allowed) & (allowed > 0.0)
    for place in np.flatnonzero(alone).tolist():
        yield tie._replace(periods=tie.periods[place : place + 1])
    rest = []
    for stretch in np.split(np.arange(len(gain)), np.flatnonzero(np.diff(tie.periods) > 1) + 1):
        stretch = stretch[~alone[stretch]]
        if len(stretch) and abs(gain[stretch].sum()) <= allowed[stretch].sum():
            yield tie._replace(periods=tie.periods[stretch])
        else:
            rest += stretch.tolist()
    if rest and abs(gain[rest].sum()) <= allowed[rest].sum():
        yield tie._replace(periods=tie.periods[rest])
