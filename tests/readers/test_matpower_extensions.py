"""DC lines, interfaces and outage tables, on an invented grid."""

from math import inf

import numpy as np
import pytest
from scipy.optimize import linprog

from marketclear import clear_network
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers.samples import contents

GRID = """\
function mpc = grid
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 60 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 90 0 0 0 1 1 0 20 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 300 0; 2 0 0 0 0 1 100 1 300 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 50 0];
mpc.branch = [
  1 2 0 0.1 0 20 22 25 0 0 1 0 0;
  1 2 0 0.1 0 20 0 0 0 0 0 0 0;
  2 1 0 0.1 0 20 24 0 0 0 1 0 0;
];
"""
INTERFACES = "mpc.if.map = [4 1; 4 2; 4 -3; 5 1; 6 2]; mpc.if.lims = [4 -5 30; 6 -1 1];\n"
OUTAGES = """\
function table = contab
define_constants;
table = [
  7 0.1 CT_TBRCH 3 BR_STATUS CT_REP 0;
  2 0.1 CT_TBRCH 2 BR_STATUS CT_REP 0;
  7 0.1 CT_TBRCH 2 BR_STATUS CT_REP 0;
  9 0.1 CT_TGEN 1 GEN_STATUS CT_REP 0;
];
"""


def dc_line(low, high, loss=0, share=0, slope=0, constant=0):
    return (
        f"mpc.dcline = [2 1 0 {'0 ' * 14}; 1 2 1 0 0 0 0 1 1 {low} {high} 0 0 0 0 {loss} {share}];\n"
        f"mpc.dclinecost = [2 0 0 2 99 99; 2 0 0 2 {slope} {constant}];\n"
    )


@pytest.fixture
def extended(write):
    def extended(code, asked, outages=OUTAGES):
        write(GRID + code, "grid.m")
        write(outages, "contab.m")
        return f"extends: grid.m\nmatpower: {asked}"

    return extended


def least_cost(prices, low, high, loss, share, slope, constant):
    """MATPOWER's own model: two outputs, the AC flow, and the DC flow at each end."""
    sent = [low if low >= 0 else None, high if high >= 0 else None]
    arriving = [low if low < 0 else None, high if high < 0 else None]
    rows = [[1, 0, -1, -1, 0], [0, 1, 1, 0, 1], [0, 0, 0, 1 - share, -1]]
    bounds = [(0, 300), (0, 300), (-40, 40), sent, arriving]
    return linprog([*prices, 0, slope, 0], A_eq=rows, b_eq=[60, 90, loss], bounds=bounds).fun + constant


@pytest.mark.parametrize("prices", [(10, 50), (50, 10)])
@pytest.mark.parametrize(
    "line",
    [
        (-15, 30, 0, 0, 0, 0),
        (0, 30, 0, 0.05, 3, 0),
        (4, 30, 1, 0.05, 3, 7),
        (12, 12, 0, 0, 0, 0),
        (-15, 30, 1, 0.1, 0, 0),
        (-15, 30, 0, 0, 2, 0),
        (-15, -5, 1, 0.1, 2, 0),
    ],
    ids=str,
)
def test_a_dc_line_costs_what_it_does_in_matpowers_model(load, extended, line, prices):
    code = f"{dc_line(*line)}mpc.gencost(:, 5) = {list(prices)};"
    case = load(extended(code, "{dcline: true}"))
    assert case.links.name == ("dcline2",)
    assert not [warning for warning in case.warnings if "left out" in warning]
    assert clear_network(case).summary["cost"] == pytest.approx(least_cost(prices, *line), abs=1e-5)
    assert contents(load(case_to_yaml(case))) == contents(case)


def test_a_plain_dc_line_is_a_plain_link(load, extended):
    case = load(extended(dc_line("-Inf", 30), "{dcline: true}"))
    assert (case.links.limit.tolist(), case.links.reverse_limit.tolist()) == ([[30]], [[inf]])
    assert (case.suppliers.name, case.warnings) == (("gen1", "gen2"), ())


def test_an_interface_sums_its_branches_in_service(load, extended):
    case = load(extended(INTERFACES, "{if: true}"))
    assert (case.interfaces.name, case.interfaces.lines) == (("if4",), (((0, 1), (1, -1)),))
    assert clear_network(case).summary["cost"] == pytest.approx(90 * 10 + 60 * 50)


def test_nothing_is_read_unless_it_is_asked_for(load, extended):
    case = load(extended(dc_line(0, 30) + INTERFACES, "{dcline: false}"))
    assert (case.links.name, case.interfaces.name) == ((), ())
    assert "`matpower: {dcline: true}`" in case.warnings[0]
    assert "`matpower: {if: true}`" in case.warnings[-1]


@pytest.mark.parametrize(("rating", "secure_flow"), [("RATE_A", 20), ("rate_b", 22), ("RATE_C", 25)])
def test_a_change_table_gives_the_outages_of_branches(load, extended, rating, secure_flow):
    case = load(extended("", f"{{outages: contab.m, emergency_limit: {rating}}}"))
    assert (case.contingencies.name, case.contingencies.lines) == (("outage7",), ((1,),))
    assert "label 9: left out" in case.warnings[0]
    assert np.abs(clear_network(case).tables["flows"]["flow"]).sum() == pytest.approx(secure_flow)


@pytest.mark.parametrize(
    ("code", "asked", "outages", "words"),
    [
        ("", "true", "", "expected keys"),
        ("", "{dclines: true}", "", "Did you mean 'dcline'"),
        ("", "{dcline: true}", "", "has no mpc.dcline"),
        ("mpc.dcline = make_them();", "{dcline: true}", "", "mpc.dcline cannot be worked out"),
        (dc_line("-Inf", 30, share=0.1), "{dcline: true}", "", "finite PMIN"),
        (dc_line(40, 30), "{dcline: true}", "", "grid.m:12: mpc.dcline(2, PMIN)"),
        (dc_line(0, 30, slope=-1), "{dcline: true}", "", "does not fall"),
        (INTERFACES.replace("4 -3", "4 -9"), "{if: true}", "", "-9 is not a row"),
        (INTERFACES.replace("6 -1 1", "6 1 2"), "{if: true}", "", "no branch in service"),
        (INTERFACES.replace("6 -1 1", "8 -1 1"), "{if: true}", "", "8 has no branch"),
        ("", "{outages: grid.m}", "", "holds no change table"),
        ("", "{outages: contab.m}", OUTAGES.replace("TBRCH 3", "TBRCH 0"), "contab.m:4: chgtab(1, CT_ROW)"),
        ("", "{outages: contab.m}", OUTAGES.replace("GEN_STATUS", "PMAX"), "not an outage"),
        ("", "{emergency_limit: RATE_D}", "", "not a choice"),
    ],
    ids=lambda value: value[:20],
)
def test_faults(faults, extended, code, asked, outages, words):
    (fault,) = faults(extended(code, asked, outages))
    assert words in str(fault)


@pytest.mark.parametrize("extends", ["", "extends: other.yaml"])
def test_the_key_needs_a_matpower_file(faults, write, extends):
    write("kind: network", "other.yaml")
    assert "needs a MATPOWER file" in faults(f"{extends}\nmatpower: {{if: true}}")[0].problem


def zonal_reserves(zones="1 1 0; 0 1 1", required="30; 20", cost="1; 5; 2", more=""):
    return (
        "mpc.gen(3, :) = mpc.gen(2, :); mpc.gencost(3, :) = [2 0 0 2 60 0]; mpc.gen(1, 9) = 110;\n"
        f"mpc.reserves.zones = [{zones}]; mpc.reserves.req = [{required}];"
        f"mpc.reserves.cost = [{cost}];{more}\n"
    )


@pytest.mark.parametrize(
    "zones", [[[1, 1, 0], [0, 1, 1]], [[1, 1, 1], [0, 1, 1]], [[1, 0, 1], [1, 0, 1]], [[1, 0, 0], [0, 0, 1]]]
)
def test_reserve_zones_may_overlap(load, extended, zones):
    """Against MATPOWER's own model: three outputs, three awards, and the flow."""
    members = np.any(zones, axis=0)
    costs, most = np.array([1, 5, 2]), np.array([35, 25, 22])
    code = zonal_reserves(
        "; ".join(" ".join(map(str, row)) for row in zones),
        cost="; ".join(map(str, costs[members])),
        more=f"mpc.reserves.qty = {most[members]}';",
    )
    rows = [[*row, *row, 0] for row in np.eye(3)] + [[0, 0, 0, *(-np.array(row)), 0] for row in zones]
    balance = [[1, 0, 0, 0, 0, 0, -1], [0, 1, 1, 0, 0, 0, 1]]
    bounds = [*[(0, None)] * 3, *((0, cap) for cap in most), (-40, 40)]
    best = linprog([10, 50, 60, *costs, 0], rows, [110, 300, 300, -30, -20], balance, [60, 90], bounds)
    result = clear_network(load(extended(code, "{reserves: true}")))
    assert result.summary["cost"] == pytest.approx(best.fun, rel=1e-7)


def test_an_offer_of_reserve_ends_at_the_ten_minute_ramp_and_with_its_generator(load, extended):
    more = "mpc.gen(2, 18) = 7; mpc.gen(3, 8) = 0;"
    offers = load(extended(zonal_reserves(more=more), "{reserves: true}")).reserve_offers
    assert contents((offers.unit, offers.reserve, offers.max)) == [
        ["gen1", "gen2"],
        ["zone1", "zone2"],
        [[inf], [7]],
    ]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"zones": "1 1; 0 1"}, "zones"),
        ({"zones": "1 1 0; 0 2 1"}, "zones"),
        ({"cost": "1; 2"}, "cost"),
        ({"required": "3; -1"}, "req"),
    ],
)
def test_reserves_that_do_not_fit_are_refused(faults, extended, changes, key):
    (fault,) = faults(extended(zonal_reserves(**changes), "{reserves: true}"))
    assert fault.key == f"mpc.reserves.{key}"
