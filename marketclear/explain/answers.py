"""What participants would do at given prices, in the case's MW and $.

A *node* is a bus or, after the buses, a reserve product. Prices are [node, period], by the hour.
"""

from typing import NamedTuple, Protocol

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.report.arranged import Arranged


class Answers(NamedTuple):
    on: Flags  # [row, period]
    quantity: Floats  # [row, port, period]: MW delivered at the row's nodes
    fixed: Floats  # [row, period]: start-up, no-load and shut-down costs
    variable: Floats  # [row, period]: offers for energy and reserve


class Rows(NamedTuple):
    """Those who answer. A party may have several rows, such as a consumer's bid and its shedding."""

    party: Integers  # negative for a penalty, or a part of the network
    role: list[str]
    nodes: Integers  # [row, port]


class Respondents(Protocol):
    rows: Rows

    def answer(self, prices: Floats) -> Answers:
        """The most profitable schedule of each row."""
        ...

    def switching_cost(self, row: int, on: Flags) -> Floats:
        """By period, the part of the fixed cost that starts and stops make."""
        ...


def node_prices(result: Arranged) -> Floats:
    return np.vstack([result.energy_price, result.reserve_price])
