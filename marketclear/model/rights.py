"""Transmission rights, held as columns. They are paid from the congestion rent, and change no schedule."""

from dataclasses import dataclass

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers


@dataclass(frozen=True, kw_only=True, eq=False)
class Rights:
    name: tuple[str, ...]
    from_bus: Integers
    to_bus: Integers
    megawatts: Floats  # [right, period]
    option: Flags  # its holder never pays

    @classmethod
    def none(cls) -> "Rights":
        buses = np.zeros(0, dtype=np.int64)
        return cls(name=(), from_bus=buses, to_bus=buses, megawatts=np.zeros((0, 1)), option=buses > 0)
