"""Sparse matrices with one entry in each row. Built directly, they cost a fraction of what indexing does."""

import numpy as np
from scipy.sparse import csr_array

from marketclear.model.arrays import Integers


def picking(chosen: Integers, size: int) -> csr_array:
    """The rows `chosen` of the identity."""
    return csr_array((np.ones(len(chosen)), chosen, np.arange(len(chosen) + 1)), (len(chosen), size))
