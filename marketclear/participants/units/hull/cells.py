"""What each run can do in each of its periods, a *cell*, while prices stay within a range.

A run's best outputs rise with the price of energy less that of reserve, and with that of reserve, ramps
or not. They rise with the prices of downward products, and fall with those of upward products that do not
share the ramp. So its dispatch at the two ends of the range bounds its dispatch at every price between. Most
cells have one output throughout, and a ramp *links* two cells only where their bounds could break it.

Linked cells form a *stretch*. Runs that have the same stretch share it, and may swap their futures there.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, ranges, rows_of
from marketclear.participants.kind import Bidders, PriceRange
from marketclear.participants.setting import Setting
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.response.concave import DUST
from marketclear.participants.units.response.oracle import Oracle, Runs


class Cells(NamedTuple):
    """In MW above minimum. The *top* is output plus reserve."""

    bidder: Integers
    period: Integers
    low: Floats
    high: Floats
    base: Floats  # the output from which the columns count: `low`, or on a curved cost the expected one
    low_top: Floats
    high_top: Floats
    linked: Flags  # to the cell before


class Stretches(NamedTuple):
    """The distinct stretches, and the runs as chains of them."""

    cells: Cells  # of the distinct stretches, end to end
    lengths: Integers
    of_runs: Integers  # the stretches of all runs, end to end
    opens_run: Flags  # for each of those
    cell_of_runs: Integers  # for each cell of each run, the distinct one


def share_stretches(
    fleet: Fleet, oracle: Oracle, setting: Setting, bidders: Bidders, runs: Runs, prices: PriceRange
) -> Stretches:
    run_lengths = runs.end - runs.first
    cells = _cells_of(fleet, oracle, setting, bidders, runs, prices)
    firsts, run_first = np.flatnonzero(~cells.linked), np.repeat(runs.first, run_lengths)
    lengths = np.diff(firsts, append=len(cells.period))
    # Until its minimum up time is served, a run's future depends on when it began.
    design, began = bidders.designs[cells.bidder[firsts]], run_first[firsts]
    served = cells.period[firsts] + lengths - began >= fleet.limits["min_up"][design]
    served |= (began == 0) & fleet.limits["initially_on"][design]

    bounds = (np.rint(bound / DUST).view(np.uint64) for bound in np.abs(cells[2:7]))
    digests = _digest((cells.bidder * setting.periods + cells.period).view(np.uint64), *bounds)
    digests = np.add.reduceat(digests, firsts) if len(firsts) else digests
    digests = _digest(digests, np.where(served, 0, began + 1).view(np.uint64))
    _, kept, of_runs = np.unique(digests, return_index=True, return_inverse=True)
    order = np.argsort(kept)
    kept, of_runs = kept[order], np.argsort(order)[of_runs]
    distinct_firsts = np.cumsum(lengths[kept]) - lengths[kept]
    return Stretches(
        rows_of(cells, ranges(firsts[kept], lengths[kept])),
        lengths[kept],
        of_runs,
        cells.period[firsts] == began,
        ranges(distinct_firsts[of_runs], lengths),
    )


def _cells_of(
    fleet: Fleet, oracle: Oracle, setting: Setting, bidders: Bidders, runs: Runs, prices: PriceRange
) -> Cells:
    lengths, reserve = runs.end - runs.first, setting.reserve_node
    bidder, period = np.repeat(runs.bidder, lengths), ranges(runs.first, lengths)
    design, opens = bidders.designs[bidder], period == np.repeat(runs.first, lengths)
    stage = fleet.stage_at(design, period)

    def limit(name: str) -> Floats:
        return fleet.stages[name][stage]

    shared, has_top = np.array([reserve]), setting.reserve[period] > 0.0
    if held := oracle.holdings:
        shared = np.unique(reserve + 1 + held.product[held.shares_ramp])
        has_top = (held.shares_ramp[:, :, None] * held.most).max(axis=1)[design, period] > 0.0
    lowest, highest = prices.low.copy(), prices.high.copy()
    width = (highest[shared] - lowest[shared]).max(axis=0)
    lowest[:reserve] -= width
    highest[:reserve] += width
    low, high = (
        oracle.dispatch(bidders, runs, lowest, highest),
        oracle.dispatch(bidders, runs, highest, lowest),
    )
    low, high = np.minimum(low, high), np.where(np.abs(high - low) > DUST, np.maximum(low, high), low)
    base = low
    if (curved := fleet.quadratic[design]).any():
        base = np.where(curved, oracle.dispatch(bidders, runs, prices.expected).clip(low, high), low)

    carries_on = (period == 0) & fleet.limits["initially_on"][design]
    starts = opens & ~carries_on
    cap = np.where(starts, limit("start_cap"), limit("headroom"))
    stops = (period + 1 == np.repeat(runs.end, lengths)) & (period + 1 < setting.periods)
    cap = np.where(stops, np.minimum(cap, limit("stop_cap")), cap) * has_top
    low_before, high_before = (
        np.where(opens, fleet.limits["initial_output"][design] * carries_on, np.roll(bound, 1))
        for bound in (low, high)
    )
    ramp_up = np.where(starts, np.inf, limit("ramp_up"))
    low_top, high_top = np.minimum(cap, low_before + ramp_up), np.minimum(cap, high_before + ramp_up)
    high_top = np.where(high_top - low_top > DUST, high_top, low_top)
    steep = (high - low_before > ramp_up + DUST) | (high_before - low > limit("ramp_down") + DUST)
    return Cells(bidder, period, low, high, base, low_top, high_top, ~opens & (steep | (high_top > low_top)))


def _digest(*columns: np.ndarray) -> np.ndarray:
    """64 well-mixed bits for each row."""
    digest = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        digest = (digest ^ column) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            digest = (digest ^ (digest >> np.uint64(shift))) * np.uint64(factor)
        digest ^= digest >> np.uint64(31)
    return digest
