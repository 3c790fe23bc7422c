"""The awards of a day, row by row. The check of that day has seen to it that each is there once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Integers
from marketclear.model.periods import MarketCase, network_of
from marketclear.model.reserves import Reserves
from marketclear.model.result import Result
from marketclear.verify.figure import Figure
from marketclear.verify.sheet import Sheet, table_of


class AwardRows(NamedTuple):
    party: Integers
    product: Integers  # -1 for one that was not asked for
    period: Integers  # from 0
    megawatts: Figure


def read_awards(day: Result, parties: Sequence[str], periods: int, products: Sequence[str]) -> AwardRows:
    table = table_of(day, "awards")
    count = len(next(iter(table.values()), ()))
    sheet = Sheet([], "awards", "row", range(1, count + 1), columns=table)

    def places(column: str, names: Sequence[str]) -> Integers:
        place = {name: at for at, name in enumerate(names)}
        return np.array([place.get(cell, -1) for cell in sheet.cells(column).tolist()], dtype=np.int64)

    party, period = places("unit", parties), sheet.numbers("period").astype(np.int64) - 1
    known = (party >= 0) & (period >= 0) & (period < periods)
    return AwardRows(
        party[known], places("reserve", products)[known], period[known], sheet.figure("award")[known]
    )


def reserve_without(
    case: MarketCase, day: Result, schedule: Sheet, left_out: Callable[[Reserves], Flags]
) -> Figure:
    """The column `reserve`, which sums the plain reserve and the upward awards, less some of those."""
    reserve, network = schedule.figure("reserve"), network_of(case)
    if network is None or "awards" not in day.details:
        return reserve
    products = [network.reserves.name[at] for at in np.flatnonzero(left_out(network.reserves))]
    parties, periods = reserve.value.shape
    awards = read_awards(day, [str(name) for name in schedule.names or ()], periods, products)
    amounts = (awards.megawatts * (awards.product >= 0))[:, None]
    total = amounts.sum_by(awards.party * periods + awards.period, parties * periods)
    return reserve - Figure(total.value.reshape(parties, periods), total.error.reshape(parties, periods))
