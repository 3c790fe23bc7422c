"""The form without angles: one balance for each island, and dense rows of shift factors for the limits."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from marketclear.linalg.by_offers import OfferNewton
from marketclear.linalg.by_time import TimeNewton
from marketclear.linalg.chains import SharedRows
from marketclear.linalg.newton import NewtonSolver
from marketclear.linalg.picking import picking
from marketclear.linalg.port_rows import PortMatrix
from marketclear.linalg.sparse import SparseNewton
from marketclear.model.arrays import Flags, Floats
from marketclear.network.effort import Effort, estimate_effort, favours_holders
from marketclear.network.forms import Form
from marketclear.network.market import Market
from marketclear.network.rows import LimitRows


class ShiftFactorForm(Form):
    """Offers at one bus share a port. Any other that injects, and any overload, has a port of its own."""

    def _build(self) -> None:
        market, grid, periods = self.market, self.grid, self.market.layout.periods
        self._offer_ports, self._port_buses = _ports(market.injection, len(self.overloaded))
        self._families: dict[int, int] = {}
        in_island = picking(grid.island, len(grid.references))
        island, period = np.divmod(np.arange(len(grid.references) * periods), periods)
        matrix = PortMatrix(
            sparse=market.program.matrix,
            delivery=_delivery(self._offer_ports, market),
            periods=periods,
            factors=(self._port_buses @ in_island).T.toarray(order="C"),
            family=island,
            period=period,
        )
        self.program, demand = market.program, -(in_island.T @ market.fixed_injections).ravel()
        self._offsets = np.zeros(
            (len(matrix.factors), periods)
        )  # by family: what the fixed injections give it
        self._extend(matrix, demand, demand)

    def _with_readings(self, rows: LimitRows, weights: csr_array) -> tuple[PortMatrix, Floats]:
        matrix, families = self.program.matrix, self._families
        keys = 3 * rows.pairs(self.limits) + rows.sign
        keys, distinct, position = np.unique(keys, return_index=True, return_inverse=True)
        is_new = ~np.isin(keys, list(families))
        families |= {key: len(matrix.factors) + count for count, key in enumerate(keys[is_new].tolist())}
        new = distinct[is_new]
        by_bus = self.grid.shift_factors(new_weights := weights[new])
        factors = (self._port_buses @ by_bus).T
        if len(self.overloaded):
            factors += (self._relief(rows)[new] @ self._offer_ports).toarray()
        offsets = by_bus.T @ self.market.fixed_injections + (new_weights @ self.grid.idle_readings)[:, None]
        self._offsets = np.vstack([self._offsets, offsets])
        family = np.array([families[key] for key in keys.tolist()], dtype=np.int64)[position]
        extended = replace(
            matrix,
            factors=np.vstack([matrix.factors, factors]),
            family=np.append(matrix.family, family),
            period=np.append(matrix.period, rows.period),
        )
        return extended, self._offsets[family, rows.period]

    def forget(self, limit_rows: Flags) -> Flags:
        """Drops these limits. Returns the rows of the program that are kept."""
        program, matrix = self.program, self.program.matrix
        kept = np.append(np.ones(len(program.row_lower) - len(limit_rows), dtype=bool), ~limit_rows)
        dense = kept[matrix.sparse.shape[0] :]
        self.rows, self.weights = self.rows.select(~limit_rows), self.weights[np.flatnonzero(~limit_rows)]
        self.program = replace(
            program,
            matrix=replace(matrix, family=matrix.family[dense], period=matrix.period[dense]),
            row_lower=program.row_lower[kept],
            row_upper=program.row_upper[kept],
        )
        return kept

    def _system_prices(self, balance_duals: Floats) -> Floats:
        return balance_duals

    def shared(self) -> SharedRows:
        """The reserve requirements, the balances and the limits."""
        matrix, reserves = self.program.matrix, self.market.reserve_rows()
        return SharedRows(
            np.append(reserves.period, matrix.period),
            np.append(reserves.family, matrix.periods + matrix.family),
            np.append(reserves.is_reserve, np.zeros(len(matrix.period), dtype=bool)),
            np.vstack([reserves.factors, (self._offer_ports @ matrix.factors.T).T]),
        )

    @property
    def effort(self) -> Effort:
        return estimate_effort(self.market, self.grid, len(self.rows.sign))

    def newton(self) -> NewtonSolver:
        effort, market, matrix = self.effort, self.market, self.program.matrix
        if effort.favours_sparse and favours_holders(market, self.grid, len(self.rows.sign)):
            from marketclear.linalg.by_holders import HolderNewton

            periods = np.nonzero(market.requirement_rows >= 0)[1]
            return HolderNewton(matrix, np.append(periods, np.arange(market.layout.periods)))
        if effort.favours_sparse:
            return SparseNewton(matrix.tocsr())
        if effort.by_time < effort.by_offers:
            return TimeNewton(matrix, market.column_cells % market.layout.periods)
        return OfferNewton(market.layout, self.shared(), matrix)


def _delivery(offer_ports: csr_array, market: Market) -> csr_array:
    """[port * periods + period, column]. An offer has one port at most."""
    periods, has_port = market.layout.periods, np.diff(offer_ports.indptr) > 0
    offer, period = np.divmod(market.layout.segment_cells, periods)
    column = np.flatnonzero(has_port[offer])
    entry = offer_ports.indptr[offer[column]]
    places = offer_ports.indices[entry].astype(np.int64) * periods + period[column], column
    return csr_array(
        (offer_ports.data[entry], places), (offer_ports.shape[1] * periods, len(market.program.lower))
    )


def _ports(injection: csr_array, overloads: int) -> tuple[csr_array, csr_array]:
    """[offer, port] and [port, bus], whose product is the injection. The overloads are the last offers."""
    (offers, buses), counts = injection.shape, np.diff(injection.indptr)
    offer = np.flatnonzero((counts > 0) | (np.arange(offers) >= offers - overloads))
    place, weight, is_single = buses + offer, np.ones(len(offer)), counts[offer] == 1
    entry = injection.indptr[offer[is_single]]
    place[is_single], weight[is_single] = injection.indices[entry], injection.data[entry]
    places, port = np.unique(place, return_inverse=True)
    at_bus, starts = places < buses, np.searchsorted(offer, np.arange(offers + 1))
    port_buses = picking(places[at_bus], buses)
    if not at_bus.all():
        port_buses = vstack([port_buses, injection[places[~at_bus] - buses]], format="csr")
    return csr_array((weight, port, starts), (offers, len(places))), port_buses
