"""`prices` and `schedule` on a network, in any market. Rows go by period, then as in the case."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats
from marketclear.model.network import Contracts, NetworkCase
from marketclear.model.parties import Parties
from marketclear.model.pool import NetworkSchedule, Prices
from marketclear.model.result import Table
from marketclear.report.columns import name_column


def by_period(series: NDArray[Any]) -> NDArray[Any]:
    """A [record, period] matrix as a column."""
    return series.T.ravel()


def nodal_prices_table(case: NetworkCase, prices: Prices, system_price: Floats) -> Table:
    return {
        "period": _periods(case, len(case.buses)),
        "energy_price": by_period(prices.energy),
        "bus": np.tile(name_column(case.buses), case.periods),
        "system_part": by_period(system_price),
        "congestion_part": by_period(prices.energy - system_price),
        "reserve_price": np.repeat(prices.reserve, len(case.buses)),
    }


def surplus_column(case: NetworkCase, schedule: NetworkSchedule) -> Table:
    """For `prices`: the MW spilt at each bus, where the case allows any."""
    return {} if case.surplus_price is None else {"surplus": by_period(schedule.spilt)}


def nodal_schedule_table(parties: Parties, schedule: NetworkSchedule, price: Floats) -> Table:
    case = parties.network

    def column(kind: str, values: Floats) -> Floats:
        whole = np.zeros(schedule.power.shape)
        whole[parties.rows[kind]] = values
        return by_period(whole)

    reserve = schedule.reserve
    if (awards := schedule.awards) is not None:
        upward = awards.megawatts * awards.reserves.is_up[awards.product, None]
        reserve = reserve + awards.by_party(upward, len(reserve))
    increment, decrement = _adjustments(case.contracts, schedule.power[parties.rows["contract"]])
    table = {
        "period": _periods(case, len(parties.names)),
        "unit": np.tile(name_column(parties.names), case.periods),
        "power": by_period(schedule.power),
        "type": np.tile(parties.types, case.periods),
        "bus": np.tile(name_column(case.buses)[parties.bus], case.periods),
        "reserve": by_period(reserve),
        "price": by_period(price),
        "increment": column("contract", increment),
        "decrement": column("contract", decrement),
    }
    return table if case.shed_price is None else table | {"shed": column("consumer", schedule.shed)}


def storage_tables(case: NetworkCase, schedule: NetworkSchedule) -> dict[str, Table]:
    """`storage`, if the case has stores."""
    if schedule.storage is None:
        return {}
    names = case.stores.name
    keys = {"period": _periods(case, len(names)), "unit": np.tile(name_column(names), case.periods)}
    return {
        "storage": keys | {name: by_period(series) for name, series in schedule.storage._asdict().items()}
    }


def _periods(case: NetworkCase, records: int) -> NDArray[Any]:
    return np.repeat(np.arange(1, case.periods + 1), records)


def _adjustments(contracts: Contracts, output: Floats) -> tuple[Floats, Floats]:
    """The cheapest way to this output. A contract that refunds more than it asks does both at once."""
    more, less = (np.maximum(sign * (output - contracts.schedule), 0.0) for sign in (1.0, -1.0))
    room = np.minimum(
        contracts.increment_fraction[:, None] * contracts.schedule - more,
        contracts.decrement_fraction[:, None] * contracts.schedule - less,
    )
    both = np.where(contracts.increment_price < contracts.decrement_price, np.maximum(room, 0.0), 0.0)
    return more + both, less + both
