"""Names the limits that keep the holders of a schedule from meeting a hard requirement."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.awards import Awards
from marketclear.model.errors import Imbalance
from marketclear.model.parties import Parties
from marketclear.model.uc import Unit, by_period
from marketclear.model.wording import first_few
from marketclear.participants.stores.reach import LIMITS_ON_LESS, LIMITS_ON_MORE

_TOLERANCE = 1e-6  # MW
_NAMES_SHOWN = 4


class Shortages:
    def __init__(
        self, parties: Parties, units: Sequence[Unit], awards: Awards, on: Flags, power: Floats
    ) -> None:
        """`on` and `power` are by [party, period]."""
        self._parties, self._units, self._awards, self._on, self._power = parties, units, awards, on, power
        self._meets, self._is_up = awards.reserves.meets, awards.reserves.is_up

    def imbalances(self, is_hard: Flags, least: float) -> Iterator[Imbalance]:
        """Where a hard requirement lacks at least so many MW."""
        reserves = self._awards.reserves
        lacking = (reserves.requirement - self._awards.awarded) * is_hard
        for period, product in np.argwhere(least <= lacking.T).tolist():
            holders = defaultdict(set)
            for row in np.flatnonzero(self._meets[product, self._awards.product]).tolist():
                holders[self._limit(row, period)].add(self._parties.names[self._awards.party[row]])
            causes = [
                f"the {limit} of {first_few(sorted(holders[limit]), _NAMES_SHOWN)}"
                for limit in sorted(holders)
            ]
            cause, size = "; ".join(causes) or "nobody offers any", round(float(lacking[product, period]), 9)
            yield Imbalance(period + 1, size, cause, f"reserve {reserves.name[product]}")

    def _limit(self, row: int, period: int) -> str:
        awards, network, reserves = self._awards, self._parties.network, self._awards.reserves
        party, product = int(awards.party[row]), awards.product[row]
        kind, is_up, power = self._parties.types[party], self._is_up[product], self._power[party, period]
        place, own = party - self._parties.rows[kind].start, awards.party == party
        held, products = awards.megawatts[own, period], awards.product[own]
        furthest = held @ (self._is_up[products] == is_up) + (power if is_up else -power)
        if awards.megawatts[row, period] >= awards.offer_max[row, period] - _TOLERANCE:
            return "offered max"
        if kind == "store":
            most = (network.stores.discharge_max if is_up else network.stores.charge_max)[place, period]
            return (LIMITS_ON_MORE if is_up else LIMITS_ON_LESS)[int(furthest < most - _TOLERANCE)]
        end = "capacity" if is_up else "minimum output"
        if kind == "unit" and not self._on[party, period]:
            return end if reserves.offline[product] else "commitment"
        limits = self._units[place] if kind == "unit" else network.suppliers
        ramp, bound = (limits.ramp_up, limits.p_max) if is_up else (limits.ramp_down, limits.p_min)
        ramp = float(ramp if kind == "unit" else np.asarray(ramp)[place])
        bound = by_period(bound if kind == "unit" else np.asarray(bound)[place])
        if furthest >= (1.0 if is_up else -1.0) * bound[period % len(bound)] - _TOLERANCE:
            return end
        timed = self._meets[:, product] & np.isfinite(reserves.response_minutes + ramp)
        if (
            self._meets[timed][:, products] @ held
            >= ramp * reserves.response_minutes[timed] / 60 - _TOLERANCE
        ).any():
            return "response time"
        return "ramps" if reserves.shares_ramp[product] else end
