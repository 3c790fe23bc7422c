"""The keys of the case format, by the kind of market."""

from marketclear.readers.markets.auction_keys import AUCTION
from marketclear.readers.markets.network_keys import NETWORK
from marketclear.readers.markets.uc_keys import UC

SPECS = {spec.kind: spec for spec in (AUCTION, UC, NETWORK)}
