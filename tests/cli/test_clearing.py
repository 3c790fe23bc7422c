import json
import os
import sys

import pytest

import marketclear
from marketclear.cli.output import Output
from tests.cli.markets import COSTS, MARKETS, auction, saved, uc
from tests.cli.running import CASES, ENVIRONMENT, PROGRAM, clear, files_in, interrupted_at, run
from tests.readers.samples import MATPOWER

every_market = pytest.mark.parametrize("kind", MARKETS)


@pytest.fixture
def case(tmp_path):
    return saved(auction(), tmp_path / "case.yaml")


@every_market
def test_csv_json_and_the_folder_agree(kind, tmp_path):
    case, out = saved(MARKETS[kind](), tmp_path / "case.yaml"), tmp_path / "out"
    done = clear(kind, case, "--format", "json", "--out", out, "--quiet")
    tables = json.loads(done.stdout)
    assert (done.exit_code, done.stderr) == (0, "")
    assert tables["summary"]["cost"] == COSTS[kind]
    assert set(files_in(out)) - {"dual_mix.json"} == {f"{name}.csv" for name in tables}
    assert clear(kind, case, "--format", "csv").stdout_bytes == (out / "summary.csv").read_bytes()
    for name in tables:
        printed = clear(kind, case, "--format", "csv", "--table", name).stdout_bytes
        assert printed == (out / f"{name}.csv").read_bytes()
    assert clear("verify", case, out).exit_code == 0


@pytest.mark.parametrize(
    "call",
    ["auction", "auction --compare --all-solutions", "uc", "uc --compare", "uc --prices-only", "network"],
)
def test_a_command_foresees_each_table_that_it_makes(call, tmp_path, monkeypatch):
    kind, *options = call.split()
    foreseen = []
    monkeypatch.setattr(Output, "check", lambda _, tables: foreseen.extend(tables))
    done = clear(kind, saved(MARKETS[kind](), tmp_path / "case.yaml"), *options, "--format", "json")
    assert set(foreseen) - {"demand_bids"} == set(json.loads(done.stdout))


def test_demand_options_replace_the_cases(case):
    done = clear("auction", case, "--demand", 120, "--demand", 10, "--format", "json", "--table", "prices")
    assert [row["energy_price"] for row in json.loads(done.stdout)["prices"]] == [30, 10]


@every_market
def test_an_infeasible_case_exits_3_and_writes_nothing(kind, tmp_path):
    done = clear(kind, saved(MARKETS[kind]([900]), tmp_path / "case.yaml"), "--out", tmp_path / "out")
    assert (done.exit_code, done.stdout) == (3, "")
    assert "short in period 1" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_bad_case_exits_2_with_its_line(tmp_path):
    (tmp_path / "bad.yaml").write_text("kind: uc\ndemand: 1\nunits:\n  - {name: A, p_mux: 5}\n")
    done = run(*PROGRAM, "uc", tmp_path / "bad.yaml")
    assert (done.returncode, done.stdout) == (2, "")
    assert "bad.yaml:4" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    "option", ["--gap nan", "--gap -1", "--dual-gap 0", "--threads 0", "--pricing price-min"]
)
def test_a_bad_option_exits_2(option, tmp_path):
    done = clear("uc", saved(uc(), tmp_path / "case.yaml"), *option.split())
    assert done.exit_code == 2
    assert option.split()[0] in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--out case.yaml", "is not a folder"),
        ("--out case.yaml/deeper", "is not a folder"),
        ("--out .", "prices.csv is in the way"),
        ("--report case.yaml/page.html", "is not a folder"),
        ("--report .", "it is a folder"),
        ("--report case.yaml", "is not an HTML file"),
        ("--table flows", "Choose from summary, prices"),
    ],
)
def test_output_that_cannot_be_delivered_is_refused_before_solving(options, message, case, monkeypatch):
    monkeypatch.chdir(case.parent)
    (case.parent / "prices.csv").write_text("mine")
    monkeypatch.setattr(marketclear, "clear_auction", lambda *_, **__: pytest.fail("it was solved"))
    done = clear("auction", case, *options.split())
    assert done.exit_code == 2
    assert message in done.stderr


def test_a_report_without_its_extra_gives_the_install_command(case, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly", None)
    done = clear("auction", case, "--report", case.with_suffix(".html"))
    assert done.exit_code == 2
    assert "pip install 'marketclear[report]'" in done.stderr


def test_a_report_is_written_to_a_new_folder(case, tmp_path):
    assert clear("auction", case, "--report", tmp_path / "new/page.html").exit_code == 0
    assert "Supply and demand" in (tmp_path / "new/page.html").read_text(encoding="utf-8")


def test_a_closed_pipe_ends_quietly_and_the_folder_is_written(case, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = run(*PROGRAM, "auction", case, "--out", tmp_path / "out", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")
    assert clear("verify", case, tmp_path / "out").exit_code == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_an_error_without_a_traceback(case):
    with open("/dev/full", "wb") as full:
        done = run(*PROGRAM, "auction", case, stdout=full)
    assert done.returncode == 1
    assert done.stderr == "error: cannot write to standard output: No space left on device\n"


def test_when_the_folder_cannot_be_written_the_result_is_still_printed(case, tmp_path):
    done = run(
        "sh", "-c", 'ulimit -f 0; exec "$@"', "sh", *PROGRAM, "auction", case, "--out", tmp_path / "out"
    )
    assert done.returncode == 1
    assert "cannot write" in done.stderr
    assert "$3,000.00" in done.stdout
    assert not files_in(tmp_path / "out")


def test_ctrl_c_during_a_search_delivers_the_best_schedule_so_far(tmp_path):
    case = CASES / "uc104.yaml"
    done = interrupted_at("schedule.*gap", "uc", case, "--prove", "--gap", 0, "--out", tmp_path)
    assert done.returncode == 0
    assert "warning: Ctrl-C" in done.stderr
    assert "feasible" in done.stdout
    assert clear("verify", case, tmp_path).exit_code == 0


def test_pipes_get_utf_8_in_any_locale(tmp_path):
    case = saved({**auction(), "name": "Mérida 中"}, tmp_path / "case.yaml")
    done = run(*PROGRAM, "auction", case, env={**ENVIRONMENT, "PYTHONIOENCODING": "ascii"})
    assert done.stdout.startswith("Mérida 中")


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [("KeyboardInterrupt", 130, "interrupted"), ("KeyError(1)", 1, "internal error: KeyError")],
)
def test_nothing_ends_in_a_traceback(error, code, message, case):
    program = (
        f"import marketclear, marketclear.cli.main\ndef fail(*_, **__): raise {error}\n"
        "marketclear.clear_auction = fail; marketclear.cli.main.run()"
    )
    done = run(sys.executable, "-c", program, "auction", case)
    assert done.returncode == code
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("command", ["network", "batch"])
def test_an_infeasible_case_still_says_what_the_reader_left_out(command, tmp_path):
    case = tmp_path / "linked.m"
    case.write_text(MATPOWER.replace(" 90 ", " 9000 ") + "mpc.dcline = [30 2 1];\n")
    done = clear(command, case, "--out", tmp_path / "out", "--quiet")
    assert done.exit_code == (3 if command == "network" else 1)
    assert done.stderr.index("mpc.dcline are left out") < done.stderr.index("infeasible")
