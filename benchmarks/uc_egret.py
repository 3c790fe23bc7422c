"""The peer: Egret's tight model of a pglib-uc file, solved by HiGHS on one thread in a process of its own."""

import json
import math
import sys
from pathlib import Path
from typing import NamedTuple

import highspy

from benchmarks.measure import measure
from benchmarks.uc_cases import pglib_path

MODELS = Path(__file__).parent.parent / "build" / "egret"


class Limits(NamedTuple):
    seconds: float
    relaxed: bool = False
    gap: float = 1e-3


class PeerRun(NamedTuple):
    seconds: float  # HiGHS's solve alone
    finished: bool
    cost: float
    bound: float
    megabytes: float = 0.0


def run_peer(name: str, limits: Limits) -> PeerRun:
    model = MODELS / f"{name.replace('/', '-')}.lp"
    if not model.exists():
        _in_own_process("build", name, str(model))
    process = _in_own_process("solve", str(model), json.dumps(limits))
    return PeerRun(*json.loads(process.output.splitlines()[-1]))._replace(megabytes=process.megabytes)


def solve(highs: highspy.Highs, limits: Limits) -> PeerRun:
    options = {
        "threads": 1,
        "time_limit": float(limits.seconds),
        "mip_rel_gap": limits.gap,
        "solve_relaxation": limits.relaxed,
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    before = highs.getRunTime()
    highs.run()
    info, finished = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    cost = (
        info.objective_function_value
        if info.primal_solution_status == highspy.kSolutionStatusFeasible
        else math.inf
    )
    return PeerRun(
        highs.getRunTime() - before, finished, cost, cost if limits.relaxed else info.mip_dual_bound
    )


def _in_own_process(*arguments: str):
    process = measure(sys.executable, "-m", "benchmarks.uc_egret", *arguments)
    if process.exit_code:
        raise SystemExit(process.output)
    return process


def _build(name: str, path: str) -> None:
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData

    MODELS.mkdir(parents=True, exist_ok=True)
    unfinished = Path(path).with_suffix(".part.lp")
    create_tight_unit_commitment_model(create_ModelData(str(pglib_path(name)))).write(str(unfinished))
    unfinished.rename(path)


def _solve_file(path: str, limits: str) -> None:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    print(json.dumps(solve(highs, Limits(*json.loads(limits)))))


if __name__ == "__main__":
    {"build": _build, "solve": _solve_file}[sys.argv[1]](*sys.argv[2:])
