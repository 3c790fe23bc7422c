"""`clear uc` beside HiGHS, on the same files and machine in one run. Run nothing else meanwhile.

    python -m benchmarks.uc_peer [--quick] [PART...]

Our time is the whole process with a warm cache. The peer's is HiGHS's solve alone. A peer that is cut off
once the ratio is shown reads "at least".
"""

import argparse
import math
import statistics

from benchmarks import uc_compare, uc_growth
from benchmarks.measure import Run, clear
from benchmarks.uc_cases import CASES, THESIS, pglib_names, pglib_path
from benchmarks.uc_egret import Limits, PeerRun, run_peer, solve
from marketclear import load_case
from marketclear.highs.session import Session
from marketclear.participants.kind import Scope
from marketclear.uc.assembly import Assembly
from marketclear.uc.programme import Programme

SAMPLES = {
    "ca": ["ca/2014-09-01_reserves_3", "ca/2015-03-01_reserves_1", "ca/Scenario400_reserves_5"],
    "ferc": ["ferc/2015-01-01_lw", "ferc/2015-07-01_hw", "ferc/2015-10-01_lw"],
}
# The peer is cut off at these multiples of our time.
SCHEDULE_CUTOFF = {"ca": 25, "ferc": 30}
PRICES_CUTOFF = {"ca": 25, "ferc": 55}
PROOF_CUTOFF, PROOF_SECONDS = 10, 300


def ratio(ours: float, peer: PeerRun) -> str:
    return f"{'' if peer.finished else 'at least '}{peer.seconds / ours:.1f}x"


def show(name: str, ours: Run, peer: PeerRun, verdict: str) -> None:
    result = (
        f"cost {ours['cost']:.2f} gap {ours['gap']:.3%}"
        if "cost" in ours.summary
        else f"dual {ours['dual_bound']:.2f}"
    )
    theirs = (
        "no solution"
        if peer.cost == math.inf
        else f"cost {peer.cost:.2f} gap {1 - peer.bound / peer.cost:.3%}"
    )
    print(f"{name:26} ours {ours.seconds:5.1f} s {ours.megabytes:4.0f} MB {result}", end=" | ")
    print(f"peer {peer.seconds:5.1f} s {peer.megabytes:4.0f} MB {theirs} | {verdict}", flush=True)


def schedules(quick: bool) -> None:
    """A schedule proven within 0.1%."""
    for family, names in SAMPLES.items():
        for name in names[: 1 if quick else None]:
            ours = clear("uc", pglib_path(name))
            peer = run_peer(name, Limits(SCHEDULE_CUTOFF[family] * ours.seconds))
            show(name, ours, peer, ratio(ours.seconds, peer))


def prices(quick: bool) -> None:
    """Convex hull prices, against the peer's linear relaxation."""
    for family, names in SAMPLES.items():
        for name in names[: 1 if quick else 2]:
            ours = clear("uc", pglib_path(name), "--prices-only")
            peer = run_peer(name, Limits(PRICES_CUTOFF[family] * ours.seconds, relaxed=True))
            show(name, ours, peer, ratio(ours.seconds, peer))


def proofs(quick: bool) -> None:
    """`--prove` where units are few and large, with the same limit on each side."""
    ratios, proven = [], [0, 0]
    for name in pglib_names("rts_gmlc")[6:7] if quick else pglib_names("rts_gmlc"):
        ours = clear("uc", pglib_path(name), "--prove", "--time-limit", str(PROOF_SECONDS))
        is_proven = ours.summary["status"] == "optimal"
        peer = run_peer(name, Limits(min(PROOF_CUTOFF * ours.seconds, PROOF_SECONDS)))
        ratios.append(peer.seconds / ours.seconds)
        proven = [proven[0] + is_proven, proven[1] + peer.finished]
        show(name, ours, peer, ratio(ours.seconds, peer))
    print(
        f"geometric mean: {statistics.geometric_mean(ratios):.1f}x; proven by us, and by the peer: {proven}"
    )


def thesis(quick: bool) -> None:
    """Our default run, and HiGHS to 0.1% on our tight formulation of the whole case."""
    for name in list(THESIS)[: 2 if quick else None]:
        path, best_known = CASES / f"{name}.yaml", THESIS[name][1]
        case, ours, fine = load_case(path), clear("uc", path), clear("uc", path, "--gap", "0.0003")
        market, session = Assembly(case).market, Session()
        scope = Scope(market.bidders.required[market.design_of_member])
        session.load(
            Programme.of_members(market, market.rows, scope, [], *market.offers.all_open()).reduce()[0], 1.0
        )
        peer = solve(session._highs, Limits(10 * ours.seconds))
        print(
            f"{name:11} ours {ours.seconds:4.1f} s {ours.summary['status']}",
            f"{ours['cost'] / best_known - 1:+.3%}",
            f"| peer {peer.seconds:4.1f} s | {ratio(ours.seconds, peer):14}",
            f"| gap 0.0003: {fine.seconds:4.1f} s {fine.summary['status']}",
            f"{fine['cost'] / best_known - 1:+.4%} on the best known",
            flush=True,
        )


def growth(quick: bool) -> None:
    """Ten times the units, a week, and a collapse of load, each against the plain run."""
    uc_growth.report(SAMPLES["ferc"][0], copies=3 if quick else 10)


def rules(quick: bool) -> None:
    """All pricing rules against the plain run."""
    uc_compare.report(SAMPLES["ferc"][: 1 if quick else None], repeats=1)


PARTS = {part.__name__: part for part in (schedules, prices, proofs, thesis, growth, rules)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--quick", action="store_true", help="one file of each kind")
    arguments = parser.parse_args()
    clear("uc", CASES / "uc26.yaml")  # fills the compiler's cache
    for part in arguments.parts:
        print(f"\n{part}: {PARTS[part].__doc__}", flush=True)
        PARTS[part](arguments.quick)


if __name__ == "__main__":
    main()
