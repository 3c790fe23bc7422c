"""Limits of a network, as the explanation of an infeasible case names them."""

from collections.abc import Iterator

from marketclear.grid.limits import Limit, Limits
from marketclear.model.errors import Imbalance
from marketclear.model.wording import amount


def describe_limit(limits: Limits, limit: Limit, period: int) -> str:
    name, outage = limits.names(limit)
    kind = "interface" if limits.element_line[limit.element] < 0 else "line"
    after = f" after the outage {outage}" if outage else ""
    return f"the limit of {amount(abs(limits.bound(limit)[period]))} MW on {kind} {name}{after}"


def closed_lines(limits: Limits) -> Iterator[Imbalance]:
    return iter(())
