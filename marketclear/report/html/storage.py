"""What the stores charge, discharge and hold."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.report.html.marks import BLUE, GREEN, GREY, ORANGE, layer, over_two, steps
from marketclear.report.html.panel import Panel, text_column
from marketclear.report.html.subject import Subject, largest, shown_of
from marketclear.report.layout import printable

_MOST_STORES = 8


def storage_panels(subject: Subject) -> Iterator[Panel]:
    if "storage" not in subject.tables:
        return
    stores, megawatts, energy = subject.network.stores, subject.megawatts, subject.energy
    charge, discharge, level = (
        subject.matrix("storage", column, "unit", stores.name) for column in ("charge", "discharge", "level")
    )
    shown = largest((charge + discharge).sum(axis=1) + 1.0, _MOST_STORES)
    views = {"All stores together": np.arange(len(level))} if len(level) > 1 else {}
    views |= {printable(stores.name[row]): np.array([row]) for row in shown.tolist()}
    charts = {}
    for name, rows in views.items():
        taken, given, held, most = (
            subject.timeline.mean(series[rows].sum(axis=0))
            for series in (charge, discharge, level, stores.energy_max)
        )
        power = [*layer("discharge", given, megawatts, GREEN), *layer("charge", -taken, megawatts, ORANGE)]
        levels = [steps("level", held, energy, BLUE)]
        levels += [steps("full", most, energy, GREY, dash="dot", width=1)] * bool(np.isfinite(most).all())
        charts[name] = over_two(
            power or [steps("discharge", given, megawatts, GREEN)], megawatts, levels, energy
        )

    is_store = subject.types == "store"
    prices = subject.energy_price[stores.bus[shown]]
    table = [
        text_column("store", (stores.name[row] for row in shown)),
        energy.column("charged", charge[shown].sum(axis=1) * subject.hours),
        subject.price.column("at a mean of", _mean(prices, charge[shown])),
        energy.column("discharged", discharge[shown].sum(axis=1) * subject.hours),
        subject.price.column("at a mean of", _mean(prices, discharge[shown])),
        subject.money.column("profit", subject.by_party("profit")[is_store][shown]),
    ]
    caption = "The level is that at the end of each period." + shown_of(
        len(shown), len(level), "that move most"
    )
    yield Panel("Charge and level", caption, charts, table)


def _mean(prices: Floats, megawatts: Floats) -> Floats:
    total = megawatts.sum(axis=1)
    return (prices * megawatts).sum(axis=1) / np.where(total > 1e-6, total, np.nan)
