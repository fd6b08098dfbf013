"""A command whose work stops polling must still end, with what was known before."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from safemip.cli.solve_request import Caller

MODEL = Path(__file__).parents[2] / "instances" / "neumaier-shcherbina.mps"

# The replaced function hangs, after it has either sent Ctrl-C or left the rest to the time limit.
PROGRAM = """
import importlib, os, signal, sys, time
from safemip.cli import main, watchdog
from safemip.runtime.budget import Budget
module, name, stop = sys.argv[1:4]
del sys.argv[1:4]
def hang(*arguments, **_):
    if stop == "interrupted":
        os.kill(os.getpid(), signal.SIGINT)
    else:
        next(each for each in arguments if isinstance(each, Budget)).deadline = 0
        os.kill(os.getpid(), signal.SIGUSR1)  # The watchdog then looks at the clock again.
    time.sleep(600)
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGUSR1, lambda *_: None)
setattr(importlib.import_module(module), name, hang)
watchdog.GRACE_SECONDS = 0.01
main.main()
"""


def stuck(function, stop, *arguments):
    command = [sys.executable, "-c", PROGRAM, *function.rsplit(".", 1), stop, *arguments, "--json"]
    run = subprocess.run(command, capture_output=True, timeout=100, check=False)
    assert run.returncode == 3, run.stderr
    return json.loads(run.stdout)


def test_a_stuck_solve_reports_and_writes_its_incumbent(tmp_path):
    solution = tmp_path / "answer.sol"
    function = "safemip.search.mixed._statistics"
    report = stuck(function, "interrupted", "solve", MODEL, "--solution", solution)
    assert (report["status"], report["objective"]) == ("interrupted", "-2")
    assert report["solution"]["x20"] == "2"
    assert "x20 2\n" in solution.read_text()


def test_a_stuck_check_keeps_its_verdict_so_far(tmp_path):
    (tmp_path / "answer").write_text("".join(f"x{j + 1} {1 + j % 2}\n" for j in range(20)))
    report = stuck("safemip.audit.points.solve", "time_limit", "check", MODEL, tmp_path / "answer")
    assert (report["verdict"], report["objective"], report["optimum"]) == ("feasible", "-2", None)


@pytest.mark.parametrize("stop", ["time_limit", "interrupted"])
def test_stuck_bounds_are_unknown(stop):
    report = stuck("safemip.analysis.enclosure.solve_lp", stop, "bounds", MODEL)
    assert (report["status"], report["reasons"]) == ("unknown", [f"stopped early: {stop}"])


def test_a_stuck_analysis_keeps_its_finished_parts():
    report = stuck("safemip.analysis.report.find_face", "time_limit", "analyze", MODEL, "--face")
    assert (report["stopped"], report["face"]) == ("time_limit", None)
    assert report["size"]["rows"] == 20


@pytest.mark.parametrize(("presses", "code"), [(1, 0), (2, 3)])
def test_only_a_second_ctrl_c_costs_a_finished_answer(presses, code, command, monkeypatch):
    show = Caller.show

    def interrupted_show(*arguments):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        show(*arguments)

    monkeypatch.setattr(Caller, "show", interrupted_show)
    ended, output, _ = command("solve", MODEL)
    assert (ended, "optimal" in output) == (code, presses == 1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
