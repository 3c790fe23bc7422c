"""Unit commitment on a network, written from the model's definition for HiGHS. It uses none of our solvers.

Every discrete choice is listed and gets a weight: each on/off pattern of a unit, each pattern of modes
of a store, and each direction of a lossy link in each period.
Every outage has angles and flows of its own, so there are no shift factors.
Whole weights give the problem itself, fractional ones its convex hull, and fixed ones its dispatch.
Costs must be linear or piecewise linear.
"""

from dataclasses import dataclass, field
from itertools import pairwise, product
from math import inf, isfinite, isnan, radians

import highspy
import numpy as np

from tests.uc.reference import add_dispatch, new_model, patterns

_NUDGE = 1e-3  # MW


@dataclass
class Party:
    """Linear expressions. `deliveries` holds (bus, period, MW), and `cost` is $ over the horizon."""

    name: str
    power: list = field(default_factory=list)
    reserve: list = field(default_factory=list)
    deliveries: list = field(default_factory=list)
    cost: object = 0.0


def count_islands(buses, ends):
    group = list(range(buses))
    for start, end in ends:
        group = [group[start] if each == group[end] else each for each in group]
    return len(set(group))


def add_storage(model, stores, k, modes, weight, hours, levels=None):
    """The charge, the discharge and the cost of `weight` times store k, in a mode for each period.

    Its levels are added to a list of `levels`.
    """

    def between(lower, upper):
        amount = model.addVariable(-inf, inf)
        model.addConstr(amount - float(lower) * weight >= 0)
        if upper < inf:
            model.addConstr(amount - float(upper) * weight <= 0)
        return amount

    charge = [
        between(0, 0 if mode == "discharge" else stores.charge_max[k, t]) for t, mode in enumerate(modes)
    ]
    discharge = [
        between(0, 0 if mode == "charge" else stores.discharge_max[k, t]) for t, mode in enumerate(modes)
    ]
    level = [between(stores.energy_min[k, t], stores.energy_max[k, t]) for t in range(len(modes))]
    if levels is not None:
        levels += level
    initial, final = stores.initial_energy[k].item(), stores.final_energy[k].item()
    before, cost = model.addVariable(-inf, inf), 0.0 * weight
    model.addConstr(before - (level[-1] if stores.cyclic[k] else initial * weight) == 0)
    for t, after in enumerate(level):
        added = stores.charge_efficiency[k].item() * charge[t] + between(0, stores.inflow[k, t])
        added -= 1 / stores.discharge_efficiency[k].item() * discharge[t]
        model.addConstr(after - (1 - stores.hourly_loss[k].item()) ** hours * before - hours * added == 0)
        cost += (
            stores.charge_cost[k, t].item() * charge[t] + stores.discharge_cost[k, t].item() * discharge[t]
        )
        before = after
    if not stores.cyclic[k]:
        model.addConstr(level[-1] - (initial if isnan(final) else final) * weight >= 0)
    return charge, discharge, hours * cost


class Reference:
    """Call `least_cost`, `hull` or `fixed`; the other methods then speak of that solution."""

    def __init__(self, case, dc_model="matpower"):
        self.case, self.network, self.hours = case, case.network, case.period_hours
        self.periods, self.dc_model = range(case.periods), dc_model
        self.model = new_model()
        self.model.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.model.setOptionValue("mip_feasibility_tolerance", 1e-9)
        self.one = self.model.addVariable(1, 1)
        self.choices = []  # each a dict of weights by option, of which one is to be taken
        self.shed, self.spilt, self.overload, self.flow, self.limits = {}, {}, {}, {}, {}
        network = case.network
        self.parties = [
            *map(self.add_unit, case.units),
            *map(self.add_renewable, case.renewables),
            *map(self.add_supplier, range(len(network.suppliers.name))),
            *map(self.add_consumer, range(len(network.consumers.name))),
            *map(self.add_contract, range(len(network.contracts.name))),
            *map(self.add_store, range(len(network.stores.name))),
            *map(self.add_link, range(len(network.links.name))),
        ]
        self.cost = sum((party.cost for party in self.parties), 0.0 * self.one)
        self.balance, self.requirement = {}, []
        for t in self.periods:
            self.add_period(t)

    def between(self, lower, upper):
        return self.model.addVariable(float(lower), float(upper))

    def choose(self, options):
        weights = {option: self.between(0, 1) for option in options}
        self.model.addConstr(sum(weights.values(), 0.0 * self.one) == 1)
        self.choices.append(weights)
        return weights

    def seller(self, name, bus, power, cost, reserve=()):
        return Party(name, power, list(reserve), [(bus, t, power[t]) for t in self.periods], cost)

    def add_unit(self, unit):
        assert not unit.quadratic_cost
        start_costs = dict(patterns(unit, self.case.periods, self.hours))
        power, reserve, cost = [0.0 * self.one] * len(self.periods), [0.0 * self.one] * len(self.periods), 0.0
        for pattern, weight in self.choose(start_costs).items():
            powers, reserves, running = add_dispatch(self.model, unit, pattern, weight, self.hours)
            power = [total + part for total, part in zip(power, powers, strict=True)]
            reserve = [total + part for total, part in zip(reserve, reserves, strict=True)]
            cost = cost + running + start_costs[pattern] * weight
        return self.seller(unit.name, unit.bus, power, cost, reserve)

    def add_renewable(self, source):
        power = [self.between(source.p_min[t], source.p_max[t]) for t in self.periods]
        return self.seller(source.name, source.bus, power, source.linear_cost * self.hours * sum(power))

    def add_supplier(self, i):
        offers, model = self.network.suppliers, self.model
        assert not offers.quadratic_cost[i]
        power = [self.between(offers.p_min[i, t], inf) for t in self.periods]
        reserve = [self.between(0, offers.reserve_max[i, t]) for t in self.periods]
        hourly = offers.no_load_cost[i].item() * len(power) * self.one
        for t in self.periods:
            model.addConstr(power[t] + reserve[t] <= offers.p_max[i, t].item())
            hourly += (
                offers.linear_cost[i, t].item() * power[t] + offers.reserve_cost[i, t].item() * reserve[t]
            )
            if offers.cost_curve[i]:
                height = self.between(-inf, inf)
                for (left, low), (right, high) in pairwise(offers.cost_curve[i]):
                    slope = (high - low) / (right - left)
                    model.addConstr(height - slope * power[t] >= low - slope * left)
                hourly += height
        model.addConstr(self.hours * sum(power) <= offers.energy_limit[i].item())
        initial = offers.initial_power[i].item()
        for before, after in pairwise(power if isnan(initial) else [initial * self.one, *power]):
            model.addConstr(after - before <= offers.ramp_up[i].item() * self.hours)
            model.addConstr(before - after <= offers.ramp_down[i].item() * self.hours)
        return self.seller(offers.name[i], offers.bus[i], power, self.hours * hourly, reserve)

    def add_consumer(self, j):
        consumers, shed_price = self.network.consumers, self.network.shed_price
        party = Party(consumers.name[j])
        for t in self.periods:
            demand = consumers.demand[j, t].item()
            flexible = consumers.dispatchable_fraction[j].item() * max(demand, 0.0)
            bought = self.between(0, flexible)
            shed = self.shed[j, t] = self.between(0, 0 if shed_price is None else max(demand - flexible, 0))
            penalty = 0.0 if shed_price is None else shed_price[t].item()
            party.cost += self.hours * (penalty * shed - consumers.price[j, t].item() * bought)
            party.power.append((demand - flexible) * self.one + bought - shed)
            party.deliveries.append((consumers.bus[j], t, -1.0 * party.power[t]))
        return party

    def add_contract(self, k):
        contracts = self.network.contracts
        party = Party(contracts.name[k])
        for t in self.periods:
            agreed = contracts.schedule[k, t].item()
            more = self.between(0, contracts.increment_fraction[k] * agreed)
            less = self.between(0, contracts.decrement_fraction[k] * agreed)
            asked, refunded = contracts.increment_price[k, t].item(), contracts.decrement_price[k, t].item()
            party.cost += self.hours * (asked * more - refunded * less)
            party.power.append(agreed * self.one + more - less)
            party.deliveries.append((contracts.seller_bus[k], t, party.power[t]))
            party.deliveries.append((contracts.buyer_bus[k], t, -agreed * self.one))
        return party

    def add_store(self, k):
        stores, nothing = self.network.stores, 0.0 * self.one
        modes = [("both",) * len(self.periods)]
        if not stores.simultaneous[k]:
            modes = list(product(("charge", "discharge"), repeat=len(self.periods)))
        power, cost = [nothing] * len(self.periods), nothing
        for pattern, weight in self.choose(modes).items():
            charge, discharge, spent = add_storage(self.model, stores, k, pattern, weight, self.hours)
            power = [total + out - taken for total, out, taken in zip(power, discharge, charge, strict=True)]
            cost = cost + spent
        return self.seller(stores.name[k], stores.bus[k], power, cost)

    def add_link(self, k):
        links = self.network.links
        party, arrives = Party(links.name[k]), 1 - links.loss_fraction[k].item()
        for t in self.periods:
            limit, reverse_limit = links.limit[k, t].item(), links.reverse_limit[k, t].item()
            forward, back = self.between(0, limit), self.between(0, reverse_limit)
            if arrives < 1:
                direction = self.choose(("forward", "back"))
                self.model.addConstr(forward - limit * direction["forward"] <= 0)
                self.model.addConstr(back - reverse_limit * direction["back"] <= 0)
            party.cost += self.hours * links.linear_cost[k, t].item() * (forward + back)
            party.power.append(forward - back)
            party.deliveries.append((links.from_bus[k], t, arrives * back - forward))
            party.deliveries.append((links.to_bus[k], t, arrives * forward - back))
        return party

    def add_period(self, t):
        network, model = self.network, self.model
        injected = [self.between(-inf, inf) for _ in network.buses]
        for bus, injection in enumerate(injected):
            spilt = self.spilt[bus, t] = self.penalised(
                inf if network.surplus_price is None else network.surplus_price[t]
            )
            delivered = [mw for party in self.parties for *place, mw in party.deliveries if place == [bus, t]]
            net = sum(delivered, -1.0 * spilt - injection)
            self.balance[bus, t] = model.addConstr(net == network.shunt[bus].item()).index
        held = sum((party.reserve[t] for party in self.parties if party.reserve), 0.0 * self.one)
        self.requirement.append(model.addConstr(held >= network.reserve[t].item()).index)

        for element, price in enumerate(network.overload_prices):
            self.overload[element, t] = self.penalised(price)
        for outage, out in self.outages():
            limits = network.emergency_limits if out else network.line_limits
            for line, flow in self.add_flows(injected, out).items():
                self.add_limit(flow, -limits[line, t], limits[line, t], line, outage, t)
                if not out:
                    self.flow[line, t] = flow
        interfaces = network.interfaces
        for k, members in enumerate(interfaces.lines):
            total = sum(weight * self.flow.get((line, t), 0.0 * self.one) for line, weight in members)
            self.add_limit(
                total, interfaces.min[k, t], interfaces.max[k, t], len(network.lines.name) + k, -1, t
            )

    def penalised(self, price):
        amount = self.between(0, inf if isfinite(price) else 0)
        self.cost += (self.hours * float(price) if isfinite(price) else 0.0) * amount
        return amount

    def live_lines(self, out=()):
        reactance = self.network.lines.reactance
        return [k for k, x in enumerate(reactance) if k not in out and (x or self.dc_model == "matpower")]

    def outages(self):
        """The whole network, and each contingency that does not split it."""
        lines = self.network.lines

        def islands(out):
            ends = [(lines.from_bus[k], lines.to_bus[k]) for k in self.live_lines(out)]
            return count_islands(len(self.network.buses), ends)

        listed = enumerate(self.network.contingencies.lines)
        return [(-1, ()), *((number, out) for number, out in listed if islands(out) == islands(()))]

    def add_flows(self, injected, out):
        lines, flows = self.network.lines, {}
        angles = [self.between(-inf, inf) for _ in injected]  # radians times the base power
        left_over = [1.0 * injection for injection in injected]
        for k in self.live_lines(out):
            start, end, x = lines.from_bus[k], lines.to_bus[k], lines.reactance[k].item()
            if self.dc_model == "series":
                impedance, shift = (lines.resistance[k].item() ** 2 + x**2) / x, 0.0
            else:
                impedance, shift = x * lines.tap[k].item(), radians(lines.shift_degrees[k])
            flow = flows[k] = self.between(-inf, inf)
            self.model.addConstr(
                angles[start] - angles[end] - impedance * flow == shift * self.network.base_mva
            )
            least, most = np.radians([lines.angle_min_degrees[k], lines.angle_max_degrees[k]]).tolist()
            if not out and (isfinite(least) or isfinite(most)):
                across = self.between(least * self.network.base_mva, most * self.network.base_mva)
                self.model.addConstr(angles[start] - angles[end] - across == 0)
            left_over[start], left_over[end] = left_over[start] - flow, left_over[end] + flow
        for amount in left_over:
            self.model.addConstr(amount == 0)
        return flows

    def add_limit(self, flow, lower, upper, element, outage, t):
        excess = self.overload[element, t]
        rows = [self.model.addConstr(flow - excess <= float(upper))] if upper < inf else []
        rows += [self.model.addConstr(flow + excess >= float(lower))] if lower > -inf else []
        self.limits[element, outage, t] = [row.index for row in rows]

    def least_cost(self):
        """Infinite if the case is infeasible."""
        return self._solve([None] * len(self.choices), whole=True)

    def hull(self):
        """The optimum of the Lagrangian dual."""
        return self._solve([None] * len(self.choices))

    def fixed(self, options):
        """The least cost with these patterns of the units, and then directions of the lossy links."""
        return self._solve(options)

    def options_taken(self):
        return [max(weights, key=lambda option: self.model.val(weights[option])) for weights in self.choices]

    def enumerated_cost(self):
        """`least_cost` with no branching, for the smallest cases."""
        return min(map(self.fixed, product(*self.choices)), default=inf)

    def _solve(self, options, whole=False):
        kind = highspy.HighsVarType.kInteger if whole else highspy.HighsVarType.kContinuous
        for weights, taken in zip(self.choices, options, strict=True):
            for option, weight in weights.items():
                self.model.changeColBounds(weight.index, 0, float(taken in (None, option)))
                self.model.changeColIntegrality(weight.index, kind)
        self.model.setObjective(self.cost, highspy.ObjSense.kMinimize)
        return self._run()

    def _run(self):
        self.model.run()
        if self.model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return inf
        assert self.model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.model.getObjectiveValue()

    def price_ranges(self):
        """The cost of the last and of the next MW: energy [end, bus, period], and reserve [end, period]."""
        network = self.network
        energy = [
            [self._slopes(self.balance[bus, t], shunt, True) for t in self.periods]
            for bus, shunt in enumerate(network.shunt)
        ]
        reserve = [self._slopes(row, network.reserve[t], False) for t, row in enumerate(self.requirement)]
        return np.moveaxis(energy, -1, 0), np.transpose(reserve)

    def _slopes(self, row, level, is_equation):
        costs = []
        for change in (-_NUDGE, _NUDGE, 0.0):
            self.model.changeRowBounds(row, level + change, level + change if is_equation else inf)
            costs.append(self._run())
        return np.array([costs[2] - costs[0], costs[1] - costs[2]]) / (_NUDGE * self.hours)

    def best_profits(self, energy_price, reserve_price):
        """By party: the most that it can earn on its own, at prices by [bus, period] and by period."""
        profits = [
            sum(self.hours * float(energy_price[bus, t]) * mw for bus, t, mw in party.deliveries)
            + sum(self.hours * float(reserve_price[t]) * mw for t, mw in enumerate(party.reserve))
            - party.cost
            for party in self.parties
        ]
        self.hull()
        alone = new_model()
        alone.passModel(self.model.getModel())
        for row in (*self.balance.values(), *self.requirement):
            alone.changeRowBounds(row, -inf, inf)
        alone.setObjective(sum(profits), highspy.ObjSense.kMaximize)
        alone.run()
        assert alone.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array([alone.val(profit) for profit in profits])
