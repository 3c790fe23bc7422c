"""The peer for secure commitment: a tight model on HiGHS, with limits and shedding added as needed.

Only HiGHS's own time counts: building the model and finding broken limits, which `marketclear.grid` does,
are free. The relaxation is solved first, and decides where load may be shed. Every schedule that HiGHS then
comes upon is costed with its true overloads, and the search ends as soon as one is within the gap of a bound.
"""

import gzip
import json
import math
import time
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.secure_model import unit_model
from marketclear import load_case
from marketclear.grid.limits import Limits

GAP = 1e-3
_ADDED_IN_A_PERIOD = 5
_TOLERANCE = 1e-4  # MW, or $/MWh
_DUST = 1e-9


class Stage(NamedTuple):
    seconds: float  # from the start of the relaxation
    finished: bool
    cost: float = math.inf
    bound: float = -math.inf


class SecurePeer:
    def __init__(self, path):
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
            instance = json.load(file)
        network = load_case(path).network
        self._limits, self._shed_price = Limits(network, "matpower"), network.shed_price
        self._load = np.zeros((len(network.buses), network.periods))
        np.add.at(self._load, network.consumers.bus, network.consumers.demand)
        self._highs, output, self._binaries, self._balances = unit_model(instance, self._load.sum(axis=0))
        bus_of = {name: bus for bus, name in enumerate(network.buses)}
        buses = [bus_of[unit["Bus"]] for unit in instance["Generators"].values()]
        # By period: the bus of each column that injects, and the weights of the buses in each row.
        self._injecting = [dict(zip(columns.tolist(), buses, strict=True)) for columns in output.T]
        self._weights = [{row: np.ones(len(self._load))} for row in self._balances.tolist()]
        self._may_shed = np.zeros(self._load.shape, dtype=bool)
        self._overloads, self._known, self._seconds = {}, set(), 0.0

    def relax(self, seconds):
        """The linear relaxation with all its limits, unless it takes longer."""
        while self._run(seconds, self._highs.getRunTime()):
            solution, cost = self._highs.getSolution(), self._highs.getObjectiveValue()
            broken = self._broken(np.array(solution.col_value))
            if not self._allow_shedding(np.array(solution.row_dual)) + self._add_limits(broken):
                return Stage(self._seconds, True, cost, cost)
        return Stage(self._seconds, False)

    def commit(self, seconds, bound):
        """Goes on from the relaxation, whose value is the `bound`, until the gap is proven or time is up."""
        highs, cost, best, broken = self._highs, math.inf, None, []

        def is_proven(lower):
            return cost * (1.0 - GAP) <= max(bound, lower)

        def appraise(event):
            nonlocal cost, best
            started, values = time.perf_counter(), np.array(event.data_out.mip_solution)
            paid = sum(
                values[column] * self._price(element) for (element, _), column in self._overloads.items()
            )
            owed = self._limits.overloads(self._injections(values), _TOLERANCE).sum(axis=1)
            penalty = sum(owed[element] * self._price(element) for element in np.flatnonzero(owed))
            if (true_cost := event.data_out.objective_function_value - paid + penalty) < cost:
                cost, best = true_cost, values[self._binaries].round()
            broken[:] = self._broken(values)
            self._seconds -= time.perf_counter() - started

        highs.changeColsIntegrality(
            len(self._binaries), self._binaries, np.ones_like(self._binaries, np.uint8)
        )
        highs.setOptionValue("mip_rel_gap", GAP)
        highs.cbMipImprovingSolution.subscribe(appraise)
        highs.cbMipInterrupt.subscribe(
            lambda event: event.interrupt(is_proven(event.data_out.mip_dual_bound))
        )
        while True:
            is_solved = self._run(seconds, 0.0)
            bound = max(bound, highs.getInfo().mip_dual_bound)
            if is_proven(bound) or not is_solved or not self._add_limits(broken):
                return Stage(self._seconds, is_solved or is_proven(bound), cost, bound)
            highs.setSolution(len(best), self._binaries, best)

    def _run(self, seconds, counted):
        """HiGHS's limit on a linear programme includes the time `counted` in its earlier runs."""
        self._highs.setOptionValue("time_limit", max(seconds - self._seconds, 0.0) + counted)
        started = time.perf_counter()
        self._highs.run()
        self._seconds += time.perf_counter() - started
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            raise SystemExit("the peer's model is infeasible")
        return status == highspy.HighsModelStatus.kOptimal

    def _price(self, element):
        return self._limits.overload_price[element]

    def _injections(self, values):
        made = [
            np.bincount(list(bus.values()), values[list(bus)], len(self._load)) for bus in self._injecting
        ]
        return np.transpose(made) - self._load

    def _broken(self, values):
        overload = np.zeros(self._limits.lower.shape)
        for place, column in self._overloads.items():
            overload[place] = values[column]
        return self._limits.broken(
            self._injections(values), overload, _TOLERANCE, _ADDED_IN_A_PERIOD, self._known
        )

    def _add_column(self, cost, most, entries):
        self._highs.addCol(cost, 0.0, most, *_packed(entries))
        return self._highs.getNumCol() - 1

    def _add_limits(self, broken):
        for limit, period, _ in broken:
            if (place := (limit.element, period)) not in self._overloads:
                self._overloads[place] = self._add_column(self._price(limit.element), np.inf, {})
            factors, bounds = self._limits.row(limit)
            # The balance lets any constant be taken off. The commonest factor leaves the sparsest row.
            at_columns = factors[list(self._injecting[period].values())]
            _, first, counts = np.unique(at_columns.round(10), return_index=True, return_counts=True)
            factors = factors - at_columns[first[counts.argmax()]]
            entries = {column: factors[bus] for column, bus in self._injecting[period].items()}
            most = bounds[period] + factors @ self._load[:, period]
            self._weights[period][self._highs.getNumRow()] = factors
            self._highs.addRow(-np.inf, most, *_packed(entries | {self._overloads[place]: -1.0}))
            self._known.add((limit, period))
        return len(broken)

    def _allow_shedding(self, row_duals):
        prices = [sum(row_duals[row] * factors for row, factors in rows.items()) for rows in self._weights]
        is_dear = (
            (np.transpose(prices) > self._shed_price + _TOLERANCE) & (self._load > 0.0) & ~self._may_shed
        )
        for bus, period in np.argwhere(is_dear).tolist():
            entries = {row: factors[bus] for row, factors in self._weights[period].items()}
            column = self._add_column(self._shed_price[period], self._load[bus, period], entries)
            self._injecting[period][column] = bus
        self._may_shed |= is_dear
        return int(is_dear.sum())


def _packed(entries):
    kept = {index: weight for index, weight in entries.items() if abs(weight) > _DUST}
    return len(kept), np.array(list(kept), dtype=np.int32), np.array(list(kept.values()), dtype=float)
