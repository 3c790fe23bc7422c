"""The reserve products of a case, and the offers for them."""

import numpy as np

from marketclear.model.reserves import EVERYONE, ReserveOffers, Reserves
from marketclear.readers.findings import describe
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.common import CaseRecords, unique_names

_HOLDERS = ("units", "suppliers", "stores")


def read_reserves(records: Records) -> Reserves:
    names, direction = unique_names(records)[0], records.choices("direction")
    reserves = Reserves(
        name=tuple(names),
        requirement=records.series("requirement"),
        direction=tuple(direction),
        counts_toward=tuple(_parents(records, row, names, direction) for row in range(records.size)),
        shortfall_price=records.series("shortfall_price"),
        response_minutes=records.numbers("response_minutes"),
        offline=records.flags("offline"),
        sustain_hours=records.numbers("sustain_hours"),
        shares_ramp=records.flags("shares_ramp"),
    )
    meets = reserves.meets
    for row, other in np.argwhere(np.triu(meets & meets.T, 1))[:1].tolist():
        problem = f"{describe(names[row])} and {describe(names[other])} count toward each other"
        records.fault(row, "counts_toward", problem, "Let only the better product count toward the lesser")
    return reserves


def _parents(records: Records, row: int, names: list[str], direction: list[str]) -> tuple[str, ...]:
    """Those that are not at fault, and not left out of the case."""
    parents = []
    for name in records.names(row, "counts_toward", "reserve"):
        if not name or (name not in names and name in records.table.left_out):
            continue
        if name not in names:
            mend = records.findings.suggest(name, names, "Use the name of another reserve")
            records.fault(row, "counts_toward", f"unknown reserve {describe(name)}", mend)
        elif name == names[row]:
            records.fault(row, "counts_toward", "names the reserve itself", "Name only others")
        elif (way := direction[names.index(name)]) != direction[row]:
            problem = f"{describe(name)} is {way}ward reserve, but this one is {direction[row]}ward"
            records.fault(row, "counts_toward", problem, "Name only reserves of its own direction")
        else:
            parents.append(name)
    return tuple(parents)


def read_reserve_offers(case: CaseRecords, reserves: Reserves) -> ReserveOffers:
    """An offer is left out along with its holder, or its reserve."""
    records, lists = (
        case.lists["reserve_offers"],
        [case.lists[name] for name in _HOLDERS if name in case.lists],
    )
    if not records.size:
        return ReserveOffers.none(records.periods)
    holders = {EVERYONE}.union(*(listed.texts("name") for listed in lists))
    gone = set().union(*(listed.table.left_out for listed in lists)) - holders
    withdrawn = case.lists["reserves"].table.left_out - set(reserves.name)
    kept: dict[tuple[str, str], int] = {}
    for row, (unit, reserve) in enumerate(zip(records.texts("unit"), records.texts("reserve"), strict=True)):
        if not unit or not reserve or unit in gone or reserve in withdrawn:
            continue
        if unit not in holders and not any(listed.table.unreadable for listed in lists):
            records.fault(row, "unit", *_no_holder(case, unit, holders))
        if reserve not in reserves.name and not case.lists["reserves"].table.unreadable:
            mend = records.findings.suggest(reserve, reserves.name, "List it in `reserves`")
            records.fault(row, "reserve", f"unknown reserve {describe(reserve)}", mend)
        if kept.setdefault((unit, reserve), row) != row:
            problem = f"{describe(unit)} already has an offer for {describe(reserve)}"
            records.fault(row, "unit", problem, "Keep one of the two")
    rows = list(kept.values())
    if len(rows) < records.size:  # tags are kept by the number of the row
        case.lists["reserve_offers"] = Records(records.table.only(rows), records.findings, records.periods)
    return ReserveOffers(
        unit=tuple(unit for unit, _ in kept),
        reserve=tuple(reserve for _, reserve in kept),
        price=records.series("price")[rows],
        max=records.series("max")[rows],
    )


def _no_holder(case: CaseRecords, name: str, holders: set[str]) -> tuple[str, str]:
    for listed in ("renewables", "consumers", "contracts", "links"):
        if listed in case.lists and name in case.lists[listed].texts("name"):
            problem = f"{describe(name)} is one of the {listed}, which hold no reserve"
            return problem, "Write it as a supplier, or remove the offer"
    mend = 'Use the name of a unit, supplier or store, or "*" for all'
    return f"unknown unit {describe(name)}", case.findings.suggest(name, sorted(holders), mend)
