"""Columns that the tables of every market build alike."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def name_column(names: Sequence[str]) -> NDArray[np.object_]:
    return np.fromiter(names, dtype=object, count=len(names))
