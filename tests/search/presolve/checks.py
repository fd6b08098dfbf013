"""The promises of `presolve`, as assertions."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from math import gcd, lcm

from flint import fmpq

from safemip.model.problem import Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.runtime.budget import Budget
from safemip.search.presolve import Presolved, presolve
from tests.proof.inspected import Recorder
from tests.search.presolve.enumeration import Enumeration, enumerate_problem
from tests.search.presolve.models import WINDOW


def run(problem: Problem, dual: bool = True, log: ProofLog | None = None) -> Presolved:
    return presolve(problem, Facts.original(problem), log or ProofLog(), Budget(), dual)


def run_with_proof(problem: Problem, dual: bool = True) -> Presolved:
    with closing(Recorder(problem)) as recorder:
        result = run(problem, dual, recorder)
        assert_proven(problem, result, recorder)
    return result


def assert_proven(problem: Problem, result: Presolved, recorder: Recorder) -> None:
    """Every claim follows, and each fact of the result states what it should, unconditionally."""
    recorder.check()
    for fact, terms, rhs in _claims(problem, result):
        statement = recorder.statement(fact)
        assert statement.coefs == terms and statement.rhs >= rhs
        assert not recorder.assumptions(fact)
    if result.infeasible:
        statement = recorder.statement(result.refutation)
        assert not statement.coefs and statement.rhs > 0
        assert not recorder.assumptions(result.refutation)


def _claims(problem: Problem, result: Presolved) -> Iterator[tuple[Fact, dict[int, fmpq], fmpq]]:
    if result.infeasible:
        return
    reduced, facts, columns = result.problem, result.facts, result.columns
    forms = [{j: fmpq(1)} for j in columns] + [
        {columns[k]: a for k, a in zip(cols, coefs, strict=True)}
        for cols, coefs in zip(reduced.row_cols, reduced.row_coefs, strict=True)
    ]
    for sign, limits, names in (
        (1, reduced.lower + reduced.lhs, facts.lower + facts.lhs),
        (-1, reduced.upper + reduced.rhs, facts.upper + facts.rhs),
    ):
        for form, limit, fact in zip(forms, limits, names, strict=True):
            if limit is not None:
                yield fact, {j: sign * a for j, a in form.items()}, sign * limit
    lost = dict(enumerate(problem.cost))
    for j, cost in zip(columns, reduced.cost, strict=True):
        lost[j] -= cost
    lost = {j: cost for j, cost in lost.items() if cost}
    if result.objective_link == NO_FACT:
        assert not lost and reduced.offset == problem.offset
    else:
        yield result.objective_link, lost, reduced.offset - problem.offset


def assert_normal_form(problem: Problem) -> None:
    for lower, upper, integer in zip(problem.lower, problem.upper, problem.integer, strict=True):
        assert lower is None or upper is None or lower < upper
        assert not integer or all(bound is None or bound.q == 1 for bound in (lower, upper))
    for cols, coefs, lhs, rhs in zip(
        problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True
    ):
        sides = [side for side in (lhs, rhs) if side is not None]
        assert cols and all(coefs) and sides and sides == sorted(sides)
        if all(a.q == 1 for a in coefs):
            assert gcd(*(int(a.p) for a in coefs)) == 1 and max(map(abs, coefs)) < 2**50
            assert not all(problem.integer[j] for j in cols) or all(s.q == 1 for s in sides)
        else:
            assert max(map(abs, coefs)) * lcm(*(int(a.q) for a in coefs)) >= 2**50


def assert_relaxation(problem: Problem, truth: Enumeration, result: Presolved) -> None:
    """As under a log: the optimum is kept, and every point projects to one that is no worse."""
    assert_equivalent(problem, truth, result, dual=True)
    for point in truth.points:
        projection = [point[j] for j in result.columns]
        assert result.problem.is_feasible(projection)
        assert result.problem.objective_value(projection) <= problem.objective_value(point)


def assert_equivalent(problem: Problem, truth: Enumeration, result: Presolved, dual: bool) -> None:
    if result.infeasible:
        assert truth.status == "infeasible"
        return
    reduced = result.problem
    assert_normal_form(reduced)
    if not dual:
        for point in truth.points:
            projection = [point[j] for j in result.columns]
            assert reduced.is_feasible(projection)
            assert reduced.objective_value(projection) == problem.objective_value(point)
    if any(
        _escapes_window(reduced, k) for k, j in enumerate(result.columns) if not problem.integer[j]
    ):
        return
    answer = enumerate_problem(reduced)
    assert (answer.status, answer.objective) == (truth.status, truth.objective)
    for point in answer.points:
        restored = result.restore(point)
        assert problem.is_feasible(restored)
        assert problem.objective_value(restored) <= reduced.objective_value(point)


def _escapes_window(problem: Problem, j: int) -> bool:
    """Whether an implied integer has values that enumeration would miss."""
    bounds = (problem.lower[j], problem.upper[j])
    return problem.integer[j] and any(bound is None or abs(bound) > WINDOW for bound in bounds)
