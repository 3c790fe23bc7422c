"""Lines and transformers, in per unit of 100 MVA."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.readers.findings import describe
from marketclear.readers.pypsa.components import Components, times
from marketclear.readers.pypsa.records import Part
from marketclear.readers.pypsa.standard_types import LINE_TYPES, TRANSFORMER_TYPES
from marketclear.readers.pypsa.stored import DEFAULTS

_BASE_MVA = 100.0  # the default of a case; PyPSA's is 1


def read_branches(lists: Mapping[str, Components]) -> list[Part]:
    buses, lines, transformers = lists["buses"], lists["lines"], lists["transformers"]
    is_alternating = _in_alternating_grid(buses, lines, transformers)
    return [
        _lines(lines, lists["line_types"], buses, is_alternating),
        _transformers(transformers, lists["transformer_types"], is_alternating),
    ]


def _lines(lines: Components, types: Components, buses: Components, is_alternating: dict[str, bool]) -> Part:
    is_typed, (r_per_km, x_per_km) = _of_type(lines, types, LINE_TYPES)
    kilometres = lines.number("length") / _divisor(
        lines, "num_parallel", lines.number("num_parallel"), is_typed
    )
    voltage_at = dict(zip(buses.names, buses.number("v_nom").tolist(), strict=True))
    voltage = np.array([voltage_at.get(bus, 1.0) for bus in lines.text("bus0")])
    lines.fault(voltage == 0, "bus0", "has a v_nom of 0", "Give the voltage of the bus, in kV")
    base_ohms = np.where(voltage == 0, 1.0, voltage) ** 2 / _BASE_MVA
    r = np.where(is_typed, r_per_km * kilometres, lines.number("r")) / base_ohms
    x = np.where(is_typed, x_per_km * kilometres, lines.number("x")) / base_ohms
    carrier_at = dict(zip(buses.names, buses.text("carrier"), strict=True))
    carriers = [
        own or carrier_at.get(bus) for own, bus in zip(*map(lines.text, ("carrier", "bus0")), strict=True)
    ]
    has_angle = np.array([carrier == "AC" for carrier in carriers], dtype=bool)
    return Part(lines, lines.every, _columns(lines, r, x, lines.number("s_nom"), has_angle, is_alternating))


def _transformers(transformers: Components, types: Components, is_alternating: dict[str, bool]) -> Part:
    number, every = transformers.number, transformers.every
    is_typed, (rating, vsc, vscr, shift, neutral, step) = _of_type(transformers, types, TRANSFORMER_TYPES)
    parallel = _divisor(transformers, "num_parallel", number("num_parallel"), is_typed)
    rating = np.where(is_typed, rating, number("s_nom"))
    own_base = _divisor(transformers, "s_nom", rating, every) / _BASE_MVA
    r = np.where(is_typed, vscr / 100 / parallel, number("r")) / own_base
    x = np.where(is_typed, np.sqrt(vsc**2 - vscr**2) / 100 / parallel, number("x")) / own_base
    tap = np.where(is_typed, 1 + (number("tap_position") - neutral) * step / 100, number("tap_ratio"))
    is_free = number("phase_shift_min") < number("phase_shift_max")
    transformers.refuse(
        is_free, "phase_shift_max", "a phase shift that the market sets", "Give phase_shift alone"
    )
    shifts = transformers.series("phase_shift", np.where(is_typed, shift, number("phase_shift")))
    columns = _columns(transformers, r, x, rating, every, is_alternating) | {
        "tap": ("tap_ratio", tap),
        "shift_degrees": ("phase_shift", shifts),
    }
    return Part(transformers, every, columns)


def _columns(
    branches: Components,
    r: Floats,
    x: Floats,
    rating: Floats,
    has_angle: Flags,
    is_alternating: dict[str, bool],
) -> dict[str, tuple[str, Any]]:
    is_ac = np.array([is_alternating.get(bus, True) for bus in branches.text("bus0")], dtype=bool)
    branches.note(
        ~is_ac, "in a grid whose carrier is not AC, so, as in PyPSA, r divides the flows in place of x"
    )
    angle = np.where(has_angle & (x != 0), branches.number("v_ang_max"), np.inf)
    branches.refuse(~is_ac & np.isfinite(angle), "v_ang_max", "an angle limit in a grid that is not AC")
    return {
        "from": ("bus0", branches.text("bus0")),
        "to": ("bus1", branches.text("bus1")),
        "reactance": ("x", np.where(is_ac, x, r)),
        "resistance": ("r", np.where(is_ac, r, 0.0)),
        "limit": ("s_nom", times(rating, branches.series("s_max_pu"))),
        "angle_min_degrees": ("v_ang_max", -angle),
        "angle_max_degrees": ("v_ang_max", angle),
    }


def _divisor(branches: Components, attribute: str, values: Floats, is_used: Flags) -> Floats:
    branches.fault(
        is_used & (values == 0), attribute, "is 0, so there is no reactance", "Give a value above 0"
    )
    return np.where(values == 0, 1.0, values)


def _of_type(
    branches: Components, own: Components, standard: Mapping[str, tuple[float, ...]]
) -> tuple[Flags, Floats]:
    """Which branches have a type, and its figures by attribute and branch."""
    attributes = DEFAULTS[own.kind]
    known = {**standard, **dict(zip(own.names, zip(*map(own.number, attributes), strict=True), strict=True))}
    names = branches.text("type")
    for name in dict.fromkeys(names):
        if name and name not in known:
            mend = branches.findings.suggest(name, known, f"Add it to {own.kind}, or give x and no type")
            branches.fault(np.array(names) == name, "type", f"unknown type {describe(name)}", mend)
    figures = np.array([known.get(name, (1.0,) * len(attributes)) for name in names], dtype=float)
    return np.array([bool(name) for name in names], dtype=bool), figures.reshape(-1, len(attributes)).T


def _in_alternating_grid(buses: Components, *branches: Components) -> dict[str, bool]:
    """By bus. The carrier of an island is that of its first bus."""
    is_ac = [carrier == "AC" for carrier in buses.text("carrier")]
    index, first = {name: bus for bus, name in enumerate(buses.names)}, list(range(len(is_ac)))

    def first_of(bus: int) -> int:
        while first[bus] != bus:
            first[bus] = first[first[bus]]
            bus = first[bus]
        return bus

    for listed in branches:
        for ends in zip(listed.text("bus0"), listed.text("bus1"), strict=True):
            if all(end in index for end in ends):
                earlier, later = sorted(first_of(index[end]) for end in ends)
                first[later] = earlier
    return {name: is_ac[first_of(bus)] for name, bus in index.items()}
