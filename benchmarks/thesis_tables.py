"""The figures of docs/thesis.md. Exits 1 if a method misses a dual optimum or its prices depend on the start.

python -m benchmarks.thesis_tables [methods] [starts] [payments]
"""

import sys
from pathlib import Path

from marketclear import clear_uc, load_case, study_convergence, study_stability

CASES = Path(__file__).resolve().parents[1] / "cases"
# Table 5.2 (step offset, step slope, penalty).
PARAMETERS = {
    "uc26": (0.2, 0.6, 1.0),
    "uc32": (0.1, 0.06, 0.1),
    "uc67": (0.15, 0.06, 1.5),
    "uc104": (0.15, 0.04, 0.2),
}
POOLS = [f"{name}-pool" for name in PARAMETERS]


def load(name):
    return load_case(CASES / f"{name}.yaml")


def methods():
    for name, (offset, slope, penalty) in PARAMETERS.items():
        tuning = {"step_offset": offset, "step_slope": slope, "penalty": penalty}
        table = study_convergence(load(name), methods=["subgradient", "bundle"], **tuning).details["methods"]
        for method, rounds, value in zip(table["method"], table["rounds"], table["dual_value"], strict=True):
            print(f"{name:11} {method:12} {rounds} rounds, dual value {value:.2f}")
    reached = [single_cut(name) for name in [*PARAMETERS, *POOLS]]
    return all(reached)


def single_cut(name):
    case = load(name)
    optimum = clear_uc(case, prices_only=True).summary["dual_bound"]
    result = clear_uc(case, method="ipcp-single", recovery="thesis")
    summary, rounds = result.summary, result.details["convergence"]
    miss = 1 - summary["dual_bound"] / optimum
    near = 1 + (rounds["dual_value"] < (1 - 1e-3) * optimum).sum()
    print(
        f"{name:11} ipcp-single  within 1e-3 after {near} rounds, {len(rounds['round'])} in all, "
        f"{rounds['newton_steps'][1:].mean():.1f} Newton steps each, dual value {summary['dual_bound']:.2f}, "
        f"{miss:.1e} below {optimum:.2f}, cost {summary['cost']:.2f}"
    )
    return miss <= 1e-6


def starts():
    """Prices that differ must all reach the dual optimum to rounding, which shows that it is not unique."""
    passed = True
    for name in [*PARAMETERS, *POOLS]:
        table = study_stability(load(name), methods=["ipcp"]).details["methods"]
        spread = max(table["energy_price_spread"][0], table["reserve_price_spread"][0])
        values = table["dual_value_spread"][0]
        print(f"{name:11} from five starts, prices differ by {spread:.1e} $/MWh and values by {values:.0e} $")
        passed &= spread < 0.01 or values < 1e-7
    return passed


def payments():
    for name in POOLS:
        case = load(name)
        prices = clear_uc(case, dual_gap=1e-8, prices_only=True).details["prices"]["energy_price"]
        print(f"{name:11} load payment at the dual prices {prices @ case.demand:.2f}")
    return True


if __name__ == "__main__":
    parts = {part.__name__: part for part in (methods, starts, payments)}
    passed = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(0 if all(passed) else 1)
