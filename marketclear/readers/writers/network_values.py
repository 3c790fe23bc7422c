"""What a case holds for each key, where a network holds it by index, or holds it for a `uc` case."""

from collections.abc import Iterable
from typing import Any

from marketclear.model.case import Case
from marketclear.model.network import NetworkCase
from marketclear.model.periods import network_of
from marketclear.readers.keys.key import ListSpec

_BUS_FIELDS = {
    "from": "from_bus",
    "to": "to_bus",
    "bus": "bus",
    "seller_bus": "seller_bus",
    "buyer_bus": "buyer_bus",
}


def setting(case: Case, name: str) -> Any:
    """None where the case has none. The load of a network is in its consumers."""
    network = network_of(case)
    return None if network and name == "demand" else getattr(case, name, getattr(network, name, None))


def is_all(case: Case, spec: ListSpec) -> bool:
    """Whether the word `all` says the same as the list."""
    network = network_of(case)
    if not (spec.takes_all and network and network.lines.name):
        return False
    each_alone = tuple((line,) for line in range(len(network.lines.name)))
    return (network.contingencies.name, network.contingencies.lines) == (network.lines.name, each_alone)


def list_columns(case: Case, spec: ListSpec) -> dict[str, Iterable[Any]]:
    """A list of the case by its keys, whether the model holds it as records or as columns."""
    network, held = network_of(case), setting(case, spec.name)
    if network and spec.name == "buses":
        return {
            "name": held,
            "shunt": network.shunt,
            "reference_angle_degrees": network.reference_angle_degrees,
        }
    columns: dict[str, Iterable[Any]] = {}
    column: Any
    for key in spec.keys:
        field = _BUS_FIELDS.get(key, key)
        if isinstance(held, tuple):
            column = [getattr(record, field, None) for record in held]
        elif (column := getattr(held, field, None)) is None:
            continue
        if key not in _BUS_FIELDS:
            columns[key] = (
                [_named(lines, network) for lines in column] if network and key == "lines" else column
            )
        elif network:
            columns[key] = [network.buses[bus] for bus in column]
    return columns


def _named(lines: tuple[Any, ...], network: NetworkCase) -> list[str] | dict[str, float]:
    names = network.lines.name
    if lines and isinstance(lines[0], tuple):
        return {names[line]: float(weight) for line, weight in lines}
    return [names[line] for line in lines]
