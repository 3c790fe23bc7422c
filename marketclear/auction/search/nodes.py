"""The open nodes of one level of the tree, as columns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Flags, Floats, Integers

Keys = NDArray[np.object_]


class Nodes(NamedTuple):
    """What the groups decided so far add up to in each node."""

    floor: Floats  # MW at their lower limits
    cost: Floats  # $/h there
    penalty: Floats  # $/h that the region adds to the bound
    width: Floats  # [node, segment] MW above the lower limits
    key: Keys  # the commitment, with undecided groups as at the root
    bound: Floats

    def take(self, chosen: Flags | Integers | slice) -> "Nodes":
        return Nodes._make(column[chosen] for column in self)


def equal_curves(nodes: Nodes, quantum: float) -> tuple[Integers, Integers]:
    """An order that brings nodes with the same supply curve together, and where each run starts."""
    curve = np.rint(np.column_stack([nodes.floor, nodes.width]) / quantum).astype(np.int64)
    mixer = np.cumprod(np.full(curve.shape[1], 6364136223846793005))  # wraps round, as a hash should
    order = np.argsort(curve @ mixer, kind="stable")
    curve = curve[order]
    return order, np.flatnonzero(np.concatenate([[True], (curve[1:] != curve[:-1]).any(axis=1)]))
