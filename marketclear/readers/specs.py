"""The keys of the case format, market by market."""

from math import inf

from marketclear.readers import limits
from marketclear.readers.keys import CaseSpec, Holds, Key, ListSpec, by_name, upper_limit

NAME, TEXT, FLAG, NUMBER, SERIES, PAIRS = Holds

POLYNOMIAL = ("no_load_cost", "linear_cost", "quadratic_cost")
EXPONENTIAL_START = ("startup_cost", "cold_start_cost", "cooling_hours")
PRICE_OF_FRACTION = {
    "dispatchable_fraction": "price",
    "increment_fraction": "increment_price",
    "decrement_fraction": "decrement_price",
}
_CURVE = ("cost_curve",)
_TIERS = ("startup_tiers",)
_SMALLEST = 1e-6  # of a quantity that others are divided by

_COMMON = (
    Key("format", NUMBER, "Version of the case format", default=1, least=1, most=1),
    Key("name", TEXT, "Name of the case; by default the file's stem"),
    Key("description", TEXT, "Free text"),
    Key("period_minutes", NUMBER, "Length of a period, minutes", default=60, least=0.001),
    Key(
        "load_scale",
        SERIES,
        "Multiplies demand; a list sets the horizon of a one-period case",
        default=1,
        least=0,
    ),
)
_DEMAND = Key("demand", SERIES, "Fixed demand, MW", required=True, least=0)
_RESERVE = (
    Key("reserve", SERIES, "Reserve requirement, MW", default=0, least=0, replaces=("reserve_fraction",)),
    Key(
        "reserve_fraction",
        SERIES,
        "Reserve as a share of total demand",
        default=0,
        least=0,
        most=1,
        replaces=("reserve",),
    ),
)
_NAME = Key("name", NAME, "Unique name", required=True)
_P_MAX = Key("p_max", NUMBER, "Largest quantity, MW", required=True, least=0)
_P_MIN = Key("p_min", NUMBER, "Smallest output when running, MW", default=0, least=0)
_MUST_RUN = Key("must_run", FLAG, "Runs in every period")
_NO_LOAD = Key("no_load_cost", NUMBER, "Cost of running, $/h", default=0, replaces=_CURVE)
_LINEAR = Key("linear_cost", NUMBER, "Cost of energy, $/MWh", default=0, replaces=_CURVE)
_QUADRATIC = Key(
    "quadratic_cost", NUMBER, "Cost of output squared, $/MW^2 h", default=0, least=0, replaces=_CURVE
)
_COST_CURVE = Key(
    "cost_curve", PAIRS, "Convex [[MW, total $/h], ...], instead of the polynomial", replaces=POLYNOMIAL
)
_RAMPS = (
    upper_limit("ramp_up", "Fastest rise of output, MW/h"),
    upper_limit("ramp_down", "Fastest fall of output, MW/h"),
    Key(
        "ramp_fraction",
        NUMBER,
        "Both ramps as a share of capacity an hour",
        least=0,
        replaces=("ramp_up", "ramp_down"),
    ),
)

_BID = by_name(
    _NAME,
    _P_MAX,
    _P_MIN,
    _MUST_RUN,
    Key("startup_cost", NUMBER, "Cost of each period in which the bid runs, $", default=0, least=0),
    _LINEAR,
    _QUADRATIC,
    Key("priority", NUMBER, "The lowest wins a tie", default=0),
)
_DEMAND_BID = by_name(_NAME, _P_MAX, Key("price", NUMBER, "Highest price paid, $/MWh", required=True))

_UNIT = by_name(
    _NAME,
    _P_MIN,
    _P_MAX,
    _NO_LOAD,
    _LINEAR,
    _QUADRATIC,
    _COST_CURVE,
    Key("startup_cost", NUMBER, "Cost of any start, $", default=0, least=0, replaces=_TIERS),
    Key(
        "cold_start_cost", NUMBER, "Further cost of a start from cold, $", default=0, least=0, replaces=_TIERS
    ),
    Key("cooling_hours", NUMBER, "Time constant of cooling, h", default=1, least=_SMALLEST, replaces=_TIERS),
    Key(
        "startup_tiers",
        PAIRS,
        "[[hours off, $], ...], instead of the three above",
        least=0,
        replaces=EXPONENTIAL_START,
    ),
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
    Key("initial_power", NUMBER, "Output before period 1, MW; by default p_min when on", least=0),
    *_RAMPS,
    upper_limit("startup_limit", "Output plus reserve in the first period of a run, MW"),
    upper_limit("shutdown_limit", "Output plus reserve in the last period of a run, MW"),
    _MUST_RUN,
)
_RENEWABLE = by_name(
    _NAME,
    Key("p_min", SERIES, "Output that must be taken, MW", default=0, least=0),
    Key("p_max", SERIES, "Output available, MW", required=True, least=0),
    _LINEAR,
)

_BUS = by_name(
    _NAME,
    Key("shunt", NUMBER, "Fixed load outside load_scale and reserve_fraction, MW", default=0),
    Key("reference_angle_degrees", NUMBER, "Makes the bus a reference, at this angle"),
)
_LINE = by_name(
    Key("name", NAME, "Unique name; by default FROM-TO"),
    Key("from", NAME, "Bus that a positive flow leaves", required=True),
    Key("to", NAME, "Bus that a positive flow enters", required=True),
    Key("reactance", NUMBER, "Per unit", required=True),
    upper_limit("limit", "Largest flow in either direction, MW"),
    Key("resistance", NUMBER, "Per unit; used by the series DC model", default=0),
    Key("tap", NUMBER, "Transformer ratio", default=1, least=_SMALLEST),
    Key("shift_degrees", NUMBER, "Phase shift", default=0),
    Key("angle_min_degrees", NUMBER, "Least angle of `from` less that of `to`", default=-inf, least=-inf),
    Key("angle_max_degrees", NUMBER, "Largest angle of `from` less that of `to`", default=inf, most=inf),
)
_AT_BUS = Key("bus", NAME, "Bus of connection", required=True)
_SUPPLIER = by_name(
    _NAME,
    _AT_BUS,
    Key("p_min", SERIES, "Smallest output, MW; negative if it can consume", default=0, least=-inf),
    Key("p_max", SERIES, "Largest output plus reserve, MW", required=True, most=inf),
    _NO_LOAD,
    Key("linear_cost", SERIES, _LINEAR.meaning, default=0, replaces=_CURVE),
    _QUADRATIC,
    _COST_CURVE,
    Key("reserve_cost", SERIES, "Price of reserve, $/MW per hour", default=0),
    upper_limit("reserve_max", "Most reserve offered, MW", SERIES),
    *_RAMPS,
    Key("initial_power", NUMBER, "Output before period 1, MW; without it period 1 has no ramp limit"),
    upper_limit("energy_limit", "Most energy over the horizon, MWh"),
)
_CONSUMER = by_name(
    _NAME,
    _AT_BUS,
    Key("demand", SERIES, "Demand, MW", required=True),
    Key("price", SERIES, "Bid for the dispatchable part, $/MWh", default=0),
    Key("dispatchable_fraction", NUMBER, "Share of demand that may go unserved", default=0, least=0, most=1),
)
_CONTRACT = by_name(
    _NAME,
    Key("seller_bus", NAME, "Bus at which the power enters", required=True),
    Key("buyer_bus", NAME, "Bus at which the power leaves", required=True),
    Key("schedule", SERIES, "Contracted power, MW", required=True, least=0),
    Key("increment_price", SERIES, "Price of an increment, $/MWh", default=0),
    Key("decrement_price", SERIES, "Price of a decrement, $/MWh", default=0),
    Key("increment_fraction", NUMBER, "Largest increment as a share of the schedule", default=0, least=0),
    Key(
        "decrement_fraction",
        NUMBER,
        "Largest decrement as a share of the schedule",
        default=0,
        least=0,
        most=1,
    ),
)


def _case_spec(kind: str, settings: tuple[Key, ...], *lists: ListSpec) -> CaseSpec:
    return CaseSpec(kind, by_name(*_COMMON, *settings), {spec.name: spec for spec in lists})


AUCTION = _case_spec(
    "auction",
    (_DEMAND, Key("tie_break", TEXT, "How equal offers share", choices=("priority", "pro-rata"))),
    ListSpec("bids", "Offers to sell", _BID, required=True, most=limits.BIDS),
    ListSpec("demand_bids", "Bids to buy, on top of the fixed demand", _DEMAND_BID, most=limits.BIDS),
)
UC = _case_spec(
    "uc",
    (_DEMAND, *_RESERVE),
    ListSpec("units", "Thermal units", _UNIT, required=True, most=limits.UNITS),
    ListSpec("renewables", "Sources without commitment or reserve", _RENEWABLE, most=limits.UNITS),
)
NETWORK = _case_spec(
    "network",
    (Key("base_mva", NUMBER, "Base of per-unit values, MVA", default=100, least=_SMALLEST), *_RESERVE),
    ListSpec("buses", "Buses; by default those that lines and participants use", _BUS, bare_names=True),
    ListSpec("lines", "Lines and transformers", _LINE),
    ListSpec("suppliers", "Offers of energy and reserve", _SUPPLIER, required=True),
    ListSpec("consumers", "Loads, fixed or partly dispatchable", _CONSUMER),
    ListSpec("contracts", "Bilateral contracts", _CONTRACT),
)
SPECS = {spec.kind: spec for spec in (AUCTION, UC, NETWORK)}
