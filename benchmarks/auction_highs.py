"""Time the auction beside HiGHS, and a million simple bids beside sorting them.

    python -m benchmarks.auction_highs [--sizes 150 1000 10000] [--seeds 3] [--simple 1000000]

Times are CPU seconds, summed over the seeds. Ours is the whole `clear_auction` call, with settlement,
tables and check; that of HiGHS is its solve alone, to a zero gap on one thread.
"""

import argparse

import highspy
import numpy as np
from scipy import sparse

from benchmarks.measure import timed
from marketclear.api.auction import clear_auction
from marketclear.api.bids import make_bids
from marketclear.auction.generator import generate_auction
from marketclear.model.auction import AuctionCase


def solve_with_highs(case, time_limit):
    """The cost, the time, and whether the cost is proven. Columns are the outputs, then the on flags."""
    bids, count = case.bids, len(case.bids.p_max)
    lumpy = np.flatnonzero(bids.p_min > 0)
    identity = sparse.eye_array(count, format="csr")
    matrix = sparse.block_array(
        [
            [sparse.csr_array(np.ones((1, count))), None],
            [identity, sparse.diags_array(-bids.p_max)],
            [-identity[lumpy], sparse.diags_array(bids.p_min, format="csr")[lumpy]],
        ],
        format="csr",
    )
    highs, limits = highspy.Highs(), np.zeros(count + len(lumpy))
    for option, value in {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "time_limit": time_limit,
    }.items():
        highs.setOptionValue(option, value)
    highs.addVars(2 * count, np.r_[np.zeros(count), bids.must_run], np.r_[bids.p_max, np.ones(count)])
    highs.changeColsCost(2 * count, np.arange(2 * count), np.r_[bids.linear_cost, bids.startup_cost])
    highs.changeColsIntegrality(count, np.arange(count, 2 * count), np.ones(count, dtype=np.uint8))
    rows = np.r_[case.demand, limits - np.inf], np.r_[case.demand, limits]
    highs.addRows(matrix.shape[0], *rows, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    _, seconds = timed(highs.run)
    return highs.getObjectiveValue(), seconds, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def beside_highs(size, clusters, seeds, time_limit):
    ours = theirs = unproven = 0
    for seed in range(seeds):
        case = generate_auction(size, clusters=clusters, seed=seed)
        result, seconds = timed(lambda case=case: clear_auction(case), repeats=3)
        cost, peer_seconds, proven = solve_with_highs(case, time_limit)
        excess = result.summary["cost"] / cost - 1
        if excess > 1e-9 or (proven and excess < -1e-9):
            raise SystemExit(f"{case.name}: our cost is {result.summary['cost']}, that of HiGHS {cost}")
        ours, theirs, unproven = ours + seconds, theirs + peer_seconds, unproven + (not proven)
    costs = f"HiGHS timed out on {unproven}" if unproven else "equal"
    print(f"{size:>7} {clusters:>8} {ours:>8.4f} {theirs:>8.3f} {theirs / ours:>7.1f}  {costs}", flush=True)


def beside_sorting(size):
    random = np.random.default_rng(0)
    p_max, price = random.uniform(1, 100, size), random.uniform(0, 200, size)
    bids, building = timed(lambda: make_bids(p_max, price))
    case = AuctionCase(demand=np.array([0.6 * p_max.sum()]), bids=bids)
    _, ours = timed(lambda: clear_auction(case), repeats=3)
    print(f"\n{size} simple bids: make_bids {building:.3f}, clear_auction {ours:.3f}")
    for kind in ("stable", "quicksort"):
        _, sorting = timed(lambda kind=kind: np.argsort(price, kind=kind), repeats=3)
        print(f"  numpy.argsort ({kind}) {sorting:.3f}: clearing takes {ours / sorting:.1f} times that")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", type=int, nargs="*", default=[150, 1_000, 10_000])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--simple", type=int, default=1_000_000, help="number of simple bids; 0 for none")
    parser.add_argument("--time-limit", type=float, default=60.0, help="seconds for each HiGHS solve")
    options = parser.parse_args()
    print("   bids clusters     ours    HiGHS   ratio  costs")
    for size in options.sizes:
        for clusters in (-(-size // 5), size):
            beside_highs(size, clusters, options.seeds, options.time_limit)
    if options.simple:
        beside_sorting(options.simple)


if __name__ == "__main__":
    main()
