"""Sums in which rounding errors do not pile up."""

import math

import numpy as np

from marketclear.model.arrays import Floats

_FEW_TERMS = 2000
_BLOCK = 1 << 15  # terms that stay in the cache


def stable_sum(values: Floats) -> float:
    """Add as `math.fsum` does, to the same bits in any order, but at the speed of numpy.

    Each term is split into multiples of two fixed quanta, coarse enough for both kinds to add
    without rounding. What is left over lies far below the last bit of the largest term.
    """
    terms = values.ravel()
    if len(terms) <= _FEW_TERMS:
        return math.fsum(terms.tolist())
    largest = float(max(terms.max(), -terms.min()))
    if largest == 0.0 or not math.isfinite(largest):
        return float(terms.sum())
    headroom = len(terms).bit_length() + 2
    coarse = math.ldexp(1.5, math.frexp(largest)[1] + headroom)
    fine = math.ldexp(coarse, headroom - 52)
    parts = []
    for block in np.split(terms, range(_BLOCK, len(terms), _BLOCK)):
        leading = (block + coarse) - coarse
        parts += [leading.sum(), ((block - leading + fine) - fine).sum()]
    return math.fsum(parts)


def running_sum(terms: Floats) -> Floats:
    """`numpy.cumsum`, with each sum good to its last bits even after large terms have cancelled."""
    coarse = math.ldexp(1.5, math.frexp(np.abs(terms).sum())[1] + 1)
    leading = (terms + coarse) - coarse
    return np.cumsum(leading) + np.cumsum(terms - leading)
