"""Where a case without a schedule fails, and by how many MW."""

from math import inf

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.errors import Imbalance, InfeasibleError, NoScheduleError
from marketclear.uc.causes import TOLERANCE, with_causes
from marketclear.uc.compact.formulation import Formulation, Scope
from marketclear.uc.compact.highs import Effort, solve_integer
from marketclear.uc.compact.segments import even_tangents
from marketclear.uc.market import Market
from marketclear.uc.watch import Watch

_NODES = 200
_SMALL = 300  # unit-periods; beyond this, a quick test of single periods comes first
_LARGE = 5000  # unit-periods; beyond this, only the rows that the dual's proof rests on are kept


def explain(market: Market, watch: Watch, ray: Floats | None = None) -> InfeasibleError:
    """For a case that is proven infeasible. `ray` holds prices that prove it, if there are any."""
    plain = _single_periods(market) if market.size > _SMALL else []
    return InfeasibleError(plain or _least_imbalance(market, watch, ray))


def require_possible_units(market: Market) -> None:
    """Refuses a unit that must run but cannot start."""
    stuck = ~np.isfinite(market.respond(market.bidders, market.first_prices).profit)
    units = [market.case.units[row] for row in market.fleet.case_row[stuck[market.fleet.design_of_unit]]]
    if units:
        cause = "{} must run, but its startup_limit is below its p_min"
        raise InfeasibleError(
            Imbalance(1, unit.startup_limit - unit.p_min, cause.format(unit.name)) for unit in units
        )


def _single_periods(market: Market) -> list[Imbalance]:
    """Periods that fail whatever happens in the others. An overwhelming price shows each unit's extreme."""
    case, fleet, renewables, found = market.case, market.fleet, market.renewables, []
    designs, overwhelming = fleet.design_of_unit, 1e6 * market.cost_ceiling / market.power_scale
    for period in range(market.periods):
        demand, reserve = case.demand[period], case.reserve[period]
        most, least = renewables.upper[:, period].sum(), renewables.lower[:, period].sum()
        tests = [
            (1, 0, demand - most),
            (-1, 0, least - demand),
            (1, 1, demand + reserve - most),
            (0, 1, reserve),
        ]
        for energy_weight, reserve_weight, needed in tests[: 4 if reserve > 0.0 else 2]:
            pulse = overwhelming * (np.arange(market.periods) == period)
            answer = market.respond(
                market.bidders, market.rows(energy_weight * pulse, reserve_weight * pulse)
            )
            missing = (
                needed
                - fleet.count @ (energy_weight * answer.power + reserve_weight * answer.reserve)[:, period]
            )
            if missing > TOLERANCE:
                on = answer.on[designs]
                output = answer.power[designs] - fleet.limits["p_min"][designs, None] * on
                megawatts = -missing if energy_weight < 0 else missing
                found.append(with_causes(market, on, output, period, megawatts, reserve=reserve_weight > 0))
                break
    return found


def _least_imbalance(market: Market, watch: Watch, ray: Floats | None) -> list[Imbalance]:
    """The schedule that misses least. Reserve gives way before energy, and later periods before earlier."""
    fleet = market.fleet
    formulation = Formulation(market, Scope(fleet.required[fleet.design_of_unit]), even_tangents(fleet, 1.0))
    model, rows = formulation.model, formulation.priced_rows
    model.forget_costs()
    period = market.rows(*2 * [np.arange(market.periods)])
    weight = 2.0 - period / market.periods
    if ray is not None and market.size > _LARGE:
        weight *= np.abs(ray) > 0.01 * np.abs(ray).max()
    everywhere = np.ones(len(rows), dtype=bool)
    short = model.add_columns(everywhere, 0.0, inf, np.where(market.is_reserve, 1.0, 4.0) * weight)
    excess = model.add_columns(everywhere, 0.0, inf, 8.0 * weight)
    model.add_terms(rows, short)
    model.add_terms(rows, excess, -1.0)
    effort = Effort(gap=TOLERANCE, nodes=_NODES, seconds=watch.seconds_left)
    values = solve_integer(formulation.reduce(), 1.0, effort, None, lambda *_: watch.expired()).values
    if values is None:
        raise NoScheduleError("the case is infeasible, but the search for the cause was stopped")
    on, output = formulation.read_commitment(values), formulation.read_output(values)
    missing = (values[short] - values[excess]) * (weight > 0.0)
    at_fault = np.flatnonzero(np.abs(missing) >= min(TOLERANCE, np.abs(missing).max()))
    return [
        with_causes(
            market, on, output, int(period[row]), float(missing[row]), reserve=bool(market.is_reserve[row])
        )
        for row in sorted(at_fault, key=period.__getitem__)
    ]
