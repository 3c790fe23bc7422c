import pytest

from marketclear import CaseError
from marketclear.readers.findings import Findings
from marketclear.readers.keys.key import Holds
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.sheets.header import read_header
from marketclear.readers.sheets.sheet import Sheet
from tests.readers.samples import contents

COLUMNS = [
    ("Pmin (GW)", "0.0011", "p_min", 1.1),
    ("p_min_kw", "2500", "p_min", 2.5),
    ("Min stable level [MW]", "7", "p_min", 7),
    ("P min in GW", "0.05", "p_min", 50),
    ("Pmin/kW", "500", "p_min", 0.5),
    ("PminGW", "0.01", "p_min", 10),
    ("P_min （W）", "3e6", "p_min", 3),  # noqa: RUF001
    ("p_min", "0.02 GW", "p_min", 20),
    ("Min up time (min)", "90", "min_up_hours", 1.5),
    ("min_up_minutes", "30", "min_up_hours", 0.5),
    ("Min. down (days)", "2", "min_down_hours", 48),
    ("Ramp rate (MW/min)", "2", "ramp_down", 120),
    ("ramp_up_mw_per_min", "2", "ramp_up", 120),
    ("Ramp rate (%/h)", "30", "ramp_down", 30),
    ("Ramp fraction (%/min)", "1", "ramp_up", 60),
    ("Ramp fraction (%)", "40", "ramp_up", 40),
    ("Ramp fraction (%)", "40%", "ramp_up", 40),
    ("ramp_fraction", "12.5 %", "ramp_up", 12.5),
    ("Marginal cost (ct/kWh)", "2.05", "linear_cost", 20.5),
    ("Variable cost [EUR/kWh]", "0.031", "linear_cost", 31),
    ("cost_usd_per_mwh", "31", "linear_cost", 31),
    ("Price (£/MWh)", "£31.50", "linear_cost", 31.5),
    ("linear_cost", "31,5 €", "linear_cost", 31.5),
    ("linear_cost", "-$5", "linear_cost", -5),
    ("linear_cost", "$ (5.25)", "linear_cost", -5.25),
    ("linear_cost", "5-", "linear_cost", -5),
    ("linear_cost", "\N{MINUS SIGN}５", "linear_cost", -5),  # noqa: RUF001
    ("Start-up costs (k$)", "1.5", "startup_cost", 1500),
    ("Start cost ($/start)", "$1,500", "startup_cost", 1500),
    ("startup_cost", "1,00,000", "startup_cost", 100_000),
    ("startup_cost", "1'500", "startup_cost", 1500),
    ("startup_cost", "-", "startup_cost", 0),
    ("No-load cost ($/hr)", "80", "no_load_cost", 80),
    ("Quadratic cost ($/MW²h)", "0.5", "quadratic_cost", 0.5),
    ("Must run (Y/N)", "WAHR", "must_run", True),
]


@pytest.mark.parametrize(("title", "cell", "key", "value"), COLUMNS)
def test_a_column_is_read_in_its_unit(units, title, cell, key, value):
    case = units(f'Generator\tCapacity (MW)\t{title}\nA\t100\t"{cell}"\n')
    assert (getattr(case.units[0], key), case.warnings) == (value, ())


@pytest.mark.parametrize(
    ("title", "cell", "words"),
    [
        ("Pmin (%)", "40", "'%' cannot be converted: p_min is in MW"),
        ("Pmin (MWh)", "40", "cannot be converted"),
        ("Pmin (hp)", "40", "'hp' is not a unit"),
        ("Pmin (1000 MW)", "40", "is not a unit"),
        ("Pmin (summer)", "40", "is not a unit"),
        ("Ramp up (MW)", "40", "ramp_up is in MW/h"),
        ("Cost ($/MMBtu)", "4", "is not a unit"),
        ("Start-up cost ($/MW)", "4", "startup_cost is in $"),
        ("Start-up cost ($'000)", "4", "is not a unit"),
        ("p_min", "40%", "cannot be converted"),
        ("p_min", "$40", "cannot be converted"),
        ("p_min", "10-20", "expected a number"),
        ("p_min", "10²", "expected a number"),
        ("p_min", "#REF!", "expected a number"),
        ("ramp_up", "-", "expected a number"),
        ("p_mni", "4", "Did you mean 'p_min'?"),
        ("Marginal cots", "4", "Did you mean 'linear_cost'?"),
        ("Fuel cost", "4", "no cost of energy"),
        ("Max output", "4", "could both be p_max"),
    ],
)
def test_a_doubtful_column_is_refused(units, refusal, title, cell, words):
    assert words in refusal(units, f"Unit,Capacity,{title}\nA,100,{cell}\n")


def test_every_key_of_every_list_is_found_under_a_title_with_its_unit():
    for spec in (listed for market in SPECS.values() for listed in market.lists.values()):
        titles = [
            key.name.replace("_", " ").title() + f" ({key.unit})" * bool(key.unit)
            for key in spec.keys.values()
        ]
        findings = Findings()
        layout = read_header(Sheet("t.csv", titles, 1, [[] for _ in titles], []), spec, findings)
        assert (layout.keys, findings.faults) == ({key: i for i, key in enumerate(spec.keys)}, {})
        assert set(layout.factors.values()) <= {1}


def test_every_series_key_but_a_few_counts_has_a_unit():
    keys = [key for spec in SPECS.values() for key in spec.settings.values() if key.holds is Holds.SERIES]
    assert [key.name for key in keys if not key.unit] == []


@pytest.mark.parametrize(
    "text",
    [
        "name,p_max,linear_cost\n,GW,ct/kWh\nCoal,0.1,2\nGas,0.2,4\n",
        "Name;P max;Cost\nunit;[GW];($/MWh)\nCoal;0,1;20\nGas;0,2;40\n",
        "Unnamed: 0,name,p_max,linear_cost\n3,Coal,100,20\n7,Gas,200,40\n",
        "#,name,p_max,linear_cost\n1,Coal,100,20\n2,Gas,200,40\n",
        '"","p_max","linear_cost"\n"Coal",100,20\n"Gas",200,40\n',
        "```\n| name | p_max | linear_cost |\n|---|---|---|\n| Coal | 100 | 20 |\n| Gas | 200 | 40 |\n```\n",
        "Plant,Limits,Costs\nname,p_max,linear_cost\nCoal,100,20\nGas,200,40\n",
        "name,p_max,linear_cost,active\nCoal,100,20,\nOil,1,,no\nGas,200,40,TRUE\n",
    ],
)
def test_layouts(units, text):
    case = units(text)
    assert [(unit.name, unit.p_max, unit.linear_cost) for unit in case.units] == [
        ("Coal", 100, 20),
        ("Gas", 200, 40),
    ]
    assert case.warnings == ()


def test_lines_under_their_usual_titles(write, load):
    write("Line,From bus,To bus,X (p.u.),R (%),Rating (MVA)\nL1,1,2,0.1,1,50\n", "lines.csv")
    lines = contents(load("lines: lines.csv\nsuppliers: [{name: S, bus: 1, p_max: 1}]").lines)
    assert [lines[key] for key in ("name", "reactance", "resistance", "limit")] == [
        ["L1"],
        [0.1],
        [0.01],
        [50],
    ]


def test_extra_columns_become_tags(units):
    case = units("name,p_max,Fuel type,Qmax,tag: Owner,tags\nA,100,gas,5,North,{site: x}\nB,9,,,,\n")
    assert case.tags == {"units": {"A": {"fuel_type": "gas", "qmax": "5", "Owner": "North", "site": "x"}}}
    (warning,) = case.warnings
    assert "Fuel type, Qmax." in warning


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ("A,100,20\nB,50,40\nTOTAL,150,60", 4),
        ("A,100,20\nB,50,40\nCoal subtotal,150,\nC,10,5\nD,10,5", 4),
        ("A,100,20\nSum A,100,\nC,10,5\nD,10,5\nSum C,20,\nGrand total,120,", 7),
        ("Fleet,150,30\nA,100,20\nB,50,40", 2),
    ],
)
def test_totals_are_refused(units, refusal, rows, line):
    assert f"units.csv:{line}: " in refusal(units, f"name,p_max,linear_cost\n{rows}\n")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "A,100,20\nB,50,40\nNorth,150,",
            "units.csv:4: units[North].name: 'North' looks like a row of totals",
        ),
        ("A,100,20\nB,50,40\nRazem,150,60", "'Razem' looks like a row of totals"),
        ("A,100,20\nB,50,40\nAverage,75,30", "'Average' looks like a row of totals"),
        ("A,100,20\nB,50\nC,20,1", "units.csv:3: units[B].linear_cost: is blank"),
        ("A,100,\nB,50,", "units.csv:2: units[A].linear_cost: is blank"),
        ("Gas,100,20\nGas.,50,1", "only in how it is typed"),
        ("Gas,100,20\ngas,50,1", "units.csv:3: units[gas].name: the name 'gas' differs from 'Gas'"),
    ],
)
def test_suspect_rows_get_a_warning(units, rows, words):
    assert words in "\n".join(units(f"name,p_max,linear_cost\n{rows}\n").warnings)


def test_a_unit_may_be_as_large_as_two_others_and_have_a_curve_for_a_cost(units):
    text = 'name,p_max,linear_cost,cost_curve\nA,100,20,\nB,100,30,\nC,200,,"[[0, 0], [200, 9]]"\nD,400,9,\n'
    assert units(text).warnings == ()


def test_a_scale_in_the_title_is_not_passed_over(units):
    (warning,) = units("All sizes in GW\nname,p_max\nA,1\n").warnings
    assert "units.csv:1: this title mentions GW" in warning


def test_tables_name_the_currency_but_only_one(units, refusal):
    text = "name,p_max,Cost (EUR/MWh),startup_cost\nA,1,2,{}3\n"
    assert units(text.format("€")).currency == "€"
    assert units(text.format(""), "currency: EUR").warnings == ()
    assert "shown as CHF" in units(text.format(""), "currency: CHF").warnings[0]
    assert "nothing is converted" in refusal(units, text.format("$"))


def test_override_removes_and_restores_a_record(write, load, faults):
    write(
        "demand: 1\nunits: [{name: A, p_max: 1}, {name: B, p_max: 2, active: no}, {name: C, p_max: 3}]",
        "a.yaml",
    )
    assert [unit.name for unit in load("extends: a.yaml").units] == ["A", "C"]
    edited = "extends: a.yaml\noverride:\n  units:\n    A: {active: false}\n    B: {active: true}\n"
    assert [unit.name for unit in load(edited).units] == ["B", "C"]
    (fault,) = faults(edited + "    C: {p_min: 9}")
    assert (fault.line, fault.key) == (6, "units[C].p_min")
    assert "is missing or empty" in str(faults("extends: a.yaml\noverride: {units: {'*': {active: 0}}}")[0])


@pytest.mark.parametrize(
    ("text", "more", "values"),
    [
        ("Load (GW)\n1.1\n0.9\n", "", [1100, 900]),
        ("hour,load_kw\n1,1500\n2,900\n", "", [1.5, 0.9]),
        ("hour,demand\n,GW\n1,1.1\n2,0.9\n", "", [1100, 900]),
        ("hour,Load (actual; GW)\n1,1.1\n2,0.9\n", "", [1100, 900]),
        ("Time,Demand (kWh)\n00:00,250\n00:15,500\n", "", [1, 2]),
        ("Demand [MWh]\n1\n2\n", "period_minutes: 30", [2, 4]),
        ("hour,area,Price ($/MWh),System load\n1,DE,45,800\n2,DE,50,810\n", "", [800, 810]),
        ("demand\n1,200.5\n980\n", "", [1200.5, 980]),
        ("demand\n100\n200\n300\n", "", [100, 200, 300]),
    ],
)
def test_series(demand, text, more, values):
    case = demand(text, more)
    assert (case.demand.tolist(), case.warnings) == (values, ())


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        ("hour,wind\n1,5\n2,6\n", "", "load.csv:1: wind: the only column is 'wind', and is taken as demand"),
        ("demand\n800\n810\n1610\n", "", "load.csv:4: demand: 1610 is the sum of the values above it"),
        ("demand\n1.200\n1.350\n980\n", "", "load.csv:2: demand: '1.200' is read as a decimal"),
        ("Load (kW)\n1000\n", "load_scale: 0.001", "the unit in its header is not applied"),
    ],
)
def test_suspect_series_get_a_warning(demand, text, more, words):
    (warning,) = demand(text, more).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("demand\n" + "5\n" * 8 + "40\n", "load.csv:10: demand: 40 is the sum"),
        ("hour,demand\n1,5\n2,6\n,11\n", "load.csv:4: hour: this row has no time"),
        ("hour,Load (%)\n1,5\n", "cannot be converted"),
        ("hour,Load (thousand MW)\n1,5\n", "is not a unit"),
        ("hour,LMP ($/MWh)\n1,5\n", "hardly demand"),
    ],
)
def test_doubtful_series_are_refused(demand, refusal, text, words):
    assert words in refusal(demand, text)


def test_a_size_in_a_name_is_no_unit(write, load):
    write("Wind 2 GW,Park (1 GW),sun (kW)\n5,6,7000\n", "green.csv")
    names = ("Wind 2 GW", "Park (1 GW)", "sun")
    sources = ", ".join(f"{{name: {name}, p_max: green.csv}}" for name in names)
    case = load(f"demand: 1\nunits: [{{name: A, p_max: 1}}]\nrenewables: [{sources}]")
    assert [source.p_max[0] for source in case.renewables] == [5, 6, 7]


def test_a_record_may_have_the_name_of_a_time_column(write, load):
    write("hour,H,T,day\n1,9,4,7\n2,5,4,1\n", "green.csv")
    sources = "{name: H, p_max: green.csv}, {name: T, p_max: {file: green.csv, column: day}}"
    case = load(f"demand: 1\nunits: [{{name: A, p_max: 1}}]\nrenewables: [{sources}]")
    assert [source.p_max.tolist() for source in case.renewables] == [[9, 5], [7, 1]]


@pytest.mark.parametrize(
    "cell",
    [
        "7",
        "007",
        "+7",
        ".5",
        "5.",
        "1e-3",
        " 7",
        '"7"',
        "$7",
        "1 200",
        "",
        "true",
        "null",
        "[7]",
        "nan",
        "-1",
    ],
)
@pytest.mark.parametrize("usual", ["3", "3.5"])
def test_a_long_file_is_read_as_a_short_one_is(demand, cell, usual):
    def last(rows):
        try:
            return demand("demand,note\n" + f"{usual},x\n" * rows + f"{cell},x\n").demand[-1]
        except CaseError as error:
            return [(fault.line - rows, fault.problem) for fault in error.faults]

    assert last(50) == last(2)


def test_a_tag_from_a_bare_title_is_one_with_its_other_spellings(units):
    rows = "A,100,gas,\nB,9,,{Fuel: coal}\nC,9,oil,{Fuel: heavy}\n"
    assert units(f"name,p_max,Fuel,tags\n{rows}").tags["units"] == {
        "A": {"fuel": "gas"},
        "B": {"fuel": "coal"},
        "C": {"fuel": "oil", "Fuel": "heavy"},
    }
