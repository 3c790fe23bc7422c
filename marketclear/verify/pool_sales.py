"""What was sold in an auction or a unit commitment, and what each pricing rule owes for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure

DUAL_PRICED = ("dual", "nonuniform")  # energy_price is the dual price
UNCOMPENSATED = ("dual", "second-price")  # one price and no side payment: losses show
MADE_WHOLE = ("average", "price-min", "marginal", "relaxed", "aic", "min-uplift")  # one price, losses paid
OWN_PRICED = ("nonuniform", "pay-as-bid")  # each supplier has a price of its own
RULES = (*UNCOMPENSATED, *MADE_WHOLE, *OWN_PRICED)
NODAL_RULES = ("dual", "nonuniform", "marginal", "relaxed", "aic")


def check_power(audit: Audit, on: Flags, power: Figure, p_min: Floats, p_max: Floats) -> None:
    audit.forbid(~on & ~power.is_zero(), "is off, but its power is {}", power.value)
    audit.at_least("power", power, p_min, "p_min", on)
    audit.at_most("power", power, p_max, "p_max", on)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sales:
    """Matrices are [supplier, period]."""

    hours: float
    on: Flags
    power: Figure
    cost: Figure  # $
    served: Figure  # MW by period
    reserve: Figure | None = None  # None in an auction, whose periods are also settled one by one
    requirement: Figure | None = None  # MW of reserve by period

    @cached_property
    def energy(self) -> Figure:
        return self.power * self.hours

    def by_settlement(self, amount: Figure) -> Figure:
        """Adds up the last axis over the periods that are settled together."""
        return amount if self.reserve is None else amount.sum(axis=-1)[..., None]

    def may_get_lump_sums(self) -> bool:
        """Whether a rule that gives each supplier a price of its own may still owe a lump sum."""
        unsold = self.power.is_zero() | (self.power.value < 0)
        return bool((unsold & (self.on | (self.cost.value != 0))).any())


@dataclass(frozen=True, eq=False)
class Pricing:
    """The uniform prices of one rule, by period, applied to the sales."""

    sales: Sales
    rule: str
    energy_price: Figure
    reserve_price: Figure | None
    consumer_price: Figure

    @property
    def own_price(self) -> Figure:
        """The energy price where each supplier is."""
        return self.energy_price

    def congestion_rent(self) -> Figure:
        return Figure.of(0.0)

    def energy_revenue(self, price: Figure) -> Figure:
        return price * self.sales.energy

    def revenue_at(self, price: Figure) -> Figure:
        revenue = self.energy_revenue(price)
        if self.sales.reserve is not None and self.reserve_price is not None:
            revenue += self.reserve_price * self.sales.hours * self.sales.reserve
        return revenue

    @cached_property
    def uniform_revenue(self) -> Figure:
        return self.revenue_at(self.own_price)

    @cached_property
    def uniform_profit(self) -> Figure:
        """By supplier and settlement."""
        return self.sales.by_settlement(self.uniform_revenue - self.sales.cost)

    @property
    def profit_at_stake(self) -> Figure:
        """The part of that profit which a rule may make up or levy."""
        return self.uniform_profit

    def unpriced_cost(self) -> Figure:
        """Under pay-as-bid. Rounding may hide an output that did get a price."""
        unpriced = self.sales.cost * (self.sales.power.value == 0)
        unpriced = unpriced.widened(np.abs(unpriced.value))
        if (takes := self.sales.power.value < 0).any():
            unpriced += (self.sales.cost - self.uniform_revenue) * takes
        return unpriced

    @cached_property
    def losses(self) -> Figure:
        """The cost that the rule's prices do not recover, by supplier and settlement."""
        if self.rule != "pay-as-bid":
            return (-self.profit_at_stake).positive_part()
        return self.sales.by_settlement(self.unpriced_cost()).positive_part()

    def load_payment(self) -> Figure:
        sales = self.sales
        payment = self.consumer_price * sales.served
        if self.reserve_price is not None and sales.requirement is not None:
            payment += self.reserve_price * sales.requirement
        # Where nothing is consumed, no consumer price can carry the side payments.
        unconsumed = sales.by_settlement(sales.served).is_zero()
        uncarried = 0.0
        if unconsumed.any():
            at_stake = abs(sales.by_settlement(sales.cost)) + abs(sales.by_settlement(self.uniform_revenue))
            uncarried = at_stake.value[:, unconsumed].sum()
        return (payment.sum() * sales.hours).widened(0.0 if self.rule in UNCOMPENSATED else uncarried)

    def own_priced_profit(self) -> Figure:
        """By supplier. Pay-as-bid leaves none. Nonuniform takes up to half of the losses from the winners."""
        if self.rule == "pay-as-bid":
            error = self.uniform_profit.error.sum(axis=1)
            return Figure(np.zeros_like(error), error)
        gains = self.profit_at_stake.positive_part()
        won, lost = gains.sum(axis=0), self.losses.sum(axis=0)
        total = np.maximum(won.value, np.finfo(float).tiny)
        kept = np.maximum(won.value - lost.value / 2, 0.0) / total
        return (gains * Figure(kept, np.minimum(2 * (won.error + lost.error) / total, 1.0))).sum(axis=1)
