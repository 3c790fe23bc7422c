"""Unit commitment by enumeration and HiGHS, written from the model's definition and not from the solver.

Every valid on/off pattern of a unit gets its own weight and its own dispatch. With whole weights that is
the problem itself; with fractional ones it is the convex hull, whose optimum is the dual optimum.
"""

import itertools
import math

import highspy
import numpy as np


def at(series, period):
    return series[period] if isinstance(series, tuple) else series


def curve_at(unit, period):
    return (
        unit.cost_curve[period]
        if unit.cost_curve and isinstance(unit.cost_curve[0][0], tuple)
        else unit.cost_curve
    )


def start_costs(unit, pattern, hours):
    """The cost of all starts and stops, or None if the pattern breaks a minimum time or a fixed state."""
    on, spell, total = unit.initial_hours > 0, abs(unit.initial_hours), 0.0
    for period, now in enumerate(pattern):
        if (unit.must_run and not now) or (unit.commitment and unit.commitment[period] not in (None, now)):
            return None
        if now != on:
            if spell < (unit.min_up_hours if on else unit.min_down_hours) - 1e-9:
                return None
            if now and unit.startup_tiers:
                reached = [cost for lag, cost in unit.startup_tiers if spell >= lag - 1e-9]
                total += reached[-1] if reached else unit.startup_tiers[0][1]
            elif now:
                total += unit.startup_cost + unit.cold_start_cost * (
                    1 - math.exp(-spell / unit.cooling_hours)
                )
            else:
                total += unit.shutdown_cost
            on, spell = now, 0.0
        spell += hours
    return total


def initial_power(unit):
    return at(unit.p_min, 0) if unit.initial_power is None else unit.initial_power


def patterns(unit, periods, hours):
    for pattern in itertools.product((False, True), repeat=periods):
        cost = start_costs(unit, pattern, hours)
        stops_at_once = unit.initial_hours > 0 and not pattern[0]
        if cost is not None and not (stops_at_once and initial_power(unit) > unit.shutdown_limit):
            yield pattern, cost


def new_model():
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    return model


def add_dispatch(model, unit, pattern, weight, hours):
    """Returns power and reserve by period, and the running cost without its quadratic term."""
    big = 10 * (np.abs(unit.p_max).max() + np.abs(unit.p_min).max()) + 1000
    was_on = unit.initial_hours > 0
    previous = initial_power(unit) * weight
    powers, reserves, cost = [], [], 0.0 * weight
    for period, on in enumerate(pattern):
        power, reserve = model.addVariable(-big), model.addVariable(0)
        cap, curve = at(unit.p_max, period) if on else 0.0, curve_at(unit, period)
        if on and not was_on:
            cap = min(cap, unit.startup_limit)
        if on and period + 1 < len(pattern) and not pattern[period + 1]:
            limited = power + reserve if unit.reserve_in_shutdown_limit else power
            model.addConstr(limited - min(unit.shutdown_limit, big) * weight <= 0)
        above = power - at(unit.p_min, period) * on * weight
        model.addConstr(above >= 0)
        model.addConstr(power + reserve - cap * weight <= 0)
        up, down = (min(ramp * hours, big) * weight for ramp in (unit.ramp_up, unit.ramp_down))
        if on and was_on:
            model.addConstr(power + reserve - previous - up <= 0)
            model.addConstr(previous - power - down <= 0)
        elif on and unit.ramp_across_starts:
            model.addConstr(above + reserve - up <= 0)
        elif was_on and unit.ramp_across_starts:
            model.addConstr(previous - at(unit.p_min, max(period - 1, 0)) * weight - down <= 0)
        if on and len(curve) > 1:
            height = model.addVariable(-math.inf)
            for (left, low), (right, high) in itertools.pairwise(curve):
                slope = (high - low) / (right - left)
                model.addConstr(height - slope * power - (low - slope * left) * weight >= 0)
            cost = cost + hours * height
        elif on:
            no_load = curve[0][1] if curve else at(unit.no_load_cost, period)
            cost = cost + hours * (no_load * weight + at(unit.linear_cost, period) * power)
        powers.append(power)
        reserves.append(reserve)
        previous, was_on = power, on
    if unit.energy_limit < math.inf:
        model.addConstr(hours * sum(powers) - unit.energy_limit * weight <= 0)
    return powers, reserves, cost


def minimise(model, cost, squares=()):
    """The optimum, or infinity. `squares` holds (variable, coefficient of its square)."""
    model.setObjective(cost, highspy.ObjSense.kMinimize)
    diagonal = np.zeros(model.getNumCol())
    for variable, coefficient in squares:
        diagonal[variable.index] = 2 * coefficient
    if diagonal.any():
        size = len(diagonal)
        model.setOptionValue("qp_regularization_value", 0.0)
        model.passHessian(size, size, 1, np.arange(size + 1), np.arange(size), diagonal)
    model.run()
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


def pattern_profit(unit, pattern, hours, energy_price, reserve_price):
    """The best profit of one pattern, before the cost of its starts and stops."""
    model = new_model()
    powers, reserves, cost = add_dispatch(model, unit, pattern, model.addVariable(1, 1), hours)
    for power, reserve, energy, spinning in zip(powers, reserves, energy_price, reserve_price, strict=True):
        cost = cost - hours * float(energy) * power - hours * float(spinning) * reserve
    return -minimise(model, cost, [(power, unit.quadratic_cost * hours) for power in powers])


def _balance(model, case, powers, reserves, cost):
    for period in range(case.periods):
        supply = sum(power[period] for power in powers)
        for source in case.renewables:
            power = model.addVariable(source.p_min[period], source.p_max[period])
            supply, cost = supply + power, cost + source.linear_cost * case.period_hours * power
        model.addConstr(supply == float(case.demand[period]))
        model.addConstr(sum(reserve[period] for reserve in reserves) >= float(case.reserve[period]))
    return cost


def linear_optimum(case, *, hull=False):
    """The least cost of a case without quadratic costs, or of its convex hull."""
    model, powers, reserves, total = new_model(), [], [], 0.0
    for unit in case.units:
        weights = []
        for pattern, starts in patterns(unit, case.periods, case.period_hours):
            weights.append(model.addVariable(0, 1) if hull else model.addBinary())
            power, reserve, cost = add_dispatch(model, unit, pattern, weights[-1], case.period_hours)
            powers.append(power)
            reserves.append(reserve)
            total = total + cost + starts * weights[-1]
        if not weights:
            return math.inf
        model.addConstr(sum(weights) == 1)
    return minimise(model, _balance(model, case, powers, reserves, total))


def commitment_cost(case, commitment):
    """The least cost of one pattern for each unit, quadratic costs included."""
    model, powers, reserves, total, squares = new_model(), [], [], 0.0, []
    one = model.addVariable(1, 1)
    for unit, pattern in zip(case.units, commitment, strict=True):
        power, reserve, cost = add_dispatch(model, unit, pattern, one, case.period_hours)
        powers.append(power)
        reserves.append(reserve)
        total = total + cost + start_costs(unit, pattern, case.period_hours) * one
        squares += [(variable, unit.quadratic_cost * case.period_hours) for variable in power]
    return minimise(model, _balance(model, case, powers, reserves, total), squares)


def enumerated_optimum(case):
    choices = [
        [pattern for pattern, _ in patterns(unit, case.periods, case.period_hours)] for unit in case.units
    ]
    capacity = np.array([max(np.max(unit.p_max), 0.0) for unit in case.units])
    renewable = sum(source.p_max for source in case.renewables)
    commitments = [
        commitment
        for commitment in itertools.product(*choices)
        if np.all(capacity @ np.array(commitment) + renewable >= case.demand)
    ]
    return min((commitment_cost(case, commitment) for commitment in commitments), default=math.inf)
