"""The runs that a hull is made from. An idle one is dropped, but only once, so the method cannot cycle."""

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.participants.units.response.oracle import Runs

_IDLE_ROUNDS = 2
_NO_FLOW = 1e-7
_FIRST_FLOW, _LEAST_FLOW = 0.3, 1e-3  # that is expected of a new run, and of any


class KnownRuns:
    def __init__(self, bidders: int, periods: int) -> None:
        self._shape = bidders, periods, periods + 1
        self._keys, self._idle, self._dropped = np.zeros((3, 0), dtype=np.int64)
        self._last_flows = np.zeros(0)  # by cell of each run; runs that shared a cell share its flow

    @property
    def runs(self) -> Runs:
        return Runs(*np.unravel_index(self._keys, self._shape))

    def add(self, bidders: Integers, on: Flags) -> Integers:
        """Takes in the runs of these commitments. Returns the bidder of each that was new."""
        row, period = np.nonzero(np.diff(on, prepend=False, append=False, axis=1))
        found = np.ravel_multi_index((bidders[row[::2]], period[::2], period[1::2]), self._shape)
        self._idle[np.isin(self._keys, found)] = 0
        new = np.setdiff1d(found, self._keys)
        bidder, first, end = np.unravel_index(new, self._shape)
        self._keys, self._idle = np.append(self._keys, new), np.append(self._idle, 0 * new)
        self._last_flows = np.append(self._last_flows, np.full((end - first).sum(), np.nan))
        return bidder

    def drop_idle(self) -> None:
        """The runs of the latest answer stay, so every bidder keeps a whole commitment."""
        kept, (_, first, end) = (self._idle < _IDLE_ROUNDS) | np.isin(self._keys, self._dropped), self.runs
        self._dropped = np.append(self._dropped, self._keys[~kept])
        self._keys, self._idle = self._keys[kept], self._idle[kept]
        self._last_flows = self._last_flows[np.repeat(kept, end - first)]

    def note(self, flow: Floats, cell_of_runs: Integers) -> None:
        """`flow` is by distinct cell. A run is in use if all its cells are, or if it is needed for one."""
        self._last_flows = (flow / np.bincount(cell_of_runs, minlength=len(flow)))[cell_of_runs]
        _, first, end = self.runs
        run, unexplained = np.repeat(np.arange(len(first)), end - first), flow > _NO_FLOW
        in_use = np.bincount(run, ~unexplained[cell_of_runs], len(first)) == 0
        unexplained[cell_of_runs[in_use[run]]] = False
        in_use[run[unexplained[cell_of_runs]]] = True
        self._idle = np.where(in_use, 0, self._idle + 1)

    def expected_flows(self, cell_of_runs: Integers, cells: int) -> Floats:
        """By distinct cell: what the last master had."""
        is_known = ~np.isnan(self._last_flows)
        known = sums_by(cell_of_runs[is_known], self._last_flows[is_known], cells)
        has_past = np.bincount(cell_of_runs[is_known], minlength=cells) > 0
        return np.where(has_past, np.maximum(known, _LEAST_FLOW), _FIRST_FLOW)
