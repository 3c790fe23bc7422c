"""MATPOWER's DC lines as links.

There a flow f leaves the from bus, and f - LOSS0 - LOSS1 f arrives, whatever its sign. A link has no least
flow and no fixed loss, and loses in either direction. So in general the link carries f less its least value,
and two suppliers of fixed power carry the rest.
"""

from math import isfinite
from typing import Any

from marketclear.readers.findings import Findings
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.table import Table
from marketclear.readers.matpower.columns import Columns, in_service, names, table_of
from marketclear.readers.matpower.costs import FIRST_PARAMETER, cost_keys
from marketclear.readers.matpower.fields import Fields, Rows

_COLUMNS = {"F_BUS": 0, "T_BUS": 1, "BR_STATUS": 2, "PMIN": 9, "PMAX": 10, "LOSS0": 15, "LOSS1": 16}
_ORIGINS = {
    "from": "F_BUS",
    "to": "T_BUS",
    "limit": "PMAX",
    "reverse_limit": "PMIN",
    "loss_fraction": "LOSS1",
}


def add_dc_lines(draft: Draft, fields: Fields, findings: Findings) -> None:
    every, notes = fields.rows("dcline", 17, _COLUMNS), Notes(fields.file)
    running = in_service(every, "BR_STATUS", ("F_BUS", "T_BUS"), fields.rows("bus", 13), findings)
    rows = every.where(running)
    costs = [(0.0, 0.0)] * len(rows)
    if fields.has("dclinecost") and len(offers := fields.rows("dclinecost", FIRST_PARAMETER)):
        if len(offers) != len(every):
            problem = f"has {len(offers)} rows for {len(every)} DC lines"
            fields.place("dclinecost").refuse(problem, "Give one row for each")
        offers = offers.where(running)
        costs = [_straight_cost(offers, row, findings, notes) for row in range(len(rows))]
    rows.require(
        (rows["LOSS1"] >= 0) & (rows["LOSS1"] < 1), "LOSS1", "is not a share", "Give 0 up to 1", findings
    )
    rows.require(abs(rows["LOSS0"]) < float("inf"), "LOSS0", "is not a loss", "Give it in MW", findings)
    rows.require(rows["PMIN"] <= rows["PMAX"], "PMIN", "is not at most PMAX", "Change one of them", findings)
    findings.raise_faults()

    links, fixed = [], []
    ends = zip(names(rows["F_BUS"]), names(rows["T_BUS"]), costs, strict=True)
    for row, (start, end, (constant, slope)) in enumerate(ends):
        name, loss, share = f"dcline{rows.numbers[row]}", float(rows["LOSS0"][row]), float(rows["LOSS1"][row])
        # A negative limit is on what arrives.
        limits = (float(rows[key][row]) for key in ("PMIN", "PMAX"))
        low, high = (limit if limit >= 0 else (limit + loss) / (1 - share) for limit in limits)
        least = 0.0 if low <= 0 <= high and not share and not slope else low
        if not isfinite(least):
            problem = "has no finite least flow, which its loss, its cost or its direction needs"
            rows.place(row, "PMIN").refuse(problem, "Give a finite PMIN")
        links.append(
            {"name": name, "from": start, "to": end, "limit": high - least, "reverse_limit": least - low}
            | {"loss_fraction": share, "linear_cost": slope}
        )
        if least or loss or constant:
            notes.add(name, "the least flow and the fixed loss are the suppliers NAME-from and NAME-to")
            fixed.append((row, _fixed(f"{name}-from", start, -least, constant + slope * least)))
            fixed.append((row, _fixed(f"{name}-to", end, (1 - share) * least - loss, 0.0)))
    keys = links[0] if links else ()
    columns: Columns = {key: (_ORIGINS.get(key, ":"), [link[key] for link in links]) for key in keys}
    draft.lists["links"] = table_of("links", rows, columns)
    _append(draft.lists["suppliers"], fixed, rows)
    notes.report(findings)


def _straight_cost(costs: Rows, row: int, findings: Findings, notes: Notes) -> tuple[float, float]:
    """At no flow, and for each MW."""
    keys = cost_keys(costs, row, None, findings, notes)
    curve = keys.get("cost_curve", [])
    constant, slope = keys.get("no_load_cost", 0.0), keys.get("linear_cost", 0.0)
    if len(curve) == 2 and curve[0][0] < curve[1][0]:
        (start, start_cost), (end, end_cost) = curve
        slope = (end_cost - start_cost) / (end - start)
        constant, curve = start_cost - slope * start, []
    if curve or keys.get("quadratic_cost") or not (slope >= 0 and isfinite(constant + slope)):
        problem = "a DC line's cost can be modelled only if it is straight and does not fall"
        findings.add(costs.place(row, "COST"), problem, "Give one price for each MW")
    return constant, slope


def _fixed(name: str, bus: str, power: float, cost: float) -> dict[str, Any]:
    return {
        "name": name,
        "bus": bus,
        "p_min": power,
        "p_max": power,
        "no_load_cost": cost,
        "reserve_max": 0.0,
    }


def _append(table: Table, records: list[tuple[int, dict[str, Any]]], rows: Rows) -> None:
    before, locate = table.size, table.locate
    table.size += len(records)
    for column in table.columns.values():
        column += [None] * len(records)
    for at, (_, record) in enumerate(records, before):
        for key, value in record.items():
            table.set(at, key, value)
    table.locate = lambda at, key: (
        locate(at, key) if at < before else rows.place(records[at - before][0], ":")
    )
