"""Who produces, who is on, and how much load is served."""

from collections.abc import Iterator, Sequence

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.uc import UcCase
from marketclear.report.arranged import places
from marketclear.report.console.figures import count
from marketclear.report.html.marks import (
    BLUE,
    CHEAP_TO_DEAR,
    COLOURS,
    GREEN,
    GREY,
    INK,
    PALE,
    RED,
    bars,
    colours_for,
    heat_map,
    layer,
    over_time,
    steps,
)
from marketclear.report.html.panel import Chart, Measure, Panel
from marketclear.report.html.subject import Subject, largest, shown_of
from marketclear.report.layout import printable

Groups = dict[str, Integers]  # the parties of each layer, from the bottom up

_MOST_UNITS = 40
_MOST_CONTRACTS = 8
_LOADING = [(0.0, PALE), (0.001, "#b9d9ee"), (1.0, "#063f66")]


def dispatch_panels(subject: Subject) -> Iterator[Panel]:
    if not subject.has_schedule:
        return
    yield from _dispatch(subject)
    if isinstance(subject.case, UcCase) and subject.case.units and subject.periods > 1:
        yield _commitment(subject, subject.case)
    if subject.network is not None:
        yield from _load_served(subject)
        yield from _contracts(subject)


def _dispatch(subject: Subject) -> Iterator[Panel]:
    caption = "Output." if subject.real_time_price is None else "Day-ahead output."
    if subject.periods > 1:
        caption += " The lowest average cost, start-ups included, is at the bottom."
        caption += " What stores and pumps take is below the axis." * bool(
            (subject.power[_sells(subject)] < -1e-6).any()
        )
    load = subject.load + (subject.network.contracts.schedule.sum(axis=0) if subject.network else 0.0)
    if charts := _stacks(subject, subject.power, load):
        yield Panel("Dispatch", caption, charts)
    if (actual := subject.tables.get("real_time_schedule")) is not None:
        ratio, party = int(actual["period"].max()) // subject.periods, places(actual["unit"], subject.names)
        power = np.zeros((len(subject.names) + 1, subject.periods))  # the last row takes strangers
        np.add.at(power, (party, (actual["period"] - 1) // ratio), actual["power"] / ratio)
        if charts := _stacks(subject, power[:-1] - subject.power, None):
            caption = "Output in real time less that of the day-ahead schedule, of those who are in both."
            yield Panel("Changes in real time", caption, charts)


def _sells(subject: Subject) -> Flags:
    return ~np.isin(subject.types, ("consumer", "link"))


def _stacks(subject: Subject, power: Floats, load: Floats | None) -> dict[str, Chart]:
    """One for each way of grouping the parties."""
    parties = np.flatnonzero(_sells(subject) & subject.megawatts.rounded(power).any(axis=1))
    if not len(parties):
        return {}
    books = "day_ahead_profits" if "day_ahead_profits" in subject.tables else "profits"
    given, moved = np.maximum(subject.power, 0.0).sum(axis=1) * subject.hours, np.abs(power).sum(axis=1)
    cost = subject.by_party("cost", books) / np.where(given > 0.0, given, np.inf)
    # Stores go on top, since they follow the price however little they ask.
    parties = parties[np.lexsort((cost[parties].round(6), subject.types[parties] == "store"))]
    names, types = [subject.names[party] for party in parties.tolist()], subject.types[parties].tolist()

    def stack(values: Sequence[str]) -> Chart:
        groups = _grouped(parties, values, moved)
        return _stack(subject, power, load, groups, colours_for(list(groups)))

    charts = {}
    for tag, value_of in subject.tags.items():
        if any(name in value_of for name in names):
            values = [
                value_of.get(name, "stores" if kind == "store" else f"no {tag}")
                for name, kind in zip(names, types, strict=True)
            ]
            charts[f"By {printable(tag)}"] = stack(values)
    if len(parties) > len(COLOURS) and load is not None:
        charts["By average cost"] = _stack(subject, power, load, *_cost_bands(subject, parties, given, cost))
    charts["By participant"] = stack(names)
    if 1 < len(set(types)) < len(types):
        charts["By type"] = stack([f"{kind}s" for kind in types])
    return charts


def _grouped(parties: Integers, values: Sequence[str], moved: Floats) -> Groups:
    """In the order of their middle members. The smallest go together, so that each has its own colour."""
    members: dict[str, list[int]] = {}
    for place, value in enumerate(values):
        members.setdefault(value, []).append(place)
    kept, rest = list(members), {}
    if len(kept) > len(COLOURS):
        energy = moved[parties].tolist()
        kept.sort(key=lambda value: -round(sum(energy[place] for place in members[value]), 6))
        kept, small = kept[: len(COLOURS) - 1], kept[len(COLOURS) - 1 :]
        rest = {count(len(small), "other"): parties[[place for value in small for place in members[value]]]}
    kept.sort(key=lambda value: members[value][len(members[value]) // 2])
    return {value: parties[members[value]] for value in kept} | rest


def _cost_bands(subject: Subject, parties: Integers, given: Floats, cost: Floats) -> tuple[Groups, list[str]]:
    """The dear bands are thinner, since they follow the load."""
    is_store, most = subject.types[parties] == "store", len(CHEAP_TO_DEAR)
    ranked, price = parties[~is_store], subject.price
    energy = given[ranked]
    above = 1.0 - (np.cumsum(energy) - energy) / max(energy.sum(), 1e-9)
    bands = np.minimum((1.0 - np.sqrt(np.maximum(above, 0.0))) * most, most - 1).astype(int)
    costs = price.rounded(cost[ranked])
    bands = bands[np.searchsorted(costs, costs)]  # equal costs stay together
    groups, colours = {}, []
    for band in np.unique(bands).tolist():
        ends = dict.fromkeys(price.text(each) for each in costs[bands == band][[0, -1]])
        groups[f"{' to '.join(ends)} {price.unit} ({np.count_nonzero(bands == band):,})"] = ranked[
            bands == band
        ]
        colours.append(CHEAP_TO_DEAR[band])
    return groups | ({"stores": parties[is_store]} if is_store.any() else {}), [*colours, GREEN]


def _stack(
    subject: Subject, power: Floats, load: Floats | None, groups: Groups, colours: Sequence[str]
) -> Chart:
    megawatts, mean = subject.megawatts, subject.timeline.mean
    sums = np.array([power[members].sum(axis=0) for members in groups.values()])
    if subject.periods == 1:
        return bars(list(groups), sums[:, 0], megawatts, colours[: len(groups)])
    traces = [
        trace
        for name, values, colour in zip(groups, sums, colours, strict=False)
        for trace in layer(name, mean(values), megawatts, colour)
    ]
    if load is not None:
        traces.append(steps("load", mean(load), megawatts, INK, width=1.2))
    return over_time(traces, megawatts, 360)


def _commitment(subject: Subject, case: UcCase) -> Panel:
    units = len(case.units)
    on, power = subject.scheduled("on")[:units] > 0, np.abs(subject.power[:units])
    capacity = np.array([unit.size or 1.0 for unit in case.units])
    loading = np.where(on, np.maximum(100.0 * power / capacity[:, None], 1.0), 0.0)
    rows, caption = np.arange(units), "Output as a share of capacity. Pale grey is off."
    if units > _MOST_UNITS:
        switches, hours_on = np.count_nonzero(np.diff(on, axis=1), axis=1), on.sum(axis=1)
        rows = np.lexsort((-np.ptp(power, axis=1).round(6), -switches * capacity))[:_MOST_UNITS]
        caption += shown_of(len(rows), units, "units that start, stop and move most")
        caption += (
            f" {np.sum(hours_on == subject.periods):,} are always on, and {np.sum(hours_on == 0):,} never."
        )
    rows = rows[
        np.lexsort((-loading[rows].mean(axis=1).round(3), on[rows].argmax(axis=1), -on[rows].sum(axis=1)))
    ]
    names = [subject.names[row] for row in rows.tolist()]
    chart = heat_map(
        subject.timeline, names, loading[rows], Measure("% of capacity", 0), _LOADING, zmin=0, zmax=100
    )
    return Panel("Commitment", caption, {"": chart})


def _load_served(subject: Subject) -> Iterator[Panel]:
    consumers, megawatts, mean = subject.network.consumers, subject.megawatts, subject.timeline.mean
    demand, served = consumers.demand.sum(axis=0), subject.power[subject.types == "consumer"].sum(axis=0)
    shed, dispatchable = subject.scheduled("shed").sum(axis=0), consumers.dispatchable.sum(axis=0)
    if not megawatts.rounded([shed, dispatchable]).any():
        return
    declined = demand - served - shed
    traces = [
        *layer("fixed, served", mean(demand - dispatchable - shed), megawatts, "#9cc7e4"),
        *layer("dispatchable, served", mean(dispatchable - declined), megawatts, BLUE),
        *layer("dispatchable, not served", mean(declined), megawatts, GREY),
        *layer("shed", mean(shed), megawatts, RED),
    ]
    totals = (subject.energy.text(series.sum() * subject.hours) for series in (served, demand))
    caption = "{} of {} MWh, not counting contracts.".format(*totals)
    yield Panel("Load served", caption, {"": over_time(traces, megawatts, 260)}, is_half=True)


def _contracts(subject: Subject) -> Iterator[Panel]:
    contracts, megawatts, mean = subject.network.contracts, subject.megawatts, subject.timeline.mean
    power, charts = subject.power[subject.types == "contract"], {}
    for row in largest(np.abs(power - contracts.schedule).sum(axis=1) + 1.0, _MOST_CONTRACTS).tolist():
        traces = [
            *layer("output", mean(power[row]), megawatts, "#9cc7e4"),
            steps("agreed schedule", mean(contracts.schedule[row]), megawatts, INK),
        ]
        charts[printable(contracts.name[row])] = over_time(traces, megawatts, 260)
    if charts:
        caption = "The seller's output against the agreed schedule, which the buyer always receives."
        caption += shown_of(len(charts), len(power), "that the market changes most")
        yield Panel("Contracts", caption, charts, is_half=True)
