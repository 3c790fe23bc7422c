"""The hourly cost of an output, in either form that a case may give."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from marketclear.model.arrays import CostCurve, Floats
from marketclear.verify.figure import Figure


def polynomial_cost(power: Figure, linear: Floats, quadratic: Floats) -> Figure:
    return power * (power * quadratic + linear) if quadratic.any() else power * linear


def curve_cost(power: Figure, curves: Sequence[CostCurve]) -> Figure:
    """The largest of each curve's segment lines at [record, period] outputs; zero without a curve."""
    if not any(curves):
        return Figure.of(np.broadcast_to(0.0, power.value.shape))
    cost, error = np.zeros(power.value.shape), np.zeros(power.value.shape)
    lengths = np.array([len(curve) for curve in curves], dtype=np.int64)
    for length in set(lengths.tolist()) - {0}:
        rows = np.flatnonzero(lengths == length)
        numbers = chain.from_iterable(chain.from_iterable(curves[row] for row in rows.tolist()))
        megawatts, dollars = np.fromiter(numbers, float).reshape(len(rows), length, 2).T[..., None]
        width = np.diff(megawatts, axis=0)
        if length == 1:
            cost[rows] = dollars[0]
            continue
        slope = np.diff(dollars, axis=0) / np.where(width > 0, width, np.inf)
        cost[rows] = (dollars[:-1] + slope * (power.value[rows] - megawatts[:-1])).max(axis=0)
        error[rows] = np.abs(slope).max(axis=0) * power.error[rows]
    return Figure(cost, error)
