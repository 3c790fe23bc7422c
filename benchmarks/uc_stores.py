"""A `ferc` file with 100 invented batteries, against the same file alone. Exits 1 if they triple its time.

python -m benchmarks.uc_stores [NAME...]
"""

import sys

import numpy as np

from benchmarks.measure import timed
from benchmarks.uc_cases import pglib_path
from marketclear.api.uc import clear_uc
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


def ratio(name: str) -> float:
    keys = {"kind": "uc", "extends": str(pglib_path(name))}
    alone = load_case(keys)
    stored = load_case(keys | {"stores": batteries(float(alone.demand.max()))})
    _, before = timed(lambda: clear_uc(alone, threads=1))
    result, after = timed(lambda: clear_uc(stored, threads=1))
    gaps = f"gap {result.summary['gap']:.3%}, dual gap {result.summary['dual_gap']:.0e}"
    print(
        f"{name:22} {before:5.1f} s alone, {after:5.1f} s with batteries: {after / before:.1f} times; {gaps}"
    )
    return after / before


def main() -> None:
    warm_up = {"kind": "uc", "extends": "cases/uc26.yaml", "stores": batteries(1000.0)[:2]}
    clear_uc(load_case(warm_up))  # fills the compiler's cache
    ratios = [ratio(name) for name in sys.argv[1:] or ("ferc/2015-01-01_lw", "ferc/2015-07-01_hw")]
    raise SystemExit(max(ratios) > MOST_RATIO)


if __name__ == "__main__":
    main()
