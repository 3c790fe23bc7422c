"""Batteries, pumped storage and reservoirs, held as columns. Series are [store, period].

With h hours a period, and the level at the end of it:
level[t] = level[t-1] (1 - hourly_loss)^h
           + h (charge_efficiency charge - discharge / discharge_efficiency + inflow - spill)
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers

_SERIES = (
    *("charge_max", "discharge_max", "energy_max", "energy_min"),
    *("inflow", "charge_cost", "discharge_cost"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Stores:
    name: tuple[str, ...]
    bus: Integers
    charge_max: Floats  # series, MW at the grid
    discharge_max: Floats  # series, MW at the grid
    energy_max: Floats  # series, MWh
    energy_min: Floats  # series, MWh
    initial_energy: Floats  # MWh
    final_energy: Floats  # MWh, a floor; NaN: `initial_energy`
    cyclic: Flags  # the level ends where it starts, and the two above do not count
    final_energy_max: Floats  # MWh; infinite but in a window of a simulation
    charge_efficiency: Floats
    discharge_efficiency: Floats
    hourly_loss: Floats  # the share of the level
    inflow: Floats  # series, MW; any of it may be spilt
    charge_cost: Floats  # series, $/MWh
    discharge_cost: Floats  # series, $/MWh
    simultaneous: Flags  # it may charge and discharge in one period

    @classmethod
    def none(cls, periods: int = 1) -> "Stores":
        empty: dict[str, Any] = {field.name: np.zeros(0) for field in fields(cls)}
        empty |= dict.fromkeys(_SERIES, np.zeros((0, periods)))
        empty |= dict.fromkeys(("cyclic", "simultaneous"), np.zeros(0, dtype=bool))
        empty |= {"name": (), "bus": np.zeros(0, dtype=np.int64)}
        return cls(**empty)

    @property
    def least_level(self) -> Floats:
        """A series: `energy_min`, and in the last period the final floor too."""
        least = self.energy_min.copy()
        final = np.where(np.isnan(self.final_energy), self.initial_energy, self.final_energy)
        least[:, -1] = np.where(self.cyclic, least[:, -1], np.maximum(least[:, -1], final))
        return least

    @property
    def most_level(self) -> Floats:
        """A series: `energy_max`, and in the last period the final ceiling too."""
        return np.column_stack(
            [self.energy_max[:, :-1], self.energy_max[:, -1].clip(max=self.final_energy_max)]
        )

    def retention(self, hours: float) -> Floats:
        """The share of a level that is left after so long."""
        return (1.0 - self.hourly_loss) ** hours
