"""The host's own runs of HiGHS. Each test has a process, since HiGHS's state lasts as long."""

import subprocess
import sys
from pathlib import Path

import pytest

_SCRIPT = """
import sys, threading, highspy
from safemip.runtime.budget import Budget
from safemip.bounds.float_lp import FloatLp
from safemip.oracle.highs import HighsLp
from tests.api.models import hard_model, production

def host(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.maximize(highs.addVariable(0, 3))
    assert highs.getObjectiveValue() == 3, highs.getModelStatus()

for step in sys.argv[1:]:
    if step == "safemip":
        lp = FloatLp.from_problem(production()[0].to_problem())
        assert HighsLp(lp, Budget()).solve().basis is not None
        assert production()[0].solve().objective == 36
        hard_model().solve(node_limit=20)
        assert threading.active_count() == 1
    else:
        host(int(step))
"""


@pytest.mark.parametrize("steps", ["safemip 2", "2 safemip 2"])
def test_the_host_may_run_on_any_number_of_threads(steps):
    words = [sys.executable, "-c", _SCRIPT, *steps.split()]
    done = subprocess.run(words, cwd=Path(__file__).parents[2], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
