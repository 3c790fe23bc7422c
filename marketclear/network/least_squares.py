"""Least squares within linear limits, for few unknowns under very many rows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr
from scipy.sparse import block_array, csr_array, eye_array, vstack

from marketclear.ipm.program import Program
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.network.face import TooDegenerateError, solve_choice

DUST = 1e-9  # a smaller change of a price, per unit of an unknown, is rounding
_FEW_ROWS = 50  # not worth condensing, or leaving for later


class Goal(NamedTuple):
    """To minimise |matrix @ x + offset|. The rows of one period tend to share their few columns."""

    matrix: csr_array
    offset: Floats
    period: Integers


def least_squares_in_turn(allowed: Program, seldom_binding: Flags, goals: Iterable[Goal]) -> Floats:
    """Each goal holds what those before it reached. The marked rows are taken up once they are broken."""
    total = np.zeros(len(allowed.lower))
    waiting = seldom_binding & (seldom_binding.sum() > _FEW_ROWS)
    for matrix, offset in map(_condensed, goals):
        residuals, step = _snapped(offset + matrix @ total), np.zeros(len(total))
        while residuals.any():
            step = _least_squares(allowed, ~waiting, matrix, residuals)
            used = allowed.matrix @ step
            broken = waiting & ((used < allowed.row_lower) | (used > allowed.row_upper))
            if not broken.any():
                break
            waiting &= ~broken
        total += step
        used = allowed.matrix @ step
        lower, upper = np.minimum(allowed.row_lower - used, 0.0), np.maximum(allowed.row_upper - used, 0.0)
        unmoved = np.zeros(len(offset))
        allowed = replace(allowed, row_lower=lower, row_upper=upper).with_rows(matrix, unmoved, unmoved)
        waiting = np.append(waiting, unmoved > 0.0)
    return total


def _condensed(goal: Goal) -> tuple[csr_array, Floats]:
    """The same sum of squares but for a constant, with a period's many rows turned into a triangle."""
    counts = np.bincount(goal.period)
    is_kept, matrices, offsets = np.ones(len(goal.offset), dtype=bool), [], []
    for rows in np.split(np.argsort(goal.period, kind="stable"), np.cumsum(counts)[:-1]):
        if len(rows) <= _FEW_ROWS:
            continue
        block = goal.matrix[rows]
        columns = np.unique(block.indices)
        if len(columns) ** 2 < block.nnz:
            basis, triangle, order = qr(block[:, columns].toarray(), mode="economic", pivoting=True)
            rank = int((np.abs(np.diagonal(triangle)) > DUST * np.sqrt(len(rows))).sum())
            spread = eye_array(block.shape[1], format="csr")[columns[order]]
            matrices.append(csr_array(_snapped(triangle[:rank])) @ spread)
            offsets.append(goal.offset[rows] @ basis[:, :rank])
            is_kept[rows] = False
    kept = np.flatnonzero(is_kept)
    return vstack([goal.matrix[kept], *matrices], format="csr"), np.concatenate([goal.offset[kept], *offsets])


def _snapped(prices: Floats) -> Floats:
    """Rounding errors must not set the scale of a program."""
    return np.where(np.abs(prices) < DUST, 0.0, prices)


def _least_squares(allowed: Program, watched: Flags, matrix: csr_array, offset: Floats) -> Floats:
    free, zeros, rows = np.full(len(offset), np.inf), np.zeros(len(offset)), np.flatnonzero(watched)
    with_residuals = Program(
        linear_cost=np.append(allowed.linear_cost, zeros),
        quadratic_cost=np.append(allowed.quadratic_cost, zeros + 1.0),
        lower=np.append(allowed.lower, -free),
        upper=np.append(allowed.upper, free),
        matrix=block_array([[allowed.matrix[rows], None], [-matrix, eye_array(len(offset))]], format="csr"),
        row_lower=np.append(_snapped(allowed.row_lower[rows]), offset),
        row_upper=np.append(_snapped(allowed.row_upper[rows]), offset),
    )
    solution = solve_choice(with_residuals, 1.0)
    if not solution.usable:
        raise TooDegenerateError
    return solution.values[: len(allowed.lower)]
