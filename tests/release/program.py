"""A user's program, written against release 0.1.0. It uses every public name, and prints program.txt."""

import dataclasses
import tempfile
from pathlib import Path

import numpy as np

import marketclear as mc

CASES = Path(__file__).parent / "cases"


def show(label, *values):
    print(label, *(f"{value:z.2f}" if isinstance(value, float) else value for value in values))


def show_shape(label, result):
    show(label, *result.summary)
    for name, table in result.tables.items():
        assert isinstance(table, dict)
        show(f"  {name}:", *(f"{column}/{values.dtype.kind}" for column, values in table.items()))


def auctions():
    case = mc.load_case(CASES / "auction.yaml", "auction")
    show("auction case", case.kind, case.name, case.periods, case.period_hours, *case.bids.name, *case.demand)
    result = mc.clear_auction(
        case, demand=[52, 131], pricing="average", compare=True, all_solutions=True, time_limit=600, threads=1
    )
    show_shape("auction", result)
    show("prices", result.summary["cost"], *result.tables["prices"]["energy_price"])

    bids = mc.make_bids(
        np.array([50.0, 40.0]),
        [20, 30],
        p_min=5,
        startup_cost=[100, 0],
        quadratic_cost=0.01,
        must_run=False,
        priority=[2, 1],
        name=["a", "b"],
    )
    buyers = mc.make_demand_bids([10.0], [45.0], name=["mill"])
    built = mc.AuctionCase(demand=np.array([60.0]), bids=bids, demand_bids=buyers, tie_break="priority")
    show("built", *mc.clear_auction(built).tables["schedule"]["power"])
    show("replaced", mc.clear_auction(dataclasses.replace(built, demand=np.array([20.0]))).summary["cost"])
    generated = mc.generate_auction(30, clusters=3, seed=7, load_factor=0.6, quadratic=False)
    show("generated", *generated.demand, mc.clear_auction(generated).summary["cost"])


def commitment():
    case = mc.load_case(str(CASES / "uc.yaml"), kind="uc")
    show("uc case", case.kind, case.periods, *case.demand, *case.reserve, *case.renewables[0].p_max)
    for unit in case.units:
        show("  unit", unit.name, float(unit.p_min), float(unit.p_max), float(unit.linear_cost))
    steps = []
    result = mc.clear_uc(
        case,
        pricing="marginal",
        compare=False,
        method="ipcp",
        recovery="search",
        gap=0,
        dual_gap=1e-7,
        prove=True,
        prices_only=False,
        time_limit=600,
        threads=1,
        progress=steps.append,
    )
    show_shape("uc", result)
    show("prices", result.summary["cost"], *result.tables["prices"]["energy_price"], result.warnings)
    show("progress", isinstance(result, mc.Result), {isinstance(step, mc.Progress) for step in steps})
    show("step", *dataclasses.astuple(mc.Progress("stage", 3, 0.5))[:3])
    with tempfile.TemporaryDirectory() as folder:
        mc.write_result(result, folder)
        show("written", *sorted(path.name for path in Path(folder).iterdir()))

    lighter = mc.load_case({"extends": str(CASES / "uc.yaml"), "load_scale": 0.9})
    show("mapping", mc.clear_uc(lighter, gap=0, prove=True).summary["cost"])
    replaced = dataclasses.replace(case, demand=0.9 * case.demand)
    show("replaced", mc.clear_uc(replaced, gap=0, prove=True).summary["cost"])
    for options in (
        {"method": "subgradient", "step_offset": 0.2, "step_slope": 0.1, "max_rounds": 20},
        {"method": "bundle", "penalty": 2.0, "recovery": "thesis", "reserve_step": 0.01},
        {"method": "ipcp-single", "prices_only": True},
    ):
        summary = mc.clear_uc(case, **options).summary
        show("thesis", summary["method"], summary["dual_bound"] <= result.summary["cost"])


def networks():
    case = mc.load_case(CASES / "network.yaml")
    show("network case", case.kind, case.periods, *case.buses, *case.lines.name, *case.suppliers.p_max[0])
    result = mc.clear_network(case, solver="ipm", newton="full", dc_model="series", threads=1)
    show_shape("network", result)
    show("prices", result.summary["cost"], *result.tables["prices"]["energy_price"])


def studies():
    case = mc.load_case(CASES / "uc.yaml")
    show_shape("convergence", mc.study_convergence(case, methods=["ipcp", "bundle"], dual_gap=1e-4))
    show_shape("stability", mc.study_stability(case, methods=["ipcp"], starts=[1, 2], boxes=[1]))
    show_shape("fairness", mc.study_fairness(case, trials=2, within=0.1, threads=1))
    show_shape("ties", mc.study_fairness(mc.load_case(CASES / "auction.yaml"), demand=[52]))


def errors():
    for error in (mc.CaseError, mc.InfeasibleError, mc.NoScheduleError, mc.OptionError, mc.SolverError):
        show(error.__name__, issubclass(error, mc.MarketClearError), error.exit_code)
    try:
        mc.load_case({"kind": "uc", "demand": [1], "units": [{"name": "A", "p_max": "much"}]})
    except mc.CaseError as error:
        fault = error.faults[0]
        show(
            "fault",
            fault.key,
            fault.line,
            *(type(text).__name__ for text in (fault.file, fault.problem, fault.mend)),
        )
    try:
        mc.clear_uc(mc.load_case(CASES / "short.yaml"))
    except mc.InfeasibleError as error:
        first = error.imbalances[0]
        show("infeasible", first.period, float(first.megawatts), bool(first.cause))
    try:
        mc.clear_uc(mc.load_case(CASES / "uc.yaml"), pricing="no such rule")
    except mc.OptionError:
        show("refused")


if __name__ == "__main__":
    for part in (auctions, commitment, networks, studies, errors):
        part()
