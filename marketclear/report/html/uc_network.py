"""The charts that a network adds to a unit commitment."""

from collections.abc import Iterator

import numpy as np

from marketclear.model.network import NetworkCase
from marketclear.model.result import Result, Table
from marketclear.report.console.figures import pick_rows
from marketclear.report.html.chart import Chart
from marketclear.report.html.marks import by_period
from marketclear.report.html.network import load_charts, network_charts
from marketclear.report.html.pool import price_charts, prices_by_rule
from marketclear.report.html.storage import storage_charts


def uc_network_charts(network: NetworkCase, result: Result) -> Iterator[Chart]:
    tables = result.details
    if not network.has_buses:
        yield from price_charts(result)
        if "schedule" in tables:
            yield from load_charts(network, tables["schedule"])
            yield from storage_charts(tables)
        return
    yield from network_charts(network, result)
    if "comparison" in tables:
        yield prices_by_rule(_weighted_by_load(network, tables), tables["comparison"])


def _weighted_by_load(network: NetworkCase, tables: dict[str, Table]) -> Table:
    """`rule_prices` with one price a period: the mean over the load, or over the buses if there is none."""
    schedule, prices, buses = tables["schedule"], tables["rule_prices"], len(network.buses)
    load = np.zeros((buses, network.periods))
    served = by_period(schedule, "power")[schedule["type"][schedule["period"] == 1] == "consumer"]
    np.add.at(load, network.consumers.bus, np.maximum(served, 0.0))
    load[:, ~load.any(axis=0)] = 1.0
    paid = prices["consumer_price"].reshape(-1, network.periods, buses) * (load / load.sum(axis=0)).T
    return pick_rows(prices, slice(None, None, buses)) | {"consumer_price": paid.sum(axis=2).ravel()}
