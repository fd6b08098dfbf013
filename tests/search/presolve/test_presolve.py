from __future__ import annotations

from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq

from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.presolve import presolve, workspace
from safemip.search.presolve.postsolve import Postsolve
from tests.proof.inspected import Recorder
from tests.search.presolve import models
from tests.search.presolve.checks import (
    assert_equivalent,
    assert_normal_form,
    assert_relaxation,
    run,
    run_with_proof,
)
from tests.search.presolve.enumeration import enumerate_problem
from tests.search.presolve.models import GENERATORS, TINY, Draft, generate


@pytest.mark.parametrize("generator", GENERATORS)
def test_every_mode_agrees_with_enumeration_and_leaves_its_input_alone(generator):
    for problem in generate(generator, 20):
        truth, original = enumerate_problem(problem), deepcopy(problem)
        assert_equivalent(problem, truth, run(problem), dual=True)
        assert_equivalent(problem, truth, run(problem, dual=False), dual=False)
        assert_relaxation(problem, truth, run_with_proof(problem))
        assert problem == original


def test_the_guarantees_hold_when_no_work_is_allowed(monkeypatch):
    monkeypatch.setattr(workspace, "_BASE_WORK", 0)
    monkeypatch.setattr(workspace, "_WORK_PER_ENTRY", 0)
    for problem in generate(models.sparse_mixed, 30):
        assert_relaxation(problem, enumerate_problem(problem), run_with_proof(problem))


@pytest.mark.parametrize("dual", [False, True])
def test_hundreds_of_independent_blocks_each_keep_their_optimum(dual):
    candidates = [problem for generator in GENERATORS for problem in generate(generator, 12, 50)]
    solved = [(block, enumerate_problem(block)) for block in candidates]
    solved = [(block, truth) for block, truth in solved if truth.status == "optimal"]
    whole = models.side_by_side([block for block, _ in solved])
    assert whole.num_rows > 256
    result = run(whole, dual)
    point, start = [], 0
    for block, _ in solved:
        kept = [k for k, j in enumerate(result.columns) if start <= j < start + block.num_cols]
        part = _block(result.problem, kept)
        point += min(enumerate_problem(part).points, key=part.objective_value)
        start += block.num_cols
    restored = result.restore(point)
    assert whole.is_feasible(restored)
    assert whole.objective_value(restored) == sum(truth.objective for _, truth in solved)


def _block(problem, columns):
    rows = [i for i, cols in enumerate(problem.row_cols) if cols[0] in columns]
    by_column = (problem.cost, problem.lower, problem.upper, problem.integer)
    return Problem(
        *([values[j] for j in columns] for values in by_column),
        [[columns.index(j) for j in problem.row_cols[i]] for i in rows],
        *([values[i] for i in rows] for values in (problem.row_coefs, problem.lhs, problem.rhs)),
    )


def test_a_restart_on_tighter_bounds_continues_the_same_proof():
    restarts = 0
    for problem in generate(models.covering, 10):
        with closing(Recorder(problem)) as recorder:
            first = run(problem, log=recorder)
            if first.infeasible or not first.columns:
                continue
            reduced, facts = deepcopy(first.problem), deepcopy(first.facts)
            reduced.upper[0] = fmpq(0)
            facts.upper[0] = first.log.assume([0], [fmpq(-1)], fmpq(0))
            second = presolve(reduced, facts, first.log, Budget())
            recorder.check()
            assert_relaxation(reduced, enumerate_problem(reduced), second)
            restarts += 1
    assert restarts


def test_parity_refutes_an_equation_over_unbounded_integers():
    draft = Draft()
    x, y = draft.column(None, None), draft.column(None, None)
    draft.row({x: 2, y: -2}, 1, 1)
    assert run_with_proof(draft.problem).infeasible


@pytest.mark.parametrize(("margin", "infeasible"), [(TINY, True), (0, False)])
def test_a_tiny_margin_decides_feasibility(margin, infeasible):
    draft = Draft()
    x, y = (draft.column(0, Fraction(1, 3), integer=False) for _ in range(2))
    draft.row({x: 1, y: 2}, lhs=1 + margin)
    assert run_with_proof(draft.problem).infeasible == infeasible


def test_a_free_objective_column_goes_and_leaves_whole_costs():
    draft = Draft()
    items = [draft.column(0, 3, cost=0) for _ in range(3)]
    total = draft.column(None, None, integer=False, cost=1)
    draft.row({total: 1, **dict(zip(items, (-4, -6, -9), strict=True))}, 0, 0)
    draft.row(dict(zip(items, (3, 4, 7), strict=True)), lhs=20)
    result = run_with_proof(draft.problem)
    assert (result.columns, result.problem.cost) == (items, [4, 6, 9])


def test_a_big_m_shrinks_to_the_bound_of_its_flow():
    draft = Draft()
    flow = draft.column(0, Fraction(5, 2), integer=False, cost=-1)
    switch = draft.column(0, 1, cost=1)
    draft.row({flow: 1, switch: -(10**30)}, rhs=0)
    reduced = run_with_proof(draft.problem, dual=False).problem
    assert (reduced.row_coefs, reduced.rhs) == ([[2, -5]], [0])


def test_a_cycle_of_shrinking_bounds_ends_with_short_numbers():
    draft = Draft()
    x, y = (draft.column(0, 1000, integer=False, cost=-1) for _ in range(2))
    draft.row({x: 7, y: -6}, rhs=1)
    draft.row({y: 11, x: -10}, rhs=1)
    reduced = run_with_proof(draft.problem).problem
    assert all(1 <= bound < 1000 and bound.height_bits() < 40 for bound in reduced.upper)


def test_a_long_forcing_row_fixes_every_column_with_a_proof():
    draft = Draft()
    draft.row(dict.fromkeys(draft.binaries(40), 1), rhs=0)
    result = run_with_proof(draft.problem)
    assert result.restore([]) == [0] * 40


def test_a_triangle_of_conflicts_becomes_one_clique():
    draft = Draft()
    x, y, z = (draft.column(0, 1, cost=-1) for _ in range(3))
    for pair in ((x, y), (y, z), (x, z)):
        draft.row(dict.fromkeys(pair, 1), rhs=1)
    reduced = run_with_proof(draft.problem, dual=False).problem
    assert (reduced.row_coefs, reduced.rhs) == ([[1, 1, 1]], [1])


def test_a_row_too_long_for_doubles_comes_out_at_unit_size():
    draft = Draft()
    x, y, z = (draft.column(None, None, integer=False, cost=1) for _ in range(3))
    draft.row({x: 10**400, y: 10**400 + 1, z: 3 * 10**399}, lhs=1)
    reduced = run_with_proof(draft.problem).problem
    assert_normal_form(reduced)
    assert all(fmpq(1, 8) < a < 4 for a in reduced.row_coefs[0])


@pytest.mark.parametrize("size", [2**26, 2**52 - 1, 2**53, 2**63])
def test_numbers_at_the_edge_of_a_word_keep_the_answer(size):
    """Each column is moved far out, and each row is scaled, so that sums of terms pass the edge."""
    for generator in (models.equations, models.knapsacks, models.twins):
        for problem in generate(generator, 4):
            moved = _moved(problem, size)
            truth, result = enumerate_problem(problem), run_with_proof(moved)
            assert not result.infeasible or truth.status == "infeasible"
            for point in truth.points:
                kept = [point[j] + size for j in result.columns]
                assert result.problem.is_feasible(kept)
                assert moved.is_feasible(result.restore(kept))


def _moved(problem, size):
    def shifted(limits, shifts, factor=1):
        pairs = zip(limits, shifts, strict=True)
        return [None if limit is None else (limit + shift) * factor for limit, shift in pairs]

    steps = [fmpq(size)] * problem.num_cols
    sums = [sum(coefs) * size for coefs in problem.row_coefs]
    return replace(
        problem,
        lower=shifted(problem.lower, steps),
        upper=shifted(problem.upper, steps),
        row_coefs=[[a * (size + 1) for a in coefs] for coefs in problem.row_coefs],
        lhs=shifted(problem.lhs, sums, size + 1),
        rhs=shifted(problem.rhs, sums, size + 1),
    )


def test_free_columns_of_a_long_row_follow_its_switch():
    draft = Draft()
    switches = [draft.column(0, 1, cost=1 + k) for k in range(3)]
    uses = [[draft.column(0, 1, cost=0) for _ in range(40)] for _ in switches]
    for switch, columns in zip(switches, uses, strict=True):
        draft.row({**dict.fromkeys(columns, 1), switch: -40}, rhs=0)
    for columns in zip(*uses, strict=True):
        draft.row(dict.fromkeys(columns, 1), lhs=2)
    result = run(draft.problem)
    assert result.problem.num_cols <= 3
    best = min(enumerate_problem(result.problem).points, key=result.problem.objective_value)
    assert draft.problem.is_feasible(point := result.restore(best))
    assert draft.problem.objective_value(point) == 3


def test_postsolve_is_the_same_once_it_has_been_plain_data():
    for problem in generate(models.equations, 10):
        result = run(problem)
        old = result.postsolve
        new = Postsolve(old.num_cols, old.constants, old.recoveries)
        assert new == old
        for point in [] if result.infeasible else enumerate_problem(result.problem).points:
            assert new.restore(result.columns, point) == result.restore(point)


def test_a_spent_budget_stops_presolve():
    problem = next(generate(models.covering, 1))
    with pytest.raises(LimitReached):
        presolve(problem, Facts.original(problem), ProofLog(), Budget(0))
