"""From a solved dual to the ends of each energy price, in the order and the units of the case."""

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import SolverError
from marketclear.model.progress import Progress
from marketclear.model.watch import ExpiredError, Watch
from marketclear.programme.extremes import Region
from marketclear.uc.assembly import Assembly
from marketclear.uc.dual.exact import Dual
from marketclear.uc.mix_record import optimal_master
from marketclear.uc.ranges.face import Face
from marketclear.uc.ranges.walls import BidderWalls


def price_ranges(assembly: Assembly, dual: Dual, watch: Watch) -> tuple[Floats, str]:
    """[2, bus, period], and nothing; or NaN, and why."""
    market = assembly.market
    buses = np.arange(market.setting.reserve_node)
    unknown = np.full((2, len(buses), market.periods), np.nan)
    if not (solved := optimal_master(dual)):
        return unknown, "the dual was not solved to the end"
    watch.report(Progress("ranges"))
    try:
        face = Face(market, dual.point, *solved)
        moves = _moves(face, buses, watch)
    except ExpiredError:
        return unknown, f"{watch.cause} ended the search for them"
    except SolverError as error:
        return unknown, str(error)
    ends = []
    for move in moves:
        prices = face.point.node_prices.copy()
        prices[buses] += market.price_scale * move.reshape(len(buses), -1)
        ends.append(assembly.published_prices(face.point._replace(node_prices=prices)).energy)
    return np.reshape(ends, unknown.shape), ""


def _moves(face: Face, buses: Integers, watch: Watch) -> Floats:
    goals = face.all_moves(buses)
    if not goals.nnz:
        return np.zeros((2, goals.shape[0]))
    region, walls = Region(face.known_rows(), watch), BidderWalls(face, watch)
    walls.find_centre(region.rows)
    return region.extremes(goals, walls)
