"""The solvers' view of a case on one bus, with prices in $/MWh."""

import numpy as np

from marketclear.uc.assembly import Assembly


def market_of(case, threads=1):
    return Assembly(case, threads).market


def fleet_of(market):
    return market.parts[0].kind.fleet


def node_prices(market, energy, reserve):
    return market.setting.per_period(np.array([energy, reserve]))
