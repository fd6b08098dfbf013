import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from safemip.formats import read_problem
from safemip.lp.checks import ExactLp
from safemip.lp.rational_simplex import rational_simplex
from safemip.lp.solve import solve_lp
from safemip.lp.updated_basis import UpdatedBasis
from safemip.model.problem import Problem
from safemip.oracle import highs
from safemip.oracle.cold_start import Allowance
from safemip.oracle.precise import boosting
from safemip.runtime.budget import Budget, LimitReached
from tests.lp.ill_conditioned import beyond_range
from tests.lp.lying_oracle import install_lying_oracle
from tests.lp.random_lps import (
    close_number,
    dense_problem,
    eliminate,
    plain_number,
    random_lp,
    wild_number,
)
from tests.requirements import SHARED

INSTANCES = SHARED / "instances"
NUMBERS = [plain_number, close_number, wild_number]


def proven_bound(problem, y, cost):
    """The bound that `y` proves and its reduced costs, in plain rational arithmetic."""
    reduced = list(cost)
    for weight, cols, coefs in zip(y, problem.row_cols, problem.row_coefs, strict=True):
        for j, a in zip(cols, coefs, strict=True):
            reduced[j] -= weight * a
    terms = zip(reduced + y, problem.lower + problem.lhs, problem.upper + problem.rhs, strict=True)
    return sum(r * (low if r > 0 else high) for r, low, high in terms if r), reduced


def assert_proven(problem, solution):
    if solution.status == "infeasible":
        assert proven_bound(problem, solution.farkas, [0] * problem.num_cols)[0] > 0
        return
    assert problem.is_feasible(solution.x)
    assert problem.objective_value(solution.x) == solution.objective
    if solution.status == "optimal":
        bound, reduced = proven_bound(problem, solution.y, problem.cost)
        assert (bound + problem.offset, reduced) == (solution.objective, solution.reduced_costs)
    else:
        far = [x + 10**5000 * step for x, step in zip(solution.x, solution.ray, strict=True)]
        assert problem.is_feasible(far)
        assert problem.objective_value(far) < solution.objective


def assert_right(problem, solution):
    status, optimum = eliminate(problem)
    assert solution.status == status
    assert status != "optimal" or solution.objective == optimum
    assert_proven(problem, solution)


@pytest.mark.parametrize("lying", [False, True])
@pytest.mark.parametrize("number", NUMBERS)
def test_answers_match_elimination(number, lying, monkeypatch):
    if lying:
        install_lying_oracle(monkeypatch)
    rng = random.Random(1)
    for _ in range(80):
        problem = random_lp(rng, number)
        assert_right(problem, solve_lp(problem, Budget()))


@pytest.mark.parametrize("lying", [False, True])
def test_answers_match_elimination_after_the_interior_point_method(lying, monkeypatch):
    if lying:
        install_lying_oracle(monkeypatch)
    monkeypatch.setattr("safemip.lp.solve._SMALL_EFFORT", 0)
    monkeypatch.setattr("safemip.oracle.presolved_start.FOR_LP", Allowance(-1, -1, -1, -1, -1))
    rng = random.Random(4)
    for _ in range(30):
        problem = random_lp(rng, plain_number)
        assert_right(problem, solve_lp(problem, Budget()))


def sparse_lp(rng, number):
    """Too large for presolve to finish, and with short rows that it removes."""
    point = [rng.randint(0, 3) for _ in range(24)]
    rows = [[0] * len(point) for _ in range(18)]
    for row in rows:
        for j in rng.sample(range(len(point)), rng.choice([1, 2, 5, 6])):
            row[j] = number(rng)
    levels = [sum(a * x for a, x in zip(row, point, strict=True)) for row in rows]
    lhs, rhs = ([level + sign * rng.randint(0, 2) for level in levels] for sign in (-1, 1))
    cost = [number(rng) for _ in point]
    return dense_problem(cost, rows, lhs, rhs, [0] * len(point), [5] * len(point))


@pytest.mark.parametrize("lying", [False, True])
@pytest.mark.parametrize("number", [plain_number, close_number])
def test_answers_are_proven_after_presolve_in_floats(number, lying, monkeypatch):
    if lying:
        install_lying_oracle(monkeypatch)
    monkeypatch.setattr("safemip.lp.solve._SMALL_EFFORT", 0)
    monkeypatch.setattr("safemip.oracle.presolved_start._MOST_QUICK_VARIABLES", 0)
    calls, postsolve = [], highs.HighsLp.postsolve
    monkeypatch.setattr(highs.HighsLp, "postsolve", lambda *a: calls.append(1) or postsolve(*a))
    rng = random.Random(5)
    for _ in range(25):
        problem = sparse_lp(rng, number)
        solution = solve_lp(problem, Budget())
        assert solution.status == "optimal"
        assert_proven(problem, solution)
    assert len(calls) >= 5


@pytest.mark.parametrize("number", NUMBERS)
def test_any_statuses_are_a_valid_start(number):
    rng = random.Random(2)
    for _ in range(60):
        problem = random_lp(rng, number)
        statuses = np.array(rng.choices(range(4), k=problem.num_cols + problem.num_rows), np.int8)
        assert_right(problem, rational_simplex(ExactLp(problem), statuses, Budget()))
        assert_right(problem, solve_lp(problem, Budget(), statuses))


@pytest.mark.parametrize("number", NUMBERS)
def test_larger_lps_come_with_proofs(number):
    rng = random.Random(3)
    for _ in range(15):
        problem = random_lp(rng, number, max_cols=9, max_rows=6)
        assert_proven(problem, solve_lp(problem, Budget()))


def test_simplex_ends_on_beales_cycling_example():
    problem = dense_problem(
        [fmpq(-3, 4), 150, fmpq(-1, 50), 6],
        [[fmpq(1, 4), -60, fmpq(-1, 25), 9], [fmpq(1, 2), -90, fmpq(-1, 50), 3], [0, 0, 1, 0]],
        [None] * 3,
        [0, 0, 1],
    )
    slack_basis = np.array([0, 0, 0, 0, 1, 1, 1], np.int8)
    assert rational_simplex(ExactLp(problem), slack_basis, Budget()).objective == fmpq(-1, 20)


def test_an_optimal_basis_needs_no_oracle(monkeypatch):
    problem = dense_problem([-1, -1], [[3, 1], [1, 3]], [None, None], [1, 1])
    basis = solve_lp(problem, Budget()).basis
    monkeypatch.setattr("safemip.lp.solve._SMALL_EFFORT", 0)
    monkeypatch.setattr(highs, "HighsLp", None)
    monkeypatch.setattr(boosting, "solve_at", None)
    assert solve_lp(problem, Budget(), basis).x == [fmpq(1, 4), fmpq(1, 4)]


@pytest.mark.parametrize("number", NUMBERS)
def test_small_lps_need_neither_highs_nor_the_rational_simplex(number, monkeypatch):
    monkeypatch.setattr(highs, "HighsLp", None)
    monkeypatch.setattr("safemip.lp.solve.rational_simplex", None)
    rng = random.Random(4)
    for _ in range(150):
        problem = random_lp(rng, number, max_cols=8, max_rows=8)
        statuses = np.array(rng.choices(range(4), k=problem.num_cols + problem.num_rows), np.int8)
        if any(problem.row_cols):
            assert_proven(problem, solve_lp(problem, Budget(), rng.choice([None, statuses])))


def test_a_basis_that_is_a_few_pivots_off_is_continued_without_highs(monkeypatch):
    problem = beyond_range(150, 0).problem
    solution = solve_lp(problem, Budget())
    monkeypatch.setattr(highs, "HighsLp", None)
    j = next(j for j, x in enumerate(solution.x) if x)
    upper = [solution.x[j] / 2 if k == j else None for k in range(problem.num_cols)]
    cost = [c + (k == j) for k, c in enumerate(problem.cost)]
    for changed in (replace(problem, upper=upper), replace(problem, cost=cost)):
        continued = solve_lp(changed, Budget(), solution.basis)
        assert continued.objective != solution.objective
        assert_proven(changed, continued)


def test_the_rational_simplex_updates_its_factors(monkeypatch):
    problem, _, optimum = beyond_range(70, 3)
    calls = Counter()
    for name in ("__init__", "pivoted"):

        def counted(*arguments, name=name, method=getattr(UpdatedBasis, name)):  # noqa: B008
            calls[name] += 1
            return method(*arguments)

        monkeypatch.setattr(UpdatedBasis, name, counted)
    start = np.array([1] * 20 + [0] * 70 + [1] * 50, np.int8)
    assert rational_simplex(ExactLp(problem), start, Budget()).objective == optimum
    assert calls["pivoted"] > 8 * calls["__init__"]


def test_refinement_alone_separates_costs_that_doubles_cannot(monkeypatch):
    monkeypatch.setattr("safemip.lp.solve._SMALL_EFFORT", 0)
    monkeypatch.setattr("safemip.lp.solve.with_boosting", None)
    monkeypatch.setattr("safemip.lp.solve._with_own_simplex", lambda *_: None)
    for cheapest in range(4):
        cost = [1 + fmpq(j != cheapest, 10**40) for j in range(4)]
        solution = solve_lp(dense_problem(cost, [[1] * 4], [1], [1]), Budget())
        assert solution.x == [int(j == cheapest) for j in range(4)]


def test_crossed_bounds_are_infeasible_without_multipliers():
    solution = solve_lp(dense_problem([1], [[1]], [2], [1]), Budget())
    assert (solution.status, solution.farkas) == ("infeasible", None)


def test_a_stopped_budget_raises():
    budget = Budget()
    budget.stop()
    with pytest.raises(LimitReached):
        solve_lp(dense_problem([1], [[1]], [1], [2]), budget)


@pytest.mark.skipif(not SHARED.exists(), reason="needs the public libraries")
@pytest.mark.parametrize(
    ("library", "name"),
    [("netlib", name) for name in ("afiro", "bandm", "etamacro", "stair")]
    + [("infeasible", name) for name in ("cplex2", "klein1", "qual")],
)
def test_library_models_match_their_reference(library, name):
    lines = (INSTANCES / library / "reference.tsv").read_text().splitlines()
    fields = next(line.split("\t") for line in lines if line.startswith(name + "\t"))
    reference = dict(zip(lines[0].split("\t"), fields, strict=True))
    problem = read_problem(INSTANCES / library / f"{name}.mps.gz")
    solution = solve_lp(problem, Budget())
    assert solution.status == reference["status"]
    assert solution.status == "infeasible" or str(solution.objective) == reference["objective"]
    assert_proven(problem, solution)


def test_a_stop_is_noticed_while_long_values_are_reduced():
    side, budget = fmpq(5**50_000, 3**50_000), Budget()
    problem = Problem([fmpq(1)], [None], [None], [False], [[0]], [[fmpq(7)]], [side], [None])
    assert solve_lp(problem, budget).x == [side / 7]
    solution = solve_lp(problem, budget)
    budget.stop()
    with pytest.raises(LimitReached):
        _ = solution.x
