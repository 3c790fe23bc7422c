"""Array types. Matrices are indexed [participant, period]."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Points (MW, total $/h) of a convex piecewise-linear cost, by rising MW.
CostCurve = tuple[tuple[float, float], ...]
