"""The keys of reserve products, and of the offers for them."""

from marketclear.model.reserves import DOWN, UP
from marketclear.readers.keys.key import Holds, Key, by_name, upper_limit
from marketclear.readers.markets.common_keys import FLAG, NAME, NUMBER, RECORD_NAME, SERIES

PRODUCT = by_name(
    RECORD_NAME,
    Key("requirement", SERIES, "What the awards that meet it must add up to, MW", required=True, least=0),
    Key("direction", NAME, "Whether its holders stand ready to give more, or less", choices=(UP, DOWN)),
    Key("counts_toward", Holds.NAMES, "Other reserves that its awards also meet"),
    upper_limit("shortfall_price", "Price at which the requirement may go unmet, $/MW per hour", SERIES),
    upper_limit("response_minutes", "Time in which a holder's ramp must reach it, minutes"),
    Key("offline", FLAG, "A unit that is off may hold it too"),
    Key("sustain_hours", NUMBER, "Time for which a store must back it, h; by default a period", least=0),
    Key("shares_ramp", FLAG, "It takes ramp room, as the plain reserve does"),
)
OFFER = by_name(
    Key("unit", NAME, 'Unit, supplier or store that offers; "*" for all', required=True),
    Key("reserve", NAME, "Name of the reserve", required=True),
    Key("price", SERIES, "Price of an award, $/MW per hour", default=0),
    upper_limit("max", "Largest award, MW", SERIES),
)
