"""Consumers, contracts and links on a network: their limits and costs, and the balance of every bus."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.model.network import NetworkCase
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Amount, Figure, stack
from marketclear.verify.reserves import Products
from marketclear.verify.sheet import Sheet


class Load(NamedTuple):
    """[consumer, period], in MW and in $ for the period."""

    served: Figure
    bought: Figure  # of the dispatchable part
    shed: Figure
    value: Figure
    penalty: Figure


class Transfer(NamedTuple):
    """Of contracts or of links, [record, period]."""

    near: Figure  # MW delivered at the seller's or the `from` bus
    far: Figure  # and at the other
    cost: Figure  # $


def check_labels(schedule: Sheet, types: dict[str, Integers], case: NetworkCase) -> dict[str, slice]:
    """`types` gives the buses of the parties of each type. Returns where each type is in the schedule."""
    counts = [len(bus) for bus in types.values()]
    labels = np.repeat(np.array(list(types), dtype=object), counts)
    schedule.expect_text("type", labels)
    schedule.expect_text("bus", np.array(case.buses, dtype=object)[np.concatenate(list(types.values()))])
    holders = {
        "reserve": ("unit", "supplier", "store"),
        "increment": ("contract",),
        "decrement": ("contract",),
    }
    for column, kinds in (holders | ({} if case.shed_price is None else {"shed": ("consumer",)})).items():
        who = " or ".join(kind for kind in kinds if kind in types)
        schedule.expect(column, 0.0, f"that of all but a {who}", ~np.isin(labels, kinds)[:, None])
    ends = np.cumsum(counts).tolist()
    return {kind: slice(end - count, end) for kind, count, end in zip(types, counts, ends, strict=True)}


def network_types(case: NetworkCase) -> dict[str, Integers]:
    return {
        "supplier": case.suppliers.bus,
        "consumer": case.consumers.bus,
        "contract": case.contracts.seller_bus,
        "store": case.stores.bus,
        "link": case.links.from_bus,
    }


def check_load(case: NetworkCase, schedule: Sheet, rows: slice) -> Load:
    consumers, audit, served = case.consumers, schedule.part(rows), schedule.figure("power")[rows]
    dispatchable = np.maximum(consumers.demand, 0.0) * consumers.dispatchable_fraction[:, None]
    fixed, shed, kept = consumers.demand - dispatchable, Figure.of(np.zeros(dispatchable.shape)), "power"
    if case.shed_price is not None:
        shed, kept = schedule.figure("shed")[rows], "power plus shed"
        audit.at_least("shed", shed, 0.0, "its floor")
        audit.at_most("shed", shed, np.maximum(fixed, 0.0), "its fixed demand")
    audit.at_least(kept, served + shed, fixed, "its lower limit")
    audit.at_most(kept, served + shed, consumers.demand, "its upper limit")
    bought = served + shed - fixed
    value = bought * (consumers.price * (dispatchable > 0) * case.period_hours)
    penalty = shed * (0.0 if case.shed_price is None else case.shed_price * case.period_hours)
    return Load(served, bought, shed, value, penalty)


def check_contracts(case: NetworkCase, schedule: Sheet, rows: slice) -> Transfer:
    power, increment, decrement = (schedule.figure(key)[rows] for key in ("power", "increment", "decrement"))
    audit, contracts, agreed = schedule.part(rows), case.contracts, case.contracts.schedule
    audit.equal("power", power, increment - decrement + agreed, "schedule + increment - decrement")
    for column, amount, fraction in (
        ("increment", increment, contracts.increment_fraction),
        ("decrement", decrement, contracts.decrement_fraction),
    ):
        audit.at_least(column, amount, 0.0, "its lower limit")
        audit.at_most(column, amount, fraction[:, None] * agreed, "its upper limit")
    cost = increment * contracts.increment_price - decrement * contracts.decrement_price
    return Transfer(power, Figure.of(-agreed), cost * case.period_hours)


def check_links(case: NetworkCase, schedule: Sheet, rows: slice, counterflow: Amount = 0.0) -> Transfer:
    """`counterflow` is what each sends both ways on top of its `power`, as only a convex market lets it."""
    links, audit, sent = case.links, schedule.part(rows), schedule.figure("power")[rows]
    forward, back = sent.positive_part() + counterflow, (-sent).positive_part() + counterflow
    audit.at_most("power", forward, links.limit, "its limit")
    audit.at_most("the power in reverse", back, links.reverse_limit, "its reverse_limit")
    arrives = 1 - links.loss_fraction[:, None]
    cost = (forward + back) * (links.linear_cost * case.period_hours)
    return Transfer(back * arrives - forward, forward * arrives - back, cost)


def check_balance(
    case: NetworkCase, prices: Sheet, deliveries: list[tuple[Integers, Figure]], outflow: Figure
) -> Figure:
    """`deliveries` holds buses and the MW put in at each. Returns what is spilt."""
    spilt = Figure.of(np.broadcast_to(0.0, outflow.value.shape))
    if case.surplus_price is not None:
        spilt = prices.figure("surplus")
        prices.at_least("surplus", spilt, 0.0, "its floor")
    buses, amounts = zip(*deliveries, strict=True)
    injected = stack(*amounts).sum_by(np.concatenate(buses), len(case.buses)) - case.shunt[:, None] - spilt
    audit = Audit(prices.breaches, "schedule", "bus", case.buses, case.periods)
    audit.equal("supply less load", injected, outflow, "the flow out of the bus")
    return spilt


def check_penalties(
    case: NetworkCase,
    summary: Sheet,
    load: Load,
    spilt: Figure,
    overload: Figure,
    overload_cost: Figure,
    products: Products | None,
) -> Figure:
    """Checks the summary's account of them, and returns their cost."""
    hours = case.period_hours
    spilling = (spilt * (0.0 if case.surplus_price is None else case.surplus_price)).sum() * hours
    cost = load.penalty.sum() + spilling + overload_cost + (products.penalty() if products else 0.0)
    if (
        case.shed_price is not None
        or case.surplus_price is not None
        or np.isfinite(case.overload_prices).any()
        or np.isfinite(case.reserves.shortfall_price).any()
    ):
        if products:
            summary.expect("reserve_shortfall", products.shortfall.sum() * hours, "the sum in reserves")
        for key, megawatts in (("shed", load.shed), ("surplus", spilt), ("overload", overload)):
            summary.expect(f"{key}_energy", megawatts.sum() * hours, "the sum over the schedule")
        summary.expect("penalty_cost", cost, "what is shed, spilt, overloaded and short at its price")
    return cost
