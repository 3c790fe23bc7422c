"""Where to draw each bus: at its coordinates, or so that distance on the page follows the lines between."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from marketclear.model.arrays import Floats, Integers
from marketclear.model.network import NetworkCase

_PIVOTS = 60  # buses from which all distances are known
_ROUNDS = 80
_LARGEST_HUB = 40  # lines at a bus whose neighbours are all kept apart from each other
_SIDE = 10_000


def place_buses(network: NetworkCase, tags: Mapping[str, Mapping[str, str]]) -> Floats:
    """[bus, 2], in whole numbers."""
    points = _given(network, tags)
    if points is None:
        points = _spread(_adjacency(network))
    points = points - points.min(axis=0)
    return np.round(points * _SIDE / (points.max() or 1.0))


def _given(network: NetworkCase, tags: Mapping[str, Mapping[str, str]]) -> Floats | None:
    for keys in (("longitude", "latitude"), ("x", "y")):
        try:
            points = np.array([[float(tags[bus][key]) for key in keys] for bus in network.buses])
        except (KeyError, ValueError):
            continue
        if np.isfinite(points).all() and np.ptp(points, axis=0).any():
            if keys[0] == "longitude":
                points[:, 0] *= np.cos(np.radians(points[:, 1].mean()))
            return points
    return None


def _adjacency(network: NetworkCase) -> sparse.csr_array:
    lines, links, count = network.lines, network.links, len(network.buses)
    pairs = (lines.from_bus, links.from_bus), (lines.to_bus, links.to_bus)
    ends = tuple(np.append(*pair).astype(np.int32) for pair in pairs)  # all that scipy 1.13 takes
    joined = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(count, count))
    return ((joined + joined.T) > 0).astype(float)


def _spread(joined: sparse.csr_array) -> Floats:
    """Stress majorisation on the distances to near buses and to the pivots, from a start by scaling."""
    count = joined.shape[0]
    pivots, hops = _pivots(joined)
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * np.sqrt(sizes[:2]) @ np.array([1.0, 1.0j])
    points *= hops.max() / (np.ptp(points.real) or 1.0)
    points += np.random.default_rng(0).normal(0.0, 0.3, (count, 2)) @ np.array([1.0, 1.0j])

    small = sparse.diags_array(1.0 * (joined.sum(axis=0) <= _LARGEST_HUB))
    near = (2.0 * ((joined + joined @ small @ joined) > 0) - joined).tocoo()
    own, other, length = (part[near.row != near.col] for part in (near.row, near.col, near.data))
    # A pivot stands for the buses around it, so it weighs as they would together.
    weight = np.minimum(count / len(pivots), squares) / np.maximum(squares, 1.0)
    total = weight.sum(axis=1) + np.bincount(own, length**-2.0, count)
    for _ in range(_ROUNDS):
        far = (weight * _wanted(points[:, None], points[pivots], hops)).sum(axis=1)
        close = _wanted(points[own], points[other], length) / length**2
        pulled = far + np.bincount(own, close.real, count) + 1.0j * np.bincount(own, close.imag, count)
        points = 0.2 * points + 0.8 * pulled / total  # all move at once, which undamped may swing
    flat = np.column_stack([points.real, points.imag])
    flat -= flat.mean(axis=0)
    return flat @ np.linalg.svd(flat, full_matrices=False)[2].T  # the long side lies across the page


def _wanted(points: Floats, others: Floats, lengths: Floats) -> Floats:
    """Where each point would be at its right distance from the other. Points are complex numbers."""
    apart = points - others
    return others + apart * (lengths / np.maximum(np.abs(apart), 1e-9))


def _pivots(joined: sparse.csr_array) -> tuple[Integers, Floats]:
    """Each the farthest from those before, and the lines to it by [bus, pivot]. Islands lie side by side."""
    pivots: list[int] = []
    rows, nearest = [], np.full(joined.shape[0], np.inf)
    for _ in range(min(_PIVOTS, len(nearest))):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(joined, indices=pivots[-1], unweighted=True))
        nearest = np.minimum(nearest, rows[-1])
    hops = np.array(rows).T
    return np.array(pivots), np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1.0)
