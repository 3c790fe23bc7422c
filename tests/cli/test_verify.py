import pytest

from marketclear.report.folder import write_result
from tests.cli.running import CASES, clear
from tests.verify.results import solve
from tests.verify.tampering import with_table

AUCTION = CASES / "auction-startup.yaml"


@pytest.fixture
def folder(tmp_path):
    assert clear("auction", AUCTION, "--out", tmp_path / "out").exit_code == 0
    return tmp_path / "out"


@pytest.mark.parametrize(
    ("market", "case", "options"),
    [
        ("auction", "auction-two-sided", ["--compare", "--all-solutions"]),
        ("auction", "auction-startup", ["--demand", 77, "--pricing", "marginal"]),
        ("uc", "uc4", ["--pricing", "nonuniform", "--compare"]),
        ("uc", "uc4", ["--prices-only"]),
        ("network", "ieee14-congested", []),
    ],
)
def test_a_fresh_folder_passes(market, case, options, tmp_path):
    assert clear(market, CASES / f"{case}.yaml", "--out", tmp_path, *options).exit_code == 0
    (tmp_path / "notes.csv").write_text("not, ours\n")
    run = clear("verify", CASES / f"{case}.yaml", tmp_path)
    assert (run.exit_code, run.stdout[:3], run.stderr) == (0, "OK:", "")


def test_an_edited_cell_is_named(folder):
    path = folder / "schedule.csv"
    header, first, *rest = path.read_text().splitlines()
    period, unit, _, *others = first.split(",")
    path.write_text("\n".join([header, ",".join([period, unit, "999", *others]), *rest]))
    run = clear("verify", AUCTION, folder)
    assert run.exit_code == 1
    assert f"schedule, period 1, unit {unit}: power is 999, above p_max" in run.stdout
    assert "FAILED" in run.stdout


def test_a_lost_table_is_one_breach(folder):
    (folder / "profits.csv").unlink()
    run = clear("verify", AUCTION, folder)
    assert (run.exit_code, run.stdout) == (1, "profits: the table is missing\nFAILED: 1 breach.\n")


def test_a_long_list_is_cut_unless_all_is_asked_for(tmp_path):
    _, result = solve(AUCTION, demand=list(range(60, 90)))
    schedule = result.details["schedule"]
    write_result(with_table(result, "schedule", schedule | {"price": schedule["price"] + 1}), tmp_path)
    short, full = (clear("verify", AUCTION, tmp_path, *flag).stdout.splitlines() for flag in ([], ["--all"]))
    assert (len(short), len(full)) == (21, len(schedule["price"]) + 1)
    assert f"--all to see the other {len(full) - 21}" in short[-1]


def test_another_name_is_only_a_warning(folder, tmp_path):
    (tmp_path / "copy.yaml").write_text(f"extends: {AUCTION}\nname: copy\n")
    run = clear("verify", tmp_path / "copy.yaml", folder)
    assert run.exit_code == 0
    assert "and the case 'copy'" in run.stderr


@pytest.mark.parametrize(("name", "cause"), [("absent", "no such folder"), (".", "no summary.csv")])
def test_what_is_no_result_is_bad_usage(name, cause, tmp_path):
    run = clear("verify", AUCTION, tmp_path / name)
    assert run.exit_code == 2
    assert cause in run.stderr
