"""A draft to a validated auction."""

from marketclear.model.auction import AuctionCase, Bids, DemandBids
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.common import CaseRecords, unique_names


def build_case(records: CaseRecords) -> AuctionCase:
    bids, demand_bids = records.lists["bids"], records.lists["demand_bids"]
    bid_names, buyer_names = unique_names(bids, demand_bids)
    if buyer_names and not records.settings.given("demand")[0]:
        records.settings.table.set(0, "demand", 0.0)  # a market of bids alone
    return AuctionCase(
        demand=records.demand(),
        bids=_bids(bids, bid_names),
        demand_bids=_demand_bids(demand_bids, buyer_names) if buyer_names else None,
        tie_break="pro-rata" if records.settings.choice("tie_break") == "pro-rata" else "priority",
        **records.heading(),
    )


def _bids(records: Records, names: list[str]) -> Bids:
    p_min, p_max = records.numbers("p_min"), records.numbers("p_max")
    records.require_order("p_min", p_min, "p_max", p_max)
    return Bids(
        name=tuple(names),
        p_min=p_min,
        p_max=p_max,
        must_run=records.flags("must_run"),
        startup_cost=records.numbers("startup_cost"),
        linear_cost=records.numbers("linear_cost"),
        quadratic_cost=records.numbers("quadratic_cost"),
        priority=records.numbers("priority"),
    )


def _demand_bids(records: Records, names: list[str]) -> DemandBids:
    return DemandBids(name=tuple(names), p_max=records.numbers("p_max"), price=records.numbers("price"))
