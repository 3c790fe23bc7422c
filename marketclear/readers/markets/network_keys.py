"""The keys of a network case. A unit commitment case takes them all."""

from dataclasses import replace
from math import inf

from marketclear.readers import limits
from marketclear.readers.keys.key import Holds, Key, ListSpec, by_name, upper_limit
from marketclear.readers.markets.common_keys import (
    COST_CURVE,
    CURVE,
    DEMAND,
    LINEAR,
    NAME,
    NO_LOAD,
    NUMBER,
    QUADRATIC,
    RAMPS,
    RECORD_NAME,
    RESERVE,
    SERIES,
    SMALLEST,
    case_spec,
)
from marketclear.readers.markets.reserve_keys import OFFER, PRODUCT
from marketclear.readers.markets.rights import RIGHT
from marketclear.readers.markets.store_keys import STORE

PRICE_OF_FRACTION = {
    "dispatchable_fraction": "price",
    "increment_fraction": "increment_price",
    "decrement_fraction": "decrement_price",
}

_BUS = by_name(
    RECORD_NAME,
    Key("shunt", NUMBER, "Fixed load outside load_scale and reserve_fraction, MW", default=0),
    Key("reference_angle_degrees", NUMBER, "Makes the bus a reference, at this angle"),
)
_ENDS = (
    Key("name", NAME, "Unique name; by default FROM-TO"),
    Key("from", NAME, "Bus that a positive flow leaves", required=True),
    Key("to", NAME, "Bus that a positive flow enters", required=True),
)
_OWN_OVERLOAD_PRICE = Key(
    "overload_price", NUMBER, "Price of an overload, $/MWh; by default that of the case", least=0, most=inf
)
_LINE = by_name(
    *_ENDS,
    Key("reactance", NUMBER, "Per unit", required=True),
    upper_limit("limit", "Largest flow in either direction, MW", SERIES),
    Key("emergency_limit", SERIES, "Largest flow after an outage, MW; by default limit", least=0, most=inf),
    _OWN_OVERLOAD_PRICE,
    Key("resistance", NUMBER, "Per unit; used by the series DC model", default=0),
    Key("tap", NUMBER, "Transformer ratio", default=1, least=SMALLEST),
    Key("shift_degrees", NUMBER, "Phase shift", default=0),
    Key("angle_min_degrees", NUMBER, "Least angle of `from` less that of `to`", default=-inf, least=-inf),
    Key("angle_max_degrees", NUMBER, "Largest angle of `from` less that of `to`", default=inf, most=inf),
)
_CONTINGENCY = by_name(
    Key("name", NAME, "Unique name; by default those of its lines"),
    Key("lines", Holds.NAMES, "Lines that are lost together; by default the line of the same name"),
)
_INTERFACE = by_name(
    RECORD_NAME,
    Key("lines", Holds.WEIGHTS, "Lines whose flows it sums, as {line: weight}", required=True),
    Key("min", SERIES, "Least weighted sum of the flows, MW", default=-inf, least=-inf),
    Key("max", SERIES, "Largest weighted sum of the flows, MW", default=inf, most=inf),
    _OWN_OVERLOAD_PRICE,
)
_LINK = by_name(
    *_ENDS,
    upper_limit("limit", "Most that is sent at `from`, MW", SERIES),
    Key("reverse_limit", SERIES, "Most that is sent at `to`, MW; by default limit", least=0, most=inf),
    Key("loss_fraction", NUMBER, "Share of what is sent that does not arrive", default=0, least=0, most=1),
    Key("linear_cost", SERIES, "Cost of what is sent in either direction, $/MWh", default=0, least=0),
)
AT_BUS = Key("bus", NAME, "Bus of connection")
_SUPPLIER = by_name(
    RECORD_NAME,
    AT_BUS,
    Key("p_min", SERIES, "Smallest output, MW; negative if it can consume", default=0, least=-inf),
    Key("p_max", SERIES, "Largest output plus reserve, MW", required=True, most=inf),
    NO_LOAD,
    Key("linear_cost", SERIES, LINEAR.meaning, default=0, replaces=CURVE),
    QUADRATIC,
    COST_CURVE,
    Key("reserve_cost", SERIES, "Price of reserve, $/MW per hour", default=0),
    upper_limit("reserve_max", "Most reserve offered, MW", SERIES),
    *RAMPS,
    Key("initial_power", NUMBER, "Output before period 1, MW; without it period 1 has no ramp limit"),
    upper_limit("energy_limit", "Most energy over the horizon, MWh"),
)
_CONSUMER = by_name(
    RECORD_NAME,
    AT_BUS,
    Key("demand", SERIES, "Demand, MW", required=True),
    Key("price", SERIES, "Bid for the dispatchable part, $/MWh", default=0),
    Key("dispatchable_fraction", NUMBER, "Share of demand that may go unserved", default=0, least=0, most=1),
)
_CONTRACT = by_name(
    RECORD_NAME,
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

PLAIN_DEMAND = replace(DEMAND, meaning="Fixed demand of a case without buses, MW", required=False)
NETWORK_SETTINGS = (
    Key("base_mva", NUMBER, "Base of per-unit values, MVA", default=100, least=SMALLEST),
    Key("shed_price", SERIES, "Price at which fixed demand may go unserved, $/MWh", least=0),
    Key("surplus_price", SERIES, "Price at which output may be spilt, $/MWh", least=0),
    upper_limit("overload_price", "Price at which a line or an interface may be overloaded, $/MWh"),
)
NETWORK_LISTS = (
    ListSpec("buses", "Buses; by default those that lines and participants use", _BUS, bare_names=True),
    ListSpec("lines", "Lines and transformers", _LINE),
    ListSpec("suppliers", "Offers of energy and reserve", _SUPPLIER, required=True),
    ListSpec("consumers", "Loads, fixed or partly dispatchable", _CONSUMER),
    ListSpec("contracts", "Bilateral contracts", _CONTRACT),
    ListSpec("stores", "Batteries, pumped storage and reservoirs", STORE),
    ListSpec("reserves", "Reserve products", PRODUCT, most=limits.RESERVES),
    ListSpec("reserve_offers", "Who may hold each reserve product, and at what price", OFFER),
    ListSpec("links", "DC lines, and exchanges between zones", _LINK),
    ListSpec("interfaces", "Bounds on weighted sums of flows", _INTERFACE),
    ListSpec("contingencies", "Outages to ride out", _CONTINGENCY, bare_names=True, takes_all=True),
    ListSpec("rights", "Transmission rights, paid from the congestion rent", RIGHT),
)

NETWORK = case_spec("network", (PLAIN_DEMAND, *NETWORK_SETTINGS, *RESERVE), *NETWORK_LISTS)
