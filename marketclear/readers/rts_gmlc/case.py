"""One simulation of an RTS-GMLC folder: an Egret model, with the time series of that simulation."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from marketclear.model.arrays import Floats
from marketclear.readers import limits
from marketclear.readers.egret.case import read_model
from marketclear.readers.egret.elements import Element, Model
from marketclear.readers.egret.reserves import SERVICES, Region
from marketclear.readers.entries import Reading
from marketclear.readers.findings import Findings, Place, plain_key
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.draft import Draft
from marketclear.readers.rts_gmlc.elements import Folder
from marketclear.readers.rts_gmlc.recognition import Source, find_file
from marketclear.readers.rts_gmlc.series import MINUTES_A_DAY, SeriesFile, common_span, start_of
from marketclear.readers.rts_gmlc.tables import Row

_SERVICE_OF = {
    "Reg_Up": "regulation_up",
    "Reg_Down": "regulation_down",
    "Spin_Up": "spinning",
    "Flex_Up": "flexible_ramp_up",
    "Flex_Down": "flexible_ramp_down",
}
_LIMITS = {"pmin_mw": "p_min", "pmax_mw": "p_max"}
_SETTING, _RESOLUTION, _PRODUCTS = "Simulation_Parameters", "period_resolution", "reserve_products"

Target = tuple[Element, str]  # and its attribute


def read_rts_gmlc(source: Source, findings: Findings) -> Draft:
    place = Place(str(source.named))
    reading = Reading(findings, Notes(str(source.named.absolute())), "Egret")
    folder = Folder(source.tables, reading)
    model = folder.read_elements()
    table = folder.table("simulation_objects.csv", "DAY_AHEAD", "REAL_TIME")
    names = _SETTING if table.has(_SETTING) else table.sheet.header[0]
    settings = {plain_key(row.text(names, "")): row for row in table}
    if _RESOLUTION not in settings:
        table.sheet.header_place().refuse("has no row Period_Resolution", "Add it, in seconds")
    minutes = _minutes(settings[_RESOLUTION], source.simulation)
    _set_constant_reserves(folder, settings.get(_PRODUCTS), source.simulation)
    first = _set_series(folder, source.simulation, minutes)
    draft = read_model(model, place, _reserve_name, set())
    draft.settings.columns |= {
        "description": [f"The {source.simulation} simulation of a folder in the format of RTS-GMLC"],
        "period_minutes": [minutes],
        "start": [start_of(first, minutes).isoformat()],
    }
    reading.notes.report(findings)
    return draft


def _minutes(row: Row, simulation: str) -> int:
    seconds = row.label(simulation)
    if not seconds.isdecimal() or not int(seconds) or int(seconds) % 60 or MINUTES_A_DAY * 60 % int(seconds):
        problem = f"{seconds} seconds are not whole minutes that divide a day"
        row.place(simulation).refuse(problem, "Give 3600 for an hour")
    return int(seconds) // 60


def _reserve_name(service: str, region: Region) -> str:
    name = next(name for name, own in _SERVICE_OF.items() if own == service)
    return f"{name}_R{region[1]}" if region else name


def _reserve_target(model: Model, name: str) -> Target | None:
    product, _, area = name.partition("_R")
    holders = [each for each in model.elements["area"] if each.name == area] if area else [model.system]
    return (holders[0], SERVICES[_SERVICE_OF[product]].key) if holders and product in _SERVICE_OF else None


def _set_constant_reserves(folder: Folder, products: Row | None, simulation: str) -> None:
    listed = products.text(simulation, "").strip("()").replace(",", " ").split() if products else _SERVICE_OF
    for row in folder.table("reserves.csv", "Reserve Product") if folder.has("reserves.csv") else ():
        name = row.text("Reserve Product")
        if not (target := _reserve_target(folder.model, name)):
            folder.reading.notes.add(name, "left out, as no reserve or area that Egret knows")
        elif name.partition("_R")[0] in listed:
            target[0].values[target[1]] = row.number("Requirement (MW)")
            folder.reading.notes.add("reserves.csv", "its time frames and eligibility give way to Egret's")


def _set_series(folder: Folder, simulation: str, minutes: int) -> int:
    """Settles the horizon, and returns its first period. `Scaling Factor` is no part of it: values are MW."""
    model, reading = folder.model, folder.reading
    pointers = folder.table("timeseries_pointers.csv", "Simulation", "Category", "Object", "Data File")
    files: dict[Path, SeriesFile] = {}
    wanted: list[tuple[Row, Target, SeriesFile]] = []
    for row, target in _targets(
        model, (row for row in pointers if row.text("Simulation").upper() == simulation)
    ):
        if (path := find_file(folder.path, row.text("Data File"))) not in files:
            files[path] = SeriesFile(path, row.place("Data File"), minutes, reading.findings)
        wanted.append((row, target, files[path]))
    place = pointers.sheet.header_place()
    if not files:
        place.refuse(f"points to no series of the simulation {simulation}", "Add at least its load")
    span = common_span(files, minutes, place, reading.notes)
    reading.periods, reading.step_hours = span.end - span.first, minutes / 60
    if reading.periods > limits.PERIODS:
        place.refuse(
            f"{reading.periods:,} periods are beyond the limit of {limits.PERIODS:,}", "Split the files"
        )
    for row, (element, key), file in wanted:
        element.values[key] = file.values(row.label("Object"), span)
    _spread_loads(model)
    return span.first


def _targets(model: Model, pointers: Iterator[Row]) -> Iterator[tuple[Row, Target]]:
    generators, areas = ({each.name: each for each in model.elements[kind]} for kind in ("generator", "area"))
    for row in pointers:
        category, parameter = plain_key(row.text("Category")), plain_key(row.text("Parameter"))
        name = row.label("Object")
        if category == "generator" and parameter in _LIMITS and name in generators:
            yield row, (generators[name], _LIMITS[parameter])
        elif (category, parameter) == ("area", "mw_load") and name in areas:
            yield row, (areas[name], "p_load")
        elif (category, parameter) == ("reserve", "requirement") and (target := _reserve_target(model, name)):
            yield row, target
        elif parameter == "mw_load":
            problem = f"a load series for {row.text('Category')} {name}, which is no Area of bus.csv"
            row.place().refuse(problem, "Name an Area, or remove the row")
        else:
            model.system.reading.notes.add(
                name, f"the series {row.text('Parameter')!r} is left out, as in Egret"
            )


def _spread_loads(model: Model) -> None:
    """An area's series is shared among its buses as their `MW Load` is."""
    by_area: defaultdict[str, list[Element]] = defaultdict(list)
    for load in model.elements["load"]:
        by_area[load.values["area"]].append(load)
    for area in model.elements["area"]:
        series: Floats | None = area.values.get("p_load")
        total = sum(load.values["p_load"] for load in by_area[area.name])
        if series is not None and total:
            for load in by_area[area.name]:
                load.values["p_load"] = series * (load.values["p_load"] / total)
        elif series is not None and series.any():
            area.fault("p_load", "the area has a series of load, but no bus to take it", "Give one a MW Load")
        elif total:
            area.note("this area has no series of load, so its buses keep their MW Load")
