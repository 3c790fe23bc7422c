"""The peer of `clear simulate`: Egret's tight model with HiGHS, rolled through RTS-GMLC a day at a time."""

import logging
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import takewhile
from math import isclose
from pathlib import Path

from marketclear.readers.rts_gmlc.recognition import find_source

STEP, WINDOW = 24, 48  # hours
# The terms of Egret's objective that this system can have. The last index of each is the period.
_COSTS = (
    *("NoLoadCost", "StartupCost", "ShutdownCost", "ProductionCost", "LoadMismatchCost"),
    *("ReserveShortfallCost", "BranchViolationCost", "RegulationCostPenalty"),
    *("SpinningReserveCostPenalty", "FlexibleRampingCostPenalty"),
)


def daily_costs(folder: Path, first: str, days: int, gap: float, network: str) -> Iterator[float]:
    from egret.models.unit_commitment import solve_unit_commitment
    from egret.parsers.rts_gmlc.parser import create_ModelData

    for name in ("egret", "pyomo"):
        logging.getLogger(name).setLevel(logging.ERROR)
    begin, hours = datetime.fromisoformat(first), STEP * days
    whole = create_ModelData(str(find_source(folder).tables), begin, begin + timedelta(days=days))
    for hour in range(0, hours, STEP):
        solved, model = solve_unit_commitment(
            whole.clone_at_time_indices(list(range(hour, min(hour + WINDOW, hours)))),
            "highs",
            mipgap=None,
            solver_tee=False,
            solver_options={"threads": 1, "mip_rel_gap": gap},
            return_model=True,
            network_constraints=network,
        )
        assert isclose(_cost_until(model, WINDOW), solved.data["system"]["total_cost"], rel_tol=1e-7)
        for name, unit in solved.elements("generator", generator_type="thermal"):
            whole.data["elements"]["generator"][name] |= _state_after(unit)
        yield _cost_until(model, STEP)


def _cost_until(model, last: int) -> float:
    from pyomo.environ import value

    terms = (entry for name in _COSTS for entry in getattr(model, name, {}).items())
    return sum(
        value(term) for index, term in terms if (index[-1] if isinstance(index, tuple) else index) <= last
    )


def _state_after(unit) -> dict[str, float]:
    on, before = [round(state) for state in unit["commitment"]["values"][:STEP]], unit["initial_status"]
    hours = len(list(takewhile(on[-1].__eq__, reversed(on))))
    if hours == STEP and (before > 0) == on[-1]:
        hours += abs(before)
    power = min(max(unit["pg"]["values"][STEP - 1], unit["p_min"]), unit["p_max"])
    return {"initial_status": hours if on[-1] else -hours, "initial_p_output": power * on[-1]}
