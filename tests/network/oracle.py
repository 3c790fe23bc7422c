"""The whole model written out variable by variable for HiGHS. It shares no code with the product."""

from itertools import pairwise
from math import inf, isfinite, isnan, radians

import highspy
import numpy as np


class Oracle:
    """`cost` is None if the case is infeasible. Quadratic costs are closed in on by tangents."""

    def __init__(self, case, dc_model="matpower"):
        self.case, self.highs = case, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.squares, self.constant = [], 0.0
        periods = range(case.periods)
        self.injected = [[[] for _ in periods] for _ in case.buses]
        self.load = np.repeat(case.shunt[:, None], case.periods, axis=1)
        self.reserves = [[] for _ in periods]
        for supplier in range(len(case.suppliers.name)):
            self.add_supplier(supplier)
        for period in periods:
            self.add_bids(period)
            self.add_links(period)
            self.add_lines(period, dc_model)
        self.balance = [
            [self.row(terms, load, load) for terms, load in zip(*by_period, strict=True)]
            for by_period in zip(self.injected, self.load, strict=True)
        ]
        for terms, requirement in zip(self.reserves, case.reserve, strict=True):
            self.row(terms, requirement, requirement)
        self.cost = self.solve()

    def column(self, lower, upper, cost=0.0):
        self.highs.addCol(cost, lower, upper, 0, [], [])
        return self.highs.getNumCol() - 1

    def row(self, terms, lower, upper):
        merged = {}
        for column, value in terms:
            merged[column] = merged.get(column, 0.0) + value
        self.highs.addRow(lower, upper, len(merged), list(merged), list(merged.values()))
        return self.highs.getNumRow() - 1

    def add_supplier(self, i):
        offers, hours = self.case.suppliers, self.case.period_hours
        outputs = []
        for t in range(self.case.periods):
            power = self.column(offers.p_min[i, t], inf, offers.linear_cost[i, t])
            reserve = self.column(0, offers.reserve_max[i, t], offers.reserve_cost[i, t])
            self.row([(power, 1), (reserve, 1)], -inf, offers.p_max[i, t])
            self.constant += offers.no_load_cost[i]
            if offers.quadratic_cost[i]:
                self.squares.append((power, self.column(0, inf, offers.quadratic_cost[i])))
            if offers.cost_curve[i]:
                cost = self.column(-inf, inf, 1.0)
                for (left, low), (right, high) in pairwise(offers.cost_curve[i]):
                    slope = (high - low) / (right - left)
                    self.row([(cost, 1), (power, -slope)], low - slope * left, inf)
            self.injected[offers.bus[i]][t].append((power, 1))
            self.reserves[t].append((reserve, 1))
            outputs.append(power)
        self.row([(power, hours) for power in outputs], -inf, offers.energy_limit[i])
        if not isnan(offers.initial_power[i]):
            outputs.insert(0, self.column(offers.initial_power[i], offers.initial_power[i]))
        for before, after in pairwise(outputs):
            self.row([(after, 1), (before, -1)], -offers.ramp_down[i] * hours, offers.ramp_up[i] * hours)

    def add_bids(self, t):
        consumers, contracts = self.case.consumers, self.case.contracts
        for j, bus in enumerate(consumers.bus):
            flexible = consumers.dispatchable_fraction[j] * max(consumers.demand[j, t], 0)
            self.load[bus, t] += consumers.demand[j, t] - flexible
            self.injected[bus][t].append((self.column(0, flexible, -consumers.price[j, t]), -1))
            if self.case.shed_price is not None:
                fixed = max(consumers.demand[j, t], 0) - flexible
                self.injected[bus][t].append((self.column(0, fixed, self.case.shed_price[t]), 1))
        for terms in self.injected if self.case.surplus_price is not None else ():
            terms[t].append((self.column(0, inf, self.case.surplus_price[t]), -1))
        for k, seller in enumerate(contracts.seller_bus):
            agreed = contracts.schedule[k, t]
            self.load[seller, t] -= agreed
            self.load[contracts.buyer_bus[k], t] += agreed
            more = self.column(0, contracts.increment_fraction[k] * agreed, contracts.increment_price[k, t])
            less = self.column(0, contracts.decrement_fraction[k] * agreed, -contracts.decrement_price[k, t])
            self.injected[seller][t] += [(more, 1), (less, -1)]

    def add_links(self, t):
        links = self.case.links
        for k, ends in enumerate(zip(links.from_bus, links.to_bus, strict=True)):
            for (start, end), limit in ((ends, links.limit), (ends[::-1], links.reverse_limit)):
                sent = self.column(0, limit[k, t], links.linear_cost[k, t])
                self.injected[start][t].append((sent, -1))
                self.injected[end][t].append((sent, 1 - links.loss_fraction[k]))

    def add_lines(self, t, dc_model):
        """Each outage has a network of its own, out of whose buses flows as much as before."""
        case, lines = self.case, self.case.lines
        live = [k for k, x in enumerate(lines.reactance) if x or dc_model != "series"]
        overloads = [
            self.column(0, inf, p) if isfinite(p) else self.column(0, 0) for p in case.overload_prices
        ]
        angles, flows, inflows = self.add_network(live, case.line_limits[:, t], overloads, dc_model)
        for k, (start, end) in enumerate(zip(lines.from_bus, lines.to_bus, strict=True)):
            across = [(angles[start], 1), (angles[end], -1)]
            self.row(across, radians(lines.angle_min_degrees[k]), radians(lines.angle_max_degrees[k]))
        for terms, inflow in zip(self.injected, inflows, strict=True):
            terms[t] += inflow
        for k, weights in enumerate(case.interfaces.lines):
            terms = [(flows[line], weight) for line, weight in weights if line in flows]
            self.bound(
                terms, case.interfaces.min[k, t], case.interfaces.max[k, t], overloads[len(lines.name) + k]
            )
        for lost in case.contingencies.lines:
            left = [k for k in live if k not in lost]
            if self.islands(left) == self.islands(live):
                after = self.add_network(left, case.emergency_limits[:, t], overloads, dc_model)[2]
                for inflow, later in zip(inflows, after, strict=True):
                    self.row([*inflow, *((flow, -sign) for flow, sign in later)], 0, 0)

    def add_network(self, live, limits, overloads, dc_model):
        lines, flows, inflows = self.case.lines, {}, [[] for _ in self.case.buses]
        angles = [self.column(-inf, inf) for _ in self.case.buses]
        for k in live:
            x, start, end = lines.reactance[k], lines.from_bus[k], lines.to_bus[k]
            flows[k] = flow = self.column(-inf, inf)
            self.bound([(flow, 1)], -limits[k], limits[k], overloads[k])
            if dc_model == "series":
                impedance, shift = (lines.resistance[k] ** 2 + x**2) / x, 0.0
            else:
                impedance, shift = x * lines.tap[k], radians(lines.shift_degrees[k])
            self.row(
                [(angles[start], 1), (angles[end], -1), (flow, -impedance / self.case.base_mva)], shift, shift
            )
            inflows[start].append((flow, -1))
            inflows[end].append((flow, 1))
        return angles, flows, inflows

    def bound(self, terms, lower, upper, overload):
        self.row([*terms, (overload, 1)], lower, inf)
        self.row([*terms, (overload, -1)], -inf, upper)

    def islands(self, live):
        group = list(range(len(self.case.buses)))
        for k in live:
            old, new = group[self.case.lines.from_bus[k]], group[self.case.lines.to_bus[k]]
            group = [new if label == old else label for label in group]
        return len(set(group))

    def solve(self):
        while True:
            self.highs.run()
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            x, objective = self.highs.getSolution().col_value, self.highs.getObjectiveValue()
            short = [(power, square) for power, square in self.squares if x[power] ** 2 - x[square] > 1e-5]
            if not short:
                return (objective + self.constant) * self.case.period_hours
            for power, square in short:
                self.row([(square, 1), (power, -2 * x[power])], -(x[power] ** 2), inf)

    def price_interval(self, bus, period, step=1e-3):
        """The cost of the last and of the next MW. An end is infinite where the load cannot change."""
        row, load, ends = self.balance[bus][period], self.load[bus, period], []
        for change in (-step, step):
            self.highs.changeRowBounds(row, load + change, load + change)
            cost = self.solve()
            ends.append(
                change * inf if cost is None else (cost - self.cost) / change / self.case.period_hours
            )
        self.highs.changeRowBounds(row, load, load)
        assert not isfinite(ends[1] - ends[0]) or ends[0] <= ends[1] + 1e-4
        return ends
