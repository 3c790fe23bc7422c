"""PyPSA networks in their three forms, all invented, and written without PyPSA."""

import gzip
import subprocess
import sys
from datetime import datetime
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest

from marketclear import clear_network, clear_uc, load_case
from marketclear.model.errors import CaseError
from marketclear.readers.pypsa.stored import COMPONENT_LISTS
from marketclear.readers.writers.case_tree import case_tree
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers import pypsa_samples as samples
from tests.readers.pypsa_samples import GRID, STORAGE, UNITS, write_folder


@pytest.fixture
def folder(tmp_path):
    return lambda files: write_folder(tmp_path / "grid", files)


def records(case):
    return {key: value for key, value in case_tree(case).items() if key != "name"}


def frames(folder):
    text = dict.fromkeys(("name", "bus", "bus0", "bus1"), str)
    return {path.stem: pd.read_csv(path, dtype=text) for path in folder.iterdir()}


def with_column(files, stem, title, *cells):
    """The last cell is repeated for the remaining rows."""
    header, *rows = [line.strip().split(",") for line in files[stem].splitlines()]
    at = header.index(title) if title in header else len(header)
    filled = [title, *cells, *[cells[-1]] * len(rows)]
    lines = [
        [*row[:at], str(cell), *row[at + 1 :]] for row, cell in zip([header, *rows], filled, strict=False)
    ]
    return files | {stem: "\n".join(map(",".join, lines))}


def write_netcdf(folder, path):
    with h5py.File(path, "w") as file:

        def put(name, values):
            values = pd.Series(values)
            is_number = pd.api.types.is_numeric_dtype(values)
            numbers = values.astype("int8") if values.dtype == bool else values
            file[name] = numbers.to_numpy() if is_number else [text.encode() for text in values.fillna("")]

        for stem, frame in frames(folder).items():
            kind, _, attribute = stem.partition("-")
            if kind == "network":
                file.attrs["network_name"] = np.bytes_(frame["name"][0])
            elif attribute:
                put(f"{kind}_t_{attribute}_i", frame.columns[1:])
                file[f"{kind}_t_{attribute}"] = frame.to_numpy()[:, 1:]
            else:
                put("snapshots" if kind == "snapshots" else f"{kind}_i", frame.iloc[:, 0])
                for title in frame.columns[1:].drop("snapshot", errors="ignore"):
                    put(f"{kind}_{title}", frame[title])
        if "snapshots_objective" in file:
            file["snapshots_snapshot"] = [0, 30, 60]
            file["snapshots_snapshot"].attrs["units"] = np.bytes_("minutes since 2026-03-01")
    return path


class Network:
    """What the reader asks of `pypsa.Network`."""

    def __init__(self, folder):
        tables = frames(folder)
        self.name = tables["network"]["name"][0]
        self.snapshot_weightings = tables["snapshots"].iloc[:, 1:].set_index("snapshot")
        self.c = {}
        for kind in set(COMPONENT_LISTS) & set(tables):
            dynamic = {
                stem.partition("-")[2]: frame.iloc[:, 1:].set_index(self.snapshot_weightings.index)
                for stem, frame in tables.items()
                if stem.startswith(f"{kind}-")
            }
            static = tables[kind].set_index("name").assign(build_year=0)
            defaults = {"default": pd.Series({"build_year": 0})}
            self.c[kind] = SimpleNamespace(static=static, dynamic=dynamic, defaults=defaults)
            setattr(self, kind, static)


@pytest.mark.parametrize(
    ("files", "cost", "prices"),
    [(GRID, samples.GRID_COST, samples.GRID_PRICES), (STORAGE, samples.STORAGE_COST, samples.STORAGE_PRICES)],
)
def test_cost_and_prices_are_those_of_pypsa(folder, files, cost, prices):
    result = clear_network(load_case(folder(files)))
    assert result.summary["cost"] == pytest.approx(cost, rel=1e-8)
    assert list(result.details["prices"]["energy_price"]) == pytest.approx(np.ravel(prices), abs=1e-5)


def test_committable_generators_cost_what_they_do_in_pypsa(folder):
    result = clear_uc(load_case(folder(UNITS)), prove=True, gap=1e-8)
    assert result.summary["cost"] == pytest.approx(samples.UNITS_COST, rel=1e-8)


def test_a_network_without_commitment_is_also_a_uc_case(folder, tmp_path):
    def clear(*arguments):
        command = [sys.executable, "-m", "marketclear", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    path, out = folder(STORAGE), tmp_path / "out"
    summary = dict(
        line.split(",", 1) for line in clear("uc", path, "--format", "csv", "--out", out).splitlines()
    )
    assert float(summary["cost"]) == pytest.approx(samples.STORAGE_COST, rel=1e-6)
    assert clear("verify", path, out).startswith("OK")
    with pytest.raises(CaseError, match="of kind uc, not network"):
        load_case(write_folder(tmp_path / "units", UNITS), "network")


@pytest.mark.parametrize("files", [STORAGE, UNITS])
def test_netcdf_and_converted_yaml_give_the_case_of_the_folder(folder, tmp_path, files):
    case = load_case(path := folder(files))
    netcdf = write_netcdf(path, tmp_path / "network.data")
    (packed := tmp_path / "network.nc.gz").write_bytes(gzip.compress(netcdf.read_bytes()))
    (converted := tmp_path / "case.yaml").write_text(case_to_yaml(case, []), encoding="utf-8")
    for other in (netcdf, packed, converted):
        assert records(load_case(other)) == records(case)


def test_an_object_gives_the_case_of_its_folder(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", SimpleNamespace(Network=Network))
    network = Network(path := folder(STORAGE))
    case = load_case(network)
    assert records(case) == records(load_case({"extends": network})) == records(load_case(path))
    assert case.name == "Invented grid"
    assert "build_year" not in "".join(case.warnings)


def test_a_case_file_extends_a_folder(folder, load):
    folder(GRID)
    case = load("extends: grid\ncontingencies: all\noverride: {suppliers: {coal: {p_max: 7}}}")
    assert (case.suppliers.p_max[0].tolist(), len(case.contingencies.name)) == ([7, 7, 7], 4)


def test_what_is_not_read_as_written_is_noted(folder):
    case = load_case(folder(GRID | {"generators-p": "not read", "shunt_impedances": "name,bus\nS,W"}))
    assert (case.start, case.period_minutes) == (datetime(2026, 3, 1), 30)
    assert case.lines.name == ("1", "2", "transformer-1", "T")
    assert case.consumers.name == ("load-gas", "town", "port")
    assert case.tags["suppliers"]["wind"] == {"carrier": "wind"}
    assert case.tags["buses"]["E"] == {"x": "9.25", "y": "0"}
    notes = "\n".join(case.warnings)
    for words in ("[retired]: not active", "links[cable]: the suppliers", "loads[gas]: named load-"):
        assert words in notes
    assert "generators (p); shunt_impedances.csv" in notes


def test_an_empty_number_takes_the_default_with_a_note(folder):
    files = with_column(GRID, "generators", "marginal_cost", "NaN", "", 3)
    case = load_case(folder(files | {"generators": "sep=,\n" + files["generators"]}))
    assert case.suppliers.linear_cost[:3, 0].tolist() == [0, 0, 3]
    assert "generators[coal], generators[gas]: marginal_cost is empty" in "".join(case.warnings).replace(
        " and", ","
    )


def test_a_series_with_tabs(folder):
    path = folder(GRID) / "loads-p_set.csv"
    path.write_text(path.read_text().replace(",", "\t"))
    assert load_case(path.parent).consumers.demand[0].tolist() == [40, 150, 110]


def test_the_weight_and_not_the_time_gives_the_length_of_a_period(folder):
    case = load_case(folder(with_column(GRID, "snapshots", "objective", 2)))
    assert (case.start, case.period_minutes, case.suppliers.energy_limit[2]) == (None, 120, 100)
    assert "each is cleared as 2 h" in "".join(case.warnings)


def test_the_horizon_is_kept_when_nothing_varies(folder):
    files = {stem: text for stem, text in UNITS.items() if "-" not in stem}
    assert load_case(folder(files)).periods == 5


def test_a_grid_that_is_not_ac_divides_flows_by_resistance(folder):
    files = with_column(with_column(GRID, "buses", "carrier", "DC"), "lines", "r", 14.44)
    assert load_case(folder(files)).lines.reactance[1] == pytest.approx(14.44 * 100 / 380**2)


def test_a_folder_saved_by_a_european_spreadsheet(folder, tmp_path):
    (saved := tmp_path / "saved").mkdir()
    for path in folder(STORAGE).iterdir():
        text = path.read_text().replace(",", ";").replace(".", ",").replace("380,0;", "380.0;")
        (saved / path.name).write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert records(load_case(saved)) == records(load_case(folder(STORAGE)))


@pytest.mark.parametrize(
    ("files", "stem", "attribute", "cells", "words"),
    [
        (GRID, "generators", "p_nom_extendable", [True], "investment is not modelled (also gas, hydro"),
        (GRID, "lines", "s_nom_extendable", [False, True], "lines[2].s_nom_extendable"),
        (GRID, "generators", "maintainable", [True], "maintenance"),
        (GRID, "generators", "e_sum_min", [5], "least energy"),
        (GRID, "generators", "p_set", [1000], "outside the limits"),
        (GRID, "generators", "p_nom", ["big"], "expected a number"),
        (GRID, "generators", "bus", ["X"], "unknown bus"),
        (GRID, "generators", "P_min_pu", [0.5], "is not an attribute"),
        (GRID, "snapshots", "objective", [1, 2], "differs from that of the first"),
        (GRID, "snapshots", "period", [2030], "investment periods"),
        (GRID, "links", "bus2", ["3", ""], "more than two buses"),
        (GRID, "links", "efficiency", [3], "gains"),
        (GRID, "links", "committable", [True], "commitment of a link"),
        (GRID, "links", "delay", [1], "delay"),
        (GRID, "links", "marginal_cost", [-1], "negative cost"),
        (GRID, "links", "ramp_limit_down", [0.1], "ramp limit of a link"),
        (GRID, "lines", "type", ["Al/St 240/40 4-bundle 380"], "Did you mean"),
        (GRID, "transformers", "phase_shift_max", [10], "phase shift that the market sets"),
        (GRID, "transformers", "s_nom", [0], "no reactance"),
        (STORAGE, "snapshots", "stores", [1], "weight for stores"),
        (STORAGE, "storage_units", "spill_cost", [1], "storage_units[lake].spill_cost"),
        (STORAGE, "storage_units", "p_set", [1], "set point"),
        (STORAGE, "storage_units", "state_of_charge_initial", [15], "nearly full"),
        (STORAGE, "stores", "marginal_cost_storage", [1], "holding energy"),
        (UNITS, "generators", "p_init", [""], "generators[base].p_init"),
        (UNITS, "generators", "p_init", [5, ""], "outside the limits"),
        (UNITS, "generators", "ramp_limit_start_up", [""], "least output before a stop"),
        (UNITS, "generators", "ramp_limit_shut_down", [""], "least output at a start"),
        (UNITS, "generators", "p_nom_mod", [10], "modules"),
        (UNITS, "generators", "p_set", [30], "set point of a committable"),
    ],
)
def test_an_attribute_is_refused_by_name(folder, files, stem, attribute, cells, words):
    with pytest.raises(CaseError) as refusal:
        load_case(folder(with_column(files, stem, attribute, *cells)))
    assert words in str(refusal.value)
    assert attribute in str(refusal.value)
    assert all(fault.file and fault.mend for fault in refusal.value.faults)


@pytest.mark.parametrize(
    ("stem", "text", "words"),
    [
        ("global_constraints", "name,constant\nCO2,5", r"global_constraints\[CO2\]"),
        ("processes", "name,bus0\nP,W", "a process"),
        ("generators-marginal_cost-pw", "x", "piecewise"),
        ("links-efficiency", ",spur\n0,0.9\n1,0.8\n2,0.9", "a change of efficiency over time"),
        ("generators-ramp_limit_up", ",gas\n0,0.1\n1,\n2,0.1", "a change of ramp_limit_up"),
        ("loads-p_set", ",gas\n0,1\n1,2", "has 2 rows, but the network has 3"),
        ("loads-p_set", ",gas\n0,1\n1,\n2,3", "no value in snapshot 2"),
        ("loads-p_set", ",gass\n0,1\n1,2\n2,3", "Did you mean 'gas'"),
        ("loads-p_set", ",gas\n2,1\n1,2\n0,3", "another order"),
        ("loads", 'name,bus\n"gas,E\ntown,3', "quote"),
        ("loads-p_set", "gas,town\n5,1\n6,2\n7,3", "must hold the snapshots"),
        ("loads", "Loads of March\nname,bus\ngas,E", "not a header"),
        ("loads", "name,bus\ngas,E\ngas,3", "already used"),
    ],
)
def test_a_file_is_refused_by_name(folder, stem, text, words):
    with pytest.raises(CaseError, match=words):
        load_case(folder(GRID | {stem: text}))


def test_netcdf_that_cannot_be_read(folder, tmp_path, monkeypatch):
    path = write_netcdf(folder(GRID), tmp_path / "grid.nc")
    (cut := tmp_path / "cut.nc").write_bytes(path.read_bytes()[:3000])
    h5py.File(other := tmp_path / "other.nc", "w").close()
    with h5py.File(path, "a") as file:
        file["scenario"] = [b"dry", b"wet"]
    for source, words in ((cut, "damaged"), (other, "not a PyPSA network"), (path, "scenarios")):
        with pytest.raises(CaseError, match=words):
            load_case(source)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(CaseError, match=r"pip install 'marketclear\[formats\]'"):
        load_case(path)
