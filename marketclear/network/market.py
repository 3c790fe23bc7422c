"""The market without its network: columns for all offers, and the rows of each supplier alone.

Costs are in $/h, so that duals are prices in $/MWh whatever the period length.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from marketclear.ipm.program import Program
from marketclear.linalg.chains import ChainLayout, SharedRows
from marketclear.linalg.picking import picking
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.network.offers import Offers, fixed_injections
from marketclear.network.products import product_rows
from marketclear.network.reserve_pool import ReservePool, pool_reserve
from marketclear.network.stores import level_rows
from marketclear.participants.suppliers.costs import envelope


@dataclass(frozen=True, kw_only=True, eq=False)
class Market:
    layout: ChainLayout
    program: Program  # the rows of the layout, then a reserve requirement for each period
    cell_power: csr_array  # [cell, column]
    injection: csr_array  # [offer, bus]
    fixed_injections: Floats  # [bus, period]
    pool: ReservePool
    store_offers: range  # the level equations of these are the first of the layout's other rows
    product_rows: range  # the rest of those, with the requirements last
    requirement_rows: Integers  # [product, period], or -1 where none is required

    def injections(self, values: Floats) -> Floats:
        return self.fixed_injections + self.injection.T @ self.layout.sum_segments(values)

    def reserve_prices(self, row_duals: Floats) -> Floats:
        duals = row_duals[-self.layout.periods :]
        return np.where(self.pool.periods, self.pool.price - duals, duals)

    def reserve_rows(self) -> SharedRows:
        power = np.zeros((self.layout.periods, self.layout.offers))
        power[:, : len(self.pool.members)] = self.pool.members.T
        periods = np.arange(self.layout.periods)
        return SharedRows(periods, periods, ~self.pool.periods, power)

    def with_overloads(self, prices: Floats) -> "Market":
        """With further offers that inject nothing, without limit. Their columns follow the other segments."""
        layout, program, count = self.layout, self.program, len(prices) * self.layout.periods
        at, zeros = len(layout.segment_cells), np.zeros(count)

        def widened(matrix: csr_array) -> csr_array:
            return hstack([matrix[:, :at], csr_array((matrix.shape[0], count)), matrix[:, at:]], format="csr")

        cells = np.append(layout.segment_cells, layout.offers * layout.periods + np.arange(count))
        return replace(
            self,
            layout=replace(layout, offers=layout.offers + len(prices), segment_cells=cells),
            program=replace(
                program,
                linear_cost=np.insert(program.linear_cost, at, np.repeat(prices, layout.periods)),
                quadratic_cost=np.insert(program.quadratic_cost, at, zeros),
                lower=np.insert(program.lower, at, zeros),
                upper=np.insert(program.upper, at, zeros + np.inf),
                matrix=widened(program.matrix),
            ),
            cell_power=vstack(
                [widened(self.cell_power), eye_array(count, len(program.lower) + count, k=at)], format="csr"
            ),
            injection=vstack(
                [self.injection, csr_array((len(prices), self.injection.shape[1]))], format="csr"
            ),
        )

    @property
    def column_cells(self) -> Integers:
        return np.concatenate([self.layout.segment_cells, self.layout.reserve_cells])

    @property
    def store_columns(self) -> Flags:
        offer = self.column_cells // self.layout.periods
        return (offer >= self.store_offers.start) & (offer < self.store_offers.stop)


class _Columns(NamedTuple):
    cells: Integers
    lower: Floats
    upper: Floats
    linear_cost: Floats
    quadratic_cost: Floats


class _Rows(NamedTuple):
    places: Integers  # cells, or offers
    lower: Floats
    upper: Floats


def build_market(case: NetworkCase, groups: Sequence[Offers], pooling: bool = True) -> Market:
    """The first seven groups must be those of `OfferGroups`."""
    lower, upper, price = (np.vstack([group[field] for group in groups]) for field in (1, 2, 3))
    segments = _segment_columns(case, lower, upper, price)
    pool = pool_reserve(case, groups[0].lower, pooling and not case.reserves.name)
    reserves, capacities = _reserve_columns(case, groups[0], pool)
    ramps, energies = ramp_rows(case, groups[0]), energy_rows(case, groups[0])
    counts = [len(group.lower) for group in groups]
    products = product_rows(case, counts, reserves.cells) if case.reserves.name else None
    held = _Rows(*np.zeros((3, 0))) if products is None else products
    layout = ChainLayout(
        offers=len(lower),
        periods=case.periods,
        segment_cells=segments.cells,
        reserve_cells=reserves.cells,
        capacity_cells=capacities.places,
        ramp_cells=ramps.places,
        energy_offers=energies.places,
        other_rows=case.stores.inflow.size + len(held.lower),
    )
    columns = _joined(segments, reserves)
    cell_power, matrix = _matrices(layout, pool)
    stored, given = range(counts[0], sum(counts[:5])), np.zeros(0)
    if stored:
        levels, given = level_rows(case)
        levels = levels @ cell_power[stored.start * case.periods : stored.stop * case.periods]
        matrix = vstack([matrix[: -case.periods], levels, matrix[-case.periods :]], format="csr")
    if products:
        plain = eye_array(len(reserves.cells), len(columns.cells), k=len(segments.cells))
        limits = products.matrix @ vstack([cell_power, plain], format="csr")
        matrix = vstack([matrix[: -case.periods], limits, matrix[-case.periods :]], format="csr")
    least, most = (np.where(pool.periods, bound, case.reserve) for bound in (-np.inf, pool.most_power))
    program = Program(
        linear_cost=columns.linear_cost,
        quadratic_cost=columns.quadratic_cost,
        lower=columns.lower,
        upper=columns.upper,
        matrix=matrix,
        row_lower=np.concatenate([capacities.lower, ramps.lower, energies.lower, given, held.lower, least]),
        row_upper=np.concatenate([capacities.upper, ramps.upper, energies.upper, given, held.upper, most]),
    )
    required = case.reserves.requirement > 0.0
    requirement_rows = np.full(required.shape, -1)
    requirement_rows[required] = np.arange(layout.own_rows - required.sum(), layout.own_rows)
    return Market(
        layout=layout,
        program=program,
        cell_power=cell_power,
        injection=vstack([group.injection for group in groups], format="csr"),
        fixed_injections=fixed_injections(case),
        pool=pool,
        store_offers=stored,
        product_rows=range(layout.own_rows - len(held.lower), layout.own_rows),
        requirement_rows=requirement_rows,
    )


def _matrices(layout: ChainLayout, pool: ReservePool) -> tuple[csr_array, csr_array]:
    """Each cell's power, and the rows (6.3), (6.4)-(6.5), (6.6) and (6.17), in terms of the columns."""
    segments, reserves = len(layout.segment_cells), len(layout.reserve_cells)
    shape = (layout.offers * layout.periods, segments + reserves)
    power = csr_array((np.ones(segments), (layout.segment_cells, np.arange(segments))), shape)
    reserve_columns = segments + np.arange(reserves)
    reserve = csr_array((np.ones(reserves), (layout.reserve_cells, reserve_columns)), shape)
    offer, period = np.divmod(np.arange(shape[0]), layout.periods)
    is_pooled = layout.spread(np.flatnonzero(pool.members), np.ones(1)).take(layout.segment_cells)
    counted = np.append(np.flatnonzero(is_pooled), reserve_columns)
    counted_period = period[np.append(layout.segment_cells, layout.reserve_cells)[counted]]
    rows = [
        (power + reserve)[layout.capacity_cells],
        power[layout.ramp_cells] - power[layout.ramp_cells - 1],
        picking(offer, layout.offers).T.tocsr()[layout.energy_offers] @ power,
        csr_array((np.ones(len(counted)), (counted_period, counted)), (layout.periods, shape[1])),
    ]
    return power, vstack(rows, format="csr")


def _segment_columns(case: NetworkCase, lower: Floats, upper: Floats, price: Floats) -> _Columns:
    """A cell's first column holds its power up to the first kink of its cost; the others add to that."""
    cells = np.arange(lower.size).reshape(lower.shape)
    first_upper, first_price, quadratic = upper.copy(), price.copy(), np.zeros_like(price)
    quadratic[: len(case.suppliers.name)] = case.suppliers.quadratic_cost[:, None]
    further = []
    for supplier, curve in enumerate(case.suppliers.cost_curve):
        if not curve:
            continue
        slopes, kinks = envelope(curve)
        ends = np.clip(np.append(kinks, np.inf)[:, None], lower[supplier], upper[supplier])
        first_upper[supplier] = ends[0]
        first_price[supplier] += slopes[0]
        segment, period = np.nonzero(ends[1:] > ends[:-1])
        widths, zeros = (ends[1:] - ends[:-1])[segment, period], np.zeros(len(period))
        further.append(_Columns(cells[supplier, period], zeros, widths, slopes[segment + 1], zeros))
    first = cells.ravel(), lower.ravel(), first_upper.ravel(), first_price.ravel(), quadratic.ravel()
    return _joined(_Columns(*first), *further)


def _joined(*parts: _Columns) -> _Columns:
    return _Columns._make(map(np.concatenate, zip(*parts, strict=True)))


def _reserve_columns(case: NetworkCase, offers: Offers, pool: ReservePool) -> tuple[_Columns, _Rows]:
    """0 <= reserve <= reserve_max, and power + reserve <= p_max wherever the bounds do not imply it."""
    suppliers = case.suppliers
    room = np.minimum(suppliers.reserve_max, suppliers.p_max - offers.lower)
    offered = (room > 0.0) & (case.reserve > 0.0) & ~pool.periods
    competes = offered & (offers.upper > offers.lower) & (offers.upper + room > suppliers.p_max)
    most = np.where(competes, suppliers.reserve_max, room)[offered]
    zeros = np.zeros(len(most))
    columns = _Columns(np.flatnonzero(offered), zeros, most, suppliers.reserve_cost[offered], zeros)
    return columns, _Rows(
        np.flatnonzero(competes), np.full(competes.sum(), -np.inf), suppliers.p_max[competes]
    )


def ramp_rows(case: NetworkCase, offers: Offers) -> _Rows:
    """-ramp_down * hours <= power[t] - power[t-1] <= ramp_up * hours, where it can bind."""
    rise, fall = (case.period_hours * ramp for ramp in (case.suppliers.ramp_up, case.suppliers.ramp_down))
    can_bind = offers.upper[:, 1:] - offers.lower[:, :-1] > rise[:, None]
    can_bind |= offers.upper[:, :-1] - offers.lower[:, 1:] > fall[:, None]
    supplier, period = np.nonzero(can_bind)
    return _Rows(supplier * case.periods + period + 1, -fall[supplier], rise[supplier])


def energy_rows(case: NetworkCase, offers: Offers) -> _Rows:
    """sum(power) * hours <= energy_limit, where it can bind."""
    most = case.suppliers.energy_limit / case.period_hours
    limited = np.flatnonzero(offers.upper.sum(axis=1) > most)
    return _Rows(limited, np.full(len(limited), -np.inf), most[limited])
