"""The zonal reserves of `mpc.reserves`. Zones may overlap, and an award counts in all of its generator's."""

from collections.abc import Collection
from typing import Any

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.table import Table
from marketclear.readers.matpower.fields import Fields

NEEDED = ("reserves.zones", "reserves.req", "reserves.cost")
_ZONES, _REQUIRED, _COST = NEEDED
_MOST = "reserves.qty"


def add_reserves(draft: Draft, fields: Fields) -> None:
    gen = fields.rows("gen", 10)
    required = fields.rows(_REQUIRED, 1).values.ravel().tolist()
    zones = _zones(fields, len(required), len(gen))
    cost, most = _by_generator(fields, _COST, zones), np.where(gen["RAMP_10"] == 0, np.inf, gen["RAMP_10"])
    if fields.has(_MOST):
        most = np.minimum(most, _by_generator(fields, _MOST, zones))
    names, in_service = (
        [f"gen{number}" for number in gen.numbers],
        set(draft.lists["suppliers"].columns["name"]),
    )
    zones &= [name in in_service for name in names]

    met = _zones_met(zones)
    parents = {
        _name([zone]): [_name([other]) for other in own if other != zone] for zone, own in enumerate(met)
    }
    holders, held = np.flatnonzero(zones.any(axis=0)), []
    for own in (np.flatnonzero(zones[:, row]).tolist() for row in holders):
        held.append(_name([met.index(own)] if own in met else own))
        parents.setdefault(held[-1], [_name([zone]) for zone in own])  # where zones only overlap

    def fill(name: str, columns: dict[str, list[Any]], origins: dict[str, str]) -> None:
        keys, size = draft.spec.lists[name].keys, len(next(iter(columns.values())))
        draft.lists[name] = Table(
            keys, size, columns, lambda row, key: fields.place(origins.get(key, _ZONES))
        )

    products: dict[str, list[Any]] = {
        "name": list(parents),
        "requirement": required + [0.0] * (len(parents) - len(required)),
        "counts_toward": [others or None for others in parents.values()],
    }
    offers: dict[str, list[Any]] = {
        "unit": [names[row] for row in holders],
        "reserve": held,
        "price": cost[holders].tolist(),
        "max": most[holders].tolist(),
    }
    fill("reserves", products, {"requirement": _REQUIRED})
    fill("reserve_offers", offers, {"price": _COST, "max": _MOST if fields.has(_MOST) else "gen"})


def _zones_met(zones: Flags) -> list[list[int]]:
    """For each zone, those that hold all its generators. Of two alike, the earlier holds the later."""
    is_within = ~(zones @ ~zones.T) & np.any(zones, axis=1, keepdims=True)
    is_within &= ~is_within.T | np.tri(len(zones), dtype=bool)
    return [np.flatnonzero(row).tolist() for row in is_within]


def _name(zones: Collection[int]) -> str:
    return "+".join(f"zone{zone + 1}" for zone in zones)


def _zones(fields: Fields, count: int, generators: int) -> Flags:
    values, place = fields.rows(_ZONES, 1).values, fields.place(_ZONES)
    if values.shape != (count, generators):
        problem = f"is {values.shape[0]} by {values.shape[1]}, for {count} zones and {generators} generators"
        place.refuse(problem, "Give a row for each requirement, and a column for each generator")
    if not np.isin(values, (0, 1)).all():
        place.refuse("holds a number other than 0 and 1", "Give 1 for a generator in the zone, else 0")
    return np.asarray(values == 1)


def _by_generator(fields: Fields, name: str, zones: Flags) -> Floats:
    """The file may skip the generators that are in no zone."""
    values, members = fields.rows(name, 1).values.ravel(), np.flatnonzero(zones.any(axis=0))
    spread = np.zeros(zones.shape[1])
    if len(values) == len(spread):
        return values
    if len(values) != len(members):
        problem = f"has {len(values)} values for {len(spread)} generators, {len(members)} of them in a zone"
        fields.place(name).refuse(problem, "Give one for each generator, or for each that is in a zone")
    spread[members] = values
    return spread
