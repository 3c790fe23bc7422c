"""Parts the units of a case by how they answer prices."""

from collections.abc import Sequence
from math import inf

import numpy as np

from marketclear.model.uc import Unit
from marketclear.participants.kind import Kind
from marketclear.participants.setting import Setting
from marketclear.participants.units.energy.kind import EnergyLimitedUnits
from marketclear.participants.units.kind import Units


def unit_kinds(units: Sequence[Unit], setting: Setting) -> list[Kind]:
    is_limited = np.array([unit.energy_limit < inf for unit in units], dtype=bool)
    plain, limited = np.flatnonzero(~is_limited), np.flatnonzero(is_limited)
    kinds: list[Kind] = [Units([units[row] for row in plain.tolist()], setting, plain)]
    if len(limited):
        kinds.append(EnergyLimitedUnits([units[row] for row in limited.tolist()], setting, limited))
    return kinds
