import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import safemip
from safemip.formats import write_problem
from safemip.search.parallel import processes
from safemip.search.parallel.pool import Pool
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.search.parallel.kills import kill_and_resume, kill_by_nodes
from tests.search.parallel.models import market_split
from tests.search.parallel.pools import InlinePool, wait_for_workers

_HANG_SECONDS = 300
# It has no `__main__` guard. It stands still at its worker's first report until its input is
# closed, so that a signal meets an unfinished search on a machine of any speed.
_SCRIPT = """
import sys, pytest, safemip
from tests.search.parallel import pools
def stand_still(*_):
    print("working", flush=True)
    sys.stdin.read()
patches = pytest.MonkeyPatch()
pools.hand_out_tiny_tasks(patches)
pools.wait_for_workers(patches, 1)
patches.setattr(pools.Pool, "credit", stand_still)
print("started", flush=True)
print(safemip.solve(sys.argv[1], workers=2, checkpoint=sys.argv[2]).status)
"""


def test_a_small_model_starts_no_worker(monkeypatch):
    monkeypatch.setattr(processes, "_Child", lambda *_: pytest.fail("a worker was started"))
    problem, optimum = market_split(10)
    assert solve(problem, Settings(workers=4)).objective == optimum


def test_threads_switch_sooner_only_while_a_pool_has_workers():
    sys.setswitchinterval(usual := 0.005)
    first, second = InlinePool(1), InlinePool(1)
    assert sys.getswitchinterval() == pytest.approx(usual)
    for pool in (first, first, second):
        pool.links()
        assert sys.getswitchinterval() < usual / 10
    for pool in (first, second):
        pool.close()
    assert sys.getswitchinterval() == pytest.approx(usual, rel=0.01)


def test_a_killed_worker_is_replaced_and_none_is_left(monkeypatch, tmp_path, eager):
    """One worker dies holding the first task, and the search waits for the next one's report."""
    children, send, patience = [], processes._Child.send, pytest.MonkeyPatch()

    def kill_the_first_at_its_task(link, message):
        if link._process not in children:
            children.append(link._process)
        elif len(children) == 1:
            link._process.kill()
        send(link, message)

    monkeypatch.setattr(processes._Child, "send", kill_the_first_at_its_task)
    monkeypatch.setattr(Pool, "credit", lambda *_: patience.undo())
    problem, optimum = market_split(12)
    wait_for_workers(patience, 1)
    try:
        outcome = solve(problem, Settings(workers=2, certificate=tmp_path / "proof.vipr"))
    finally:
        patience.undo()
    assert (outcome.status, outcome.objective) == ("optimal", optimum)
    assert verify_certificate(tmp_path / "proof.vipr", problem)
    assert outcome.statistics["counts"]["workers_lost"] == 1
    assert outcome.statistics["counts"]["tasks"]
    assert len(children) == 2
    assert all(child.poll() is not None for child in children)


def test_the_search_goes_on_if_no_worker_can_start(monkeypatch, tmp_path, eager, caplog):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    problem, optimum = market_split(12)
    assert solve(problem, Settings(workers=2)).objective == optimum
    assert "cannot start it" in caplog.text


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGINT"])
def test_no_worker_outlives_a_script_that_gets_a_signal(tmp_path, name):
    write_problem(market_split(40, enumerated=False)[0], tmp_path / "model.mps")
    (tmp_path / "script.py").write_text(_SCRIPT)
    run = subprocess.Popen(
        [sys.executable, "script.py", "model.mps", "run.ckpt"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(safemip.__file__).parents[1])},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        assert [run.stdout.readline(), run.stdout.readline()] == ["started\n", "working\n"]
        run.send_signal(getattr(signal, name))
        # The worker shares this standard error, so it ends only once the worker has gone.
        output, errors = run.communicate(timeout=_HANG_SECONDS)
    finally:
        run.kill()
    assert not errors
    assert output.endswith("interrupted\n") == (name != "SIGKILL")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_run_killed_at_random_moments_ends_with_a_valid_certificate(tmp_path):
    problem, optimum = market_split(22)
    write_problem(problem, tmp_path / "model.mps")
    ending = kill_and_resume(tmp_path / "model.mps", tmp_path, 3, kill_by_nodes)
    first, second, third = ending.resumed_after
    assert 0 == first < second < third < ending.answer["nodes"]
    assert (ending.answer["status"], ending.answer["objective"]) == ("optimal", str(optimum))
    assert ending.verification["valid"]
