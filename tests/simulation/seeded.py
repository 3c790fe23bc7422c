"""Invented cases of every kind, and what must hold of any simulation of them."""

from dataclasses import replace

import numpy as np
import pytest

import marketclear
from marketclear import InfeasibleError, load_case, simulate
from marketclear.model.periods import network_of, with_network
from marketclear.verify.check import find_breaches
from tests.network.markets import random_secure_market, random_stores
from tests.reserves.inventing import random_market as with_products
from tests.reserves.inventing import random_products
from tests.stores.inventing import random_market
from tests.uc.network_cases import random_keys
from tests.uc.random_cases import random_case


def convex_keys(seed):
    keys = random_secure_market(seed)
    keys |= (
        random_products(
            np.random.default_rng(seed), [], load_case(keys | {"kind": "network"}).periods, soft=1
        )
        if seed % 2
        else {}
    )
    return keys | {"kind": "network", "stores": random_stores(seed, range(len(keys["buses"])), seed % 3)}


MAKERS = {
    "one bus": lambda seed: random_case(seed, units=5, periods=7, rarer_keys=seed % 2),
    "nodal": lambda seed: load_case({"kind": "uc"} | random_keys(seed, rarer_keys=seed % 2)),
    "stores": lambda seed: load_case({"kind": "uc"} | random_market(seed)),
    "products": lambda seed: load_case({"kind": "uc"} | with_products(seed)),
    "convex": lambda seed: load_case(convex_keys(seed)),
}


def solvable(maker, seeds):
    """Each case that has a schedule, with its result as one market."""
    for seed in seeds:
        case = MAKERS[maker](seed)
        try:
            yield seed, case, getattr(marketclear, f"clear_{case.kind}")(case, threads=1)
        except InfeasibleError:
            continue


def split(case, seed, **options):
    """None if a window has no schedule, as too short a look-ahead allows."""
    step, ahead = np.random.default_rng(seed).integers([1, 0], [3, 4]) * case.period_hours
    try:
        return simulate(case, step_hours=step, look_ahead_hours=ahead, threads=1, **options)
    except InfeasibleError:
        return None


def as_it_turned_out(case, seed):
    """With up to a tenth more or less load."""
    factor = np.random.default_rng(seed).uniform(0.9, 1.1, case.periods)
    if network := network_of(case):
        consumers = replace(network.consumers, demand=network.consumers.demand * factor)
        case = with_network(case, replace(network, consumers=consumers))
    return replace(case, demand=case.demand * factor) if case.kind == "uc" else case


def physical_breaches(case, result, prefix=""):
    """What the check of a single run finds in the stitched schedule. It knows nothing of windows."""
    tables = result.details | {
        name.removeprefix(prefix): table for name, table in result.details.items() if name.startswith(prefix)
    }
    summary = {key: value for key, value in result.summary.items() if key != "step_hours"}
    single = replace(result, summary=summary, details=tables)
    return [
        str(breach)
        for breach in find_breaches(case, single)
        if (breach.table in ("schedule", "storage", "flows", "awards") or "of the schedule" in breach.problem)
        and not any(words in breach.problem for words in ("would gain", "price is"))
    ]


def assert_same_tables(expected, result, names):
    for name in names:
        for column, cells in expected.details[name].items():
            found = result.details[name][column].tolist()
            assert found == (
                cells.tolist()
                if cells.dtype == object
                else pytest.approx(cells.tolist(), abs=1e-6, nan_ok=True)
            ), (name, column)
