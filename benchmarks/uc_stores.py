"""A `ferc` file with 100 invented batteries and three invented reserve products, against the same file alone.

Times are CPU seconds on one thread. Exits 1 if the additions more than triple the time.

python -m benchmarks.uc_stores [NAME...]
"""

import sys
import time
from typing import Any

import numpy as np

from benchmarks.uc_cases import pglib_path
from marketclear.api.uc import clear_uc
from marketclear.model.arrays import Floats
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.readers.load import load_case

BATTERIES, SHARE_OF_PEAK, MOST_RATIO = 100, 0.07, 3.0


def batteries(peak: float) -> list[dict[str, float | str]]:
    random, stores = np.random.default_rng(1), list[dict[str, float | str]]()
    for number in range(BATTERIES):
        power = SHARE_OF_PEAK * peak / BATTERIES * random.uniform(0.3, 1.7)
        energy = power * float(random.choice([1, 2, 4, 4, 6]))
        stores.append(
            {
                "name": f"battery-{number}",
                "charge_max": power,
                "discharge_max": power,
                "energy_max": energy,
                "initial_energy": energy / 2,
                "charge_efficiency": random.uniform(0.88, 0.96),
                "discharge_efficiency": random.uniform(0.9, 0.97),
                "discharge_cost": random.uniform(0.0, 3.0),
            }
        )
    return stores


def products(demand: Floats) -> dict[str, Any]:
    """Regulation up, which counts toward spinning reserve, and regulation down. Everyone offers all three."""
    regulation = {"requirement": (0.01 * demand).tolist(), "response_minutes": 5, "sustain_hours": 0.5}
    reserves = [
        {"name": "up", "counts_toward": ["spin"], "shortfall_price": 500} | regulation,
        {"name": "down", "direction": "down", "shortfall_price": 500} | regulation,
        {
            "name": "spin",
            "requirement": (0.04 * demand).tolist(),
            "response_minutes": 10,
            "shortfall_price": 850,
        },
    ]
    prices = {"up": 4.0, "down": 3.0, "spin": 1.0}
    offers = [{"unit": "*", "reserve": name, "price": price} for name, price in prices.items()]
    return {"reserves": reserves, "reserve_offers": offers}


def additions(demand: Floats) -> dict[str, Any]:
    return {"stores": batteries(float(demand.max()))} | products(demand)


def cleared(case: UcCase) -> tuple[Result, float]:
    start = time.process_time()
    return clear_uc(case, threads=1), time.process_time() - start


def ratio(name: str) -> float:
    keys = {"kind": "uc", "extends": str(pglib_path(name))}
    alone = load_case(keys)
    _, before = cleared(alone)
    result, after = cleared(load_case(keys | additions(alone.demand)))
    gaps = f"gap {result.summary['gap']:.3%}, dual gap {result.summary['dual_gap']:.0e}"
    print(f"{name:22} {before:5.1f} s alone, {after:5.1f} s with them: {after / before:.1f} times; {gaps}")
    return after / before


def main() -> None:
    keys = {"kind": "uc", "extends": "cases/uc4.yaml"}
    for more in ({}, additions(load_case(keys).demand)):  # fills the compiler's cache
        clear_uc(load_case(keys | more))
    ratios = [ratio(name) for name in sys.argv[1:] or ("ferc/2015-01-01_lw", "ferc/2015-07-01_hw")]
    raise SystemExit(max(ratios) > MOST_RATIO)


if __name__ == "__main__":
    main()
