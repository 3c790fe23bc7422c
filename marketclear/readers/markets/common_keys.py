"""The keys that several markets share."""

from dataclasses import replace

from marketclear.readers.keys.key import CaseSpec, Holds, Key, ListSpec, by_name, upper_limit

NAME, TEXT, FLAG = Holds.NAME, Holds.TEXT, Holds.FLAG
NUMBER, SERIES, PAIRS = Holds.NUMBER, Holds.SERIES, Holds.PAIRS

POLYNOMIAL = ("no_load_cost", "linear_cost", "quadratic_cost")
CURVE = ("cost_curve",)
SMALLEST = 1e-6  # of a quantity that others are divided by

_COMMON = (
    Key("format", NUMBER, "Version of the case format", default=1, least=1, most=1),
    Key("name", TEXT, "Name of the case; by default the file's stem"),
    Key("description", TEXT, "Free text"),
    Key("period_minutes", NUMBER, "Length of a period, minutes", default=60, least=0.001),
    Key("start", TEXT, "Date and time at which period 1 begins, with or without an offset"),
    Key("clock_changes", PAIRS, "[[period, minutes that the clock goes forward before it], ...]"),
    Key("currency", TEXT, "Label of money in views and reports; by default $"),
    Key(
        "load_scale",
        SERIES,
        "Multiplies demand; a list sets the horizon of a one-period case",
        default=1,
        least=0,
    ),
)
_OF_ANY_RECORD = by_name(
    Key("active", FLAG, "If false, the record is left out", default=True),
    Key("tags", Holds.TAGS, "Free labels, such as {fuel: gas}"),
)
DEMAND = Key("demand", SERIES, "Fixed demand, MW", required=True, least=0)
RESERVE = (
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
RECORD_NAME = Key("name", NAME, "Unique name", required=True)
P_MAX = Key("p_max", NUMBER, "Largest quantity, MW", required=True, least=0)
P_MIN = Key("p_min", NUMBER, "Smallest output when running, MW", default=0, least=0)
MUST_RUN = Key("must_run", FLAG, "Runs in every period")
NO_LOAD = Key("no_load_cost", NUMBER, "Cost of running, $/h", default=0, replaces=CURVE)
LINEAR = Key("linear_cost", NUMBER, "Cost of energy, $/MWh", default=0, replaces=CURVE)
QUADRATIC = Key(
    "quadratic_cost", NUMBER, "Cost of output squared, $/MW^2 h", default=0, least=0, replaces=CURVE
)
COST_CURVE = Key(
    "cost_curve", PAIRS, "Convex [[MW, total $/h], ...], instead of the polynomial", replaces=POLYNOMIAL
)
RAMPS = (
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


def case_spec(kind: str, settings: tuple[Key, ...], *lists: ListSpec) -> CaseSpec:
    by_list = {spec.name: replace(spec, keys=spec.keys | _OF_ANY_RECORD) for spec in lists}
    return CaseSpec(kind, by_name(*_COMMON, *settings), by_list)
