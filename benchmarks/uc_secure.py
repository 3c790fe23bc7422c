"""Clears secure commitments with default options. Exits 1 if a dual is unproven or memory passes 4 GB.

python -m benchmarks.uc_secure FILE...      the MATPOWER instances of UnitCommitment.jl, as .json.gz
"""

import sys
from pathlib import Path

from benchmarks.measure import clear
from benchmarks.uc_cases import CASES


def main(paths: list[Path]) -> None:
    clear("uc", CASES / "ieee14-uc.yaml")  # fills the compiler's cache
    missed = 0
    for path in paths:
        run = clear("uc", path)
        missed += not (run["dual_gap"] <= 1e-7 and run.megabytes < 4000)
        print(
            f"{path.name.split('.')[0]:16} {run.seconds:6.1f} s {run.megabytes:5.0f} MB",
            f" cost {run['cost']:13.2f}  dual {run['dual_bound']:13.2f}",
            f" dual gap {run['dual_gap']:.0e}  gap {run['gap']:.3%}",
            flush=True,
        )
    raise SystemExit(missed > 0)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
