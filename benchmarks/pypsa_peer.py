"""Our reading of PyPSA networks beside PyPSA itself, with HiGHS. Needs the extras `bench` and `formats`.

python -m benchmarks.pypsa_peer seeded [--count N] [--first SEED] [--no-storage]
python -m benchmarks.pypsa_peer files NETWORK... [--repeats N]

`seeded` compares costs, and prices where they are unique, on invented networks, every other one with
committable units, and checks that the object, its CSV folder and its netCDF file give one case.
`files` compares the cost and the time of whole processes: PyPSA's SciGRID example is the usual input.
Either exits 1 if a cost or a price differs.
"""

import argparse
import logging
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

from benchmarks.measure import clear, measure
from marketclear import clear_network, clear_uc, load_case
from marketclear.readers.writers.case_tree import case_tree

TOLERANCE = 1e-6  # of a cost, and of a price as a share of the largest
_NUDGE = 1e-3  # MW
_SOLVE = """
import sys, pypsa
pypsa.options.general.allow_network_requests = False
network = pypsa.Network(sys.argv[1])
network.optimize(solver_name="highs", log_to_console=False, include_objective_constant=False)
print("cost", repr(network.objective))
"""


def solved(network):
    """Its cost, or None if it is infeasible."""
    options = {"mip_rel_gap": 0, "threads": 1, "log_to_console": False}
    status, _ = network.optimize(solver_name="highs", include_objective_constant=False, **options)
    return network.objective if status == "ok" else None


def unique_prices(network, seed):
    """By period and bus, and NaN where a small change of every load, one way or the other, moves a price."""
    load, prices = network.loads_t.p_set.copy(), []
    nudge = _NUDGE * np.random.default_rng(seed).uniform(0.1, 1, load.shape)
    for sign in (1, -1):
        network.loads_t.p_set = load + sign * nudge
        solved(network)
        prices.append(network.buses_t.marginal_price[network.buses.index].to_numpy())
    return np.where(abs(prices[0] - prices[1]) < 1e-7, prices[0], np.nan)


def forms_agree(network, case):
    def records(case):
        return {key: value for key, value in case_tree(case).items() if key != "name"}

    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "csv"), Path(folder, "network.nc")
        network.export_to_csv_folder(paths[0])
        network.export_to_netcdf(paths[1])
        return all(records(load_case(path)) == records(case) for path in paths)


def compare_seeded(seeds, storage):
    import pypsa

    from benchmarks.pypsa_networks import seeded_network

    pypsa.options.general.allow_network_requests = False
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    print("seed  kind             PyPSA  cost differs  unique prices  they differ  forms agree")
    all_agree = True
    for seed in seeds:
        network = seeded_network(seed, committable=bool(seed % 2), storage=storage)
        case = load_case(network)
        is_same, theirs = forms_agree(network, case), solved(network)
        if theirs is None:
            print(f"{seed:4}  infeasible in PyPSA")
            continue
        count, price_error = 0, 0.0
        if case.kind == "uc":  # PyPSA has no prices for these
            result = clear_uc(case, prove=True, gap=TOLERANCE / 10, threads=1)
        else:
            result, prices = clear_network(case), unique_prices(network, seed)
            ours = np.reshape(result.details["prices"]["energy_price"], prices.shape)
            count = np.isfinite(prices).sum()
            price_error = np.nanmax(abs(ours - prices)) / np.nanmax(abs(prices))
        error = abs(result.summary["cost"] / theirs - 1)
        all_agree &= is_same and max(error, price_error) <= TOLERANCE
        print(f"{seed:4}  {case.kind:8}{theirs:14.4f}{error:14.1e}{count:15}{price_error:13.1e}  {is_same}")
    return all_agree


def compare_files(paths, repeats):
    print(
        f"{'network':20}{'cost':>16}{'differs':>10}{'seconds':>9}{'PyPSA':>8}{'ratio':>7}{'MB':>6}{'PyPSA':>7}"
    )
    all_agree = True
    for path in paths:
        kind = load_case(path).kind
        runs = [(clear(kind, path), measure(sys.executable, "-c", _SOLVE, path)) for _ in range(repeats)]
        ours, theirs = (min(side, key=lambda run: run.seconds) for side in zip(*runs, strict=True))
        if theirs.exit_code:
            raise SystemExit(theirs.output)
        error = abs(ours["cost"] / float(theirs.output.rpartition("cost ")[2].split()[0]) - 1)
        all_agree &= error <= TOLERANCE
        print(
            f"{path.name:20}{ours['cost']:16.4f}{error:10.1e}{ours.seconds:9.2f}{theirs.seconds:8.2f}"
            f"{theirs.seconds / ours.seconds:7.1f}{ours.megabytes:6.0f}{theirs.megabytes:7.0f}"
        )
    return all_agree


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=("seeded", "files"))
    parser.add_argument("networks", nargs="*", type=Path)
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--no-storage", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    if asked.what == "files":
        return compare_files(asked.networks, asked.repeats)
    return compare_seeded(range(asked.first, asked.first + asked.count), not asked.no_storage)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
