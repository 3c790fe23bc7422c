import pytest

from tests.readers.samples import contents

BIDS = "demand: 1\nbids: offres été.csv"
SHEETS = {
    "plain": "name,p_max,linear_cost,must_run\n1.10,1200,2.5,true\nSüd,40,,\n",
    "semicolons": "name;p_max;linear_cost;must_run\n1.10;1200;2,5;1\nSüd;40;;0\n",
    "grouped": "name;p_max;linear_cost;must_run\n1.10;1.200;2,50;1\nSüd;40;;0\n",
    "spaced": "name;p_max;linear_cost;must_run\n1.10;1\xa0200;2,500;1\nSüd;40;;0\n",
    "quoted": '"name","p_max","linear_cost","must_run"\n"1.10","1,200.0","2.5","TRUE"\n"Süd","40","",""\n',
    "quoted commas": 'name,p_max,linear_cost,must_run\n1.10,1200,"2,5",yes\nSüd,40\n',
    "tabs": "Name \t P max\tLinear_Cost\tMUST_RUN\n1.10\t1200\t2.5\ttrue\n Süd \t40\t\t\n",
    "titled": "Bids, by name\n;;\n;name;p_max;linear_cost;must_run;\n\n;1.10;1200;2.5;1\n;;\n;Süd;40;;;\n",
    "hinted": "sep=;\nname;p_max;linear_cost;must_run\n1.10;1200;2,5;1\nSüd;40;;0",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("form", SHEETS)
def test_records(load, write, form, encoding):
    write(SHEETS[form].replace("\n", "\r\n").encode(encoding), "offres été.csv")
    bids = contents(load(BIDS).bids)
    assert (bids["name"], bids["p_max"]) == (["1.10", "Süd"], [1200, 40])
    assert (bids["linear_cost"], bids["must_run"]) == ([2.5, 0], [True, False])


@pytest.mark.parametrize(
    ("sheet", "line", "words"),
    [
        ('name,p_max\nA,5\nB,"1,200"\n', 3, "decimal mark or a thousands separator"),
        ("name;p_max\nA;1.200\n", 2, "decimal mark or a thousands separator"),
        ("name;p_max\nA;1,5\nB;2.5\nC;1,200\n", 4, "decimal mark or a thousands separator"),
        ("name,p_max\nA,1,5\n", 2, "beyond the last column"),
        ("Title\n\nname,p_max\n\nA,ten\n", 5, "bids[A].p_max: expected a number"),
        ('name,p_max\n"A\nB",1\nC,\n', 4, "bids[C].p_max: is missing"),
        ('p_max,name\n1,"A\n2,B\n', 2, "never closed"),
        ("name,p_max,linear_cots\nA,1,2\n", 1, "Did you mean 'linear_cost'?"),
        ("name,p_max,p_max\nA,1,2\n", 1, "repeated column"),
        ("name,,p_max\nA,1,2\n", 1, "no name"),
        ("name,linear_cost\nA,1\nB,2\n", 2, "p_max: is missing, here and in every other"),
        ("name,p_max\nA,1\nB,2\nTotal,3\n", 4, "holds the totals"),
        ("name,p_max\n", 1, "no rows"),
        ("A,1\nB,2\n", 1, "no header"),
    ],
)
def test_bad_records(faults, write, sheet, line, words):
    write(sheet, "offres été.csv")
    (fault,) = faults(BIDS)
    assert (fault.file.endswith(".csv"), fault.line) == (True, line)
    assert words in str(fault)


def test_cells_may_hold_curves_and_series(load, write):
    write('name,p_max,cost_curve\nA,10,"[[0, 0], [10, 5.5]]"\n', "data/units.csv")
    write("name;p_max\nsun;[1.5, 2]\nwind;weather.csv\n", "data/green.csv")
    write("hour,Wind,rain\n1,7,0\n2,8,0\n", "data/weather.csv")
    case = load("demand: 1\nunits: data/units.csv\nrenewables: data/green.csv")
    assert case.units[0].cost_curve == ((0, 0), (10, 5.5))
    assert [contents(source.p_max) for source in case.renewables] == [[1.5, 2], [7, 8]]


@pytest.mark.parametrize(
    ("reference", "sheet"),
    [
        ("load.csv", "MW\n10.5\n20\n"),
        ("load.csv", "MW\n10,5\n20\n"),
        ("load.csv", "Forecast\n\nMW\n10.5\n20\n"),
        ("load.csv", "hour,MW\n1,10.5\n2,20\n"),
        ("load.csv", "Load, 2 hours\n\nTime;reserve;Demand\n00:00;1;10,5\n01:00;1;20\n;;\n"),
        ("{file: load.csv, column: north}", "south\tnorth\n1\t10.5\n2\t20\n"),
        ("load.csv", ",MW\nMon,10.5\nTue,20\n"),
        ("{file: load.csv, column: 2}", "hour,1,2\n1,1,10.5\n2,2,20\n"),
    ],
)
def test_series(load, write, reference, sheet):
    write(sheet, "load.csv")
    assert contents(load(f"demand: {reference}\nbids: [{{name: A, p_max: 1}}]").demand) == [10.5, 20]


@pytest.mark.parametrize(
    ("sheet", "line", "words"),
    [
        ("hour,demand\n1,5\n2,\n3,4\n", 3, "is empty"),
        ("hour,demand\n1,5\n2,-1\n", 3, "at least 0"),
        ("hour,demand\n1,n/a\n2,5\n3,4\n", 2, "expected a number"),
        ("MW\nn/a\n5\n4\n", 2, "expected a number"),
        ("MW\n5 MW\n5\n4\n", 2, "without a unit"),
        ("hour,MW\n1,5\n2,4\nTotal,9\n", 4, "'Total' is not a time"),
        ("period,MW\n1,5\n3,4\n4,4\n", 3, "period 3 follows period 1"),
        ("5\n6\n7\n", 1, "no header"),
        ("north,south\n1,2\n", 1, "no column 'demand'"),
    ],
)
def test_bad_series(faults, write, sheet, line, words):
    write(sheet, "load.csv")
    (fault,) = faults("demand: load.csv\nbids: [{name: A, p_max: 1}]")
    assert fault.line == line
    assert words in str(fault)


def test_an_empty_line_in_a_lone_column_may_be_a_lost_period(load, write):
    write("MW\n1\n\n3\n", "load.csv")
    case = load("demand: load.csv\nbids: [{name: A, p_max: 1}]")
    assert (case.periods, case.warnings) == (
        2,
        ("load.csv:3: the line is empty, and is not counted as a period",),
    )


def test_a_company_may_be_called_total(load, write):
    write("name,p_max\nA,1\nB,2\nTotal,5\n", "offres été.csv")
    assert load(BIDS).bids.name == ("A", "B", "Total")
