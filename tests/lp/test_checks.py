"""The exact checks refuse a proof that fails by the least amount."""

import numpy as np
import pytest
from flint import fmpq

from safemip.lp.checks import ExactLp, Primal
from safemip.lp.solution import if_infeasible, if_optimal, if_unbounded
from safemip.lp.vector import Vector
from tests.lp.random_lps import dense_problem

HAIR = fmpq(1, 10**400)


def vector(*values):
    return Vector.of(list(map(fmpq, values)))


@pytest.mark.parametrize(
    ("x", "y", "optimal"),
    [
        ((1, 0), 1, True),
        ((1 + HAIR, 0), 1, False),
        ((1, 0), 1 + HAIR, False),
        ((1, -HAIR), 1, False),
    ],
)
def test_an_optimum_must_be_feasible_and_complementary(x, y, optimal):
    lp = ExactLp(dense_problem([1, 0], [[1, 0]], [1], [None]))
    solution = if_optimal(lp, Primal(lp, vector(*x)), vector(y), np.zeros(3, np.int8))
    assert (solution is not None) == optimal


@pytest.mark.parametrize(("gap", "infeasible"), [(0, False), (HAIR, True)])
def test_a_farkas_combination_must_be_strictly_violated(gap, infeasible):
    lp = ExactLp(dense_problem([0], [[1], [1]], [1 + gap, None], [None, 1]))
    assert (if_infeasible(lp, vector(1, -1), None) is not None) == infeasible


@pytest.mark.parametrize(
    ("x", "ray", "unbounded"),
    [
        ((0, 0), (1, 1), True),
        ((0, 0), (0, 1), False),  # the objective stays level
        ((0, 0), (1 + HAIR, 1), False),  # the row stops it
        ((HAIR, 0), (1, 1), False),  # the start is infeasible
    ],
)
def test_a_ray_must_improve_for_ever_from_a_feasible_point(x, ray, unbounded):
    lp = ExactLp(dense_problem([-1, 0], [[1, -1]], [None], [0]))
    assert (if_unbounded(lp, Primal(lp, vector(*x)), vector(*ray), None) is not None) == unbounded
