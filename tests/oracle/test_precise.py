import random
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from safemip.bounds.float_lp import AT_LOWER, BASIC, FloatLp
from safemip.lp.attempt import Attempt
from safemip.lp.checks import ExactLp
from safemip.lp.loops import pairs
from safemip.oracle.markov import recognise
from safemip.oracle.precise.boosting import IntegerLp, solve_at
from safemip.runtime.budget import Budget, LimitReached
from tests.lp import ill_conditioned as family
from tests.lp.random_lps import close_number, dense_problem, eliminate, plain_number, random_lp
from tests.oracle.test_highs import BudgetWithEvent


def claim_for(problem, bits, start=None, work=2**62, budget=None, process=None):
    lp = ExactLp(problem.minimization())
    rows = list(map(lp.matrix.row, range(lp.num_rows)))
    bounds = pairs(lp.lower), pairs(lp.upper)
    data = IntegerLp(lp.cost.numerators, problem.row_cols, rows, *bounds, process)
    if start is None:
        start = np.array([AT_LOWER] * lp.num_cols + [BASIC] * lp.num_rows, np.int8)
    return solve_at(bits, data, start, work, budget or Budget())


def objective_at(problem, claim):
    return Attempt(ExactLp(problem.minimization()), Budget()).with_basis(claim.basis).objective


@pytest.mark.parametrize(("number", "bits"), [(plain_number, 128), (close_number, 1024)])
def test_claims_match_elimination(number, bits):
    rng = random.Random(bits)
    for _ in range(300):
        problem = random_lp(rng, number)
        status, optimum = eliminate(problem)
        claim = claim_for(problem, bits)
        assert claim.status == status
        assert status != "optimal" or objective_at(problem, claim) == optimum


@pytest.mark.parametrize("dual", [False, True])
def test_a_degenerate_lp_is_solved(dual):
    """Many cones meet at zero, which is optimal since the costs are a sum of their normals."""
    rng = random.Random(6)
    rows = [[rng.choice([-1, 0, 0, 1]) for _ in range(25)] for _ in range(40)]
    cost = [sum(column[::3]) for column in zip(*rows, strict=True)]
    problem = dense_problem(cost, rows, [0] * 40, [None] * 40, [None] * 25)
    if dual:
        problem = dense_problem([0] * 40, list(zip(*rows, strict=True)), cost, cost)
    assert objective_at(problem, claim_for(problem, 128)) == 0


def test_more_bits_see_a_smaller_difference():
    problem = dense_problem([1], [[1], [1]], [1 + fmpq(1, 10**100), None], [None, 1])
    assert [claim_for(problem, bits).status for bits in (128, 1024)] == ["optimal", "infeasible"]


def test_a_singular_basis_and_a_lack_of_work_are_reported():
    problem = family.hilbert(20).problem
    assert claim_for(problem, 512, np.ones(40, np.int8)).status is None
    whole = claim_for(problem, 512)
    cut_short = claim_for(problem, 512, work=whole.work // 10)
    assert (whole.status, cut_short.status) == ("optimal", None)
    assert cut_short.work < whole.work // 5


def test_a_running_solve_is_stopped():
    budget = BudgetWithEvent(Budget.stop)
    with pytest.raises(LimitReached):
        claim_for(family.hilbert(40).problem, 4096, budget=budget)
    assert budget.polls == 3


@pytest.mark.parametrize("by_rows", [True, False])
def test_policy_iteration_spares_most_of_the_work(by_rows):
    known = family.failure_cascade(30, 10, 3)
    problem = known.problem if by_rows else family.visits(known).problem
    process = recognise(FloatLp.from_problem(problem.minimization()))
    assert (process.by_rows, process.is_chain) == (by_rows, False)
    claim = claim_for(problem, 256, process.policy, process=process)
    assert abs(objective_at(problem, claim)) == known.objective
    assert claim.work < claim_for(problem, 256).work / 2


def test_only_markov_models_are_recognised():
    chain = family.restarting_lanes(2, 10, 3).problem
    assert recognise(FloatLp.from_problem(chain)).is_chain
    unsigned = replace(chain, row_coefs=[list(map(abs, row)) for row in chain.row_coefs])
    network = dense_problem([1, 1, 1], [[1, -1, 0], [0, 1, -1], [-1, 0, 1]], [0] * 3, [None] * 3)
    few_owners = dense_problem([1] * 4, [[3, -1, -1, 0], [3, 0, -1, -1]], [1, 1], [None] * 2)
    for other in (unsigned, network, few_owners, family.hilbert(5).problem):
        assert recognise(FloatLp.from_problem(other)) is None
