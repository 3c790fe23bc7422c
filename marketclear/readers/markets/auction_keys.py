"""The keys of an auction."""

from marketclear.readers import limits
from marketclear.readers.keys.key import Key, ListSpec, by_name
from marketclear.readers.markets.common_keys import (
    DEMAND,
    LINEAR,
    MUST_RUN,
    NUMBER,
    P_MAX,
    P_MIN,
    QUADRATIC,
    RECORD_NAME,
    TEXT,
    case_spec,
)

_BID = by_name(
    RECORD_NAME,
    P_MAX,
    P_MIN,
    MUST_RUN,
    Key("startup_cost", NUMBER, "Cost of each period in which the bid runs, $", default=0, least=0),
    LINEAR,
    QUADRATIC,
    Key("priority", NUMBER, "The lowest wins a tie", default=0),
)
_DEMAND_BID = by_name(RECORD_NAME, P_MAX, Key("price", NUMBER, "Highest price paid, $/MWh", required=True))

AUCTION = case_spec(
    "auction",
    (DEMAND, Key("tie_break", TEXT, "How equal offers share", choices=("priority", "pro-rata"))),
    ListSpec("bids", "Offers to sell", _BID, required=True, most=limits.BIDS),
    ListSpec("demand_bids", "Bids to buy, on top of the fixed demand", _DEMAND_BID, most=limits.BIDS),
)
