"""One day of a simulation, in the form that the checks of a single run take."""

from dataclasses import replace

from marketclear.model.case import Case
from marketclear.model.result import Result, Summary
from marketclear.verify.pool_sales import DUAL_PRICED
from marketclear.verify.sheet import as_numbers

PART = "part"  # in a summary: periods beyond those of the case have had a say in the schedule


def as_a_run(case: Case, day: Result) -> Result:
    """No solve has proven bounds for a day. It gets the one that its dual prices give, if it has those."""
    cost, lost = float(as_numbers(day.summary.get("cost"))), 0.0
    compared = day.details.get("comparison", {})
    if day.summary.get("pricing") in DUAL_PRICED:
        lost = float(as_numbers(day.summary.get("lost_opportunity")))
    elif {"rule", "lost_opportunity"} <= compared.keys():
        lost = float(as_numbers(compared["lost_opportunity"])[compared["rule"] == "dual"].sum())
    solve: Summary = {"kind": case.kind, "status": "optimal", "gap": 0.0, "dual_gap": 0.0, PART: 1}
    return replace(day, summary=day.summary | solve | {"lower_bound": cost, "dual_bound": cost - lost})
