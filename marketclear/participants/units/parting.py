"""Parts the units of a case by how they answer prices, so that none is slowed by the rules of another."""

from collections.abc import Sequence
from math import inf

import numpy as np

from marketclear.model.uc import Unit
from marketclear.participants.kind import Kind
from marketclear.participants.setting import Setting
from marketclear.participants.units.awards import foldable
from marketclear.participants.units.energy.kind import EnergyLimitedUnits
from marketclear.participants.units.entangled import EntangledUnits
from marketclear.participants.units.kind import Units


def unit_kinds(units: Sequence[Unit], setting: Setting) -> list[Kind]:
    """The first is that of the plain units, even if there are none."""

    def kind_of(make: type[Units], chosen: np.ndarray) -> Units:
        rows = np.flatnonzero(chosen)
        return make([units[row] for row in rows.tolist()], setting, rows)

    is_limited = np.array([unit.energy_limit < inf for unit in units], dtype=bool)
    holds, folds = setting.holds_products([unit.name for unit in units]), np.ones(len(units), dtype=bool)
    holders = kind_of(Units, holds) if holds.any() else None
    if holders and holders.holdings:
        folds[holders.party] = foldable(holders.holdings, holders.fleet)[1][holders.fleet.design_of_unit]
    kinds: list[Kind] = [kind_of(Units, ~holds & ~is_limited)]
    for make, chosen in (
        (EnergyLimitedUnits, ~holds & is_limited),
        (Units, holds & folds & ~is_limited),
        (EnergyLimitedUnits, holds & folds & is_limited),
        (EntangledUnits, ~folds),
    ):
        if chosen.any():
            is_built = holders and make is Units and np.array_equal(chosen, holds)
            kinds.append(holders if holders and is_built else kind_of(make, chosen))
    return kinds
