"""The chart of the stores."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.result import Table
from marketclear.report.html.chart import BLUE, GREEN, ORANGE, Chart, finish, panels
from marketclear.report.html.marks import band, by_period, legend, steps


def storage_charts(tables: dict[str, Table]) -> Iterator[Chart]:
    if "storage" not in tables:
        return
    charge, discharge, level = (
        by_period(tables["storage"], column).sum(axis=0) for column in ("charge", "discharge", "level")
    )
    power, energy = panels(2, 1, 3.8, sharex=True)
    band(power, np.zeros(len(level)), discharge, "discharge", color=GREEN)
    band(power, np.zeros(len(level)), -charge, "charge", color=ORANGE)
    steps(energy, level, "level", color=BLUE)
    for axes, unit in ((power, "MW"), (energy, "MWh")):
        axes.set_ylabel(unit)
        legend(axes)
    power.set_xlabel("")
    yield finish(power, "Stores", "All stores together. The level is that at the end of each period.")
