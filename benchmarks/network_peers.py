"""Solve a network case with another tool, and print its cost and the seconds that the solve took.

    python -m benchmarks.network_peers simplex|interior|lazy|clarabel|pypsa CASE

For the cases of network_day.py: fixed loads, polynomial costs, hourly periods, one island, no line
without reactance. The case is read with marketclear; the models are written here.
"""

import sys
import time
from importlib import import_module

import numpy as np
from scipy import sparse

from marketclear.readers.load import load_case


class Model:
    """Columns are power and then reserve, each by period and then supplier."""

    def __init__(self, case):
        self.case, lines, suppliers, consumers = case, case.lines, case.suppliers, case.consumers
        buses = sparse.eye_array(len(case.buses), format="csr")
        self.each_period = sparse.eye_array(case.periods)
        self.at_bus = buses[suppliers.bus].T.tocsr()
        self.load = buses[consumers.bus].T @ consumers.demand + case.shunt[:, None]
        self.incidence = buses[lines.from_bus] - buses[lines.to_bus]
        self.susceptance = case.base_mva / (lines.reactance * lines.tap)
        self.flow_per_angle = sparse.diags_array(self.susceptance) @ self.incidence
        self.shift_flow = self.susceptance * np.radians(lines.shift_degrees)
        angles = np.radians([lines.angle_min_degrees, lines.angle_max_degrees])
        by_angle = np.sort(self.susceptance * angles, axis=0)
        # Limits on flow_per_angle @ angles, and the load that makes up for the phase shifts.
        self.lowest = np.maximum(self.shift_flow - lines.limit, by_angle[0])
        self.highest = np.minimum(self.shift_flow + lines.limit, by_angle[1])
        self.shifted_load = self.load - (self.incidence.T @ self.shift_flow)[:, None]
        self.cells = suppliers.p_max.size
        self.lower = np.append(suppliers.p_min.T, np.zeros(self.cells))
        self.upper = np.append(suppliers.p_max.T, suppliers.reserve_max.T)
        self.cost = np.append(suppliers.linear_cost.T, suppliers.reserve_cost.T)
        self.constant = case.periods * suppliers.no_load_cost.sum()

    def supplier_rows(self):
        """Capacity, ramps and the reserve requirement."""
        suppliers, periods, count = self.case.suppliers, self.case.periods, len(self.case.suppliers.name)
        cells = sparse.eye_array(self.cells, format="csr")
        totals = sparse.kron(self.each_period, np.ones((1, count)))
        matrix = sparse.block_array([[cells, cells], [cells[count:] - cells[:-count], None], [None, totals]])
        lower = [np.full(self.cells, -np.inf), -np.tile(suppliers.ramp_down, periods - 1), self.case.reserve]
        upper = [suppliers.p_max.T.ravel(), np.tile(suppliers.ramp_up, periods - 1), self.case.reserve]
        return matrix, np.concatenate(lower), np.concatenate(upper)

    def angle_form(self):
        """Cost, column bounds, matrix and row bounds, with the angles of all buses but the first."""
        own, lower, upper = self.supplier_rows()
        flows, periods = self.flow_per_angle[:, 1:], self.case.periods
        supply = sparse.kron(self.each_period, self.at_bus) @ sparse.eye_array(self.cells, 2 * self.cells)
        outflow = sparse.kron(self.each_period, self.incidence.T @ flows)
        blocks = [[own, None], [supply, -outflow], [None, sparse.kron(self.each_period, flows)]]
        free, load = np.full(outflow.shape[1], np.inf), self.shifted_load.T.ravel()
        return (
            np.append(self.cost, np.zeros(len(free))),
            np.append(self.lower, -free),
            np.append(self.upper, free),
            sparse.block_array(blocks, format="csr"),
            np.concatenate([lower, load, np.tile(self.lowest, periods)]),
            np.concatenate([upper, load, np.tile(self.highest, periods)]),
        )


def start_highs(solver, cost, lower, upper, *rows):
    import highspy

    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "solver": solver}.items():
        highs.setOptionValue(option, value)
    highs.addVars(len(cost), lower, upper)
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    add_rows(highs, *rows)
    return highs


def add_rows(highs, matrix, lower, upper):
    matrix = sparse.csr_array(matrix)
    highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)


def run_highs(highs):
    highs.run()
    if (status := highs.modelStatusToString(highs.getModelStatus())) != "Optimal":
        raise SystemExit(f"HiGHS ended with: {status}")
    return highs.getObjectiveValue()


def solve_whole(model, solver):
    return run_highs(start_highs(solver, *model.angle_form()))


def solve_lazily(model, added_in_a_period=20):
    """Simplex without angles; each round adds the worst overloads as shift-factor rows."""
    from scipy.sparse.linalg import splu

    periods, count = model.case.periods, len(model.case.suppliers.name)
    highs = start_highs("simplex", model.cost, model.lower, model.upper, *model.supplier_rows())
    total = model.load.sum(axis=0)
    add_rows(highs, sparse.kron(model.each_period, np.ones((1, count))), total, total)
    flows = model.flow_per_angle[:, 1:].tocsr()
    factors = splu((model.incidence[:, 1:].T @ flows).tocsc())
    from_load = flows @ factors.solve(-model.shifted_load[1:])
    while True:
        cost = run_highs(highs)
        power = np.reshape(highs.getSolution().col_value[: model.cells], (periods, count)).T
        flow = from_load + flows @ factors.solve((model.at_bus @ power)[1:])
        excess = np.maximum(flow - model.highest[:, None], model.lowest[:, None] - flow)
        if excess.max() < 1e-5:
            return cost
        for period in range(periods):
            worst = np.argsort(-excess[:, period])[:added_in_a_period]
            lines = worst[excess[worst, period] >= 1e-5]
            if len(lines):
                rows = (model.at_bus[1:].T @ factors.solve(flows[lines].toarray().T)).T
                matrix = sparse.hstack(
                    [sparse.csr_array((len(lines), period * count)), sparse.csr_array(rows)]
                )
                offset = from_load[lines, period]
                add_rows(highs, matrix, model.lowest[lines] - offset, model.highest[lines] - offset)


def solve_with_clarabel(model):
    import clarabel

    cost, lower, upper, matrix, row_lower, row_upper = model.angle_form()
    matrix = sparse.vstack([matrix, sparse.eye_array(len(cost))], format="csr")
    lower, upper = np.append(row_lower, lower), np.append(row_upper, upper)
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    curvature = np.zeros(len(cost))
    curvature[: model.cells] = 2 * np.tile(model.case.suppliers.quadratic_cost, model.case.periods)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(sparse.diags_array(curvature)),
        cost,
        sparse.csc_matrix(sparse.vstack([matrix[equal], matrix[below], -matrix[above]])),
        np.concatenate([upper[equal], upper[below], -lower[above]]),
        [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))],
        settings,
    ).solve()
    return solution.obj_val


def pypsa_network(model):
    import pandas as pd
    import pypsa

    case, suppliers, lines = model.case, model.case.suppliers, model.case.lines
    network, buses = pypsa.Network(snapshots=range(case.periods)), np.array(case.buses)
    network.add("Bus", buses)
    network.add("Load", buses, bus=buses, p_set=pd.DataFrame(model.load.T, columns=buses))
    rating = np.minimum(model.highest - model.shift_flow, model.shift_flow - model.lowest)
    network.add(
        "Transformer",
        list(lines.name),
        bus0=buses[lines.from_bus],
        bus1=buses[lines.to_bus],
        s_nom=rating,
        x=rating / model.susceptance,
        phase_shift=lines.shift_degrees,
    )
    size = np.maximum(np.maximum(abs(suppliers.p_min[:, 0]), abs(suppliers.p_max[:, 0])), 1e-6)
    network.add(
        "Generator",
        list(suppliers.name),
        bus=buses[suppliers.bus],
        p_nom=size,
        p_min_pu=suppliers.p_min[:, 0] / size,
        p_max_pu=suppliers.p_max[:, 0] / size,
        marginal_cost=suppliers.linear_cost[:, 0],
        ramp_limit_up=suppliers.ramp_up / size,
        ramp_limit_down=suppliers.ramp_down / size,
    )
    return network


def solve_with_pypsa(model):
    network, suppliers = pypsa_network(model), model.case.suppliers
    problem = network.optimize.create_model()
    power = problem["Generator-p"]
    like_power = power.labels.transpose("snapshot", ...)
    reserve = problem.add_variables(lower=0 * like_power, name="reserve")
    problem.add_constraints(power + reserve <= like_power.copy(data=suppliers.p_max.T))
    requirement = like_power.sum(like_power.dims[1]).copy(data=model.case.reserve)
    problem.add_constraints(reserve.sum(like_power.dims[1]) == requirement)
    problem.objective += (reserve * like_power.copy(data=suppliers.reserve_cost.T)).sum()
    network.optimize.solve_model(solver_name="highs", io_api="direct", threads=1, output_flag=False)
    return network.objective


PEERS = {
    "simplex": lambda model: solve_whole(model, "simplex"),
    "interior": lambda model: solve_whole(model, "ipm"),
    "lazy": solve_lazily,
    "clarabel": solve_with_clarabel,
    "pypsa": solve_with_pypsa,
}
IMPORTS = {"clarabel": ["clarabel"], "pypsa": ["pypsa"]}  # which are no part of a solve

if __name__ == "__main__":
    peer, model = PEERS[sys.argv[1]], Model(load_case(sys.argv[2]))
    for module in IMPORTS.get(sys.argv[1], ["highspy", "scipy.sparse.linalg"]):
        import_module(module)
    start = time.process_time()
    cost = peer(model) + model.constant
    print(f"cost,{cost}\nseconds,{time.process_time() - start}")
