"""A MATPOWER case, put in the keys of a one-period `network` case by the rules of MATPOWER's DC OPF."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.readers.findings import Findings, Place
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.draft import Draft, empty_draft
from marketclear.readers.keys.table import Table
from marketclear.readers.markets.common_keys import POLYNOMIAL
from marketclear.readers.markets.network_keys import NETWORK
from marketclear.readers.matpower.columns import (
    ISOLATED,
    REFERENCE,
    Columns,
    in_service,
    names,
    ratings,
    table_of,
)
from marketclear.readers.matpower.costs import FIRST_PARAMETER, cost_keys
from marketclear.readers.matpower.fields import Fields, Rows

_BRANCH_COLUMNS_OF_VERSION_1 = 11  # any further ones hold stored results
_NO_VERSION = "no version is set, so MATPOWER takes the file for version 1"
_COST_KEYS = (*POLYNOMIAL, "cost_curve")


def read_matpower(text: str, file: str, findings: Findings) -> Draft:
    return read_fields(Fields(text, file), findings)


def read_fields(fields: Fields, findings: Findings, also_used: Collection[str] = ()) -> Draft:
    bus, gen, branch = fields.rows("bus", 13), fields.rows("gen", 10), fields.rows("branch", 11)
    if fields.version(findings) == 1:
        branch = _as_version_1(branch, fields, findings)
    fields.review_the_rest(findings, also_used)
    draft = empty_draft(NETWORK, Place.on_line(fields.file, 1))
    draft.settings.columns["base_mva"] = [fields.number("baseMVA")]
    draft.settings.locate = lambda row, key: fields.place("baseMVA")

    _check_buses(bus, findings)
    running = in_service(gen, "GEN_STATUS", ("GEN_BUS",), bus, findings)
    closed = in_service(branch, "BR_STATUS", ("F_BUS", "T_BUS"), bus, findings)
    branch.require(~(branch["BR_STATUS"] < 0), "BR_STATUS", "is not a status", "Give 1 or 0", findings)
    if not running.any():
        fields.place("gen").refuse("has no generator in service", "Give one a status of 1")
    bus = bus.where(bus["BUS_TYPE"] != ISOLATED)
    draft.lists["buses"] = _buses(bus)
    draft.lists["lines"] = _lines(branch.where(closed))
    draft.lists["suppliers"] = _suppliers(gen.where(running), _cost_rows(fields, running), findings)
    draft.lists["consumers"] = _consumers(bus.where(bus["PD"] != 0))
    return draft


def _as_version_1(branch: Rows, fields: Fields, findings: Findings) -> Rows:
    """Version 1 has no angle limits: it stores flows in their columns."""
    is_solved = fields.states_version and branch.values.shape[1] >= _BRANCH_COLUMNS_OF_VERSION_1 + 4
    if not is_solved and not _has_free_angle(branch).all():
        why = "the file is of version 1" if fields.states_version else _NO_VERSION
        text = f"{why}: columns 12 and 13 of {branch.name} are no angle limits. Version '2' has those"
        fields.note(fields.place("branch"), text, findings)
    return replace(branch, values=branch.values[:, :_BRANCH_COLUMNS_OF_VERSION_1])


def _has_free_angle(branch: Rows) -> Flags:
    low, high = branch["ANGMIN"], branch["ANGMAX"]
    return ((low == 0) & (high == 0)) | ((low <= -360) & (high >= 360))  # a single 0 is a real bound


def _check_buses(bus: Rows, findings: Findings) -> None:
    numbers = bus["BUS_I"]
    whole = np.isfinite(numbers) & (numbers == np.floor(numbers)) & (numbers >= 0)
    bus.require(whole, "BUS_I", "is not a bus number", "Give a positive whole number", findings)
    first = np.isin(np.arange(len(bus)), np.unique(numbers, return_index=True)[1])
    bus.require(first, "BUS_I", "is repeated", "Give each bus its own number", findings)
    bus.require(np.isin(bus["BUS_TYPE"], (1, 2, 3, 4)), "BUS_TYPE", "is not a type", "Give 1 to 4", findings)
    findings.raise_faults()  # every other row depends on these


def _buses(bus: Rows) -> Table:
    angles: list[float | None] = [None] * len(bus)
    for row in np.flatnonzero(bus["BUS_TYPE"] == REFERENCE):
        angles[row] = float(bus["VA"][row])
    columns: Columns = {
        "name": ("BUS_I", names(bus["BUS_I"])),
        "shunt": ("GS", bus["GS"].tolist()),
        "reference_angle_degrees": ("VA", angles),
    }
    return table_of("buses", bus, columns)


def _consumers(bus: Rows) -> Table:
    columns: Columns = {
        "name": ("BUS_I", names(bus["BUS_I"], "load")),
        "bus": ("BUS_I", names(bus["BUS_I"])),
        "demand": ("PD", bus["PD"].tolist()),
    }
    return table_of("consumers", bus, columns)


def _lines(branch: Rows) -> Table:
    tap, low, high = branch["TAP"], branch["ANGMIN"], branch["ANGMAX"]
    free = _has_free_angle(branch)
    columns: Columns = {
        "name": (":", [f"branch{number}" for number in branch.numbers.tolist()]),
        "from": ("F_BUS", names(branch["F_BUS"])),
        "to": ("T_BUS", names(branch["T_BUS"])),
        "resistance": ("BR_R", branch["BR_R"].tolist()),
        "reactance": ("BR_X", branch["BR_X"].tolist()),
        "limit": ("RATE_A", ratings(branch["RATE_A"])),
        "tap": ("TAP", np.where(tap == 0, 1.0, tap).tolist()),
        "shift_degrees": ("SHIFT", branch["SHIFT"].tolist()),
        "angle_min_degrees": ("ANGMIN", np.where(free | (low < -360), -np.inf, low).tolist()),
        "angle_max_degrees": ("ANGMAX", np.where(free | (high > 360), np.inf, high).tolist()),
    }
    return table_of("lines", branch, columns)


def _cost_rows(fields: Fields, running: Flags) -> Rows:
    costs, count = fields.rows("gencost", FIRST_PARAMETER), len(running)
    if len(costs) not in (count, 2 * count):
        problem = f"has {len(costs)} rows for {count} generators"
        fields.place("gencost").refuse(problem, "Give one row for each, or two with reactive costs")
    return costs.where(np.pad(running, (0, len(costs) - count)))  # a second half prices reactive power


def _suppliers(gen: Rows, costs: Rows, findings: Findings) -> Table:
    columns: Columns = {
        "name": (":", [f"gen{number}" for number in gen.numbers.tolist()]),
        "bus": ("GEN_BUS", names(gen["GEN_BUS"])),
        "p_min": ("PMIN", gen["PMIN"].tolist()),
        "p_max": ("PMAX", gen["PMAX"].tolist()),
    }
    table = table_of("suppliers", gen, columns)
    notes = Notes(gen.file)
    for row, (low, high) in enumerate(zip(gen["PMIN"].tolist(), gen["PMAX"].tolist(), strict=True)):
        for key, value in cost_keys(costs, row, low if low == high else None, findings, notes).items():
            table.set(row, key, value)
    notes.report(findings)
    locate_gen = table.locate
    table.locate = lambda row, key: costs.place(row, "COST") if key in _COST_KEYS else locate_gen(row, key)
    return table
