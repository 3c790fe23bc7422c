"""A case as the plain values that would be written for it, without those that are defaults."""

from collections.abc import Mapping
from datetime import datetime
from math import isnan
from typing import Any

import numpy as np

from marketclear.model.case import Case
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.markets.network_keys import PRICE_OF_FRACTION
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.writers.network_values import is_all, list_columns, setting


def case_tree(case: Case) -> dict[str, Any]:
    """A mapping that loads to the same case. It holds text, floats, flags, and lists and dicts of them."""
    spec = SPECS[case.kind]
    settings: dict[str, Any] = {name: setting(case, name) for name in spec.settings}
    if case.reserve_fraction:
        settings["reserve"] = None
    if case.currency == Case.currency:
        settings["currency"] = None
    tree = {"kind": case.kind} | _written(settings, spec.settings)
    for name in ("demand", "reserve", "reserve_fraction"):  # one stays a list even if flat, for the horizon
        if settings.get(name) is not None and np.size(settings[name]) > 1:
            tree[name] = np.asarray(settings[name]).tolist()
            break
    tree = {name: tree[name] for name in ("kind", *spec.settings) if name in tree}
    return tree | {name: records for name, listed in spec.lists.items() if (records := _list(case, listed))}


def _list(case: Case, spec: ListSpec) -> list[dict[str, Any]] | str:
    columns, tags = list_columns(case, spec), case.tags.get(spec.name, {})
    if is_all(case, spec) and not tags:
        return "all"
    records = [
        _written(dict(zip(columns, row, strict=True)), spec.keys)
        for row in zip(*columns.values(), strict=True)
    ]
    for row, record in enumerate(records, 1):
        for fraction, price in PRICE_OF_FRACTION.items():
            if fraction in record:
                record.setdefault(price, 0.0)
        if own := tags.get(record.get("name", f"#{row}")):
            record["tags"] = dict(own)
    return records


def _written(values: Mapping[str, Any], keys: Mapping[str, Key]) -> dict[str, Any]:
    plain = {name: _value(value, keys[name]) for name, value in values.items() if value is not None}
    return {name: value for name, value in plain.items() if value is not None}


def _listed(pairs: Any) -> Any:
    return [_listed(part) for part in pairs] if hasattr(pairs, "__len__") else float(pairs)


def _value(value: Any, key: Key) -> Any:
    """None where the key can be left out."""
    if isinstance(value, datetime):
        return value.isoformat()
    if key.holds in (Holds.NAME, Holds.TEXT):
        return None if value in ("", *key.choices[:1]) else value
    if key.holds in (Holds.NAMES, Holds.WEIGHTS):
        return (list(value) if isinstance(value, tuple) else value) or None
    if key.holds is Holds.FLAG:
        return None if bool(value) == bool(key.default) else bool(value)
    if key.holds is Holds.PAIRS:
        return _listed(value) or None
    if key.holds is Holds.SERIES:
        series = np.array(value, dtype=float, ndmin=1)
        if np.isnan(series).all():
            return None
        if np.any(series != series[0]):
            return np.where(np.isnan(series), np.array(None), series).tolist()
        value = series[0]
    return None if isnan(value) or value == key.default else float(value)
