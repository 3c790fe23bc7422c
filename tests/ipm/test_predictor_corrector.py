import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from marketclear.ipm.predictor_corrector import solve_program
from marketclear.ipm.program import Program, Status, Tolerances


def random_program(seed, quadratic=False):
    """Feasible and bounded by construction, with every kind of bound and plenty of degeneracy."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(1, 25), random.integers(1, 30)
    matrix = random.integers(-3, 4, (rows, columns)) * (random.random((rows, columns)) < 0.3)
    inside = random.integers(-20, 20, columns) * 1.0

    def bounds_around(values):
        below, above = random.choice([0, 1, 7, np.inf], (2, len(values)))
        push = random.integers(0, 4, (2, len(values)))
        return values - below, values + above, push[0] * np.isfinite(below) - push[1] * np.isfinite(above)

    lower, upper, reduced_cost = bounds_around(inside)
    row_lower, row_upper, row_duals = bounds_around(matrix @ inside)
    return Program(
        linear_cost=(matrix.T @ row_duals + reduced_cost) * 10.0 ** random.integers(-3, 4),
        quadratic_cost=random.choice([0.0, 0.01, 1.0], columns) * quadratic,
        lower=lower,
        upper=upper,
        matrix=csr_array(matrix * 1.0),
        row_lower=row_lower,
        row_upper=row_upper,
    )


def least_linear_cost(program, cost):
    rows = LinearConstraint(program.matrix, program.row_lower, program.row_upper)
    return milp(cost, constraints=rows, bounds=Bounds(program.lower, program.upper)).fun


def assert_optimal(program, solution):
    """The Karush-Kuhn-Tucker conditions, which prove a convex program solved."""
    assert solution.status is Status.SOLVED
    reduced_costs = program.gradient(solution.values) - program.matrix.T @ solution.row_duals
    for values, duals, lower, upper in (
        (solution.values, reduced_costs, program.lower, program.upper),
        (program.matrix @ solution.values, solution.row_duals, program.row_lower, program.row_upper),
    ):
        assert (values >= lower - 1e-7).all()
        assert (values <= upper + 1e-7).all()
        assert (duals[values > lower + 1e-6] < 1e-6).all()
        assert (duals[values < upper - 1e-6] > -1e-6).all()


@pytest.mark.parametrize("seed", range(40))
def test_linear_programs_agree_with_highs(seed):
    program = random_program(seed)
    solution = solve_program(program)
    assert_optimal(program, solution)
    expected = least_linear_cost(program, program.linear_cost)
    assert program.cost(solution.values) == pytest.approx(expected, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_quadratic_programs_meet_the_optimality_conditions(seed):
    program = random_program(seed, quadratic=True)
    assert_optimal(program, solve_program(program))


def with_row(program, coefficients, lower, upper):
    return program.with_rows(csr_array(coefficients[None, :]), lower, upper)


@pytest.mark.parametrize("seed", range(20))
def test_asking_for_less_than_the_least_cost_is_proven_infeasible(seed):
    program = random_program(seed)
    direction = program.linear_cost / max(np.abs(program.linear_cost).max(), 1e-9)
    impossible = with_row(program, direction, -np.inf, least_linear_cost(program, direction) - 1.0)
    assert solve_program(impossible).status is Status.INFEASIBLE


@pytest.mark.parametrize("seed", range(5))
def test_a_warm_start_takes_up_an_added_row(seed):
    program = random_program(seed)
    rough = solve_program(program, tolerances=Tolerances(target=1e-2, polish_below=0.0))
    ones = np.ones(len(program.lower))
    extended = with_row(program, ones, solve_program(program).values.sum(), np.inf)
    assert_optimal(extended, solve_program(extended, start=rough.iterate))


def test_an_unbounded_program_is_not_called_solved():
    one = np.ones(1)
    program = Program(
        linear_cost=-one,
        quadratic_cost=0 * one,
        lower=0 * one,
        upper=np.inf * one,
        matrix=csr_array((0, 1)),
        row_lower=np.zeros(0),
        row_upper=np.zeros(0),
    )
    assert solve_program(program).status is Status.STALLED
