"""Units whose reserve rules do not fold into the unit programme: an award that shares the ramp and has a
limit of its own or is downward, or response times that overlap without being nested.

The programme answers without those rules. Where that breaks one, HiGHS solves the unit. Its hull is that of a
unit with an energy limit, which it may have too.
"""

from collections.abc import Sequence

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import OptionError
from marketclear.model.uc import Unit
from marketclear.participants.kind import Bidders, Responses
from marketclear.participants.setting import Setting
from marketclear.participants.units.awards import awards_within
from marketclear.participants.units.energy.kind import EnergyLimitedUnits
from marketclear.participants.units.response.concave import DUST


class EntangledUnits(EnergyLimitedUnits):
    def __init__(self, units: Sequence[Unit], setting: Setting, party: Integers) -> None:
        super().__init__(units, setting, party)
        for unit in units:
            if unit.quadratic_cost:
                raise OptionError(
                    f"unit {unit.name} cannot have a quadratic_cost with its reserve offers: one has "
                    "shares_ramp and is downward or limited by max or response_minutes, or two response "
                    "times overlap without being nested. Give it a cost_curve"
                )

    def respond(self, bidders: Bidders, prices: Floats) -> Responses:
        assert self.holdings
        on, quantity, profit = answers = super().respond(bidders, prices)
        designs, wanted = bidders.designs, quantity[:, 1:]
        margin = prices[self.nodes[designs, 1:]] - self.holdings.price[designs]
        paying, output = wanted * (margin > 0.0), self._output(designs, quantity) * on
        wanted[:] = awards_within(self.holdings, self.fleet, designs, on, output, paying)
        is_lost = paying - wanted > DUST
        for row in np.flatnonzero(is_lost.any(axis=(1, 2)) & np.isfinite(profit)).tolist():
            on[row], quantity[row], profit[row] = self._searched(bidders.take(np.array([row])), prices)
        return answers
