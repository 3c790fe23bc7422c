"""A tight mixed-integer model of the units in a MATPOWER instance of UnitCommitment.jl, loaded into HiGHS.

It has on, start and stop variables, the facets of minimum times, pieces of cost and ramps that know of
starts and stops, and categories of starts. It reads the file's units itself, as that package did in 2020.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import coo_array

ABSENT = -1  # in place of a column outside the horizon


class UnitModel(NamedTuple):
    highs: highspy.Highs
    output: np.ndarray  # columns by [unit, period]
    binaries: np.ndarray
    balances: np.ndarray  # rows by period


class _Sheet:
    """Columns and rows come a horizon at a time."""

    def __init__(self, periods):
        self.periods, self.columns, self.rows, self.entries = periods, [], [], []

    def variable(self, most, cost=0.0):
        self.columns.append(np.broadcast_arrays(np.zeros(self.periods), most, cost))
        return (len(self.columns) - 1) * self.periods + np.arange(self.periods)

    def between(self, least, most, *terms):
        rows = len(self.rows) * self.periods + np.arange(self.periods)
        self.rows.append(np.broadcast_arrays(rows, least, most)[1:])
        self.entries += [(rows, columns, np.full(self.periods, float(weight))) for weight, columns in terms]
        return rows

    def at_most(self, most, *terms):
        self.between(-np.inf, most, *terms)

    def load(self):
        (lower, upper, cost), (least, most) = np.hstack(self.columns), np.hstack(self.rows)
        rows, columns, weights = map(np.concatenate, zip(*self.entries, strict=True))
        real = (columns != ABSENT) & (weights != 0.0)
        matrix = coo_array((weights[real], (rows[real], columns[real])), (len(least), len(cost))).tocsr()
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 1)
        highs.addVars(len(cost), lower, upper)
        highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
        highs.addRows(len(least), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        return highs


def unit_model(instance, demand):
    sheet = _Sheet(len(demand))
    units = [_add_unit(sheet, unit) for unit in instance["Generators"].values()]
    output, reserve, binaries = map(np.array, zip(*units, strict=True))
    sheet.between(instance["Reserves"]["Spinning (MW)"], np.inf, *((1, held) for held in reserve))
    balances = sheet.between(demand, demand, *((1, made) for made in output))
    return UnitModel(sheet.load(), output, binaries.ravel(), balances)


def _ago(columns, periods):
    """Each period's column of so many periods before."""
    source = np.arange(len(columns)) - periods
    return np.where((source >= 0) & (source < len(columns)), columns[source % len(columns)], ABSENT)


def _add_unit(sheet, unit):
    megawatts, dollars = (np.array(unit[f"Production cost curve ({measure})"]) for measure in ("MW", "$"))
    floor, ceiling, period = megawatts[0], megawatts[-1], np.arange(sheet.periods)
    hours_before, power_before = unit["Initial status (h)"], unit["Initial power (MW)"]
    min_up, min_down = unit["Minimum uptime (h)"], unit["Minimum downtime (h)"]
    at_start, at_stop = np.clip(unit["Startup limit (MW)"], floor, ceiling), unit["Shutdown limit (MW)"]
    may_stop = (at_stop >= floor) & ((period > 0) | (power_before <= at_stop + 1e-9))
    was_on, is_first = hours_before > 0, 1.0 * (period == 0)

    on, stop = sheet.variable(1, dollars[0]), sheet.variable(1.0 * may_stop)
    start = sheet.variable(1, unit["Startup costs ($)"][-1])
    sheet.between(was_on * is_first, was_on * is_first, (1, on), (-1, _ago(on, 1)), (-1, start), (1, stop))
    stays_on, stays_off = was_on & (period < min_up - hours_before), (period < min_down + hours_before)
    sheet.at_most(-1.0 * stays_on, (-1, on), *((1, _ago(start, lag)) for lag in range(min_up)))
    may_run = 1.0 - (stays_off & (not was_on))
    sheet.at_most(may_run, (1, on), *((1, _ago(stop, lag)) for lag in range(min_down)))
    _add_warm_starts(sheet, unit, start, stop)

    output, reserve, pieces = sheet.variable(ceiling), sheet.variable(ceiling), []
    for low, high, rise in zip(megawatts, megawatts[1:], np.diff(dollars), strict=False):
        if high > low:
            pieces.append(sheet.variable(high - low, rise / (high - low)))
            lost = high - np.clip([at_start, at_stop], low, high)
            # A run of one period both starts and stops, and loses only the larger of the two.
            cuts = (
                {tuple(lost)}
                if min_up > 1
                else {(lost[0], lost.max() - lost[0]), (lost.max() - lost[1], lost[1])}
            )
            for by_start, by_stop in sorted(cuts):
                sheet.at_most(
                    0, (1, pieces[-1]), (low - high, on), (by_start, start), (by_stop, _ago(stop, -1))
                )
    sheet.between(0, 0, (-1, output), (floor, on), *((1, piece) for piece in pieces))
    sheet.at_most(0, (1, output), (1, reserve), (-ceiling, on), (ceiling - at_start, start))

    # Ramps bound the output above the floor.
    step = [(1, output), (-floor, on), (-1, _ago(output, 1)), (floor, _ago(on, 1))]
    above_before = was_on * (power_before - floor) * is_first
    if (up := unit["Ramp up limit (MW)"]) < ceiling - floor:
        sheet.at_most(above_before, *step, (1, reserve), (-up, on), (max(up + floor - at_start, 0), start))
    if (down := unit["Ramp down limit (MW)"]) < ceiling - floor:
        back = [(-weight, columns) for weight, columns in step]
        unused = np.clip(down + floor - at_stop, 0, down)
        sheet.at_most(down * was_on * is_first - above_before, *back, (-down, _ago(on, 1)), (unused, stop))
    return output, reserve, [on, start, stop]


def _add_warm_starts(sheet, unit, start, stop):
    """Each start pays the coldest cost, and gets a refund if a stop lies in the window of a warmer one."""
    delays, costs, refunds = unit["Startup delays (h)"], unit["Startup costs ($)"], []
    off_since_before = np.arange(sheet.periods) - unit["Initial status (h)"]
    for shortest, too_long, cost in zip(delays, delays[1:], costs, strict=False):
        refunds.append(sheet.variable(1, cost - costs[-1]))
        earned = (unit["Initial status (h)"] < 0) & np.isin(off_since_before, range(shortest, too_long))
        sheet.at_most(
            1.0 * earned, (1, refunds[-1]), *((-1, _ago(stop, lag)) for lag in range(shortest, too_long))
        )
    if refunds:
        sheet.at_most(0, (-1, start), *((1, refund) for refund in refunds))
