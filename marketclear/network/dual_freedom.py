"""The directions in which the duals of the shared rows can move while every marginal offer stays marginal."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg.lapack import dpstrf, dtrtrs
from scipy.sparse import block_diag, csr_array, eye_array

from marketclear.linalg.chains import ChainLayout, Chains
from marketclear.linalg.newton import RIGID
from marketclear.linalg.projection import Projection
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.network.face import Face, TooDegenerateError

_SINGULAR = 1e-13  # on the squares of shift factors
_DUST = 1e-12
_BATCH_ROWS = 500
_MOST_ROWS = 9000


def free_directions(face: Face) -> csr_array:
    """A basis [shared row, direction] of the null space of B P B', where B holds the shared rows and P
    projects onto the moves that keep every offer at the limits it touches.

    Stores are held still, and so is all that a binding row of a reserve product holds. That can only add
    directions, which their own duals then rule out.
    """
    layout, shared = face.form.market.layout, face.form.shared()
    touched_columns, touched_rows = np.split(face.at_lower | face.at_upper, [face.columns])
    touched_columns |= face.form.market.store_columns
    touched_columns[face.held_by_products] = True
    chains = Chains(layout, np.where(touched_columns, RIGID, 1.0), np.where(touched_rows, 1.0 / RIGID, RIGID))
    batches = list(_independent_batches(layout, shared.period, touched_rows))
    bases = [_null_space(Projection(layout, shared.select(rows)).of(chains)) for rows in batches]
    return eye_array(len(shared.period), format="csr")[np.concatenate(batches)].T @ block_diag(bases, "csr")


def _independent_batches(layout: ChainLayout, periods: Integers, touched_rows: Flags) -> Iterator[Integers]:
    """The binding shared rows by period, cut where no ramp or energy limit joins the two sides."""
    _, ramp_binds, energy_binds = layout.split_rows(touched_rows)
    binding = np.flatnonzero(touched_rows[layout.own_rows :])
    by_period = binding[np.argsort(periods[binding], kind="stable")]
    free_starts = np.setdiff1d(np.arange(layout.periods), layout.ramp_cells[ramp_binds] % layout.periods)
    cuts = [] if energy_binds.any() else np.searchsorted(periods[by_period], free_starts).tolist()
    start = 0
    for end in [*cuts, len(binding)]:
        if end - start > _MOST_ROWS:
            raise TooDegenerateError
        if end - start >= _BATCH_ROWS or end == len(binding):
            yield by_period[start:end]
            start = end


def _null_space(gram: Floats) -> csr_array:
    """By Cholesky with pivoting: each dependent row, less the combination of others that equals it."""
    scale = 1.0 / np.sqrt(np.maximum(np.diagonal(gram), 1.0))
    factor, pivots, rank, _ = dpstrf(gram * scale * scale[:, None], tol=_SINGULAR, lower=True)
    rank = int((np.diagonal(factor)[:rank] ** 2 > _SINGULAR).sum())
    basis = np.zeros((len(gram), len(gram) - rank))
    basis[pivots[rank:] - 1] = np.eye(len(gram) - rank)
    if 0 < rank < len(gram):
        basis[pivots[:rank] - 1] = -dtrtrs(factor[:rank, :rank], factor[rank:, :rank].T, lower=True, trans=1)[
            0
        ]
    basis *= scale[:, None] / scale[pivots[rank:] - 1]
    return csr_array(np.where(np.abs(basis) > _DUST, basis, 0.0))
