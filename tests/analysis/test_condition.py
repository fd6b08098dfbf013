from fractions import Fraction

import pytest

from safemip.analysis.condition import measure_condition
from safemip.runtime.budget import Budget
from tests.analysis.models import model, netlib


@pytest.mark.parametrize(
    ("name", "dual", "primal"), [("afiro", 1.0, 0.397390), ("sc50b", 0.421875, 0.0)]
)
def test_distances_match_the_published_table(name, dual, primal):
    condition = measure_condition(netlib(name), Budget())
    assert [round(float(end), 6) for end in condition.dual_distance] == [dual, dual]
    assert [round(float(end), 6) for end in condition.primal_distance] == [primal, primal]


def test_one_row_by_its_definition():
    # min -x with 2x <= 3: the side has to fall by 3, or the coefficient by 2.
    condition = measure_condition(model([-1], [[2]], [None], [3]), Budget())
    assert (condition.primal_distance, condition.dual_distance) == ((3, 3), (2, 2))
    assert condition.number == (Fraction(3, 2), Fraction(3, 2))


def test_an_infeasible_boxed_model_is_ill_posed_and_never_dual_infeasible():
    condition = measure_condition(model([1], [[1]], [2], [None], [0], [1]), Budget())
    assert condition.primal_distance == (0, 0)
    assert condition.dual_distance == condition.number == (None, None)


def test_a_limit_still_gives_enclosures():
    budget = Budget()
    problem = model([-1, -1], [[2, 1], [1, 3]], [None, None], [3, 1])
    partial = measure_condition(problem, budget, lambda *_: budget.stop())
    assert not partial.finished
    assert (partial.primal_distance, partial.dual_distance) == ((0, 3), (0, None))
