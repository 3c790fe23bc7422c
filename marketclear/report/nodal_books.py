"""The books of a market on a network, for `network` and `uc` alike: `profits`, `payments` and their sums."""

import numpy as np

from marketclear.model.parties import Parties, shed_cost, system_penalties
from marketclear.model.pool import NetworkSchedule
from marketclear.model.result import Summary, Table
from marketclear.model.settlement import Settlement
from marketclear.model.summation import stable_sum
from marketclear.report.columns import name_column


class NodalAccounts:
    def __init__(self, parties: Parties, schedule: NetworkSchedule, settlement: Settlement) -> None:
        assert settlement.nodal is not None
        self.parties, self.schedule, self.settlement = parties, schedule, settlement
        self._books, self._names = settlement.nodal, name_column(parties.names)
        self._shed_cost = shed_cost(parties.network, schedule)
        self._system_penalties = system_penalties(parties.network, schedule)

    @property
    def cost(self) -> float:
        return stable_sum(np.append(self.settlement.cost, self._system_penalties))

    def profits(self) -> Table:
        settlement = self.settlement
        columns: Table = {
            "unit": self._names,
            "energy": settlement.energy,
            "cost": settlement.cost,
            "revenue": settlement.revenue,
            "side_payment": settlement.side_payment,
            "profit": settlement.profit,
            "type": self.parties.types,
        }
        return {key: column[~self._books.buys] for key, column in columns.items()}

    def payments(self) -> Table:
        settlement, network, buys = self.settlement, self.parties.network, self._books.buys
        charged = name_column(list(self._books.charges))
        energy, payment = np.reshape(list(self._books.charges.values()), (-1, 2)).T
        unserved = (network.consumers.demand - self.schedule.power[buys]).sum(axis=1) * network.period_hours
        nothing = np.zeros(len(charged))
        return {
            "unit": np.append(self._names[buys], charged),
            "type": np.append(self.parties.types[buys], charged),
            "energy": np.append(settlement.energy[buys], energy),
            "unserved": np.append(unserved, nothing),
            "value": np.append(self._shed_cost - settlement.cost[buys], nothing),
            "payment": np.append(0.0 - settlement.revenue[buys], payment),
        }

    def payment_summary(self) -> Summary:
        settlement, totals = self.settlement, self.settlement.totals()
        return {
            "pricing": settlement.rule,
            "load_payment": totals.load_payment,
            "supplier_revenue": stable_sum(settlement.revenue[~self._books.buys]) + totals.side_payments,
            "supplier_profit": totals.supplier_profit,
            "congestion_rent": self._books.congestion_rent,
        }

    def penalty_summary(self) -> Summary:
        """Empty for a case in which nothing may be shed, spilt, overloaded or short."""
        network, schedule, hours = self.parties.network, self.schedule, self.parties.network.period_hours
        is_hard = network.shed_price is None and network.surplus_price is None
        may_fall_short = np.isfinite(network.reserves.shortfall_price).any()
        if is_hard and np.isinf(network.overload_prices).all() and not may_fall_short:
            return {}
        short = (
            {"reserve_shortfall": stable_sum(schedule.awards.shortfall) * hours} if schedule.awards else {}
        )
        return {
            "shed_energy": stable_sum(schedule.shed) * hours,
            "surplus_energy": stable_sum(schedule.spilt) * hours,
            "overload_energy": stable_sum(schedule.overload) * hours,
            **short,
            "penalty_cost": stable_sum(np.append(self._shed_cost, self._system_penalties)),
        }
