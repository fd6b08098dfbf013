"""The dual simplex, judged by the optimality conditions in dense arithmetic and by HiGHS."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

import highspy
import numpy as np
import pytest

from safemip.bounds.float_lp import AT_LOWER, AT_UPPER, BASIC, Doubles, FloatLp
from safemip.oracle.simplex import DualSimplex, LpStatus
from tests.compiling import c_interfaces

INF = math.inf
MANY = 10**9


@dataclass
class DenseLp:
    cost: Doubles
    lower: Doubles
    upper: Doubles
    lhs: Doubles
    rhs: Doubles
    matrix: Doubles

    def sparse(self) -> FloatLp:
        rows, columns = np.nonzero(self.matrix)
        start = np.searchsorted(rows, np.arange(len(self.lhs) + 1)).astype(np.int32)
        entries = columns.astype(np.int32), self.matrix[rows, columns]
        return FloatLp(self.cost, self.lower, self.upper, self.lhs, self.rhs, start, *entries)

    def with_rows(self, chosen: np.ndarray) -> DenseLp:
        return replace(self, lhs=self.lhs[chosen], rhs=self.rhs[chosen], matrix=self.matrix[chosen])

    def bound(self, y: Doubles, cost: Doubles) -> float:
        reduced = cost - y @ self.matrix
        reduced[abs(reduced) < 1e-8] = 0
        return least(y, self.lhs, self.rhs) + least(reduced, self.lower, self.upper)


def least(weights: Doubles, lower: Doubles, upper: Doubles) -> float:
    used = weights != 0
    return float(weights[used] @ np.where(weights > 0, lower, upper)[used])


def random_lp(rng: np.random.Generator, rows: int, columns: int, open_share: float) -> DenseLp:
    """Feasible and degenerate, with `open_share` of the bounds infinite."""
    present = rng.random((rows, columns)) < min(0.6, rng.uniform(2, 7) / max(columns, 1) + 0.03)
    matrix = rng.integers(-4, 5, (rows, columns)) * present * 1.0
    point = rng.integers(-2, 3, columns) * 1.0

    def gaps(size: int, share: float) -> Doubles:
        return np.where(rng.random(size) < share, INF, rng.integers(0, 4, size))

    activity = matrix @ point
    return DenseLp(
        rng.integers(-5, 6, columns) * (rng.random(columns) < rng.uniform(0.2, 1.2)) * 1.0,
        point - gaps(columns, open_share),
        point + gaps(columns, open_share),
        activity - gaps(rows, 0.3),
        activity + gaps(rows, 0.3),
        matrix,
    )


def tall_lp(rng: np.random.Generator, open_share: float) -> DenseLp:
    """Many rows with room to spare, so that most are slack for long."""
    lp = random_lp(rng, 600, 40, open_share)
    room = rng.uniform(0, 12, 600)
    return replace(lp, cost=rng.normal(size=40), lhs=lp.lhs - room, rhs=lp.rhs + room)


def highs_status(lp: DenseLp) -> highspy.HighsModelStatus:
    sparse, highs = lp.sparse(), highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.addVars(len(lp.cost), lp.lower, lp.upper)
    highs.changeColsCost(len(lp.cost), np.arange(len(lp.cost)), lp.cost)
    entries = len(sparse.index), sparse.start[:-1], sparse.index, sparse.value
    highs.addRows(len(lp.lhs), lp.lhs, lp.rhs, *entries)
    highs.run()
    return highs.getModelStatus()


def check_optimal(simplex: DualSimplex, lp: DenseLp) -> None:
    x, y, basis = simplex.primal(), simplex.duals(), simplex.get_basis()
    activity = lp.matrix @ x
    assert np.all((lp.lower <= x) & (x <= lp.upper))
    assert np.all((lp.lhs - 1e-5 <= activity) & (activity <= lp.rhs + 1e-5))
    assert np.allclose(simplex.activities(), activity, atol=1e-5)
    assert np.allclose(simplex.reduced_costs(), lp.cost - y @ lp.matrix, atol=1e-8)
    assert simplex.objective == pytest.approx(lp.cost @ x, abs=1e-5)
    assert simplex.objective == pytest.approx(lp.bound(y, lp.cost), abs=1e-5)
    columns, rows = basis[: len(x)], basis[len(x) :]
    assert np.count_nonzero(basis == BASIC) == len(y)
    assert not y[rows == BASIC].any()
    assert np.array_equal(x[columns == AT_LOWER], lp.lower[columns == AT_LOWER])
    assert np.array_equal(x[columns == AT_UPPER], lp.upper[columns == AT_UPPER])
    assert np.allclose(activity[rows == AT_LOWER], lp.lhs[rows == AT_LOWER], atol=1e-5)


def solve_and_check(simplex: DualSimplex, lp: DenseLp, cutoff: float = INF) -> int:
    status = simplex.solve(cutoff, MANY)
    if status == LpStatus.OPTIMAL:
        check_optimal(simplex, lp)
    elif status == LpStatus.INFEASIBLE:
        assert lp.bound(simplex.farkas(), 0 * lp.cost) > 0
    elif status == LpStatus.CUTOFF:
        assert lp.bound(simplex.duals(), lp.cost) > cutoff - 1e-8
    else:
        assert status == LpStatus.UNBOUNDED
        assert highs_status(lp) == highspy.HighsModelStatus.kUnbounded
    return status


def change_some_bounds(
    rng: np.random.Generator, simplex: DualSimplex, lp: DenseLp, root: DenseLp
) -> DenseLp:
    lower, upper = lp.lower.copy(), lp.upper.copy()
    for column in rng.integers(0, len(lower), rng.integers(1, 6)):
        lower[column], upper[column] = root.lower[column], root.upper[column]
        value = np.clip(np.round(simplex.primal()[column]), lower[column], upper[column])
        kind = rng.integers(5)
        if kind in (0, 1):
            lower[column] = min(value + kind, upper[column])
        if kind in (0, 2):
            upper[column] = max(value - kind // 2, lower[column])
        simplex.set_bounds(column, lower[column], upper[column])
    return replace(lp, lower=lower, upper=upper)


@pytest.mark.parametrize("seed", range(60))
def test_a_cold_solve_proves_its_status(seed: int) -> None:
    rng = np.random.default_rng(seed)
    lp = random_lp(rng, int(rng.integers(1, 120)), int(rng.integers(1, 120)), 0.15 * (seed % 4))
    assert solve_and_check(DualSimplex(lp.sparse()), lp) != LpStatus.INFEASIBLE


@pytest.mark.parametrize("seed", range(40))
def test_any_sequence_of_changes_keeps_the_answers_right(seed: int) -> None:
    rng = np.random.default_rng(seed)
    root = random_lp(rng, int(rng.integers(4, 60)), int(rng.integers(2, 90)), 0.1 * (seed % 3))
    check_random_changes(rng, root, 150)


@pytest.mark.parametrize("seed", range(6))
def test_dormant_rows_hold_through_any_sequence_of_changes(seed: int) -> None:
    rng = np.random.default_rng(seed)
    check_random_changes(rng, tall_lp(rng, 0.5 * (seed % 2)), 700)


def check_random_changes(rng: np.random.Generator, root: DenseLp, count: int) -> None:
    lp = saved = root.with_rows(np.arange(len(root.lhs) // 2))
    simplex = DualSimplex(lp.sparse())
    simplex.save()
    snapshot = simplex.snapshot()
    for action in rng.integers(0, 24, count):
        if action < 8:
            lp = change_some_bounds(rng, simplex, lp, root)
        elif action < 13:
            solve_and_check(simplex, lp, simplex.objective + rng.choice([-1, 0.5, INF]))
        elif action < 15:
            simplex.solve(INF, int(rng.integers(4)))
        elif action < 17:
            simplex.restore()
            lp = replace(lp, lower=saved.lower, upper=saved.upper)
        elif action == 17:
            simplex.save()
            saved = lp
        elif action == 18:
            snapshot = simplex.snapshot()
        elif action == 19:
            simplex.resume(snapshot)
        elif action == 20:
            new = root.with_rows(rng.integers(0, len(root.lhs), 3))
            rows = new.sparse()
            simplex.add_rows(rows.lhs, rows.rhs, rows.start, rows.index, rows.value)
            sides = np.append(lp.lhs, new.lhs), np.append(lp.rhs, new.rhs)
            lp = DenseLp(lp.cost, lp.lower, lp.upper, *sides, np.vstack([lp.matrix, new.matrix]))
        elif action == 21:
            kept = rng.random(simplex.rows) * simplex.rows > 3
            simplex.keep_rows(kept)
            lp = lp.with_rows(kept)
        elif action == 22:
            lp = replace(lp, cost=rng.permutation(lp.cost))
            simplex.set_costs(lp.cost)
        elif rng.random() < 0.3:
            simplex.set_basis(rng.integers(0, 4, simplex.columns + simplex.rows))
    solve_and_check(simplex, lp)


def test_a_restored_or_resumed_optimum_needs_no_pivot() -> None:
    rng = np.random.default_rng(1)
    lp = random_lp(rng, 60, 90, 0)
    simplex = DualSimplex(lp.sparse())
    solve_and_check(simplex, lp)
    snapshot, basis = simplex.snapshot(), simplex.get_basis()
    simplex.save()
    for _ in range(30):
        solve_and_check(simplex, change_some_bounds(rng, simplex, lp, lp))
        simplex.restore()
        assert simplex.solve(INF, 0) == LpStatus.OPTIMAL
        check_optimal(simplex, lp)
    resumed, given = DualSimplex(lp.sparse()), DualSimplex(lp.sparse())
    resumed.resume(snapshot)
    given.set_basis(basis)
    assert resumed.solve(INF, 0) == given.solve(INF, 0) == LpStatus.OPTIMAL


def test_a_fixed_column_that_was_made_basic_is_restored_as_nonbasic() -> None:
    lp = random_lp(np.random.default_rng(1), 10, 12, 0)
    fixed = 3
    lp.lower[fixed] = lp.upper[fixed]
    simplex = DualSimplex(lp.sparse())
    simplex.save()
    basis = simplex.get_basis()
    simplex.set_basis(np.where(np.arange(22) == fixed, BASIC, basis))
    simplex.set_bounds(fixed, lp.lower[fixed] - 1, lp.upper[fixed])
    simplex.restore()
    assert np.array_equal(simplex.get_basis(), basis)


@pytest.mark.parametrize("seed", range(10))
def test_a_solve_goes_on_after_its_iteration_limit(seed: int) -> None:
    lp = random_lp(np.random.default_rng(seed), 50, 50, 0.1)
    simplex = DualSimplex(lp.sparse())
    for call in range(1, 1000):
        if simplex.solve(INF, 3) != LpStatus.ITERATION_LIMIT:
            break
        assert simplex.iterations == 3 * call
    done = simplex.iterations
    assert solve_and_check(simplex, lp) == DualSimplex(lp.sparse()).solve(INF, MANY)
    assert simplex.iterations == done


def test_scaling_rows_and_columns_leaves_the_optimum() -> None:
    rng = np.random.default_rng(2)
    lp = random_lp(rng, 40, 60, 0)
    rows, columns = 10.0 ** rng.integers(0, 15, 40), 10.0 ** rng.integers(-3, 4, 60)
    bounds = lp.lower / columns, lp.upper / columns
    matrix = lp.matrix * np.outer(rows, columns)
    scaled = DenseLp(lp.cost * columns, *bounds, lp.lhs * rows, lp.rhs * rows, matrix)
    plain, simplex = DualSimplex(lp.sparse()), DualSimplex(scaled.sparse())
    assert solve_and_check(plain, lp) == simplex.solve(INF, MANY) == LpStatus.OPTIMAL
    assert lp.bound(simplex.duals() * rows, lp.cost) == pytest.approx(plain.objective)


def test_inverse_rows_combine_to_unit_columns_of_the_basis() -> None:
    lp = random_lp(np.random.default_rng(3), 30, 40, 0)
    lp.matrix[:, ::3] *= 1000
    lp.lower[::3] /= 1000
    lp.upper[::3] /= 1000
    simplex = DualSimplex(lp.sparse())
    solve_and_check(simplex, lp)
    basic = np.flatnonzero(simplex.get_basis() == BASIC)
    for position in range(30):
        variable, multipliers = c_interfaces().tableau_multipliers(simplex, position)
        row = np.append(multipliers @ lp.matrix, multipliers)
        assert np.allclose(row[basic], basic == variable, atol=1e-7)
    assert np.all(simplex.row_weights() > 0)


def test_dormant_rows_have_their_inverse_rows_and_block_a_ray() -> None:
    rng = np.random.default_rng(8)
    root = tall_lp(rng, 1)
    lp, simplex = root, DualSimplex(root.sparse())
    for _ in range(40):
        lp = replace(lp, cost=root.cost + 0.3 * rng.normal(size=40))
        simplex.set_costs(lp.cost)
        assert solve_and_check(simplex, lp) == LpStatus.OPTIMAL
    assert simplex.iterations > 600
    basic = np.flatnonzero(simplex.get_basis() == BASIC)
    for position in range(0, 600, 7):
        variable, multipliers = c_interfaces().tableau_multipliers(simplex, position)
        row = np.append(multipliers @ lp.matrix, multipliers)
        assert np.allclose(row[basic], basic == variable, atol=1e-7)
    assert np.all(simplex.row_weights() > 0)


def test_a_long_list_of_violated_rows_is_worked_off() -> None:
    size = 4000
    ones, steps = np.ones(size), np.arange(size + 1, dtype=np.int32)
    sides = np.random.default_rng(9).uniform(1, 2, size)
    simplex = DualSimplex(
        FloatLp(ones, 0 * ones, 3 * ones, sides, 3 * ones, steps, steps[:-1], ones)
    )
    assert simplex.solve(INF, MANY) == LpStatus.OPTIMAL
    assert np.allclose(simplex.primal(), sides)


def test_corrupted_results_do_not_reach_the_next_solve() -> None:
    lp = random_lp(np.random.default_rng(4), 20, 30, 0)
    simplex = DualSimplex(lp.sparse())
    simplex.solve(INF, MANY)
    for view in simplex.primal(), simplex.duals(), simplex.activities(), simplex.reduced_costs():
        view[:] = math.nan
    assert solve_and_check(simplex, lp) == LpStatus.OPTIMAL


@pytest.mark.parametrize(("rows", "columns"), [(0, 0), (0, 3), (3, 0)])
def test_an_empty_matrix_is_solved(rows: int, columns: int) -> None:
    lp = random_lp(np.random.default_rng(0), rows, columns, 0)
    assert solve_and_check(DualSimplex(lp.sparse()), lp) == LpStatus.OPTIMAL


def test_crossed_bounds_fail_until_they_are_mended() -> None:
    lp = random_lp(np.random.default_rng(5), 10, 10, 0)
    simplex = DualSimplex(lp.sparse())
    simplex.set_bounds(2, 1, 0)
    assert simplex.solve(INF, MANY) == LpStatus.FAILED
    simplex.set_bounds(2, lp.lower[2], lp.upper[2])
    assert solve_and_check(simplex, lp) == LpStatus.OPTIMAL


@pytest.mark.parametrize("field", ["cost", "lower", "upper", "lhs", "rhs", "value"])
def test_wild_numbers_give_a_finite_answer_or_fail(field: str) -> None:
    rng, answered = np.random.default_rng(6), Counter[float]()
    for wild in [math.nan, INF, -INF, 1e308, -1e150, 1e25, -1e18, 1e-300] * 8:
        lp = random_lp(rng, 15, 20, 0.1).sparse()
        numbers = getattr(lp, field)
        numbers[rng.integers(0, len(numbers), 4)] = wild
        simplex = DualSimplex(lp)
        simplex.save()
        for _ in range(2):
            status = simplex.solve(INF, MANY)
            assert status == LpStatus.FAILED or not math.isnan(wild)
            assert status == LpStatus.FAILED or math.isfinite(simplex.objective)
            answered[wild] += status != LpStatus.FAILED
            simplex.restore()
    # Only a number that leaves no answer excuses a failure: not a tiny one, nor a loose limit.
    assert answered[1e-300] > 0 and max(answered[1e25], answered[-1e18]) == 16


def test_malformed_arguments_are_refused() -> None:
    simplex = DualSimplex(random_lp(np.random.default_rng(7), 3, 3, 0).sparse())
    with pytest.raises(ValueError, match="column that does not exist"):
        simplex.add_rows([0], [1], [0, 1], [3], [1])
    with pytest.raises(ValueError, match="start"):
        simplex.add_rows([0], [1], [0, 2], [0], [1])
    with pytest.raises(ValueError, match="cost has shape"):
        simplex.set_costs([1])
    with pytest.raises(RuntimeError, match="earlier save"):
        simplex.restore()


@pytest.mark.parametrize("seed", range(5))
def test_an_optimal_basis_needs_no_pivot_though_costs_were_perturbed_before_it_came(seed):
    lp = random_lp(np.random.default_rng(seed), 120, 150, 0)
    solved = DualSimplex(lp.sparse())
    assert solved.solve(INF, 10_000) == LpStatus.OPTIMAL
    paused = DualSimplex(lp.sparse())
    paused.set_costs(np.zeros(150))  # Every feasible basis is then optimal, and every pivot stalls.
    assert paused.solve(INF, 20) == LpStatus.ITERATION_LIMIT
    paused.set_basis(solved.get_basis())
    assert (paused.solve(INF, 10_000), paused.iterations) == (LpStatus.OPTIMAL, 20)
