"""Step lengths that keep an iterate strictly positive."""

import numpy as np

from marketclear.model.arrays import Floats


def step_to_boundary(values: Floats, direction: Floats, safety: float = 1.0) -> float:
    """The longest step, at most 1, that goes no more than `safety` of the way to a zero of `values`.

    A value that is zero and stays so does not count.
    """
    steepest_fall = -float(np.fmin.reduce(direction / values, axis=None, initial=0.0))
    return 1.0 if steepest_fall <= safety else safety / steepest_fall
