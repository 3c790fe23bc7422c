"""The attributes that need no note when they go unread."""

from marketclear.readers.egret.offers import OFFER_ATTRIBUTES
from marketclear.readers.egret.reserves import SERVICES

_LABELS = ("id", "name", "fuel", "area", "zone", "owner", "failure_rate", "lazy", "branch_type", "source")
_OF_AC_FLOW = (
    *("base_kv", "mbase", "matpower_bustype", "reference_bus", "reference_bus_angle", "vm", "va"),
    *("v_min", "v_max", "vg", "q_min", "q_max", "q_load", "q_cost", "ramp_q", "initial_q_output", "bs"),
    *("resistance", "charging_susceptance", "rating_short_term", "rating_emergency", "q_load_mismatch_cost"),
    *("angle_diff_min", "angle_diff_max"),
)
_RESULTS = (
    *("total_cost", "pg", "qg", "rg", "pf", "qf", "pt", "qt", "pl", "lmp", "commitment", "commitment_cost"),
    *("production_cost", "headroom", "p_balance_violation", "pf_violation", "reserve_shortfall"),
)
# These count only along with something else, which the file then lacks.
_IDLE = (
    *OFFER_ATTRIBUTES,
    *(service.penalty_key for service in SERVICES.values()),
    *("fuel_cost", "future_status", "initial_p_output", "initial_p_min", "initial_shutdown_capacity"),
    *("initial_charge_rate", "initial_discharge_rate"),
    *("transmission_flow_violation_cost", "interface_flow_violation_cost"),
)
NO_PART_OF_THE_MODEL = frozenset((*_LABELS, *_OF_AC_FLOW, *_RESULTS, *_IDLE))
