"""A `pypsa.Network` in memory, which is left as it is."""

from collections.abc import Callable
from functools import partial
from typing import Any

from marketclear.readers.findings import Place, plain_name
from marketclear.readers.pypsa.stored import COMPONENT_LISTS, UNUSED_LISTS, Listing, Stored, Varying


def read_object(network: Any) -> Stored:
    place = Place()
    if not hasattr(network, "c"):
        place.refuse("this Network is of a PyPSA before 0.33", "Update PyPSA, or give the network as files")
    stored = Stored(place, network.name, {}, [], bool(getattr(network, "has_scenarios", False)))
    weights = network.snapshot_weightings
    stored.lists["snapshots"] = Listing(place, _names(weights.index), _columns(weights))
    if weights.index.nlevels > 1:
        stored.lists["investment_periods"] = Listing(place, _names(weights.index.levels[0]))
    present = {kind: network.c[kind] for kind in (*COMPONENT_LISTS, *UNUSED_LISTS) if hasattr(network, kind)}
    for kind, components in present.items():
        if kind in COMPONENT_LISTS:
            stored.lists[kind] = _listing(components, weights.index)
        elif len(components.static):
            stored.unused.append(kind)
    return stored


def _listing(components: Any, snapshots: Any) -> Listing:
    """As in a file, a column that holds only the default is left out."""
    frame, defaults = components.static, components.defaults["default"]
    static = {
        title: cells
        for title, cells in _columns(frame).items()
        if title not in defaults or any(cell not in (None, defaults[title]) for cell in cells)
    }
    series: dict[str, Callable[[], Varying]] = {
        attribute: partial(_varying, values, snapshots)
        for attribute, values in components.dynamic.items()
        if len(values.columns)
    }
    curves = [
        attribute for attribute, curve in getattr(components, "piecewise", {}).items() if not curve.empty
    ]
    return Listing(Place(), _names(frame.index), static, series, curves)


def _columns(frame: Any) -> dict[str, list[Any]]:
    return {
        str(title): [
            None if is_empty or (isinstance(cell, str) and not cell) else cell
            for cell, is_empty in zip(column.tolist(), column.isna().tolist(), strict=True)
        ]
        for title, column in frame.items()
    }


def _varying(frame: Any, snapshots: Any) -> Varying:
    aligned = frame if frame.index.equals(snapshots) else frame.reindex(snapshots)
    return Varying(_names(frame.columns), aligned.to_numpy(dtype=float).T, Place())


def _names(index: Any) -> list[str]:
    return [plain_name(name) for name in index]
