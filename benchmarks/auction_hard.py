"""Time the auction on invented inputs that are hard for branch-and-bound, beside HiGHS if asked.

python -m benchmarks.auction_hard [--sizes 50 500] [--time-limit 5] [--highs]
"""

import argparse

import numpy as np

from benchmarks.auction_highs import solve_with_highs
from benchmarks.measure import timed
from marketclear.api.auction import clear_auction
from marketclear.api.bids import make_bids
from marketclear.model.auction import AuctionCase
from marketclear.model.errors import InfeasibleError, NoScheduleError


def hard_bids(size, random):
    def jitter(centre, spread=0.02):
        return centre * random.uniform(1 - spread, 1 + spread, size)

    whole = random.integers(20, 400, size) * 1.0
    even, real, price = 2 * whole, random.uniform(20, 400, size), random.uniform(10, 28, size).round(2)
    scale = random.choice([0.3, 1.0, 2.5], size)
    return {
        "minimum outputs": make_bids(real, price, p_min=0.6 * real, startup_cost=jitter(800, 0.9)),
        "blocks": make_bids(whole, price, p_min=whole, startup_cost=jitter(800, 0.9)),
        "nearly identical": make_bids(jitter(100), jitter(20), startup_cost=jitter(500)),
        "the same, minimums": make_bids(jitter(100), jitter(20), p_min=jitter(70), startup_cost=jitter(500)),
        "the same, quadratic": make_bids(
            jitter(100), jitter(20), quadratic_cost=jitter(0.01), startup_cost=jitter(500)
        ),
        "three such sizes": make_bids(jitter(100) * scale, jitter(20), startup_cost=jitter(500) * scale),
        "correlated": make_bids(whole, 20, startup_cost=5 * whole + 100),
        "one entry price": make_bids(whole, price, startup_cost=(30 - price) * whole),
        "one entry price, odd": make_bids(even, price, startup_cost=(30 - price) * even),
        "tied minimums": make_bids(whole, 20, p_min=0.8 * whole),
        "subset sum": make_bids(whole, 20, p_min=whole),
        "subset sum, odd": make_bids(even, 20, startup_cost=even),
        "subset sum, no total": make_bids(even, 20, p_min=even),
        "subset sum, decimals": make_bids(real.round(3), 20, startup_cost=real.round(3)),
        "subset sum, reals": make_bids(real, 20, startup_cost=real),
    }


def outcome(case, time_limit):
    try:
        summary = clear_auction(case, time_limit=time_limit).summary
    except (InfeasibleError, NoScheduleError) as error:
        return type(error).__name__
    return f"{summary['status']} {summary['cost']:.4f} gap {summary['gap']:.0e}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", type=int, nargs="*", default=[50, 500])
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--highs", action="store_true")
    options = parser.parse_args()
    for size in options.sizes:
        for name, bids in hard_bids(size, np.random.default_rng(size)).items():
            case = AuctionCase(demand=np.array([2 * (0.2275 * bids.p_max.sum() // 1) + 1]), bids=bids)
            text, seconds = timed(lambda case=case: outcome(case, options.time_limit))
            line = f"{size:>5} {name:<22} {seconds:6.2f} s  {text:<36}"
            if options.highs and not bids.quadratic_cost.any():
                cost, seconds, proven = solve_with_highs(case, options.time_limit)
                line += f" HiGHS {seconds:6.2f} s  {'optimal' if proven else 'unproven'} {cost:.4f}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
