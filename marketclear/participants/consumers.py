"""Consumers and contracts: what they take whatever the price, and what they offer."""

from functools import partial
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers, joined, rows_of
from marketclear.model.network import Consumers, Contracts
from marketclear.participants.offers import Offers, offers_of
from marketclear.participants.setting import Setting


class Fixed(NamedTuple):
    """MW of the case that parties deliver whatever the prices. What they take is negative."""

    party: Integers
    bus: Integers
    megawatts: Floats


def fixed_deliveries(
    consumers: Consumers, consumer: Integers, contracts: Contracts, contract: Integers
) -> Fixed:
    """`consumer` and `contract` are their places among the parties."""
    return Fixed(
        np.concatenate([consumer, contract, contract]),
        np.concatenate([consumers.bus, contracts.seller_bus, contracts.buyer_bus]),
        np.vstack([consumers.dispatchable - consumers.demand, contracts.schedule, -contracts.schedule]),
    )


def bids(consumers: Consumers, party: Integers, setting: Setting) -> Offers:
    wanted, price = -setting.megawatt * consumers.dispatchable, setting.per_period(consumers.price)
    return _with_room(offers_of(party, consumers.bus, wanted, 0.0, price, periods=setting.periods))


def shedding(consumers: Consumers, party: Integers, shed_price: Floats, setting: Setting) -> Offers:
    firm, price = setting.megawatt * consumers.sheddable, setting.per_period(shed_price)
    return _with_room(offers_of(party, consumers.bus, 0.0, firm, price, periods=setting.periods))


def adjustments(contracts: Contracts, party: Integers, setting: Setting) -> Offers:
    """The seller's increments, thesis (6.13), and decrements, (6.14)."""
    offers = partial(offers_of, party, contracts.seller_bus, periods=setting.periods)
    more, less = (
        setting.megawatt * fraction[:, None] * contracts.schedule
        for fraction in (contracts.increment_fraction, contracts.decrement_fraction)
    )
    increments = offers(0.0, more, setting.per_period(contracts.increment_price), sells=True)
    return _with_room(joined([increments, offers(-less, 0.0, setting.per_period(contracts.decrement_price))]))


def _with_room(offers: Offers) -> Offers:
    return rows_of(offers, np.flatnonzero((offers.lower < offers.upper).any(axis=1)))
