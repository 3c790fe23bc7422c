"""The state of the method, for: minimise cost x with A x = 0.

Each row has a column of its own, and every column has two finite bounds. So any basis is dual feasible
once each of the other columns lies at the right one.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.simplex.factors import Vector, new_vector
from marketclear.simplex.lists import Indices, Lists, indices

PRIMAL_TOLERANCE, DUAL_TOLERANCE = 1e-7, 2e-9


class Tableau(NamedTuple):
    columns: Lists
    rows: Lists
    cost: Floats
    lower: Floats
    upper: Floats
    # By column.
    value: Floats
    way: Floats  # in which it can move from its bound: 1, -1, or 0 if it is basic or fixed
    margin: Floats  # what a move that way costs
    edge: Floats  # the weight that it had when it was last basic
    # By row.
    basic: Indices
    level: Floats
    least: Floats
    most: Floats
    weight: Floats
    dual: Floats
    is_suspect: Flags  # of being out of bounds
    suspects: Indices
    counts: Integers  # the SUSPECTS, the WORK so far, and whether the basis is FACTORED


SUSPECTS, WORK, FACTORED = range(3)


class Scratch(NamedTuple):
    row: Vector  # of the inverse
    column: Vector
    other: Vector
    sums: Floats  # by column
    touched: Indices  # the columns of the pivot row, and their entries
    entries: Floats
    ratios: Indices  # places among those: the columns that limit the step


def new_tableau(columns: Lists, rows: Lists, cost: Floats, lower: Floats, upper: Floats) -> Tableau:
    """Each row's own column is basic."""
    size, height = len(cost), len(rows.start)
    level, least, most, weight, dual = np.zeros((5, height))
    return Tableau(
        columns, rows, cost, lower, upper,
        lower.copy(), np.zeros(size), np.zeros(size), np.ones(size),
        np.arange(size - height, size, dtype=np.uint32), level, least, most, weight, dual,
        np.zeros(height, dtype=bool), indices(height), np.zeros(3, np.int64),
    )  # fmt: skip


def new_scratch(tableau: Tableau) -> Scratch:
    size, (row, column, other) = len(tableau.cost), (new_vector(len(tableau.basic)) for _ in range(3))
    touched = indices(len(tableau.rows.key) + 1)
    return Scratch(row, column, other, np.zeros(size), touched, np.zeros(size + 1), indices(size + 1))
