import signal
from threading import Event, Thread

import numpy as np
import pytest
from flint import fmpq
from highspy import _core

from safemip.bounds.float_lp import AT_UPPER, BASIC, FloatLp
from safemip.oracle.highs import HighsLp
from safemip.oracle.highs_mip import Leash, search_points
from safemip.runtime.budget import Budget, LimitReached
from tests.analysis.models import rosen_suzuki
from tests.lp.random_lps import dense_problem

_HANG_SECONDS = 60


class BudgetWithEvent(Budget):
    """Runs `event` at its third poll, which comes from inside the simplex."""

    def __init__(self, event):
        super().__init__()
        self.event, self.polls = event, 0

    def exhausted(self):
        self.polls += 1
        if self.polls == 3:
            self.event(self)
        return super().exhausted()


@pytest.mark.parametrize("exponent", [0, 25, -25])
def test_scaling_hides_extreme_magnitudes_from_highs(exponent):
    unit = fmpq(10) ** exponent
    problem = dense_problem([-unit, -1], [[3 * unit, 1], [unit, 3]], [None, None], [unit, unit])
    lp = FloatLp.from_problem(problem)
    assert HighsLp(lp, Budget()).solve().basis.tolist() == [BASIC, BASIC, AT_UPPER, AT_UPPER]
    assert np.allclose(HighsLp(lp, Budget()).solve().x / [1, 10.0**exponent], 0.25)


@pytest.mark.parametrize("error", [LimitReached, KeyboardInterrupt])
def test_a_running_solve_is_stopped(monkeypatch, error):
    noticed, join = Event(), Thread.join
    monkeypatch.setattr(Thread, "join", lambda thread: noticed.set() or join(thread))

    def press_ctrl_c(_):
        """HiGHS has a thread of its own, which would finish before the main one wakes."""
        signal.raise_signal(signal.SIGINT)
        noticed.wait(_HANG_SECONDS)

    budget = BudgetWithEvent(Budget.stop if error is LimitReached else press_ctrl_c)
    with pytest.raises(error):
        HighsLp(FloatLp.from_problem(rosen_suzuki(40, 20, 40)[0]), budget).solve()
    assert budget.polls < 10


def test_duals_and_rays_are_positive_on_a_left_side_and_negative_on_a_right_side():
    def guess(rows):
        problem = dense_problem([1, 2], rows, [3, None], [None, 1])
        return HighsLp(FloatLp.from_problem(problem), Budget()).solve()

    assert guess([[1, 1], [1, 0]]).y.tolist() == [2, -1]
    assert np.sign(guess([[1, 1], [1, 1]]).farkas).tolist() == [1, -1]


def test_highs_accepts_every_option_that_we_set(monkeypatch):
    """It reports a wrong name, type or range only by a status, and then keeps the old value."""
    verdicts = {}
    set_option = _core._Highs.setOptionValue

    def checked(highs, name, value):
        verdicts[name, value] = set_option(highs, name, value)

    monkeypatch.setattr(_core._Highs, "setOptionValue", checked)
    lp = FloatLp.from_problem(dense_problem([1, 2], [[2, 2]], [3], [None]))
    assert HighsLp(lp, Budget(60)).solve().status == "optimal"
    findings = search_points(lp, np.ones(2, bool), np.inf, Leash(nodes=10), Budget())
    assert findings.points[0].tolist() == [2, 0]
    assert set(verdicts.values()) == {_core.HighsStatus.kOk}
