"""A root that is infeasible by a hair is refuted whole, and one that is just feasible is not."""

import random
from collections import Counter

import pytest
from flint import fmpq

from safemip.model.problem import Problem
from safemip.search.driver.branch_and_bound import BranchAndBound
from safemip.search.driver.review import Reviewer
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.search.differential import set_mode
from tests.search.presolve.enumeration import enumerate_problem


def planted(rng):
    """Two rows `>=` that are tight at a hidden point, and their sum `<=`, give or take a hair."""
    integer = [True] * 5 + [False] * 2
    hidden = [rng.randint(0, 1) if whole else fmpq(rng.randint(1, 5), 3) for whole in integer]
    rows = [[fmpq(rng.choice([-1, 1]) * rng.randint(k, k + 3)) for _ in hidden] for k in (1, 5)]
    rows.append([a + b for a, b in zip(*rows, strict=True)])
    sides = [sum(a * x for a, x in zip(row, hidden, strict=True)) for row in rows]
    return Problem(
        [fmpq(rng.randint(-9, 9)) for _ in hidden],
        [fmpq(0 if whole else -20) for whole in integer],
        [fmpq(1 if whole else 20) for whole in integer],
        integer,
        [list(range(len(hidden)))] * 3,
        rows,
        [*sides[:2], None],
        [None, None, sides[2] + fmpq(rng.choice([-1, 0, 1]), 10**18)],
    )


@pytest.mark.parametrize("mode", ["idle", "bare_lying"])
def test_the_exact_root_agrees_with_enumeration_and_the_checker(mode, monkeypatch, tmp_path):
    set_mode(monkeypatch, mode)
    monkeypatch.setattr(
        BranchAndBound, "is_due_for_review", lambda search: search.review is not None
    )
    doubt, doubted = Reviewer._by_exact_root, Counter()

    def doubt_at_once(reviewer, search):
        search.solver.exact_lps += 1
        was_due = not reviewer._has_doubted_root
        restart = doubt(reviewer, search)
        doubted[restart is not None] += was_due and reviewer._has_doubted_root
        return restart

    monkeypatch.setattr(Reviewer, "_by_exact_root", doubt_at_once)
    for seed in range(25):
        problem = planted(random.Random(seed))
        truth = enumerate_problem(problem)
        for proof in (None, tmp_path / "proof"):
            outcome = solve(problem, Settings(certificate=proof))
            assert (outcome.status, outcome.objective) == (truth.status, truth.objective), seed
        assert verify_certificate(proof, problem).claim == truth.status, seed
    assert doubted[True] and doubted[False]
