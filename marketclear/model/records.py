"""Reordering and slicing a case. Solving in name order makes results independent of the input order."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.model.network import (
    Consumers,
    Contingencies,
    Contracts,
    Interfaces,
    Lines,
    Links,
    NetworkCase,
    Suppliers,
)
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.model.stores import Stores

Records = TypeVar(
    "Records",
    Lines,
    Suppliers,
    Consumers,
    Contracts,
    Links,
    Stores,
    Interfaces,
    Contingencies,
    Reserves,
    ReserveOffers,
)


@dataclass(frozen=True, eq=False)
class Order:
    """For each list of a case, the records to take, first to last."""

    buses: Integers
    lines: Integers
    suppliers: Integers
    consumers: Integers
    contracts: Integers
    links: Integers
    stores: Integers
    interfaces: Integers
    contingencies: Integers
    reserves: Integers

    @property
    def elements(self) -> Integers:
        return np.append(self.lines, len(self.lines) + self.interfaces)

    def all_elements(self, element_line: Integers) -> Integers:
        """With the angle limits that are elements of their own, which follow in the order of their lines."""
        angle_limits = self.lines[element_line[len(self.elements) :]]
        return np.append(self.elements, len(self.elements) + np.argsort(np.argsort(angle_limits)))

    def inverse(self) -> "Order":
        return Order(*(np.argsort(getattr(self, field.name)) for field in fields(self)))


def name_order(case: NetworkCase) -> Order:
    """Sorts every list by name, a final number by its size: bus 2 comes before bus 10."""
    lists = (getattr(case, field.name).name for field in fields(Order)[1:])
    return Order(*(_sort_names(names) for names in (case.buses, *lists)))


def _sort_names(names: tuple[str, ...]) -> Integers:
    """By stem, length and name. A tuple for each name would set off the search for garbage."""
    order = list(range(len(names)))
    for keys in (names, [len(name) for name in names], [name.rstrip("0123456789") for name in names]):
        order.sort(key=keys.__getitem__)
    return np.array(order, dtype=np.int64)


def reorder(case: NetworkCase, order: Order) -> NetworkCase:
    new_bus, new_line = np.argsort(order.buses), np.argsort(order.lines).tolist()

    def take(records: Records, rows: Integers) -> Records:
        taken = take_records(records, rows)
        return edit_columns(taken, lambda name, column: new_bus[column] if name.endswith("bus") else column)

    interfaces, contingencies = (
        take(case.interfaces, order.interfaces),
        take(case.contingencies, order.contingencies),
    )
    weights = (sorted((new_line[line], weight) for line, weight in lines) for lines in interfaces.lines)
    lost = (sorted(new_line[line] for line in lines) for lines in contingencies.lines)
    return replace(
        case,
        buses=tuple(case.buses[bus] for bus in order.buses.tolist()),
        shunt=case.shunt[order.buses],
        reference_angle_degrees=case.reference_angle_degrees[order.buses],
        lines=take(case.lines, order.lines),
        suppliers=take(case.suppliers, order.suppliers),
        consumers=take(case.consumers, order.consumers),
        contracts=take(case.contracts, order.contracts),
        links=take(case.links, order.links),
        stores=take(case.stores, order.stores),
        reserves=take(case.reserves, order.reserves),
        interfaces=replace(interfaces, lines=tuple(map(tuple, weights))),
        contingencies=replace(contingencies, lines=tuple(map(tuple, lost))),
    )


def take_records(records: Records, rows: Integers) -> Records:
    def edit(_: str, column: Any) -> Any:
        return tuple([column[row] for row in rows.tolist()]) if isinstance(column, tuple) else column[rows]

    return edit_columns(records, edit)


def take_periods(case: NetworkCase, periods: slice) -> NetworkCase:
    """Some periods of a case, without the ramps that join them to the others."""

    def edit(name: str, column: Any) -> Any:
        if name == "initial_power" and periods.start:
            return np.full_like(column, np.nan)
        return column[:, periods] if isinstance(column, np.ndarray) and column.ndim == 2 else column

    return replace(
        case,
        suppliers=edit_columns(case.suppliers, edit),
        consumers=edit_columns(case.consumers, edit),
        contracts=edit_columns(case.contracts, edit),
        lines=edit_columns(case.lines, edit),
        links=edit_columns(case.links, edit),
        stores=edit_columns(case.stores, edit),
        interfaces=edit_columns(case.interfaces, edit),
        reserve=case.reserve[periods],
        reserves=edit_columns(case.reserves, edit),
        reserve_offers=edit_columns(case.reserve_offers, edit),
        shed_price=None if case.shed_price is None else case.shed_price[periods],
        surplus_price=None if case.surplus_price is None else case.surplus_price[periods],
    )


def edit_columns(records: Records, edit: Callable[[str, Any], Any]) -> Records:
    columns = {field.name: getattr(records, field.name) for field in fields(records)}
    return replace(
        records, **{name: edit(name, column) for name, column in columns.items() if column is not None}
    )
