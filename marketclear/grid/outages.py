"""Outage factors: the share of a lost line's flow that each other line takes up.

Losing lines K is the same, to all others, as shifting their phases until they carry nothing. With R the
fall of each flow per radian of each shift, the flows f become f - R[:, K] inv(R[K, K]) f[K]. Unlike the
usual form in transfers, this also holds for a line without reactance. R = diag(b) - G inv(A) G' is
symmetric, so one solve gives a line's factors for every outage.

A *slot* is one line of one outage. An outage's slots are consecutive.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from marketclear.grid.grid import Grid
from marketclear.grid.kernels import LANES
from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import CaseError, Fault

_SINGULAR = 1e-11  # share of a line's own susceptance that the rest of the network must offer


class OutageFactors:
    def __init__(self, grid: Grid, names: Sequence[str], lost: Sequence[Sequence[int]]) -> None:
        """`lost` holds the lines of each outage. None of them may split the network."""
        self._triangles = grid.triangles
        self._sides = grid.gauge[:, grid.triangles.row_order]
        self._gauge = grid.gauge[:, grid.triangles.column_order]
        widths = np.array([len(lines) for lines in lost], dtype=np.int64)
        self.slot_starts: Integers = np.append(0, np.cumsum(widths))
        self.slot_lines = np.array([line for lines in lost for line in lines], dtype=np.int64)
        self.slot_outages = np.repeat(np.arange(len(lost)), widths)
        self._by_state = self._inverses(grid, names) @ self._gauge[self.slot_lines]

    def slots(self, outages: Integers) -> tuple[Integers, Integers]:
        """The slots of the outages in turn, and for each the position of its outage among them."""
        widths = self.slot_starts[outages + 1] - self.slot_starts[outages]
        position = np.repeat(np.arange(len(outages)), widths)
        return np.arange(len(position)) + (self.slot_starts[outages] + widths - np.cumsum(widths))[
            position
        ], position

    def of_lines(self, lines: Integers) -> Iterator[tuple[Integers, Floats]]:
        """The lines a few at a time, each few with their factors [slot, line]."""
        lane_of = np.full(self._gauge.shape[0], -1)
        for start in range(0, len(lines), LANES):
            some = lines[start : start + LANES]
            factors = self._by_state @ self._states(some)
            lane_of[some] = np.arange(len(some))
            own = np.flatnonzero(lane_of[self.slot_lines] >= 0)
            lane = lane_of[self.slot_lines[own]]
            lane_of[some] = -1
            beside, position = self.slots(self.slot_outages[own])
            factors[beside, lane[position]] = 0.0  # a line that is out carries nothing
            factors[own, lane] = -1.0
            yield some, factors

    def of_pairs(self, lines: Integers, outages: Integers) -> csr_array:
        """[pair, line]: what each pair's line gains after its outage, as weights on the flows before."""
        slots, pair = self.slots(outages)
        distinct, column = np.unique(lines[pair], return_inverse=True)
        values = np.zeros(len(slots))
        for block, (_, factors) in enumerate(self.of_lines(distinct)):
            inside = column // LANES == block
            values[inside] = factors[slots[inside], column[inside] % LANES]
        return csr_array((values, (pair, self.slot_lines[slots])), (len(lines), self._gauge.shape[0]))

    def _states(self, lines: Integers) -> Floats:
        return self._triangles.substituted(self._sides[lines].T.toarray(order="C"))

    def _inverses(self, grid: Grid, names: Sequence[str]) -> csr_array:
        """[slot, slot]: inv(R[K, K]) for each outage."""
        others, slots = self.slots(self.slot_outages)
        lines, shifted = self.slot_lines[others], self.slot_lines[slots]
        responses = self._triangles.between(self._gauge[lines], self._sides[shifted])
        values = grid.susceptance[lines] * (lines == shifted) - responses
        size = np.sqrt(np.where(grid.susceptance == 0.0, grid.typical_susceptance, np.abs(grid.susceptance)))
        values /= size[lines] * size[shifted]
        widths = np.diff(self.slot_starts)
        for width in np.unique(widths[widths > 0]).tolist():
            alike = widths[self.slot_outages[slots]] == width
            blocks = values[alike].reshape(-1, width, width)
            is_singular = np.linalg.svd(blocks, compute_uv=False)[:, -1] < _SINGULAR
            if is_singular.any():
                raise CaseError(_undecided(names[at]) for at in np.flatnonzero(widths == width)[is_singular])
            values[alike] = np.linalg.inv(blocks).ravel()
        return csr_array((values / size[lines] / size[shifted], (slots, others)), (len(self.slot_lines),) * 2)


def _undecided(name: str) -> Fault:
    problem = f"after the outage {name}, reactances cancel each other, so injections do not decide the flows"
    mend = "Look for lines in parallel or in a loop whose reactances sum to zero"
    return Fault(problem, key="contingencies", mend=mend)
