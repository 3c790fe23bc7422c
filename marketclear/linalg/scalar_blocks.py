"""The Newton system of the cutting-plane master: a scalar block for each unit, bordered by the prices."""

import numpy as np
from scipy.linalg.blas import dsyrk

from marketclear.linalg.jit import kernel
from marketclear.model.arrays import Floats, Integers


class ScalarBlocks:
    """For cuts a_k with weights d_k: D holds each block's sum of d_k, B its sum of -d_k a_k, and
    C = sum of d_k a_k a_k' + diag(`diagonal`). Block b has the cuts from starts[b] to starts[b + 1].
    """

    def __init__(self, cuts: Floats, starts: Integers, weights: Floats, diagonal: Floats) -> None:
        blocks, width = len(starts) - 1, cuts.shape[1]
        self._total = np.empty(blocks)
        self._mean = np.empty((blocks, width))
        self._deviations = np.empty((len(cuts) - blocks, width))
        self._diagonal = diagonal
        _centre_cuts(cuts, starts, weights, self._total, self._mean, self._deviations)

    def solve(self, right_side: Floats) -> Floats:
        return right_side / self._total

    def from_border(self, border_values: Floats) -> Floats:
        return -self._total * (self._mean @ border_values)

    def to_border(self, block_values: Floats) -> Floats:
        return -(self._total * block_values) @ self._mean

    def schur_complement(self) -> Floats:
        """The weighted scatter of the cuts about their block's mean. Summed so, nothing cancels."""
        schur = np.diag(self._diagonal).T
        if not len(self._deviations):
            return schur
        return dsyrk(1.0, self._deviations.T, beta=1.0, c=schur, lower=True, overwrite_c=True)


@kernel
def _centre_cuts(
    cuts: Floats, starts: Integers, weights: Floats, total: Floats, mean: Floats, deviations: Floats
) -> None:
    """Welford's update: each cut after a block's first adds one outer product to the scatter."""
    for block in range(len(total)):
        first, centre = starts[block], mean[block]
        weight = weights[first]
        for column in range(len(centre)):
            centre[column] = cuts[first, column]
        for row in range(first + 1, starts[block + 1]):
            share = weights[row] / (weight + weights[row])
            scale = np.sqrt(weight * share)
            weight += weights[row]
            cut, deviation = cuts[row], deviations[row - block - 1]
            for column in range(len(centre)):
                difference = cut[column] - centre[column]
                deviation[column] = scale * difference
                centre[column] += share * difference
        total[block] = weight
