"""What each pricing rule owes where prices are nodal, and some parties deliver at two buses."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Integers
from marketclear.model.network import NetworkCase
from marketclear.verify.figure import Figure
from marketclear.verify.pool_sales import UNCOMPENSATED, Pricing, Sales
from marketclear.verify.reserves import Products


class Transfers(NamedTuple):
    """MW by [seller, period] beside its `power`; zero for one that has a single bus."""

    far_bus: Integers
    near: Figure  # delivered at its own bus
    far: Figure  # delivered at the other
    agreed: Figure  # moved from the one to the other whatever the market decides


@dataclass(frozen=True, kw_only=True, eq=False)
class NodalSales(Sales):
    """The sellers are all parties but consumers. `served` is [consumer, period]."""

    network: NetworkCase
    bus: Integers
    transfers: Transfers
    spilt: Figure  # [bus, period]
    flow: Figure  # [line, period]
    products: Products | None = None
    is_seller: Flags  # by row of the schedule

    def may_get_lump_sums(self) -> bool:
        is_active = (self.cost.value != 0) | (self.power.value != 0)
        return bool((is_active & ~self.sells).any()) or super().may_get_lump_sums()

    @cached_property
    def sells(self) -> Flags:
        """Where a seller may have a price of its own."""
        return self.on & (self.power.value > 0)


@dataclass(frozen=True, eq=False)
class NodalPricing(Pricing):
    """The energy and consumer prices are [bus, period]."""

    sales: NodalSales
    shadow_price: Figure | None = None  # of the requirements of reserve products

    @cached_property
    def product_revenue(self) -> Figure:
        if self.sales.products is None or self.shadow_price is None:
            return Figure.of(0.0)
        return self.sales.products.revenues(self.shadow_price)[self.sales.is_seller]

    def revenue_at(self, price: Figure) -> Figure:
        return super().revenue_at(price) + self.product_revenue

    @cached_property
    def own_price(self) -> Figure:
        return self.energy_price[self.sales.bus]

    def congestion_rent(self) -> Figure:
        sales, lines = self.sales, self.sales.network.lines
        rise = self.energy_price[lines.to_bus] - self.energy_price[lines.from_bus]
        return (rise * sales.flow).sum() * sales.hours

    def energy_revenue(self, price: Figure) -> Figure:
        transfers = self.sales.transfers
        return (
            price * transfers.near + self.energy_price[transfers.far_bus] * transfers.far
        ) * self.sales.hours

    @cached_property
    def _agreed_charge(self) -> Figure:
        """What an agreed transfer pays for congestion, which no rule gives back."""
        transfers = self.sales.transfers
        return (self.energy_price[transfers.far_bus] - self.own_price) * transfers.agreed * self.sales.hours

    @cached_property
    def profit_at_stake(self) -> Figure:
        return self.uniform_profit + self.sales.by_settlement(self._agreed_charge)

    def unpriced_cost(self) -> Figure:
        sales = self.sales
        unpriced = (sales.cost - self.uniform_revenue) * ~sales.sells
        return unpriced.widened(np.abs(unpriced.value) * (sales.power.value == 0))

    def own_priced_profit(self) -> Figure:
        return super().own_priced_profit() - self._agreed_charge.sum(axis=1)

    @cached_property
    def consumers_price(self) -> Figure:
        """[consumer, period]. Negative demand is an injection, and shares no side payment."""
        bus, takes = self.sales.network.consumers.bus, self.sales.served.value > 0
        return self.consumer_price[bus] * takes + self.energy_price[bus] * ~takes

    def charges(self) -> dict[str, tuple[Figure, Figure]]:
        """MWh and $ of what belongs to no consumer."""
        sales, network = self.sales, self.sales.network
        shunts = Figure.of(np.repeat(network.shunt[:, None], network.periods, axis=1))
        charges = {
            name: (load.sum() * sales.hours, (self.energy_price * load).sum() * sales.hours)
            for name, load in (("shunts", shunts), ("surplus", sales.spilt))
        }
        assert self.reserve_price is not None
        charges["reserve"] = Figure.of(0.0), (self.reserve_price * network.reserve).sum() * sales.hours
        return charges | {"reserves": (Figure.of(0.0), self.product_revenue.sum())}

    def load_payment(self) -> Figure:
        sales = self.sales
        payment = (self.consumers_price * sales.served).sum() * sales.hours
        payment = sum((charge for _, charge in self.charges().values()), payment)
        if self.rule in UNCOMPENSATED or (sales.served.value > 0).any():
            return payment
        # Where nothing is consumed, no consumer price can carry the side payments.
        return payment.widened(np.abs((sales.cost - self.uniform_revenue).value).sum())
