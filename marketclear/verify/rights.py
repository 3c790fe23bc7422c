"""Transmission rights: what each is due at the prices, and who bears a lack of rent."""

import numpy as np

from marketclear.model.case import Case
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.sheet import Sheet, open_sheet


def check_rights(case: Case, result: Result, summary: Sheet) -> None:
    network = getattr(case, "network", case)
    if not isinstance(network, NetworkCase) or not network.rights.name or "schedule" not in result.details:
        return
    rights, breaches = network.rights, summary.breaches
    prices = open_sheet(result, Audit(breaches, "prices", "bus", network.buses, network.periods))
    price = prices.figure("energy_price")
    rise = price[rights.to_bus] - price[rights.from_bus]
    earned = (rise + (-rise).positive_part() * rights.option[:, None]) * rights.megawatts
    table = open_sheet(result, Audit(breaches, "rights", "right", rights.name))
    due = table.expect("due", earned.sum(axis=1) * case.period_hours, "its MW times the price difference")

    owed = due.positive_part().sum()
    funds = (summary.figure("congestion_rent") + (-due).positive_part().sum()).positive_part()
    lack = (owed - funds).positive_part()
    size = np.maximum(owed.value, np.finfo(float).tiny)
    unpaid = Figure(lack.value / size, np.minimum(lack.error + owed.error, size) / size)
    table.expect("paid", due - due.positive_part() * unpaid, "what is due, less its share of the shortfall,")
    summary.expect("rights_due", due.sum(), "the sum in rights")
    summary.expect("rights_shortfall", lack, "what the rent and the holders leave unpaid")
