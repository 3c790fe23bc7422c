"""The DC network: flows from injections and prices from line duals, both by one factorisation.

The network's *state* is the angle of every bus but the references, and the flow on every *tie*, a line
without reactance. A tie that closes a loop of ties has no flow that the state decides: the market
sets it, like an offer that moves power from one bus to another. The flow of a line with a minute
reactance is in the state too, since the angles at its ends differ by little more than their rounding.

Each line has a *reading*, linear in the state, that its MW limit and its angle limits both bound: its
flow, or for a line that carries nothing, its angle difference times the base power.
"""

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, hstack
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from marketclear.grid.topology import islands, loop_closers, loops_through, reference_buses
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.errors import CaseError, Fault
from marketclear.model.network import NetworkCase

if TYPE_CHECKING:
    from marketclear.grid.triangles import Triangles

_WORTH_COMPILING = 2e6  # numbers in the right sides of one solve
_MINUTE = 1e-5  # of a typical reactance
_CANCELLED = 1e-11  # of the terms that make up a pivot


class Grid:
    def __init__(self, case: NetworkCase, dc_model: str) -> None:
        self.case = case
        self.is_compiled = False  # for those who run compiled code anyway to set
        no_reactance = case.lines.reactance == 0.0
        self.is_tie = is_tie = no_reactance & (dc_model == "matpower")
        self.is_dead: Flags = no_reactance & ~is_tie
        self.island = islands(case, ~self.is_dead)
        self.references = reference_buses(case, self.island)
        closes_loop = loop_closers(case, is_tie)
        self.loop_ties = np.flatnonzero(closes_loop)
        self._free_buses = np.delete(np.arange(len(case.buses)), self.references)
        self.incidence = _incidence(case)
        susceptance, self._shift = _susceptance_and_shift(case, dc_model)
        sizes = np.sort(np.abs(susceptance[~no_reactance]))
        self.typical_susceptance = float(sizes[(len(sizes) - 1) // 4]) if len(sizes) else case.base_mva
        is_minute = _MINUTE * np.abs(susceptance) > self.typical_susceptance
        self._ties = np.flatnonzero((is_tie & ~closes_loop) | is_minute)
        self._slope = np.where(self.is_dead, case.base_mva, susceptance)  # of a reading, by radian
        self.susceptance: Floats = np.where(is_minute, 0.0, susceptance)  # 0 unless the angles give the flow
        self._build_equations()
        self.angle_bounds = self._angle_bounds()
        self._check_ties(is_tie)

    def _build_equations(self) -> None:
        """equations @ state = injections + constants: a balance for each bus, then an angle for each tie."""
        across = self.incidence[:, self._free_buses]
        # Per unit for a tie's flow, and base power times its angle, keep the equations symmetric.
        tie_flows = self.case.base_mva * eye_array(len(self._shift), format="csr")[:, self._ties]
        by_angles = diags_array(np.where(self.is_dead, self._slope, self.susceptance)) @ across
        self.gauge: csr_array = hstack([by_angles, tie_flows], format="csr")
        self.reading_offset = -self.susceptance * self._shift
        self._outflow = self.incidence.T @ diags_array(1.0 * ~self.is_dead)
        drops = -(self.case.base_mva**2) / np.where(self.is_tie, np.inf, self._slope)[self._ties]
        tie_angles = hstack([self.case.base_mva * across[self._ties], csr_array(diags_array(drops))])
        self.equations: csr_array = block_array([[self._outflow @ self.gauge], [tie_angles]], format="csr")
        tie_shifts = self.case.base_mva * self._shift[self._ties]
        self.constants = np.concatenate([-(self._outflow @ self.reading_offset), tie_shifts])
        self._solved_rows = np.concatenate([self._free_buses, len(self.island) + np.arange(len(self._ties))])
        self.factors = self._factorise(abs(across).T @ np.abs(self.susceptance))

    def _factorise(self, susceptance_at: Floats) -> SuperLU:
        """Reactances that cancel leave a pivot that is zero, or only the rounding of the terms in it."""
        with suppress(RuntimeError):
            square = self.equations[self._solved_rows].tocsc()
            factors = splu(
                square, "MMD_AT_PLUS_A", 0.1, relax=1, panel_size=1, options={"SymmetricMode": True}
            )
            if not (self._slope < 0.0).any():
                return factors
            terms = abs(factors.L).multiply(abs(factors.U).T).tocsr() @ np.ones(square.shape[0])
            buses = np.flatnonzero((factors.perm_r == factors.perm_c)[: len(susceptance_at)])
            terms[factors.perm_c[buses]] += susceptance_at[buses]
            if (np.abs(factors.U.diagonal()) > _CANCELLED * terms).all():
                return factors
        problem = "negative reactances cancel the others, so injections do not decide the flows"
        mend = "Look for lines in parallel or in a loop whose reactances sum to zero"
        raise CaseError([Fault(problem, key="lines", mend=mend)])

    def _angle_bounds(self) -> Floats:
        """The least and the largest reading that each line's angle limits allow."""
        lines = self.case.lines
        is_gauged = (self._slope != 0.0) & (self.island[lines.from_bus] == self.island[lines.to_bus])
        angles = np.radians([lines.angle_min_degrees, lines.angle_max_degrees]) - self._shift
        by_angle = np.sort(angles * np.where(is_gauged, self._slope, 1.0), axis=0)
        return np.where(is_gauged, by_angle, [[-np.inf], [np.inf]])

    @cached_property
    def region(self) -> Integers:
        """By island, the group of islands that links join it to."""
        ends = self.island[self.case.links.from_bus], self.island[self.case.links.to_bus]
        joins = csr_array((np.ones(len(ends[0])), ends), (len(self.references),) * 2)
        return connected_components(joins, directed=False)[1] if joins.nnz else np.arange(joins.shape[0])

    @cached_property
    def tie_loops(self) -> list[int]:
        """By line, a bit for each loop of ties that it is in."""
        return loops_through(self.case, self.is_tie) if len(self.loop_ties) else [0] * len(self.is_tie)

    @cached_property
    def looped_ties(self) -> Integers:
        """Unlike `loop_ties`, these do not depend on the order of the lines."""
        return np.flatnonzero([bool(bits) for bits in self.tie_loops])

    def _check_ties(self, is_tie: Flags) -> None:
        if not is_tie.any():
            return
        lines = self.case.lines
        difference = np.degrees(self.incidence @ self.angles(np.zeros((len(self.island), 1)))[:, 0])
        allowed = np.clip(lines.shift_degrees, lines.angle_min_degrees, lines.angle_max_degrees)
        problem = (
            "has no reactance, and its phase shift contradicts its angle limits or the shifts of its loop"
        )
        faults = [
            Fault(f"line {lines.name[line]} {problem}", key="lines", mend="Give it a reactance")
            for line in np.flatnonzero(is_tie & (np.abs(difference - allowed) > 1e-7))
        ]
        if faults:
            raise CaseError(faults)

    @cached_property
    def triangles(self) -> "Triangles":
        from marketclear.grid.triangles import Triangles

        return Triangles(self.factors)

    def _states(self, sides: Floats) -> Floats:
        is_compiled = self.is_compiled or sides.size > _WORTH_COMPILING
        return (self.triangles if is_compiled else self.factors).solve(sides)

    def _solve(self, bus_side: Floats, constants: Floats | None) -> Floats:
        if len(self._ties):
            bus_side = np.vstack([bus_side, np.zeros((len(self._ties), bus_side.shape[1]))])
        sides = bus_side.take(self._solved_rows, axis=0).astype(float, copy=False)
        if constants is not None:
            sides += constants[self._solved_rows, None]
        return self._states(sides)

    def _by_bus(self, state: Floats) -> Floats:
        values = np.zeros((len(self.island), state.shape[1]))
        values[self._free_buses] = state[: len(self._free_buses)]
        return values

    def readings(self, injections: Floats) -> Floats:
        """[line, period] for net injections [bus, period]; the reference buses take up any imbalance."""
        readings: Floats = self.gauge @ self._solve(injections, self.constants)
        readings += self.reading_offset[:, None]
        return readings

    def refined_readings(self, injections: Floats) -> Floats:
        """Small reactances magnify the rounding of the angles, which a second solve takes out."""
        readings = self.readings(injections)
        readings += self.gauge @ self._solve(injections - self._outflow @ readings, None)
        return readings

    @cached_property
    def idle_readings(self) -> Floats:
        """By line, with nothing injected: what the phase shifts drive."""
        return self.refined_readings(np.zeros((len(self.island), 1)))[:, 0]

    def flows(self, injections: Floats) -> Floats:
        """[line, period]; 0 on a loop tie, whose flow is among the injections."""
        return np.where(self.is_dead[:, None], 0.0, self.refined_readings(injections))

    def angles(self, injections: Floats) -> Floats:
        reference_angles = np.radians(np.nan_to_num(self.case.reference_angle_degrees[self.references]))
        return self._by_bus(self._solve(injections, self.constants)) + reference_angles[self.island, None]

    def shift_factors(self, weights: csr_array) -> Floats:
        """[bus, sum]: the rise of each weighted sum of readings per MW sent from the bus to its reference."""
        return self._by_bus(self._states((weights @ self.gauge).T.toarray(order="C")))

    def congestion_prices(self, line_duals: Floats) -> Floats:
        """[bus, period]: the shift factors weighted by the duals [line, period]."""
        return self._by_bus(self._states(self.gauge.T @ line_duals))


def _incidence(case: NetworkCase) -> csr_array:
    """[line, bus]: 1 at the from bus and -1 at the to bus."""
    buses = eye_array(len(case.buses), format="csr")
    return buses[case.lines.from_bus] - buses[case.lines.to_bus]


def _susceptance_and_shift(case: NetworkCase, dc_model: str) -> tuple[Floats, Floats]:
    """In MW per radian, zero without reactance; and in radians."""
    lines = case.lines
    reactance = np.where(lines.reactance == 0.0, np.inf, lines.reactance)
    if dc_model == "series":
        return case.base_mva / (reactance + lines.resistance**2 / reactance), np.zeros(len(reactance))
    return case.base_mva / (reactance * lines.tap), np.radians(lines.shift_degrees)
