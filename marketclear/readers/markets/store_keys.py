"""The keys of a store."""

from math import inf

from marketclear.readers.keys.key import Key, by_name
from marketclear.readers.markets.common_keys import FLAG, NAME, NUMBER, RECORD_NAME, SERIES, SMALLEST

STORE = by_name(
    RECORD_NAME,
    Key("bus", NAME, "Bus of connection"),
    Key("charge_max", SERIES, "Most that it takes from the grid, MW", required=True, least=0, most=inf),
    Key("discharge_max", SERIES, "Most that it gives to the grid, MW", required=True, least=0, most=inf),
    Key("energy_max", SERIES, "Highest level at the end of a period, MWh", required=True, least=0, most=inf),
    Key("energy_min", SERIES, "Lowest level at the end of a period, MWh", default=0),
    Key("initial_energy", NUMBER, "Level before period 1, MWh", default=0),
    Key("final_energy", NUMBER, "Lowest level after the last period, MWh; by default initial_energy"),
    Key("cyclic", FLAG, "The level is free, and ends where it starts"),
    Key("charge_efficiency", NUMBER, "Share of the charge that is stored", default=1, least=SMALLEST, most=1),
    Key(
        "discharge_efficiency",
        NUMBER,
        "Share of what is drawn that reaches the grid",
        default=1,
        least=SMALLEST,
        most=1,
    ),
    Key("hourly_loss", NUMBER, "Share of the level that is lost in an hour", default=0, least=0, most=1),
    Key("inflow", SERIES, "Natural inflow, which may be spilt, MW", default=0, least=0),
    Key("charge_cost", SERIES, "Cost of what it takes, $/MWh", default=0),
    Key("discharge_cost", SERIES, "Cost of what it gives, $/MWh", default=0),
    Key("simultaneous", FLAG, "It may charge and discharge in one period"),
)
