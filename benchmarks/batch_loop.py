"""Times `clear batch`, locally and on a loopback Dask cluster, against a shell loop over the same cases.

    python -m benchmarks.batch_loop [--cases 200] [--jobs N]

The cases are small ones of all three markets at different loads. Every time is of whole processes with a
warm cache; the cluster is already running, but its workers have yet to load the solvers.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.batch_cluster import loopback_cluster
from benchmarks.measure import measure
from marketclear.api.cores import usable_cores

BASES = [("auction", "auction-startup"), ("uc", "uc4"), ("network", "ieee14-congested")]
PROGRAM = f"{shlex.quote(sys.executable)} -m marketclear"


def write_cases(folder: Path, number: int) -> dict[str, str]:
    """The kind of each case by its name."""
    subprocess.run(f"{PROGRAM} examples bases", shell=True, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    kinds = {}
    for index in range(number):
        kind, base = BASES[index % len(BASES)]
        name = f"case{index:03}"
        scale = 1 - 0.1 * index / number
        (folder / f"{name}.yaml").write_text(f"extends: bases/{base}.yaml\nload_scale: {scale:.4f}\n")
        kinds[name] = kind
    return kinds


def loop_over(kinds: dict[str, str], out: str) -> str:
    return "\n".join(
        f"{PROGRAM} {kind} {name}.yaml --out {out}/{name} --format csv" for name, kind in kinds.items()
    )


def seconds_of(script: str, folder: Path) -> float:
    path = folder / "script.sh"
    path.write_text(script)
    process = measure("sh", "-e", path, folder=folder)
    if process.exit_code:
        raise SystemExit(f"exit {process.exit_code}\n{process.output[-2000:]}")
    return process.seconds


def tables_in(out: Path) -> dict[Path, bytes]:
    return {path.relative_to(out): path.read_bytes() for path in out.glob("*/*.csv")}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=usable_cores())
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        kinds = write_cases(folder, arguments.cases)
        seconds_of(loop_over(dict(list(kinds.items())[: len(BASES)]), "warm-up"), folder)
        batch = f"{PROGRAM} batch case*.yaml"
        seconds = {
            "loop": seconds_of(loop_over(kinds, "loop"), folder),
            "batch": seconds_of(f"{batch} --out batch --jobs {arguments.jobs}", folder),
        }
        with loopback_cluster(arguments.jobs, folder / "dask") as cluster:
            seconds["cluster"] = seconds_of(
                f"{batch} --out cluster --scheduler {cluster.scheduler_address}", folder
            )
        same = {way: tables_in(folder / way) == tables_in(folder / "loop") for way in seconds}

    print(f"{arguments.cases} cases, {arguments.jobs} jobs")
    print(f"{'':8}{'seconds':>9}{'speed-up':>10}  same bytes")
    for way, taken in seconds.items():
        print(f"{way:8}{taken:9.1f}{seconds['loop'] / taken:10.1f}  {'yes' if same[way] else 'NO'}")
    sys.exit(not all(same.values()))


if __name__ == "__main__":
    main()
