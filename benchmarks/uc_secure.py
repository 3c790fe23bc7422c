"""Secure commitment with default options, beside a tight model on HiGHS with limits added as needed.

    python -m benchmarks.uc_secure [FILE...] [--cutoff 20] [--no-peer]

The files are MATPOWER instances of UnitCommitment.jl. Without any, it invents one on a grid of pglib-opf.
Our time is the whole process with a warm cache. The peer's is HiGHS's alone: to a proven 0.1% beside our
schedule, and for its linear relaxation beside `--prices-only`. A peer that is cut off reads "at least".
Exits 1 if a dual is unproven, memory passes 4 GB, or our cost lies below the peer's relaxation.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from benchmarks.measure import clear
from benchmarks.secure_cases import invented_area, write_commitment
from benchmarks.secure_peer import SecurePeer, Stage

INVENTED_GRID = "case2383wp_k"


def show(task, figures, ours, peer):
    ratio = f"{'' if peer.finished else 'at least '}{peer.seconds / ours.seconds:.1f}x"
    print(
        f"  {task:9} ours {ours.seconds:6.1f} s {ours.megabytes:5.0f} MB {figures:43}",
        f"| peer {peer.seconds:6.1f} s cost {peer.cost:.2f} bound {peer.bound:.2f} | {ratio}"
        * (peer.seconds > 0),
        flush=True,
    )
    return peer.seconds / ours.seconds


def our_runs(path):
    clear("uc", path)  # fills the compiler's cache
    return clear("uc", path), clear("uc", path, "--prices-only")


def compare(path, ours, our_prices, cutoff):
    """Whether all is well, and the ratios for the schedule and for prices."""
    print(path.name.split(".")[0], flush=True)
    relaxed = whole = Stage(0.0, False)
    if cutoff:
        peer = SecurePeer(path)
        relaxed = peer.relax(cutoff * max(ours.seconds, our_prices.seconds))
        whole = peer.commit(cutoff * ours.seconds, relaxed.bound) if relaxed.finished else relaxed
    ratios = (
        show("schedule", f"cost {ours['cost']:.2f} gap {ours['gap']:.3%}", ours, whole),
        show(
            "prices",
            f"dual {our_prices['dual_bound']:.2f} gap {our_prices['dual_gap']:.0e}",
            our_prices,
            relaxed,
        ),
    )
    is_above = ours["cost"] >= relaxed.bound - 1e-6 * abs(ours["cost"])
    is_proven = max(ours["dual_gap"], our_prices["dual_gap"]) <= 1e-7
    return is_above and is_proven and ours.megabytes < 4000, *ratios


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument(
        "--cutoff", type=float, default=20.0, help="stop the peer at this multiple of our time"
    )
    parser.add_argument(
        "--no-peer", action="store_const", const=0.0, dest="cutoff", help="time only ourselves"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        invented = Path(folder, f"invented-{INVENTED_GRID}.json")
        paths = options.files or [write_commitment(invented_area(INVENTED_GRID), invented)]
        # Ours first: a process inherits the peak memory of this one, which the peer swells.
        runs = [(path, *our_runs(path)) for path in paths]
        is_well, schedules, prices = zip(*(compare(*run, options.cutoff) for run in runs), strict=True)
    if options.cutoff and len(paths) > 1:
        means = map(statistics.geometric_mean, (schedules, prices))
        print("geometric means: schedule {:.1f}x, prices {:.1f}x".format(*means))
    raise SystemExit(not all(is_well))


if __name__ == "__main__":
    main()
