import pytest
from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.oracle import highs
from safemip.runtime.budget import Budget
from tests.lp import ill_conditioned as family
from tests.lp.lying_oracle import install_lying_oracle
from tests.lp.test_solve import assert_proven

# Each takes a size from 1 to 4.
FAMILIES = {
    "lanes": lambda n: family.restarting_lanes(3, 10 * n, 4),
    "haste": lambda n: family.restarting_lanes(2, 10 * n, 4, haste=2),
    "ruin": lambda n: family.gamblers_ruin(20 * n, 3),
    "cascade": lambda n: family.failure_cascade(5 * n, 4, 3),
    "mixing": lambda n: family.slow_mixing(20 * n, 2, 25),
    "visits": lambda n: family.visits(family.slow_mixing(20 * n, 2, 25)),
    "fit": lambda n: family.polynomial_fit(lambda x: 1 / (3 + x), 5 * n, 25 * n),
    "quotient": lambda n: family.rational_fit(n + 1, 15 * n, True),
    "no quotient": lambda n: family.rational_fit(n + 1, 15 * n, False),
    "intervals": lambda n: family.rounding_intervals(2 * n, 40 * n, 90, True),
    "no intervals": lambda n: family.rounding_intervals(2 * n, 40 * n, 90, False),
    "Hamming": lambda n: family.delsarte(2 ** (n + 2) - 1, 3),
    "Hadamard": lambda n: family.delsarte(20 * n, 10 * n),
    "Reed-Solomon": lambda n: family.delsarte(8 * n, 3 * n, 32),
    "no code": lambda n: family.delsarte(20 * n, 10 * n, more_than=40 * n),
    "Hilbert": lambda n: family.hilbert(8 * n),
    "moments": lambda n: family.moments(2 * n, 15 * n),
    "no measure": lambda n: family.moments(2 * n, 15 * n, "infeasible"),
    "its dual": lambda n: family.moments(2 * n, 15 * n, "unbounded"),
    "range": lambda n: family.beyond_range(6 * n, 400),
}


def assert_solved(known):
    problem = known.problem.minimization()
    solution = solve_lp(problem, Budget())
    assert solution.status == known.status
    if known.status == "optimal":
        assert solution.objective == known.objective * (-1 if known.problem.maximize else 1)
    assert_proven(problem, solution)


@pytest.mark.parametrize("name", FAMILIES)
def test_floats_find_the_known_answers(name, monkeypatch):
    monkeypatch.setattr("safemip.lp.solve.rational_simplex", None)
    assert_solved(FAMILIES[name](4))


@pytest.mark.parametrize("name", FAMILIES)
def test_lying_oracles_change_no_answer(name, monkeypatch):
    install_lying_oracle(monkeypatch)
    assert_solved(FAMILIES[name](1))


@pytest.mark.parametrize("name", ["lanes", "haste", "visits", "fit", "Reed-Solomon", "range"])
def test_highs_is_not_asked_where_it_is_lost(name, monkeypatch):
    monkeypatch.setattr(highs, "HighsLp", None)
    assert_solved(FAMILIES[name](4))


def test_the_exchange_finds_chebyshevs_error():
    """The grid holds the extremes of the cubic of least deviation, which is 1/32 on [0, 1]."""
    assert family.polynomial_fit(lambda x: x**3, 2, 21).objective == fmpq(1, 32)
