"""An invented folder in the format of RTS-GMLC: periods of 12 hours, and of 6 in real time."""

from datetime import datetime

import pytest

from marketclear import CaseError, load_case
from marketclear.model.uc import Unit
from marketclear.readers.rts_gmlc.recognition import real_time_case
from marketclear.readers.writers.yaml_case import case_to_yaml
from tests.readers.samples import contents

GEN = (
    "GEN UID,Bus ID,Unit Type,Fuel,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,"
    "Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,"
    "Start Heat Hot MBTU,Non Fuel Start Cost $,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,"
    "Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,VOM\n"
    "steam,1,STEAM,Coal,90,30,12,24,1,48,10,4,300,200,100,5,2,0.3333333,0.6666667,1,NA,10000,8000,9000,0\n"
    f"wind,3,WIND,Wind,40{',0' * 20}\ncell,3,STORAGE,Storage,5{',0' * 20}\n"
)
FILES = {
    "SourceData/bus.csv": "Bus ID,Bus Name,MW Load,Area,Zone,lat,lng\n"
    "1,Ash,10,1,11.0,33.5,-113\n2,Elm,30,1,11.0,34,-114\n3,Oak,0,2,12.0,35,-113\n",
    "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating,STE Rating,Tr Ratio\n"
    "A1,1,2,0.1,70,80,0\nA2,2,3,0.2,0,0,1.05\n",
    "SourceData/dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC1,1,3,15\n",
    "SourceData/gen.csv": GEN,
    "SourceData/reserves.csv": "Reserve Product,Requirement (MW)\nSpin_Up_R1,2\nFlex_Up,3\nReg_Up,99\n",
    "SourceData/simulation_objects.csv": "Simulation_Parameters,DAY_AHEAD,REAL_TIME\n"
    'Period_Resolution,43200,21600\nReserve_Products,"(Flex_Up, Spin_Up, Reg_Up)",(Spin_Up)\n',
    "SourceData/timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Scaling Factor,Data File\n"
    "DAY_AHEAD,Area,1,MW Load,7,../Series/LOAD.csv\nDAY_AHEAD,Generator,wind,PMax MW,7,../series/load.csv\n"
    "DAY_AHEAD,Reserve,Reg_Up,Requirement,1,../series/reg.csv\n"
    "REAL_TIME,Area,1,MW Load,1,../series/fast.csv\n",
    "series/load.csv": "Year,Month,Day,Period,1,wind\n"
    "2020,2,29,2,60,6\n2020,2,29,1,40,5\n2020,3,1,1,80,7\n2020,3,1,2,72,8\n",
    "series/reg.csv": "Year,Month,Day,1,2\n2020,2,29,1,2\n2020,3,1,3,4\n2020,3,2,5,6\n",
    "series/fast.csv": "Year,Month,Day,1,2,3,4\n2020,2,29,41,42,61,62\n",
}


@pytest.fixture
def folder(write, tmp_path):
    def folder(name="", old="", new=""):
        for path, text in FILES.items():
            write(text.replace(old, new) if path.endswith(f"/{name}") else text, path)
        return tmp_path

    return folder


def test_the_tables_are_read_as_egret_reads_them(folder):
    case = load_case(folder())
    assert (case.start, case.period_minutes, case.periods) == (datetime(2020, 2, 29), 720, 4)
    assert case.units[0] == Unit(
        **{"name": "steam", "p_min": 30, "p_max": 90, "cost_curve": ((30, 600), (60, 1080), (90, 1620))},
        **{"startup_tiers": ((12, 405), (48, 605)), "min_up_hours": 24, "min_down_hours": 12, "bus": 0},
        **{"initial_hours": 25, "initial_power": 30, "ramp_up": 60, "ramp_down": 60},
        **{"startup_limit": 30, "shutdown_limit": 30, "ramp_across_starts": False},
    )
    network = case.network
    assert (network.consumers.name, case.renewables[0].p_max.tolist()) == (("Ash", "Elm"), [5, 6, 7, 8])
    assert network.consumers.demand.tolist() == [[10, 15, 20, 18], [30, 45, 60, 54]]
    assert contents((network.lines.tap, network.links.limit[:, 0])) == [[1, 1.05], [15]]
    assert (network.line_limits[0, 0], network.emergency_limits[0, 0]) == (70, 80)
    assert case.tags["buses"]["Ash"] == {"area": "1", "zone": "11", "longitude": "-113.0", "latitude": "33.5"}
    notes = ("cell: storage", "steam: not in an initial_status", "reserves.csv: its time", "reg.csv: cut")
    assert [note in warning for note, warning in zip(notes, case.warnings, strict=True)] == [True] * 4


def test_regulation_and_an_areas_spinning_reserve_share_ten_minutes_of_ramp(folder):
    reserves = load_case(folder()).network.reserves
    assert reserves.name == ("Reg_Up", "Spin_Up", "Flex_Up", "Spin_Up_R1")
    assert reserves.requirement.tolist() == [[1, 2, 3, 4], [0] * 4, [3] * 4, [2] * 4]
    assert reserves.counts_toward == (("Spin_Up",), (), (), ("Spin_Up",))
    assert reserves.response_minutes.tolist() == [5, 10, 20, 10]


def test_real_time_has_its_own_series_and_reserves(folder, load):
    path = real_time_case(folder() / "SourceData")
    assert (path.name, real_time_case(path), real_time_case(path.parent / "gen.csv").name) == (
        *("REAL_TIME", path, "gen.csv"),
    )
    case = load_case(path)
    assert (case.period_minutes, case.demand.tolist()) == (360, [41, 42, 61, 62])
    assert case.network.reserves.name == ("Spin_Up", "Spin_Up_R1")
    assert load("extends: SourceData/REAL_TIME\nload_scale: 2").demand.tolist() == [82, 84, 122, 124]


def test_a_slice_converts_without_loss(folder, load):
    case = load_case(folder(), first="2020-03-01", hours=24)
    assert (case.demand.tolist(), case.network.reserves.requirement[0].tolist()) == ([80, 72], [3, 4])
    aside = {"warnings": 0, "slice_of": 0, "network": 0}
    converted = load(case_to_yaml(case))
    assert contents(converted) | aside == contents(case) | aside
    assert contents(converted.network) | aside == contents(case.network) | aside


@pytest.mark.parametrize(("rows", "state"), [("-14\n0", (-14, None)), ("3\n55", (3, 55)), ("3", (3, 30))])
def test_initial_states_come_from_their_file(folder, write, rows, state):
    write(f"steam\n{rows}\n", "SourceData/initial_status.csv")
    (steam,) = load_case(folder()).units
    assert (steam.initial_hours, steam.initial_power) == state


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "words"),
    [
        ("load.csv", "2020,3,1,1,80,7\n", "", 4, "2020-03-01 00:00 is missing"),
        ("load.csv", "3,1,2,72", "3,1,1,72", 5, "is repeated"),
        ("load.csv", "2020,2,29,1", "2021,2,29,1", 3, "no day 29"),
        ("load.csv", "3,1,2,72", "3,1,3,72", 5, "Give 1 to 2"),
        ("load.csv", ",80,", ",NA,", 4, "is missing"),
        ("load.csv", ",80,", ",lots,", 4, "expected a number"),
        ("load.csv", ",wind", ",breeze", 1, "no column named 'wind'"),
        ("gen.csv", "steam,1,", "steam,7,", 2, "Bus ID of bus.csv"),
        ("gen.csv", "8000,9000", "9000,8000", 2, "not convex"),
        ("gen.csv", "wind,3", "steam,3", 3, "already used"),
        ("branch.csv", "0.1,70", "0.1,-70", 2, "Cont Rating"),
        ("timeseries_pointers.csv", "reg.csv", "gone.csv", 4, "cannot read"),
        ("timeseries_pointers.csv", "AD,Area,1", "AD,Area,4", 2, "no Area of bus.csv"),
        ("dc_branch.csv", "15\n", "15\nTotal,1,3,15\n", 3, "row of totals"),
        ("simulation_objects.csv", "43200", "1000", 2, "divide a day"),
    ],
)
def test_a_fault_names_its_file_and_line(folder, name, old, new, line, words):
    with pytest.raises(CaseError) as refusal:
        load_case(folder(name, old, new))
    (fault,) = refusal.value.faults
    assert (fault.file.endswith(name), fault.line) == (True, line)
    assert words in str(fault).replace("T00", " 00")
