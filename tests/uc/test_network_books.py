"""The settlement on a network, in cases solved by hand, and its way to the screen and the disk."""

import csv
import json

import numpy as np
import pytest

from marketclear.api.study import study_convergence, study_stability
from marketclear.api.study_fairness import study_fairness
from marketclear.api.uc import clear_uc
from marketclear.model.errors import OptionError
from marketclear.pricing.names import NODAL_RULES, UC_RULES
from marketclear.readers.load import load_case
from tests.cli.running import CASES, clear
from tests.network.markets import line, load, supplier
from tests.uc.network_cases import COMMITTED_TRIANGLE, EVERYTHING, by_name, uc_case, without_buses

# The city's unit must start for 10 MW and then gives 40, so the line that is priced has 30 MW to spare.
SLACK_LINE = {
    "lines": [line(1, 2, limit=100)],
    "units": [{"name": "B", "bus": 2, "p_min": 40, "p_max": 50, "linear_cost": 30, "startup_cost": 100}],
    "suppliers": [supplier("A", 1, 200, 10)],
    "consumers": [load(2, 110)],
}


def figures(result, *keys):
    return [result.summary[key] for key in keys]


@pytest.mark.parametrize(
    ("rule", "load_payment", "rent", "profit", "lost"),
    [("dual", 8100, 5280, -80, 80), ("nonuniform", 8180, 5280, 0, 80), ("marginal", 7700, 4800, 0, 200)],
)
def test_the_books_of_the_triangle(rule, load_payment, rent, profit, lost):
    result = clear_uc(uc_case(**COMMITTED_TRIANGLE), pricing=rule)
    keys = ("load_payment", "congestion_rent", "supplier_revenue", "supplier_profit", "lost_opportunity")
    assert figures(result, *keys) == pytest.approx(
        [load_payment, rent, load_payment - rent, profit, lost], abs=1e-4
    )
    assert by_name(result, "payments", "payment") == pytest.approx({"L3": load_payment})


def test_a_priced_limit_that_the_schedule_leaves_slack_is_the_system_s_lost_opportunity():
    result = clear_uc(uc_case(**SLACK_LINE))
    assert by_name(result, "prices", "energy_price") == {"1": [pytest.approx(10)], "2": [pytest.approx(32)]}
    assert figures(result, "cost", "dual_bound") == pytest.approx([2000, 1320])
    assert figures(result, "system_lost_opportunity", "lost_opportunity") == pytest.approx([22 * 30, 680])
    assert by_name(result, "profits", "lost_opportunity") == pytest.approx({"B": 20, "A": 0}, abs=1e-5)


def test_a_consumer_that_pays_above_its_bid_has_a_lost_opportunity_and_is_not_made_whole():
    keen = load(2, 20, name="keen", dispatchable_fraction=1, price=15)
    result = clear_uc(uc_case(**SLACK_LINE | {"consumers": [load(2, 110), keen]}), pricing="relaxed")
    assert by_name(result, "payments", "lost_opportunity") == pytest.approx(
        {"L2": 0, "keen": 17 * 20}, abs=1e-4
    )
    assert result.summary["side_payments"] == pytest.approx(20)
    shared = 32 + 20 / 130
    assert by_name(result, "payments", "payment") == pytest.approx({"L2": 110 * shared, "keen": 20 * shared})


@pytest.mark.parametrize("rule", ["nonuniform", "marginal"])
def test_a_contract_bears_its_own_congestion_charge(rule):
    deal = {"name": "deal", "seller_bus": 1, "buyer_bus": 3, "schedule": 10}
    result = clear_uc(uc_case(**COMMITTED_TRIANGLE | {"contracts": [deal]}), pricing=rule)
    prices = by_name(result, "prices", "energy_price")
    assert by_name(result, "profits", "profit")["deal"] == pytest.approx(
        10 * (prices["1"][0] - prices["3"][0])
    )


def test_side_payments_have_a_row_of_their_own_where_nothing_is_consumed():
    idle = supplier("idle", 1, 10, 5, no_load_cost=70)
    result = clear_uc(
        uc_case(**SLACK_LINE | {"suppliers": [idle], "consumers": [load(2, 0)]}), pricing="marginal"
    )
    assert by_name(result, "payments", "payment") == pytest.approx({"L2": 0, "uplift": 70})


@pytest.mark.parametrize(
    ("keys", "rules"), [(EVERYTHING, NODAL_RULES), (without_buses(EVERYTHING), UC_RULES)]
)
def test_the_books_balance_under_every_rule_that_has_a_meaning(keys, rules):
    result = clear_uc(load_case(keys), compare=True)
    comparison, cost = result.details["comparison"], result.details["profits"]["cost"].sum()
    assert tuple(comparison["rule"]) == rules
    assert comparison["load_payment"] == pytest.approx(
        comparison["supplier_profit"] + cost + comparison["congestion_rent"]
    )
    assert comparison["lost_opportunity"][0] == pytest.approx(comparison["lost_opportunity"].min())
    assert comparison["lost_opportunity"][0] == pytest.approx(
        np.subtract(*figures(result, "cost", "dual_bound"))
    )


def test_a_case_that_names_no_bus_has_no_tables_or_columns_of_a_grid():
    result = clear_uc(load_case(without_buses(EVERYTHING)))
    assert list(result.details) == ["prices", "schedule", "profits", "payments", "convergence"]
    assert "bus" not in result.details["prices"]


def test_each_penalty_is_warned_of_with_its_place():
    warnings = "\n".join(clear_uc(load_case(EVERYTHING)).warnings)
    assert "of load is shed at shed_price, in period 2: village" in warnings
    assert "6 MWh is spilt at surplus_price, in period 4: bus isle" in warnings
    assert "passes a limit at overload_price" in warnings


def test_an_outage_that_splits_the_network_is_named():
    result = clear_uc(uc_case(**SLACK_LINE, contingencies="all"))
    assert result.warnings == ("the contingency 1-2 would split the network, and is skipped",)


@pytest.mark.parametrize("rule", sorted(set(UC_RULES) - set(NODAL_RULES)))
def test_a_rule_without_a_meaning_is_refused_by_name(rule):
    with pytest.raises(OptionError, match=f"the {rule} rule has no meaning on a network"):
        clear_uc(uc_case(**SLACK_LINE), pricing=rule)


@pytest.mark.parametrize("study", [study_convergence, study_stability, study_fairness])
def test_the_studies_refuse_a_network_by_name(study):
    with pytest.raises(
        OptionError, match=f"the {study.__name__.removeprefix('study_')} study has no meaning"
    ):
        study(uc_case(**SLACK_LINE))


def test_an_unknown_dc_model_is_refused():
    with pytest.raises(OptionError, match="--dc-model 'ac' is not known"):
        clear_uc(uc_case(**SLACK_LINE), dc_model="ac")


def test_the_lines_and_an_outage_each_commit_a_unit_of_the_bundled_case():
    def running(**changes):
        result = clear_uc(load_case({"extends": str(CASES / "ieee14-uc.yaml"), **changes}))
        return {
            name for name, on in by_name(result, "schedule", "on").items() if any(on) and "turbine" in name
        }

    assert running(contingencies=[], override={"lines": {"*": {"limit": 1000}}}) == set()
    assert running(contingencies=[]) == {"valley-turbine"}
    assert running() == {"valley-turbine", "city-turbine"}


@pytest.fixture
def saved(tmp_path):
    def save(keys):
        (path := tmp_path / "case.yaml").write_text(json.dumps(keys))
        return path

    return save


def test_the_view_has_the_range_of_prices_the_extreme_buses_and_the_binding_limits():
    rows = [row.split() for row in clear("uc", CASES / "ieee14-uc.yaml").stdout.splitlines()]
    assert ["8", "26.46", "1", "26.46", "43.00", "3"] in [row[:6] for row in rows]
    assert ["Dearest", "and", "cheapest", "buses"] in [row[:4] for row in rows]
    assert ["3-4", "2-3", "-70.00", "-70.00"] in [row[:4] for row in rows]


@pytest.mark.parametrize("option", ["--compare", "--prices-only"])
@pytest.mark.parametrize("keys", [EVERYTHING, without_buses(EVERYTHING)], ids=["network", "one bus"])
def test_a_result_is_shown_drawn_and_verified(keys, option, saved, tmp_path):
    case, page = saved(keys), tmp_path / "page.html"
    assert clear("uc", case, option, "--out", tmp_path / "out", "--report", page).exit_code == 0
    assert clear("verify", case, tmp_path / "out").stdout.startswith("OK")
    assert ("Binding limits" in page.read_text("utf-8")) == ("lines" in keys)


def test_a_table_of_the_grid_is_refused_before_solving_a_case_without_one():
    refused = clear("uc", CASES / "uc4.yaml", "--table", "flows")
    assert (refused.exit_code, "no table 'flows'" in refused.stderr) == (2, True)


def test_diff_matches_rows_by_limit_outage_rule_and_bus(saved, tmp_path):
    case = saved(EVERYTHING)
    for dc_model in ("matpower", "series"):
        clear("uc", case, "--compare", "--dc-model", dc_model, "--out", tmp_path / dc_model)
    listing = clear("diff", tmp_path / "matpower", tmp_path / "series", "--all").stdout
    assert "period 2, limit b " in listing
    assert "rule marginal" in listing
    assert "of that name" not in listing


def test_a_batch_passes_the_dc_model_on(saved, tmp_path):
    assert clear("batch", saved(EVERYTHING), "--dc-model", "series", "--out", tmp_path / "all").exit_code == 0
    with (tmp_path / "all" / "case" / "summary.csv").open() as file:
        assert dict(csv.reader(file))["dc_model"] == "series"
