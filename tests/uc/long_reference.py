"""The convex hull of a long case as one linear programme, written without any code of the solver."""

import math
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from tests.uc.reference import initial_power


class Programme:
    """Expressions are lists of (column, coefficient)."""

    def __init__(self):
        self.costs, self.bounds, self.rows = [], [], {"eq": [], "ub": []}

    def column(self, cost=0.0, lower=0.0, upper=None):
        self.costs.append(cost)
        self.bounds.append((lower, upper))
        return len(self.costs) - 1

    def least(self):
        keys = {}
        for sense, rows in self.rows.items():
            terms = [
                (row, column, value) for row, (entries, _) in enumerate(rows) for column, value in entries
            ]
            row, column, value = np.array(terms).reshape(-1, 3).T
            keys[f"A_{sense}"] = coo_array(
                (value, (row.astype(int), column.astype(int))), (len(rows), len(self.costs))
            )
            keys[f"b_{sense}"] = [side for _, side in rows]
        answer = linprog(self.costs, bounds=self.bounds, **keys)
        assert answer.status in (0, 2)
        return math.inf if answer.status else answer.fun


def cost_lines(unit, tangents):
    """(slope, intercept) in the power. Tangents undercut a quadratic cost."""
    if len(unit.cost_curve) > 1:
        points = list(zip(unit.cost_curve, unit.cost_curve[1:], strict=False))
        return [((d - b) / (c - a), b - (d - b) / (c - a) * a) for (a, b), (c, d) in points]
    if unit.cost_curve:
        return [(0.0, unit.cost_curve[0][1])]
    bend, powers = (
        unit.quadratic_cost,
        np.linspace(unit.p_min, unit.p_max, tangents if unit.quadratic_cost else 1),
    )
    return [(unit.linear_cost + 2 * bend * power, unit.no_load_cost - bend * power**2) for power in powers]


def start_cost(unit, hours_off):
    if unit.startup_tiers:
        return (
            [unit.startup_tiers[0][1]] + [cost for lag, cost in unit.startup_tiers if hours_off >= lag - 1e-9]
        )[-1]
    return unit.startup_cost + unit.cold_start_cost * (1 - math.exp(-hours_off / unit.cooling_hours))


def hull_value(case, tangents=40):
    model, powers, reserves = Programme(), defaultdict(list), defaultdict(list)

    def add_period(unit, period, on, cap):
        power, reserve, cost = model.column(), model.column(), model.column(case.period_hours, None)
        model.rows["ub"] += [
            ([(on, unit.p_min), (power, -1)], 0),
            ([(power, 1), (reserve, 1), (on, -cap)], 0),
        ]
        model.rows["ub"] += [([(power, a), (on, b), (cost, -1)], 0) for a, b in cost_lines(unit, tangents)]
        powers[period].append((power, 1))
        reserves[period].append((reserve, -1))
        return power, reserve

    for unit in case.units:
        limits = unit.ramp_up, unit.ramp_down, unit.startup_limit, unit.shutdown_limit
        is_plain = min(limits) == math.inf and not unit.startup_tiers and not unit.cold_start_cost
        (add_plain_unit if is_plain else add_every_run)(model, case, unit, add_period)
    for period in range(case.periods):
        for source in case.renewables:
            cost = source.linear_cost * case.period_hours
            powers[period].append((model.column(cost, source.p_min[period], source.p_max[period]), 1))
        model.rows["eq"].append((powers[period], case.demand[period]))
        model.rows["ub"].append((reserves[period], -case.reserve[period]))
    return model.least()


def add_plain_unit(model, case, unit, add_period):
    """With minimum times and one start-up cost alone, the turn-on and turn-off rows are the hull."""
    up, down = (
        max(math.ceil(hours / case.period_hours - 1e-9), 1)
        for hours in (unit.min_up_hours, unit.min_down_hours)
    )
    was_on, starts, stops = unit.initial_hours > 0, [], []
    held = (unit.min_up_hours if was_on else unit.min_down_hours) - abs(unit.initial_hours)
    before = model.column(0.0, was_on, was_on)
    for period in range(case.periods):
        is_held = period * case.period_hours < held - 1e-9
        on = model.column(0.0, float(unit.must_run or (is_held and was_on)), float(was_on or not is_held))
        starts.append(model.column(unit.startup_cost))
        stops.append(model.column())
        model.rows["eq"].append(([(on, 1), (before, -1), (starts[-1], -1), (stops[-1], 1)], 0))
        model.rows["ub"].append(([(start, 1) for start in starts[-up:]] + [(on, -1)], 0))
        model.rows["ub"].append(([(stop, 1) for stop in stops[-down:]] + [(on, 1)], 1))
        add_period(unit, period, on, unit.p_max)
        before = on


def add_every_run(model, case, unit, add_period):
    """A flow through all runs and outages, each run with a dispatch of its own."""
    periods, hours, was_on = case.periods, case.period_hours, unit.initial_hours > 0
    balance = defaultdict(list)  # outflow less inflow, at ("start", t) and ("stop", t)
    outset = "start" if was_on else "stop"
    for first in range(1 if unit.must_run else periods):
        for end in [periods] if unit.must_run else range(first + 1, periods + 1):
            carries_on = was_on and first == 0
            if (
                end < periods
                and (end - first) * hours + carries_on * max(unit.initial_hours, 0) < unit.min_up_hours - 1e-9
            ):
                continue
            flow = model.column()
            balance["start", first].append((flow, 1))
            balance["stop", end].append((flow, -1))
            add_ramped_run(model, case, unit, add_period, flow, range(first, end), carries_on)
    if was_on and not unit.must_run and unit.initial_hours >= unit.min_up_hours - 1e-9:
        above = initial_power(unit) - unit.p_min
        if initial_power(unit) <= unit.shutdown_limit and above <= unit.ramp_down * hours:
            flow = model.column()
            balance["start", 0].append((flow, 1))
            balance["stop", 0].append((flow, -1))
    for stop in range(1 if unit.must_run else periods):
        past = -unit.initial_hours if stop == 0 and not was_on else 0.0
        for start in range(stop + (past == 0.0), 1 if unit.must_run else periods + 1):
            off = past + (start - stop) * hours
            if start == periods or off >= unit.min_down_hours - 1e-9:
                flow = model.column(start_cost(unit, off) if start < periods else 0.0)
                balance["stop", stop].append((flow, 1))
                balance["start", start].append((flow, -1))
    model.rows["eq"] += [
        (flows, float(node == (outset, 0))) for node, flows in balance.items() if node[1] < periods
    ]


def add_ramped_run(model, case, unit, add_period, flow, run, carries_on):
    rise, fall = (min(ramp * case.period_hours, unit.p_max) for ramp in (unit.ramp_up, unit.ramp_down))
    before = [(flow, initial_power(unit) if carries_on else unit.p_min)]
    for period in run:
        starts, stops = period == run[0] and not carries_on, period == run[-1] < case.periods - 1
        cap = min(
            unit.p_max, unit.startup_limit if starts else math.inf, unit.shutdown_limit if stops else math.inf
        )
        power, reserve = add_period(unit, period, flow, cap)
        model.rows["ub"].append(([(power, 1), (reserve, 1), (flow, -rise)] + [(c, -v) for c, v in before], 0))
        model.rows["ub"].append(([(power, -1), (flow, -fall), *before], 0))
        if stops:
            model.rows["ub"].append(([(power, 1), (flow, -unit.p_min - fall)], 0))
        before = [(power, 1)]
