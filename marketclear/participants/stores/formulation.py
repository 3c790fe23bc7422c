"""Stores in a mixed-integer model."""

import numpy as np

from marketclear.participants.kind import OFF, ON, Block, Scope, Terms, grid_places
from marketclear.participants.stores.storage import Storage
from marketclear.programme.builder import ABSENT, Builder, everywhere


def formulate(model: Builder, storage: Storage, scope: Scope) -> Block:
    """discharge <= discharge_max on, and charge <= charge_max (1 - on)."""
    storage, own = storage.held_to(scope.required), np.arange(len(scope.required))
    on = model.add_columns(
        everywhere(scope.required), scope.required == ON, scope.required != OFF, integer=True
    )
    flows, is_open = (
        storage.write(model, own),
        storage.has_modes & (scope.required != ON) & (scope.required != OFF),
    )
    for columns, factor, bound in (
        (flows.discharge, -storage.discharge_max, 0.0),
        (flows.charge, storage.charge_max, storage.charge_max),
    ):
        rows = model.add_rows(is_open, upper=bound)
        model.add_terms(rows, columns)
        model.add_terms(rows, on, factor)
    if scope.least is not None and scope.most is not None:
        lower, upper = model.columns[:2]
        for columns, least, most, counts in (
            (flows.discharge, scope.least, scope.most, ~is_open),
            (flows.charge, -scope.most, -scope.least, ~is_open & ~storage.overlaps),
        ):
            narrowed = counts & (columns != ABSENT)
            at = columns[narrowed]
            lower[at], upper[at] = (bound[narrowed].clip(0.0, upper[at]) for bound in (least, most))
    return Block(flows.quantity, Terms.of((grid_places(own, on.shape[1]), on, 1.0)), ports=storage.ports)
