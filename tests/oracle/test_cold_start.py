"""The choice between our simplex and the interior point method."""

from __future__ import annotations

import math

import numpy as np
import pytest

from safemip.oracle import highs
from safemip.oracle.cold_start import FOR_LP, Allowance, ColdStart
from safemip.oracle.simplex import DualSimplex, LpStatus
from safemip.runtime.budget import Budget, LimitReached
from tests.oracle.test_simplex import DenseLp, check_optimal, random_lp

LP = random_lp(np.random.default_rng(0), 150, 200, 0.1)
NEVER = math.inf


def started(
    allowance: Allowance, lp: DenseLp = LP, budget: Budget | None = None
) -> tuple[DualSimplex, ColdStart]:
    sparse = lp.sparse()
    simplex = DualSimplex(sparse)
    nonzeros = len(sparse.value)
    return simplex, ColdStart(simplex, nonzeros, lambda: sparse, allowance, budget or Budget())


@pytest.fixture(autouse=True)
def short_steps(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("safemip.oracle.cold_start._WORK_PER_STEP", 0)


@pytest.mark.parametrize(
    ("allowance", "switches"),
    [
        (FOR_LP, False),
        (Allowance(0, 1, 1, NEVER, NEVER), True),
        (Allowance(0, NEVER, 1, 0, NEVER), True),
        (Allowance(0, NEVER, 1, NEVER, 0.2), True),
        (Allowance(0, NEVER, 1, NEVER, NEVER, 0.99), True),
        (Allowance(0, NEVER, 1, NEVER, NEVER), False),
        (Allowance(NEVER, 1, 1, 0, 0), False),
    ],
)
def test_either_method_ends_at_the_optimum(allowance: Allowance, switches: bool) -> None:
    simplex, start = started(allowance)
    assert start.solve() == LpStatus.OPTIMAL
    assert start.has_switched == switches
    check_optimal(simplex, LP)


def test_the_simplex_goes_on_if_crossover_gives_no_basis(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(highs.HighsLp, "solve_by_interior_point", lambda _: highs.Guess(None))
    simplex, start = started(Allowance(0, 1, 1, 0, 0))
    assert start.solve() == LpStatus.OPTIMAL and start.has_switched
    check_optimal(simplex, LP)


def test_pauses_change_no_pivot() -> None:
    (whole, at_once), (paused, in_turns) = started(FOR_LP), started(FOR_LP)
    at_once.solve()
    pauses = 0
    while in_turns.solve(work=1) == LpStatus.ITERATION_LIMIT:
        pauses += 1
    assert pauses > 1 and paused.iterations == whole.iterations


def test_a_stopped_budget_raises() -> None:
    budget = Budget()
    budget.stop()
    with pytest.raises(LimitReached):
        started(FOR_LP, budget=budget)[1].solve()
