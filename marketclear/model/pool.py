"""A cleared pool, auction or unit commitment, as the pricing rules see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from marketclear.model.arrays import Flags, Floats


class Prices(NamedTuple):
    """Uniform prices by period."""

    energy: Floats  # $/MWh
    reserve: Floats  # $/MW per hour


@dataclass(frozen=True, kw_only=True, eq=False)
class PoolSchedule:
    """Who sells what at which cost. Matrices are [supplier, period]; costs are $ for the period."""

    names: Sequence[str]
    period_hours: float
    demand: Floats  # MW served by period: the sum of `power`
    on: Flags
    power: Floats  # MW
    reserve: Floats  # MW awarded; sums to the requirement
    fixed_cost: Floats  # start-up and no-load
    variable_cost: Floats  # the rest; zero at zero output


class Pool(Protocol):
    """The questions that a pricing rule may put to a cleared market."""

    @property
    def schedule(self) -> PoolSchedule: ...

    @property
    def dual_prices(self) -> Prices:
        """The optimal prices of the Lagrangian dual: convex hull prices."""
        ...

    def best_profit(self, prices: Prices) -> Floats:
        """The most that each supplier could earn on its own at these prices, in $."""
        ...

    def marginal_prices(self) -> Prices:
        """The duals of the dispatch with the commitment fixed."""
        ...

    def relaxed_prices(self) -> Prices:
        """The duals of the tight linear relaxation."""
        ...

    def incremental_prices(self) -> Prices:
        """The duals of that relaxation with each supplier limited to its commitment and output."""
        ...
