"""The keys of a unit commitment case."""

from dataclasses import replace
from math import inf

from marketclear.readers import limits
from marketclear.readers.keys.key import Key, ListSpec, by_name, upper_limit
from marketclear.readers.markets.common_keys import (
    COST_CURVE,
    FLAG,
    LINEAR,
    MUST_RUN,
    NO_LOAD,
    NUMBER,
    P_MAX,
    P_MIN,
    PAIRS,
    QUADRATIC,
    RAMPS,
    RECORD_NAME,
    RESERVE,
    SERIES,
    SMALLEST,
    case_spec,
)
from marketclear.readers.markets.network_keys import AT_BUS, NETWORK_LISTS, NETWORK_SETTINGS, PLAIN_DEMAND

EXPONENTIAL_START = ("startup_cost", "cold_start_cost", "cooling_hours")
_TIERS = ("startup_tiers",)

_UNIT = by_name(
    RECORD_NAME,
    AT_BUS,
    *(replace(key, holds=SERIES, least=-limits.MAGNITUDE) for key in (P_MIN, P_MAX, NO_LOAD, LINEAR)),
    QUADRATIC,
    replace(COST_CURVE, by_period=True),
    Key("startup_cost", NUMBER, "Cost of any start, $", default=0, least=0, replaces=_TIERS),
    Key(
        "cold_start_cost", NUMBER, "Further cost of a start from cold, $", default=0, least=0, replaces=_TIERS
    ),
    Key("cooling_hours", NUMBER, "Time constant of cooling, h", default=1, least=SMALLEST, replaces=_TIERS),
    Key(
        "startup_tiers",
        PAIRS,
        "[[hours off, $], ...], instead of the three above",
        least=0,
        replaces=EXPONENTIAL_START,
    ),
    Key("shutdown_cost", NUMBER, "Cost of a stop, $", default=0, least=0),
    Key("min_up_hours", NUMBER, "Shortest run, h; at least one period", default=0, least=0),
    Key("min_down_hours", NUMBER, "Shortest stop, h; at least one period", default=0, least=0),
    Key(
        "initial_hours",
        NUMBER,
        "Hours on (positive) or off (negative) at the start",
        default=-inf,
        least=-inf,
        most=inf,
    ),
    Key("initial_power", NUMBER, "Output before period 1, MW; by default p_min when on"),
    *RAMPS,
    Key("ramp_across_starts", FLAG, "If false, the ramps do not bind at a start or a stop", default=True),
    upper_limit("startup_limit", "Output plus reserve in the first period of a run, MW"),
    upper_limit("shutdown_limit", "Output plus reserve in the last period of a run, MW"),
    Key("reserve_in_shutdown_limit", FLAG, "If false, shutdown_limit bounds output alone", default=True),
    upper_limit("energy_limit", "Most energy over the horizon, MWh"),
    MUST_RUN,
    Key("commitment", SERIES, "1 for on, 0 for off, and null for free", least=0, most=1, gaps=True),
)
_RENEWABLE = by_name(
    RECORD_NAME,
    AT_BUS,
    Key("p_min", SERIES, "Output that must be taken, MW", default=0, least=0),
    Key("p_max", SERIES, "Output available, MW", required=True, least=0),
    LINEAR,
)

UC = case_spec(
    "uc",
    (PLAIN_DEMAND, *RESERVE, *NETWORK_SETTINGS),
    ListSpec("units", "Thermal units", _UNIT, required=True, most=limits.UNITS, unless=("suppliers",)),
    ListSpec("renewables", "Sources without commitment or reserve", _RENEWABLE, most=limits.UNITS),
    *(replace(listed, required=False) for listed in NETWORK_LISTS),
)
