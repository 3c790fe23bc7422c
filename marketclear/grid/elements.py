"""Everything that has limits of its own, with its bounds before any outage.

The lines come first, then the interfaces. A hard line's bounds include its angle limits. Those of a line
that may be overloaded stay hard, and so make an element of their own, after the interfaces.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from marketclear.grid.grid import Grid
from marketclear.model.arrays import Floats, Integers


class Elements(NamedTuple):
    names: tuple[str, ...]
    weights: csr_array  # [element, line]: its reading as a sum of the lines'
    lower: Floats  # [element, period]
    upper: Floats
    overload_price: Floats
    line: Integers  # whose flow it bounds; -1 for an interface


def collect_elements(grid: Grid) -> Elements:
    case, count = grid.case, len(grid.is_dead)
    is_unbounded = grid.is_dead | np.isin(np.arange(count), grid.loop_ties)
    limit = np.where(is_unbounded[:, None], np.inf, unless_flat(case.line_limits))
    prices = case.overload_prices
    prices[:count][is_unbounded] = np.inf
    by_angle = grid.angle_bounds[:, :, None]
    apart = np.flatnonzero(np.isfinite(prices[:count]) & np.isfinite(grid.angle_bounds).any(axis=0))
    merged = by_angle.copy()
    merged[0, apart], merged[1, apart] = -np.inf, np.inf

    def stacked(*parts: Floats) -> Floats:
        flat = [unless_flat(part) for part in parts]
        width = max(part.shape[1] for part in flat)
        bounds = np.vstack([np.broadcast_to(part, (len(part), width)) for part in flat])
        return np.broadcast_to(bounds, (len(bounds), case.periods))

    interfaces, lines = case.interfaces, eye_array(count, format="csr")
    return Elements(
        names=(*case.lines.name, *interfaces.name, *(f"{case.lines.name[line]} angle" for line in apart)),
        weights=vstack([lines, _interface_weights(grid), lines[apart]], format="csr"),
        lower=stacked(np.maximum(-limit, merged[0]), interfaces.min, by_angle[0, apart]),
        upper=stacked(np.minimum(limit, merged[1]), interfaces.max, by_angle[1, apart]),
        overload_price=np.append(prices, np.full(len(apart), np.inf)),
        line=np.concatenate([np.arange(count), np.full(len(interfaces.name), -1), apart]),
    )


def unless_flat(series: Floats) -> Floats:
    """One column if no period differs, so that a long horizon takes no memory."""
    is_flat = series.strides[1] == 0 or bool((series == series[:, :1]).all())
    return series[:, :1] if is_flat else series


def _interface_weights(grid: Grid) -> csr_array:
    listed = grid.case.interfaces.lines
    entries = [(row, line, weight) for row, weights in enumerate(listed) for line, weight in weights]
    rows, lines, weights = np.array(entries).reshape(-1, 3).T
    places = rows.astype(np.int64), lines.astype(np.int64)
    return csr_array((weights * ~grid.is_dead[places[1]], places), (len(listed), len(grid.is_dead)))
