"""The parts of a case that several markets read alike."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.model.arrays import CostCurve, Floats
from marketclear.readers.findings import Findings, describe
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.horizon import settle_periods
from marketclear.readers.keys.labels import read_currency, read_tags, warn_of_lookalikes, with_one_spelling
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.common_keys import POLYNOMIAL
from marketclear.readers.text.packing import without_gz
from marketclear.readers.times.case_clock import settle_clock


class CaseRecords:
    """The settings and lists of a draft, over one horizon."""

    def __init__(
        self, draft: Draft, findings: Findings, first: Any = None, hours: float | None = None
    ) -> None:
        self._clock = settle_clock(draft, findings)
        periods = settle_periods(draft)
        self._slice_of = None
        if (first is not None or hours is not None) and not findings.faults:
            from marketclear.readers.times.slicing import cut

            self._clock, first, periods = cut(draft, self._clock, periods, first, hours, findings)
            self._slice_of = first, periods * self._clock.period_minutes / 60
        self.findings = findings
        self.settings = Records(draft.settings, findings, periods)
        self.lists = {name: Records(table, findings, periods) for name, table in draft.lists.items()}
        self.period_minutes = self._clock.period_minutes
        self.load_scale = self.settings.series("load_scale")[0]
        self._stem = without_gz(Path(draft.place.file)).stem
        self._reserve_fraction: tuple[float, ...] = ()
        self.settings.numbers("format")
        for name, table in draft.lists.items():
            spec = draft.spec.lists[name]
            tables = [table, *(draft.lists[other] for other in spec.unless)]
            if spec.required and not any(listed.size or listed.unreadable for listed in tables):
                findings.add(table.locate(0, ""), "is missing or empty", "List at least one")

    def heading(self) -> dict[str, Any]:
        """The fields that every case has. Call it last, since it holds the warnings."""
        warn_of_lookalikes([records.table for records in self.lists.values()], self.findings)
        tags = with_one_spelling(
            {name: read_tags(records.table, self.findings) for name, records in self.lists.items()}
        )
        return {
            "name": self.settings.texts("name")[0] or self._stem,
            "description": self.settings.texts("description")[0],
            **self._clock._asdict(),
            "slice_of": self._slice_of,
            "currency": read_currency(self.settings),
            "tags": {name: by_record for name, by_record in tags.items() if by_record},
            "reserve_fraction": self._reserve_fraction,
            "warnings": tuple(dict.fromkeys(self.findings.warnings)),
        }

    def demand(self) -> Floats:
        return self.settings.series("demand")[0] * self.load_scale

    def reserve(self, total_demand: Floats) -> Floats:
        self.settings.refuse_both("reserve_fraction", ("reserve",))
        share = self.settings.series("reserve_fraction")[0]
        self._reserve_fraction = tuple(share.tolist()) if share.any() else ()
        return self.settings.series("reserve")[0] + share * np.maximum(total_demand, 0.0)


def unique_names(*lists: Records) -> list[list[str]]:
    """The names of each list. They share a column in the results, so none may occur twice in all."""
    names = [records.texts("name") for records in lists]
    if len(set().union(*names)) < sum(map(len, names)):
        first: dict[str, tuple[Records, int]] = {}
        for records, column in zip(lists, names, strict=True):
            for row, name in enumerate(column):
                owner, owner_row = first.setdefault(name, (records, row))
                if name and (owner, owner_row) != (records, row):
                    earlier = owner.table.place(owner_row, "name")
                    line = earlier.find_line(earlier.steps)
                    where = f" on line {line} of {Path(earlier.file).name}" if line else ""
                    problem = f"the name {describe(name)} is already used{where}"
                    records.fault(row, "name", problem, "Give each record its own name")
    return names


def ramps(records: Records, capacity: Floats) -> tuple[Floats, Floats]:
    """MW/h up and down. A ramp given in MW/h wins over `ramp_fraction`."""
    fraction = records.numbers("ramp_fraction")
    shared = np.where(np.isnan(fraction), np.inf, 0.0)
    np.multiply(fraction, capacity, out=shared, where=fraction > 0)  # none of an unlimited capacity is 0
    up, down = (
        np.where(records.given(key), records.numbers(key), shared) for key in ("ramp_up", "ramp_down")
    )
    return up, down


def cost_curves(records: Records, slope_noise: float) -> list[CostCurve]:
    """Convex curves. A slope may fall by `slope_noise` of its size, as rounded data make it."""
    records.refuse_both("cost_curve", POLYNOMIAL)
    curves = records.pairs("cost_curve")
    for row, curve in enumerate(curves):
        if curve and (flaw := curve_flaw(curve, slope_noise)):
            records.fault(row, "cost_curve", *flaw)
            curves[row] = ()
    return curves


def curve_flaw(curve: CostCurve, slope_noise: float) -> tuple[str, str] | None:
    previous = -np.inf
    for (start, start_cost), (end, end_cost) in pairwise(curve):
        if end <= start:
            return f"{describe(end)} MW follows {describe(start)} MW", "List the points by rising MW"
        slope = (end_cost - start_cost) / (end - start)
        if slope < previous - slope_noise * max(1.0, abs(slope)):
            problem = (
                f"is not convex: at {describe(start)} MW its slope falls from {previous:.8g} to {slope:.8g}"
            )
            return problem, "Give total costs in $/h whose slope never falls"
        previous = slope
    return None
