"""How far each of many linear *goals* can fall and rise over a polyhedron that holds the origin.

Its equations are solved first, which leaves few unknowns, and most goals cannot move at all. A programme
is solved for one of the others, and its binding rows settle every goal that they bound as well.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, vstack
from scipy.sparse.csgraph import connected_components

from marketclear.highs.linear import LinearSolver
from marketclear.linalg.null_space import ROUNDING, null_space, product
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.programme.builder import Builder, everywhere

# Unknowns and goals are in units of a typical price.
FAR = 1e6  # a goal that nothing else holds within this has no end
NEAR = 1e-9  # two ends this close are one
_UNKNOWNS_AT_ONCE = 100  # of parts that share no row: a step costs more in a larger programme
_MOST_ROUNDS = 2000  # of cuts for one goal


class Bounded(NamedTuple):
    """lower <= matrix @ x <= upper"""

    matrix: csr_array
    lower: Floats
    upper: Floats


class Walls(Protocol):
    """Further rows of the polyhedron, which are known only once a way has run into them."""

    centre: Floats  # a point within them

    def toward(self, point: Floats) -> tuple[Floats, Bounded | None]:
        """The last point within them on the way from the centre, and the rows that end it there."""
        ...


def extremes(rows: Bounded, goals: csr_array, watch: Watch) -> Floats:
    """The least and the most of each goal, as [2, goal]."""
    is_equation = rows.lower == rows.upper
    basis = null_space(rows.matrix[np.flatnonzero(is_equation)])
    matrix, goals = product(rows.matrix[np.flatnonzero(~is_equation)], basis), product(goals, basis)
    lower, upper, ends = rows.lower[~is_equation], rows.upper[~is_equation], np.zeros((2, goals.shape[0]))
    moving = np.flatnonzero(np.diff(goals.indptr))
    both = vstack([matrix, goals[moving]], format="csr")
    for own, unknowns in _parts(both, _UNKNOWNS_AT_ONCE):
        kept, wanted = own[own < len(lower)], moving[own[own >= len(lower)] - len(lower)]
        if len(wanted):
            part = Bounded(matrix[kept][:, unknowns], lower[kept], upper[kept])
            ends[:, wanted] = Region(part, watch).extremes(goals[wanted][:, unknowns])
    return ends


class Region:
    def __init__(self, rows: Bounded, watch: Watch) -> None:
        self.rows, self._watch = _with_a_row_for_each_unknown(_normalised(rows)), watch
        model, terms = Builder(), self.rows.matrix.tocoo()
        model.add_columns(np.ones(terms.shape[1], dtype=bool), -np.inf, np.inf)
        model.add_rows(everywhere(self.rows.lower), self.rows.lower, self.rows.upper)
        model.add_terms(terms.row, terms.col, terms.data)
        self._solver = LinearSolver(model.reduce(np.arange(terms.shape[0])), 1.0)

    def extremes(self, goals: csr_array, walls: Walls | None = None) -> Floats:
        ends, moving = np.zeros((2, goals.shape[0])), np.flatnonzero(np.diff(goals.indptr))
        sizes = np.ones(goals.shape[0])
        sizes[moving] = _row_sizes(goals[moving])
        for own, unknowns in _parts(goals[moving], 1):
            members = moving[own]
            scaled = goals[members][:, unknowns].toarray() / sizes[members, None]
            ways = np.vstack([-scaled, scaled])
            _, first, same = np.unique(ways.round(12) + 0.0, axis=0, return_index=True, return_inverse=True)
            ends[:, members] = self._highest(ways[first], unknowns, walls)[same.ravel()].reshape(2, -1)
        return np.where(ends > NEAR, ends, 0.0) * sizes * [[-1.0], [1.0]]

    def _highest(self, ways: Floats, unknowns: Integers, walls: Walls | None) -> Floats:
        """The most of each of the `ways`, which weigh only these unknowns."""
        highest, pending = np.zeros(len(ways)), np.arange(len(ways))
        while len(pending):
            weights, shortfall = self._climb(ways[pending[0]], unknowns, walls)
            bound = np.where(weights > 0.0, self.rows.upper, -self.rows.lower)
            binding = np.flatnonzero((np.abs(weights) > ROUNDING) & np.isfinite(bound))
            sign, bound = np.sign(weights[binding]), bound[binding]
            shares, is_settled = np.abs(weights[binding])[None], np.arange(len(pending)) == 0
            if len(pending) > 2 * len(unknowns):
                others = ways[pending[1:]]
                found, is_sum = _as_sums(self.rows.matrix[binding], sign, others, unknowns)
                is_settled[1:] = is_sum & (np.abs(others @ shortfall) <= NEAR)
                shares = np.vstack([shares, found[is_settled[1:]]])
            is_far = (bound == FAR) & (binding < self.rows.matrix.shape[1])
            is_endless = (shares[:, is_far] > ROUNDING).any(axis=1)
            highest[pending[is_settled]] = np.where(is_endless, np.inf, shares[:, ~is_far] @ bound[~is_far])
            pending = pending[~is_settled]
        return highest

    def _climb(self, way: Floats, unknowns: Integers, walls: Walls | None) -> tuple[Floats, Floats]:
        """The weights of the rows that bound the way, and by how much a known point misses their corner."""
        cost = np.zeros(self.rows.matrix.shape[1])
        cost[unknowns] = -way
        self._solver.set_costs(cost)
        for _ in range(_MOST_ROUNDS):
            self._watch.check()
            corner, duals, _ = self._solver.solve(self._watch)
            if walls is None:
                return -duals, 0.0 * way
            reached, found = walls.toward(self._nearer(corner, unknowns, walls.centre))
            shortfall = (corner - reached)[unknowns]
            if found is None or way @ shortfall <= NEAR:
                return -duals, shortfall
            self.add(found)
        raise SolverError("the ends of a range do not meet")

    def add(self, rows: Bounded) -> None:
        rows = _normalised(rows)
        self._solver.add_rows(*rows)
        self.rows = Bounded(
            vstack([self.rows.matrix, rows.matrix], format="csr"),
            np.append(self.rows.lower, rows.lower),
            np.append(self.rows.upper, rows.upper),
        )

    def _nearer(self, corner: Floats, unknowns: Integers, centre: Floats) -> Floats:
        """The corner in these unknowns and in those that must follow them, and the centre in the rest."""
        (matrix, lower, upper), follows = self.rows, np.zeros(len(corner), dtype=bool)
        while not follows[unknowns].all():
            follows[unknowns] = True
            used = matrix @ np.where(follows, corner, centre)
            unknowns = matrix[np.flatnonzero((used < lower - NEAR) | (used > upper + NEAR))].indices
        return np.where(follows, corner, centre)


def _as_sums(rows: csr_array, sign: Floats, ways: Floats, unknowns: Integers) -> tuple[Floats, Flags]:
    """Each way as weights of the signed rows, and whether it is such a sum with no weight below zero."""
    columns = np.union1d(rows.indices, unknowns)
    normals, wanted = rows[:, columns].toarray() * sign[:, None], np.zeros((len(ways), len(columns)))
    wanted[:, np.searchsorted(columns, unknowns)] = ways
    shares = wanted @ np.linalg.pinv(normals)
    is_sum = (np.abs(shares @ normals - wanted) <= ROUNDING).all(axis=1)
    return shares, is_sum & (shares >= -ROUNDING).all(axis=1)


def _row_sizes(matrix: csr_array) -> Floats:
    """No row may be empty."""
    return np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1]) if matrix.nnz else np.zeros(0)


def _normalised(rows: Bounded) -> Bounded:
    kept = np.flatnonzero(np.diff(rows.matrix.indptr))
    matrix = rows.matrix[kept]
    sizes = _row_sizes(matrix)
    matrix.data /= np.repeat(sizes, np.diff(matrix.indptr))
    return Bounded(matrix, rows.lower[kept] / sizes, rows.upper[kept] / sizes)


def _with_a_row_for_each_unknown(rows: Bounded) -> Bounded:
    """These come first, and take the place of all that hold one unknown alone."""
    matrix, count = rows.matrix, rows.matrix.shape[1]
    is_alone = np.diff(matrix.indptr) == 1
    entry, others = matrix.indptr[:-1][is_alone], np.flatnonzero(~is_alone)
    ends = np.sort([rows.lower[is_alone], rows.upper[is_alone]] * matrix.data[entry], axis=0)
    lower, upper = np.full(count, -np.inf), np.full(count, np.inf)
    np.maximum.at(lower, matrix.indices[entry], ends[0])
    np.minimum.at(upper, matrix.indices[entry], ends[1])
    return Bounded(
        vstack([eye_array(count), matrix[others]], format="csr"),
        np.append(np.nan_to_num(lower, neginf=-FAR), rows.lower[others]),
        np.append(np.nan_to_num(upper, posinf=FAR), rows.upper[others]),
    )


def _parts(matrix: csr_array, least: int) -> Iterator[tuple[Integers, Integers]]:
    """Rows, and columns that no other rows hold. Small parts are joined, to about `least` columns."""
    height = matrix.shape[0]
    if not matrix.nnz:
        return
    count, part = connected_components(block_array([[None, matrix], [matrix.T, None]]), directed=False)
    widths = np.bincount(part[height:], minlength=count)
    part = ((np.cumsum(widths) - widths) // least)[part]
    places = np.flatnonzero(np.append(np.diff(matrix.indptr), np.bincount(matrix.indices)))
    places = places[np.argsort(part[places], kind="stable")]
    for own in np.split(places, np.flatnonzero(np.diff(part[places])) + 1):
        yield own[own < height], own[own >= height] - height
