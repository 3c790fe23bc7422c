"""A result beside its case, as [record, period] matrices in the order of the case."""

from collections.abc import Hashable, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats, Integers
from marketclear.model.auction import AuctionCase
from marketclear.model.clock import period_starts
from marketclear.model.network import ONLY_BUS, NetworkCase
from marketclear.model.parties import Parties
from marketclear.model.reserves import Reserves
from marketclear.model.result import Result, Table
from marketclear.model.uc import UcCase
from marketclear.report.columns import name_column

MarketCase = AuctionCase | UcCase | NetworkCase
PLAIN_RESERVE = "reserve"


class Arranged:
    def __init__(self, case: MarketCase, result: Result) -> None:
        self.case, self.result, self.summary, self.tables = case, result, result.summary, result.details
        self.hours = case.period_hours
        self.periods = int(self.tables["prices"]["period"].max()) if "prices" in self.tables else case.periods
        self.network: Any = case if isinstance(case, NetworkCase) else getattr(case, "network", None)
        self.buses: tuple[str, ...] = self.network.buses if self.network else (ONLY_BUS,)
        self.reserves: Reserves = self.network.reserves if self.network else Reserves.none(self.periods)
        self.names, self.types, self.bus = _parties(case)
        self.has_schedule = "schedule" in self.tables

    def matrix(self, table: str, column: str, key: str = "", names: Sequence[str] = ("",)) -> Floats:
        """A row for each of the `names` in the column `key`, or else one row. What the table lacks is 0."""
        matrix, columns = np.zeros((len(names), self.periods)), self.tables.get(table, {})
        if column in columns:
            rows = places(columns[key], names) if key in columns else np.zeros_like(columns["period"])
            known = rows >= 0
            matrix[rows[known], columns["period"][known] - 1] = columns[column][known]
        return matrix

    def scheduled(self, column: str) -> Floats:
        return self.matrix("schedule", column, "unit", self.names)

    def place(self, party: int) -> int:
        """Among the parties of its type."""
        return party - int(np.argmax(self.types == self.types[party]))

    def held(self, party: int) -> tuple[Floats, Floats]:
        """Its upward and its downward reserve, by period."""
        is_up = np.append(True, self.reserves.is_up)
        return self.awards[is_up, party].sum(axis=0), self.awards[~is_up, party].sum(axis=0)

    def by_product(self, column: str) -> Floats:
        """Of the table `reserves`, and so without the plain reserve."""
        return self.matrix("reserves", column, "reserve", self.reserves.name)

    def by_bus(self, column: str) -> Floats:
        return self.matrix("prices", column, "bus", self.buses)

    @cached_property
    def energy_price(self) -> Floats:
        return self.by_bus("energy_price")

    @cached_property
    def power(self) -> Floats:
        return self.scheduled("power")

    @cached_property
    def products(self) -> tuple[str, ...]:
        """The plain reserve, then the products of the case."""
        return (PLAIN_RESERVE, *self.reserves.name)

    @cached_property
    def requirements(self) -> Floats:
        """[product, period]"""
        return np.vstack([getattr(self.case, "reserve", np.zeros(self.periods)), self.reserves.requirement])

    @cached_property
    def reserve_price(self) -> Floats:
        """[product, period]"""
        return np.vstack([self.matrix("prices", "reserve_price"), self.by_product("price")])

    @cached_property
    def awards(self) -> Floats:
        """[product, party, period]"""
        awards = np.zeros((len(self.products), len(self.names), self.periods))
        if (table := self.tables.get("awards")) is not None:
            product, party = places(table["reserve"], self.reserves.name), places(table["unit"], self.names)
            awards[1 + product, party, table["period"] - 1] = table["award"]
        if self.requirements[0].any() or not self.reserves.name:  # `reserve` sums all upward awards
            awards[0] = self.scheduled("reserve") - awards[1:][self.reserves.is_up].sum(axis=0)
        return awards

    @cached_property
    def times(self) -> list[datetime]:
        """Empty if the case has no start."""
        case = self.case
        if case.start is None:
            return []
        return list(period_starts(case.start, case.period_minutes, case.clock_changes, self.periods))

    @cached_property
    def limits(self) -> Table:
        """The table of that name, which in a case with plain limits follows from `flows`."""
        if "limits" in self.tables:
            return self.tables["limits"]
        columns = ("period", "line", "flow", "shadow_price")
        flows = self.tables.get("flows") or dict.fromkeys(columns, np.zeros(0, dtype=np.int64))
        period, line, flow, price = (flows[column][flows["shadow_price"] > 0.0] for column in columns)
        return {
            "period": period,
            "limit": line,
            "outage": name_column([""] * len(line)),
            "flow": flow,
            "bound": flow,
            "shadow_price": price,
            "overload": np.zeros(len(line)),
            "rent": price * np.abs(flow) * self.hours,
        }


def places(cells: NDArray[Any], names: Sequence[Hashable]) -> Integers:
    """Of each cell among the names, or -1."""
    place = {name: index for index, name in enumerate(names)}
    return np.fromiter((place.get(cell, -1) for cell in cells.tolist()), np.int64, len(cells))


def _parties(case: MarketCase) -> tuple[list[str], NDArray[np.object_], Integers]:
    """Their names, types and buses."""
    if isinstance(case, AuctionCase):
        groups = {"bid": case.bids.name, "consumer": case.demand_bids.name if case.demand_bids else ()}
    elif isinstance(case, UcCase) and case.network is None:
        groups = {
            "unit": [unit.name for unit in case.units],
            "renewable": [source.name for source in case.renewables],
        }
    else:
        parties = Parties(case)
        return parties.names, parties.types, parties.bus
    types = np.repeat(name_column(list(groups)), [len(names) for names in groups.values()])
    return [name for names in groups.values() for name in names], types, np.zeros(len(types), dtype=np.int64)
