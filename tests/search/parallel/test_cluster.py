"""A real Dask scheduler and two workers, all on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import safemip
from safemip.model.errors import SafeMIPError
from safemip.search.parallel import cluster
from safemip.search.parallel.pool import Pool
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.requirements import optional
from tests.search.parallel.models import market_split
from tests.search.parallel.pools import wait_for_workers

_HANG_SECONDS = 300
_ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """A client, and the process of each worker by its address."""
    distributed = optional("distributed")
    meeting = str(tmp_path / "scheduler.json")
    environment = os.environ | {"PYTHONPATH": str(Path(safemip.__file__).parents[1])}
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", meeting]
            process = subprocess.Popen([*command, *_ON_LOOPBACK], cwd=tmp_path, env=environment)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client = distributed.Client(scheduler_file=meeting, timeout=_HANG_SECONDS)
        stack.enter_context(client)
        client.wait_for_workers(2, timeout=_HANG_SECONDS)
        by_pid = {worker.pid: worker for worker in workers}
        yield client, {place: by_pid[pid] for place, pid in client.run(os.getpid).items()}


def test_a_cluster_finishes_the_proof_after_a_worker_is_killed(dask, monkeypatch, tmp_path, eager):
    client, workers = dask
    problem, optimum = market_split(13)
    reporters = []

    def kill_the_third_to_report(_pool, link):
        reporters.append(link.place)
        if len(reporters) == 3:
            workers[link.place].kill()

    wait_for_workers(monkeypatch, 1)
    monkeypatch.setattr(Pool, "credit", kill_the_third_to_report)
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", _HANG_SECONDS)
    settings = Settings(scheduler=client.scheduler.address, certificate=tmp_path / "proof.vipr")
    outcome = solve(problem, settings)
    assert (outcome.status, outcome.objective) == ("optimal", optimum)
    assert verify_certificate(settings.certificate, problem)
    assert outcome.statistics["counts"]["workers_lost"]
    assert set(reporters[3:]) - {reporters[2]}

    outcome = solve(problem, Settings(scheduler=client))
    assert outcome.objective == optimum
    assert outcome.statistics["counts"]["tasks"]
    assert client.status == "running"


def test_an_unreachable_scheduler_is_named(monkeypatch):
    optional("distributed")
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(SafeMIPError, match=f"cannot reach the Dask scheduler at '{address}'"):
            solve(market_split(8)[0], Settings(scheduler=address))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SafeMIPError, match="needs the package distributed"):
        solve(market_split(8)[0], Settings(scheduler="unused"))


def test_a_resident_that_dask_has_made_anew_refuses_to_go_on():
    with pytest.raises(SafeMIPError, match="state was lost"):
        cluster._Resident().answer(1, b"")
