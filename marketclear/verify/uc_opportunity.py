"""Lost opportunity in a unit commitment.

It is exact for a party whose best answer has a closed form. That of a unit, a supplier or a store is a
solver's work, so it is only bounded.
"""

from typing import TYPE_CHECKING

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.uc import UcCase
from marketclear.verify.figure import Figure, stack
from marketclear.verify.network_parties import Load
from marketclear.verify.pool_nodal import NodalPricing
from marketclear.verify.pool_sales import DUAL_PRICED, Pricing
from marketclear.verify.sheet import Sheet
from marketclear.verify.stores import may_rest
from marketclear.verify.uc_fleet import fleet_rows, renewable_offers

if TYPE_CHECKING:
    from marketclear.verify.network_limits import CheckedLimits

_EXACT = "the best profit less the scheduled one"


def check_opportunity(case: UcCase, pricing: Pricing, profits: Sheet, summary: Sheet) -> None:
    lost = _check_fleet(case, pricing, pricing.energy_price, profits)
    _check_total(pricing, lost.sum(), "the sum in profits", summary)


def check_nodal_opportunity(
    case: UcCase,
    pricing: NodalPricing,
    load: Load,
    limits: "CheckedLimits",
    sheets: tuple[Sheet, Sheet, Sheet],
) -> None:
    """`sheets` are `profits`, `payments` and the summary."""
    (profits, payments, summary), network, price = sheets, pricing.sales.network, pricing.energy_price
    lost = _check_fleet(case, pricing, pricing.own_price[fleet_rows(case)[1]], profits)
    links, earned = slice(len(lost.value) - len(network.links.name), None), pricing.uniform_profit[:, 0]
    stores = slice(links.start - len(network.stores.name), links.start)
    contracts = slice(stores.start - len(network.contracts.name), stores.start)
    for rows, best in (
        (contracts, _best_of_contracts(network, price)),
        (links, _best_of_links(network, price)),
    ):
        forgone = best.sum(axis=1) * case.period_hours - earned[rows]
        profits.part(rows).equal("lost_opportunity", lost[rows], forgone, _EXACT, np.isfinite(forgone.value))
    why = "the loss that resting would avoid"
    profits.part(stores).at_least("lost_opportunity", lost[stores], -earned[stores], why, may_rest(network))

    charges = Figure.of(np.zeros(payments.shape[0] - len(network.consumers.name)))
    of_load = payments.expect("lost_opportunity", stack(_lost_by_load(network, price, load), charges), _EXACT)

    idle = limits.best_rent - limits.rent + limits.penalty
    if network.surplus_price is not None:
        idle += (
            (price + network.surplus_price).positive_part() * pricing.sales.spilt
        ).sum() * case.period_hours
    if pricing.sales.products and pricing.shadow_price is not None:
        idle += pricing.sales.products.lost_opportunity(pricing.shadow_price)
    why = "what priced limits leave unused, with the loss on penalties and surplus reserve,"
    system = summary.expect("system_lost_opportunity", idle, why)
    summary.at_least("system_lost_opportunity", system.widened(idle.error), 0.0, "its floor")
    _check_total(pricing, lost.sum() + of_load.sum() + system, "that of all parties and the system", summary)


def _check_fleet(case: UcCase, pricing: Pricing, renewables_price: Figure, profits: Sheet) -> Figure:
    """Returns the whole column."""
    lost, earned = profits.figure("lost_opportunity"), pricing.uniform_profit[:, 0]
    thermal, renewable = fleet_rows(case)
    profits.at_least("lost_opportunity", lost, 0.0, "its floor")
    may_stay_off = [
        unit.initial_hours <= 0 and not unit.must_run and not any(unit.commitment) for unit in case.units
    ]
    why = "the loss that staying off would avoid"
    profits.part(thermal).at_least("lost_opportunity", lost[thermal], -earned[thermal], why, may_stay_off)

    p_min, p_max, linear_cost = renewable_offers(case)
    margin = (renewables_price - linear_cost) * case.period_hours
    best = (margin * p_min + margin.positive_part() * (p_max - p_min)).sum(axis=1)
    profits.part(renewable).equal("lost_opportunity", lost[renewable], best - earned[renewable], _EXACT)
    return lost


def _check_total(pricing: Pricing, total: Figure, why: str, summary: Sheet) -> None:
    summary.expect("lost_opportunity", total, why)
    if pricing.rule in DUAL_PRICED:
        duality_gap = summary.figure("cost") - summary.figure("dual_bound")
        summary.expect("lost_opportunity", duality_gap, "cost less dual_bound")


def _best_of_contracts(network: NetworkCase, price: Figure) -> Figure:
    """$/h by period."""
    contracts = network.contracts
    near, agreed = price[contracts.seller_bus], contracts.schedule
    more = (near - contracts.increment_price).positive_part() * contracts.increment_fraction[:, None]
    less = (contracts.decrement_price - near).positive_part() * contracts.decrement_fraction[:, None]
    return (near - price[contracts.buyer_bus] + more + less) * agreed


def _best_of_links(network: NetworkCase, price: Figure) -> Figure:
    """$/h by period, in the better direction. Not finite where rounding may hide a gain without limit."""
    links = network.links
    near, far, arrives = price[links.from_bus], price[links.to_bus], 1 - links.loss_fraction[:, None]
    forward = _gain(far * arrives - near - links.linear_cost, links.limit)
    back = _gain(near * arrives - far - links.linear_cost, links.reverse_limit)
    return Figure(np.maximum(forward.value, back.value), np.maximum(forward.error, back.error))


def _gain(margin: Figure, most: Floats) -> Figure:
    return margin.positive_part() * np.where(margin.value > -margin.error, most, 0.0)


def _lost_by_load(network: NetworkCase, price: Figure, load: Load) -> Figure:
    """$ by consumer. Its bid and its shedding are each an option of their own."""
    consumers, price = network.consumers, price[network.consumers.bus]
    dispatchable = np.maximum(consumers.demand, 0.0) * consumers.dispatchable_fraction[:, None]
    options = [((consumers.price - price) * (dispatchable > 0), load.bought, dispatchable)]
    if network.shed_price is not None:
        options.append(
            (price - network.shed_price, load.shed, np.maximum(consumers.demand - dispatchable, 0.0))
        )
    lost = [(_gain(margin, most) - margin * taken).sum(axis=1) for margin, taken, most in options]
    return sum(lost[1:], lost[0]) * network.period_hours
