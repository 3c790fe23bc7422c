"""Suppliers' piecewise-linear costs: the largest of a curve's segment lines."""

import numpy as np

from marketclear.model.arrays import CostCurve, Floats
from marketclear.model.network import Suppliers


def _segment_lines(curve: CostCurve) -> tuple[Floats, Floats]:
    """Slopes and intercepts. A curve of one point is a constant."""
    megawatts, cost = np.array(curve).T
    if len(curve) == 1:
        return np.zeros(1), cost
    slopes = np.diff(cost) / np.diff(megawatts)
    return slopes, cost[:-1] - slopes * megawatts[:-1]


def envelope(curve: CostCurve) -> tuple[Floats, Floats]:
    """The rising slopes of the largest line, and the MW at which each gives way to the next."""
    lines: list[tuple[float, float]] = []
    kinks: list[float] = []
    for slope, intercept in sorted(zip(*_segment_lines(curve), strict=True)):
        # Points on one straight line give slopes that differ by rounding alone.
        if lines and slope - lines[-1][0] <= 1e-12 * abs(slope) and intercept <= lines[-1][1]:
            continue
        while lines:
            rise = slope - lines[-1][0]
            kink = (lines[-1][1] - intercept) / rise if rise > 0.0 else -np.inf
            if kink > (kinks[-1] if kinks else -np.inf):
                kinks.append(kink)
                break
            lines.pop()
            del kinks[-1:]
        lines.append((slope, intercept))
    return np.array([slope for slope, _ in lines]), np.array(kinks)


def hourly_costs(suppliers: Suppliers, power: Floats, reserve: Floats) -> Floats:
    """$/h by [supplier, period], thesis (6.2) with no-load, quadratic and piecewise terms."""
    cost = (suppliers.linear_cost + suppliers.quadratic_cost[:, None] * power) * power
    cost += suppliers.no_load_cost[:, None] + suppliers.reserve_cost * reserve
    for supplier, curve in enumerate(suppliers.cost_curve):
        if curve:
            slopes, intercepts = _segment_lines(curve)
            cost[supplier] += (slopes[:, None] * power[supplier] + intercepts[:, None]).max(axis=0)
    return cost
