from pathlib import Path

import numpy as np

from marketclear.api.auction import clear_auction
from marketclear.api.bids import make_bids
from marketclear.model.auction import AuctionCase
from marketclear.readers.load import load_case

CASES = Path(__file__).parents[2] / "cases"


def bundled(name):
    return load_case(CASES / f"auction-{name}.yaml")


def auction(demand, *columns, demand_bids=None, tie_break="priority", period_minutes=60, **keys):
    return AuctionCase(
        demand=np.array(demand, dtype=float, ndmin=1),
        bids=make_bids(*columns, **keys),
        demand_bids=demand_bids,
        tie_break=tie_break,
        period_minutes=period_minutes,
    )


def column(result, table, key):
    return result.details[table][key].tolist()


def outputs(case, **options):
    return column(clear_auction(case, **options), "schedule", "power")


def energy_prices(case, **options):
    return column(clear_auction(case, **options), "prices", "energy_price")
