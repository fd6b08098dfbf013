from fractions import Fraction

import numpy as np
import pytest

import safemip
from tests.api.models import market_split
from tests.requirements import optional

optimize = optional("scipy.optimize")


def test_a_hair_below_two_gives_one():
    constraint = optimize.LinearConstraint([[1e10]], ub=19999999999.999)
    result = safemip.milp([-1], constraints=constraint, integrality=1)
    assert isinstance(result, optimize.OptimizeResult)
    assert (result.status, result.success, result.x.tolist(), result.fun) == (0, True, [1], -1)
    assert (result.mip_dual_bound, result.mip_gap, result.exact.objective) == (-1, 0, -1)


def test_statuses_are_scipys():
    matrix, sides = market_split()
    hard = {"integrality": 1, "bounds": (0, 1), "constraints": (matrix, sides, sides)}
    results = [
        safemip.milp(np.zeros(50), **hard, options={"time_limit": 0.01}),
        safemip.milp(np.zeros(50), **hard, options={"node_limit": 1}),
        safemip.milp([1], integrality=1, constraints=([[2]], 1, 1)),
        safemip.milp([-1], integrality=1),
    ]
    assert [result.status for result in results] == [1, 1, 2, 3]
    assert all(result.x is result.fun is None and not result.success for result in results)


def test_random_models_agree_with_scipy():
    rng = np.random.default_rng(4)
    for _ in range(15):
        c, matrix = rng.integers(-9, 9, 5), rng.integers(-5, 6, (3, 5))
        rows = [(matrix[0], -3, 8), optimize.LinearConstraint(matrix[1], ub=4), (matrix[2], 1)]
        model = {"integrality": [1, 1, 0, 1, 0], "bounds": optimize.Bounds(-2, 3)}
        ours = safemip.milp(c, constraints=rows, **model)
        theirs = optimize.milp(c, constraints=rows, **model)
        assert (ours.status, ours.fun) == (theirs.status, pytest.approx(theirs.fun, abs=1e-4))


def test_tuples_keep_fractions_and_large_integers():
    result = safemip.milp(
        [-1, -1], bounds=(0, [2**60 + 1, np.inf]), constraints=([[0, 3]], 0, Fraction(1, 7))
    )
    assert list(result.exact.solution.values()) == [2**60 + 1, Fraction(1, 21)]


def test_three_constraints_are_not_taken_for_one():
    rows = [([1], 1, 9), ([1], 2, 8), ([1], 3, 7)]
    assert safemip.milp([1], constraints=rows).fun == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"integrality": 0.5}, "integers 0-3"),
        ({"bounds": (0, np.nan)}, "NaN"),
        ({"constraints": ([[1, 2]], 0, 1)}, "shape of `A`"),
        ({"constraints": ([[np.nan]], 0, 1)}, "NaN"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(arguments, cause):
    with pytest.raises(safemip.ModelError, match=cause):
        safemip.milp([1], **arguments)


def test_an_unknown_option_warns_as_in_scipy():
    with pytest.warns(RuntimeWarning, match="mip_heuristic_effort"):
        assert safemip.milp([1], options={"mip_heuristic_effort": 1, "presolve": False}).success
