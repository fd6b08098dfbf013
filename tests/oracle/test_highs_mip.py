"""HiGHS's branch and bound crashes the process on numbers that its own LP solver refuses."""

import numpy as np
import pytest
from highspy import _core

from safemip.bounds.float_lp import FloatLp
from safemip.oracle.highs_mip import Leash, search_points
from safemip.runtime.budget import Budget
from tests.lp.random_lps import dense_problem
from tests.search import differential


def _search(problem):
    lp = FloatLp.from_problem(problem)
    return search_points(lp, np.array([True, False]), np.inf, Leash(nodes=10), Budget())


@pytest.mark.parametrize("unit", [1, 10**9])
@pytest.mark.parametrize(("span", "asked"), [(10**6, True), (10**8, False), (10**16, False)])
def test_highs_is_not_asked_about_a_row_of_too_wide_a_span(unit, span, asked):
    findings = _search(dense_problem([1, 2], [[span * unit, unit]], [span * unit], [None]))
    assert findings.finished == bool(findings.points) == asked


def test_huge_bounds_reach_highs_as_infinite(monkeypatch):
    passed = []
    pass_model = _core._Highs.passModel

    def recording(highs, *arguments):
        passed.extend(ends.tolist() for ends in arguments[7:11])
        return pass_model(highs, *arguments)

    monkeypatch.setattr(_core._Highs, "passModel", recording)
    problem = dense_problem([1, 2], [[1, 1], [1, 2]], [3, 10**18], [10**18, None])
    problem.upper[1] = problem.rhs[0]
    _search(problem)
    assert passed == [[0, 0], [np.inf, np.inf], [3, -np.inf], [np.inf, np.inf]]


def test_a_big_m_model_that_crashes_highs_is_solved(monkeypatch, tmp_path):
    differential.set_mode(monkeypatch, "eager")
    assert differential.compare("big_m", 14682, tmp_path).status == "optimal"
