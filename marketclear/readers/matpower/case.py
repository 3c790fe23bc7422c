"""A MATPOWER case, put in the keys of a one-period `network` case by the rules of MATPOWER's DC OPF."""

from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.readers.findings import Findings, Place
from marketclear.readers.keys.draft import Draft, empty_draft
from marketclear.readers.keys.table import Table
from marketclear.readers.markets.common_keys import POLYNOMIAL
from marketclear.readers.markets.network_keys import NETWORK
from marketclear.readers.matpower.fields import Fields, Rows

_REFERENCE, _ISOLATED = 3, 4  # bus types
_PIECEWISE, _POLYNOMIAL = 1, 2  # cost models
_FIRST_PARAMETER = 4  # columns before it in a row of gencost
_UNLIMITED_RATING = 1e10
_COST_KEYS = (*POLYNOMIAL, "cost_curve")

Columns = dict[str, tuple[str, list[Any]]]  # by our key: MATPOWER's name of the column, and its values


def read_matpower(text: str, file: str, findings: Findings) -> Draft:
    fields = Fields(text, file)
    bus, gen, branch = fields.rows("bus", 13), fields.rows("gen", 10), fields.rows("branch", 11)
    fields.review_the_rest(findings)
    draft = empty_draft(NETWORK, Place.on_line(file, 1))
    draft.settings.columns["base_mva"] = [fields.number("baseMVA")]
    draft.settings.locate = lambda row, key: fields.place("baseMVA")

    _check_buses(bus, findings)
    running = _in_service(gen, "GEN_STATUS", ("GEN_BUS",), bus, findings)
    closed = _in_service(branch, "BR_STATUS", ("F_BUS", "T_BUS"), bus, findings)
    branch.require(~(branch["BR_STATUS"] < 0), "BR_STATUS", "is not a status", "Give 1 or 0", findings)
    if not running.any():
        fields.place("gen").refuse("has no generator in service", "Give one a status of 1")
    bus = bus.where(bus["BUS_TYPE"] != _ISOLATED)
    draft.lists["buses"] = _buses(bus)
    draft.lists["lines"] = _lines(branch.where(closed))
    draft.lists["suppliers"] = _suppliers(gen.where(running), _cost_rows(fields, running), findings)
    draft.lists["consumers"] = _consumers(bus.where(bus["PD"] != 0))
    return draft


def _check_buses(bus: Rows, findings: Findings) -> None:
    numbers = bus["BUS_I"]
    whole = np.isfinite(numbers) & (numbers == np.floor(numbers)) & (numbers >= 0)
    bus.require(whole, "BUS_I", "is not a bus number", "Give a positive whole number", findings)
    first = np.isin(np.arange(len(bus)), np.unique(numbers, return_index=True)[1])
    bus.require(first, "BUS_I", "is repeated", "Give each bus its own number", findings)
    bus.require(np.isin(bus["BUS_TYPE"], (1, 2, 3, 4)), "BUS_TYPE", "is not a type", "Give 1 to 4", findings)
    findings.raise_faults()  # every other row depends on these


def _in_service(
    rows: Rows, status: str, bus_columns: tuple[str, ...], bus: Rows, findings: Findings
) -> Flags:
    rows.require(~np.isnan(rows[status]), status, "is not a status", "Give 1 or 0", findings)
    kept = rows[status] > 0
    for column in bus_columns:
        known = np.isin(rows[column], bus["BUS_I"])
        rows.require(known, column, "is an unknown bus", f"Use a number from {bus.name}", findings)
        kept &= np.isin(rows[column], bus["BUS_I"][bus["BUS_TYPE"] != _ISOLATED])
    return kept


def _names(numbers: Floats, prefix: str = "") -> list[str]:
    return [prefix + str(int(number)) for number in numbers.tolist()]


def _table(name: str, rows: Rows, columns: Columns) -> Table:
    values = {key: column for key, (_, column) in columns.items()}
    origins = {key: origin for key, (origin, _) in columns.items()}
    return Table(
        NETWORK.lists[name].keys, len(rows), values, lambda row, key: rows.place(row, origins.get(key, key))
    )


def _buses(bus: Rows) -> Table:
    angles: list[float | None] = [None] * len(bus)
    for row in np.flatnonzero(bus["BUS_TYPE"] == _REFERENCE):
        angles[row] = float(bus["VA"][row])
    columns: Columns = {
        "name": ("BUS_I", _names(bus["BUS_I"])),
        "shunt": ("GS", bus["GS"].tolist()),
        "reference_angle_degrees": ("VA", angles),
    }
    return _table("buses", bus, columns)


def _consumers(bus: Rows) -> Table:
    columns: Columns = {
        "name": ("BUS_I", _names(bus["BUS_I"], "load")),
        "bus": ("BUS_I", _names(bus["BUS_I"])),
        "demand": ("PD", bus["PD"].tolist()),
    }
    return _table("consumers", bus, columns)


def _lines(branch: Rows) -> Table:
    rating, tap, low, high = branch["RATE_A"], branch["TAP"], branch["ANGMIN"], branch["ANGMAX"]
    free = ((low == 0) & (high == 0)) | ((low <= -360) & (high >= 360))  # a single 0 is a real bound
    columns: Columns = {
        "name": (":", [f"branch{number}" for number in branch.numbers.tolist()]),
        "from": ("F_BUS", _names(branch["F_BUS"])),
        "to": ("T_BUS", _names(branch["T_BUS"])),
        "resistance": ("BR_R", branch["BR_R"].tolist()),
        "reactance": ("BR_X", branch["BR_X"].tolist()),
        "limit": ("RATE_A", np.where((rating == 0) | (rating >= _UNLIMITED_RATING), np.inf, rating).tolist()),
        "tap": ("TAP", np.where(tap == 0, 1.0, tap).tolist()),
        "shift_degrees": ("SHIFT", branch["SHIFT"].tolist()),
        "angle_min_degrees": ("ANGMIN", np.where(free | (low < -360), -np.inf, low).tolist()),
        "angle_max_degrees": ("ANGMAX", np.where(free | (high > 360), np.inf, high).tolist()),
    }
    return _table("lines", branch, columns)


def _cost_rows(fields: Fields, running: Flags) -> Rows:
    costs, count = fields.rows("gencost", _FIRST_PARAMETER), len(running)
    if len(costs) not in (count, 2 * count):
        problem = f"has {len(costs)} rows for {count} generators"
        fields.place("gencost").refuse(problem, "Give one row for each, or two with reactive costs")
    return costs.where(np.pad(running, (0, len(costs) - count)))  # a second half prices reactive power


def _suppliers(gen: Rows, costs: Rows, findings: Findings) -> Table:
    columns: Columns = {
        "name": (":", [f"gen{number}" for number in gen.numbers.tolist()]),
        "bus": ("GEN_BUS", _names(gen["GEN_BUS"])),
        "p_min": ("PMIN", gen["PMIN"].tolist()),
        "p_max": ("PMAX", gen["PMAX"].tolist()),
    }
    table = _table("suppliers", gen, columns)
    for row, values in enumerate(costs.values.tolist()):
        for key, value in _cost(values, costs, row, findings).items():
            table.set(row, key, value)
    locate_gen = table.locate
    table.locate = lambda row, key: costs.place(row, "COST") if key in _COST_KEYS else locate_gen(row, key)
    return table


def _cost(values: list[float], costs: Rows, row: int, findings: Findings) -> dict[str, Any]:
    """The cost keys of one generator. Start-up and shut-down costs play no part without commitment."""
    model, _, _, count, *parameters = values
    if model not in (_PIECEWISE, _POLYNOMIAL):
        findings.add(costs.place(row, "MODEL"), f"{model:g} is not a cost model", "Give 1 or 2")
        return {}
    needed = 2 * count if model == _PIECEWISE else count
    if not (count.is_integer() and 0 < needed <= len(parameters)):
        problem = f"{count:g} does not fit the {len(parameters)} numbers after it"
        findings.add(costs.place(row, "NCOST"), problem, "Give the number of points or coefficients")
        return {}
    parameters = parameters[: int(needed)]  # the rest is padding
    if model == _PIECEWISE:
        return {"cost_curve": [parameters[at : at + 2] for at in range(0, len(parameters), 2)]}
    if any(parameters[:-3]):
        findings.add(costs.place(row, "COST"), "the cost is cubic or higher", "Give a quadratic or a curve")
    return dict(zip(POLYNOMIAL, reversed(parameters), strict=False))
