"""Stores as four offers each, joined by the level equation. A level is in MW for a period."""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase


def level_rows(case: NetworkCase) -> tuple[csr_array, Floats]:
    """The rows and their right side, over the cells of charging, discharging, level and spill."""
    stores, periods = case.stores, case.periods
    kept, now = stores.retention(case.period_hours), eye_array(periods)
    wrap = csr_array(([1.0], ([0], [periods - 1])), (periods, periods))
    carried = kron(diags_array(kept), eye_array(periods, k=-1)) + kron(
        diags_array(kept * stores.cyclic), wrap
    )
    each = eye_array(len(kept) * periods)
    terms = [
        kron(diags_array(stores.charge_efficiency), now),  # charging is a negative offer
        kron(diags_array(1.0 / stores.discharge_efficiency), now),
        each - carried,
        each,
    ]
    given = stores.inflow.copy()
    given[:, 0] += np.where(stores.cyclic, 0.0, kept * stores.initial_energy / case.period_hours)
    matrix = hstack(terms, format="csr")
    matrix.eliminate_zeros()
    return matrix, given.ravel()
