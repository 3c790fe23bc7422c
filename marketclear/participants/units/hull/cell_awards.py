"""The awards of cells. Most are the same at all prices in a master's range, and need no column."""

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.participants.kind import PriceRange, Terms
from marketclear.participants.products.columns import AwardColumns, award_bounds
from marketclear.participants.products.greedy import Places
from marketclear.participants.products.holdings import Holdings
from marketclear.participants.setting import Setting
from marketclear.participants.units.awards import margins_at
from marketclear.participants.units.hull.cells import Cells
from marketclear.programme.builder import Builder


def write_cell_awards(
    model: Builder,
    holdings: Holdings,
    priced: tuple[Setting, PriceRange],
    cells: Cells,
    limits: tuple[Integers, Floats],
    columns: tuple[Integers, Integers, Integers, Integers],
) -> Terms:
    """output + up <= headroom, down <= output, and output + those that share the ramp <= top

    `limits` are each cell's design and headroom. `columns` are each cell's flow and top, and then the cell
    and the column of each piece of output.
    """
    (design, headroom), (flow, top, cell, output) = limits, columns
    places = Places(design, cells.period)
    least = headroom - cells.high, cells.low, np.maximum(cells.low_top - cells.high, 0.0)
    most = headroom - cells.low, cells.high, np.maximum(cells.high_top - cells.low, 0.0)
    margins = margins_at(holdings, priced[0], places, priced[1])
    bounds = award_bounds(holdings, places, margins, (least, most))
    awards = AwardColumns(model, holdings, places, cells.bidder, flow, bounds)
    awards.limit_by_response_times()
    model.add_terms(awards.limit(awards.is_up, headroom - cells.base, least[0])[cell], output)
    model.add_terms(awards.limit(~awards.is_up, cells.base, least[1])[cell], output, -1.0)
    ramp = awards.limit(awards.shares_ramp, cells.low_top - cells.base, least[2])
    model.add_terms(ramp[cell], output)
    model.add_terms(ramp, top, -1.0)
    return awards.quantity()
