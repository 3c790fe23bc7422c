"""The books of the demand bids."""

from typing import NamedTuple

import numpy as np

from marketclear.dispatch.tolerance import dust
from marketclear.model.arrays import Floats
from marketclear.model.auction import DemandBids
from marketclear.model.settlement import Settlement


class Purchases(NamedTuple):
    """One period, by demand bid. The fields are columns of the `demand_bids` table."""

    power: Floats  # MW
    bid_price: Floats
    price: Floats  # paid, with the consumers' share of side payments
    payment: Floats
    surplus: Floats
    overpayment: Floats  # what is paid above the bid
    lost_opportunity: Floats  # at the energy price


def settle_buyers(buyers: DemandBids, power: Floats, settlement: Settlement, hours: float) -> Purchases:
    price, energy = float(settlement.consumer_price[0]), power * hours
    surplus = (buyers.price - price) * energy
    margin = buyers.price - settlement.prices.energy[0]
    return Purchases(
        power=power,
        bid_price=buyers.price,
        price=np.full(len(power), price),
        payment=price * energy,
        surplus=surplus,
        overpayment=np.where(price > buyers.price + dust(price), -surplus, 0.0),
        lost_opportunity=np.maximum(margin, 0.0) * buyers.p_max * hours - margin * energy,
    )
