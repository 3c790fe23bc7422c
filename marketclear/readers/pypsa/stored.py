"""A network as PyPSA stores it, whatever the form, and the attributes that bear on its dispatch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf, nan
from typing import Any, NamedTuple

from marketclear.model.arrays import Floats
from marketclear.readers.findings import Place

_ASSET = {"active": True, "carrier": ""}
_COSTS = {"marginal_cost": 0.0, "marginal_cost_quadratic": 0.0}
_POWER = {"p_nom": 0.0, "p_nom_extendable": False, "p_min_pu": 0.0, "p_max_pu": 1.0, "p_set": nan}
_MACHINE = {
    **_ASSET,
    **_POWER,
    **_COSTS,
    "committable": False,
    "maintainable": False,
    **dict.fromkeys(("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"), nan),
    "p_init": nan,
}
_BRANCH = {
    **_ASSET,
    **dict.fromkeys(("bus0", "bus1", "type"), ""),
    **dict.fromkeys(("x", "r", "s_nom"), 0.0),
    "s_nom_extendable": False,
    "s_max_pu": 1.0,
    "num_parallel": 1.0,
    "v_ang_max": inf,
}
_STORAGE = {**_ASSET, **_COSTS, "bus": "", "sign": 1.0, "marginal_cost_storage": 0.0, "standing_loss": 0.0}

# Those of PyPSA 1.4, which leaves a column out of its files when every value is the default.
DEFAULTS: dict[str, dict[str, Any]] = {
    "snapshots": dict.fromkeys(("objective", "stores", "generators", "weightings"), 1.0),
    "buses": {"v_nom": 1.0, "carrier": "AC", "x": 0.0, "y": 0.0},
    "loads": {**_ASSET, "bus": "", "p_set": 0.0, "sign": -1.0},
    "generators": {
        **_MACHINE,
        "bus": "",
        "sign": 1.0,
        "e_sum_min": -inf,
        "e_sum_max": inf,
        **dict.fromkeys(("start_up_cost", "shut_down_cost", "stand_by_cost", "p_nom_mod"), 0.0),
        **dict.fromkeys(("min_up_time", "min_down_time", "down_time_before"), 0.0),
        "up_time_before": 1.0,
    },
    "links": {**_MACHINE, "bus0": "", "bus1": "", "efficiency": 1.0, "delay": 0.0},
    "lines": {**_BRANCH, "length": 0.0},
    "transformers": {
        **_BRANCH,
        "tap_ratio": 1.0,
        **dict.fromkeys(("tap_position", "phase_shift", "phase_shift_min", "phase_shift_max"), 0.0),
    },
    "storage_units": {
        **_STORAGE,
        **_POWER,
        "p_min_pu": -1.0,
        **dict.fromkeys(("max_hours", "efficiency_store", "efficiency_dispatch"), 1.0),
        **dict.fromkeys(("state_of_charge_initial", "inflow", "spill_cost"), 0.0),
        **dict.fromkeys(("state_of_charge_set", "p_dispatch_set", "p_store_set"), nan),
        "cyclic_state_of_charge": False,
    },
    "stores": {
        **_STORAGE,
        **dict.fromkeys(("e_nom", "e_min_pu", "e_initial"), 0.0),
        **dict.fromkeys(("e_nom_extendable", "e_cyclic"), False),
        **dict.fromkeys(("e_set", "p_set"), nan),
        "e_max_pu": 1.0,
    },
    "line_types": {"r_per_length": 0.0, "x_per_length": 0.0},
    "transformer_types": dict.fromkeys(
        ("s_nom", "vsc", "vscr", "phase_shift", "tap_neutral", "tap_step"), 0.0
    ),
    "global_constraints": {"type": "primary_energy"},
    "processes": {"active": True},
    "investment_periods": {},
}
COMPONENT_LISTS = tuple(name for name in DEFAULTS if name not in ("snapshots", "investment_periods"))
UNUSED_LISTS = ("carriers", "shunt_impedances", "shapes", "sub_networks")


class Varying(NamedTuple):
    """One attribute of the components for which it changes over time."""

    names: list[str]
    values: Floats  # by name and snapshot; NaN where empty
    place: Place


@dataclass
class Listing:
    """One list of components. A series is read only on request, since stored results can be large."""

    place: Place
    names: list[str] = field(default_factory=list)
    static: dict[str, list[Any]] = field(default_factory=dict)  # None is an empty cell
    series: dict[str, Callable[[], Varying]] = field(default_factory=dict)
    piecewise: list[str] = field(default_factory=list)  # the attributes that have curves
    lines: list[int] = field(default_factory=list)  # of each row, in a text file


@dataclass
class Stored:
    place: Place
    name: str
    lists: dict[str, Listing]  # the names of `snapshots` are their times or labels
    unused: list[str]  # the lists, files or variables that were not looked into
    has_scenarios: bool = False
