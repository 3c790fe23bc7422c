"""Invented cases that can be rolled by hand."""

import marketclear
from marketclear import load_case
from marketclear.verify.check import find_breaches

HOURLY = {"step_hours": 1, "look_ahead_hours": 0}


def supplier(name, p_max, price, **keys):
    return {"name": name, "p_max": p_max, "linear_cost": price, **keys}


def market(demand, *suppliers, kind="uc", **keys):
    consumers = [{"name": "town", "demand": demand, "bus": 1}]
    for listed in ("units", "stores"):
        keys |= {listed: [each | {"bus": 1} for each in keys[listed]]} if listed in keys else {}
    sellers = [each | {"bus": 1} for each in suppliers]
    return {"kind": kind, "buses": [{"name": 1}], "consumers": consumers, "suppliers": sellers, **keys}


def rolled(keys, real_time=None, **options):
    """It has passed the check of the stitched result."""
    case, actual = load_case(keys), real_time and load_case(real_time)
    result = marketclear.simulate(case, real_time=actual, threads=1, **options)
    assert not find_breaches(case, result, actual)
    return result


def of(result, name, column="power", table="schedule"):
    rows = result.details[table]
    return rows[column][rows["unit"] == name].tolist()


def two_days(**keys):
    """In periods of six hours, with a unit, a store, tags and a calendar."""
    coal = supplier("coal", 100, 10, p_min=40, startup_cost=900, min_up_hours=18, tags={"fuel": "coal"})
    store = {
        "name": "pond",
        "charge_max": 10,
        "discharge_max": 10,
        "energy_max": 90,
        "charge_efficiency": 0.8,
    }
    gas = supplier("gas", 100, 50, tags={"fuel": "gas"})
    calendar = {"period_minutes": 360, "start": "2026-01-31T00:00"}
    return market([20, 30, 130, 60, 50, 45, 140, 20], gas, units=[coal], stores=[store], **calendar) | keys
