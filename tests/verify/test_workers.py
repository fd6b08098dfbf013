"""The verdict does not depend on who checks which line."""

import gc
import pickle
import random
import subprocess
import sys
from collections import deque

import pytest

import safemip
from safemip.cli import progress_bar
from safemip.cli.main import run
from safemip.verify import sharing, workers
from safemip.verify.verification import Rejected
from tests.verify.sample import SAMPLE, edited
from tests.verify.test_forgeries import FORGERIES

pytestmark = pytest.mark.usefixtures("tiny_batches")


class Simulated(workers.Worker):
    """A worker in this process that gets the same messages, and is busy and late at random."""

    rng = random.Random(0)

    def __init__(self):
        self.derivations, self.reports = None, deque()

    def tell(self, message):
        if self.derivations is None:
            self.derivations = pickle.loads(message)
        else:
            self.derivations.skip(*pickle.loads(message))

    def ask(self, steps):
        try:
            report = self.derivations.check(pickle.loads(steps))
        except Rejected as rejection:
            report = rejection
        self.reports.append(workers.encode(report))

    def backlog(self):
        return self.rng.randrange(6)

    def ready(self):
        return self.rng.random() < 0.3

    def report(self):
        if isinstance(report := pickle.loads(self.reports.popleft()), Rejected):
            raise report
        return report

    def close(self):
        pass


@pytest.fixture
def children(monkeypatch):
    """The processes that get started."""
    started, popen = [], subprocess.Popen

    def start(*arguments, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    return started


@pytest.mark.parametrize("name", [None, *FORGERIES])
def test_every_sharing_gives_the_same_verdict(verify, monkeypatch, name):
    text = edited(SAMPLE, *FORGERIES[name][1:]) if name else SAMPLE
    alone = verify(text)
    assert alone.valid == (name is None)
    monkeypatch.setattr(sharing, "Worker", Simulated)
    Simulated.rng.seed(0)
    for count in [2, 3, 4] * 4:
        assert verify(text, workers=count) == alone


def test_the_first_of_several_faults_is_reported(verify, monkeypatch):
    text = edited(SAMPLE, "a G 1 1", "a G 2 1", "b G 1 1", "b G 1/0 1", "lin 2 9 1 0 1", "trust")
    monkeypatch.setattr(sharing, "Worker", Simulated)
    assert {verify(text, workers=3).line for _ in range(20)} == {21}


@pytest.mark.parametrize("name", [None, "a weaker branch", "a use after the last"])
def test_real_processes_agree_and_end(verify, children, name):
    text = edited(SAMPLE, *FORGERIES[name][1:]) if name else SAMPLE
    assert verify(text, workers=3) == verify(text)
    assert [child.returncode is not None for child in children] == [True, True]


def test_a_small_certificate_starts_no_process(verify, children, monkeypatch):
    monkeypatch.setattr(sharing, "_WORTH_A_WORKER", len(SAMPLE))
    assert verify(SAMPLE, workers=4)
    assert not children


@pytest.mark.parametrize("program", ["pass", "print('noise')"])
def test_a_dead_worker_gives_no_verdict(verify, monkeypatch, program):
    monkeypatch.setattr(workers, "_START", program)
    with pytest.raises(safemip.SafeMIPError, match="no verdict"):
        verify(SAMPLE, workers=2)


def test_an_interrupt_leaves_no_process(verify, children):
    def interrupt(done, total):
        if children:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        verify(SAMPLE, workers=2, progress=interrupt)
    assert [child.returncode is not None for child in children] == [True]
    assert gc.isenabled()


def test_the_function_reports_progress_and_checks_its_arguments(tmp_path):
    path, calls = tmp_path / "proof.vipr", []
    path.write_text(SAMPLE)
    assert safemip.verify(path, progress=lambda *counts: calls.append(counts))
    assert calls == [(done, 8) for done in range(1, 9)]
    for options in ({"workers": 0}, {"workers": True}, {"workers": 257}, {"progress": 1}):
        with pytest.raises(safemip.ModelError, match=next(iter(options))):
            safemip.verify(path, **options)


def test_a_fault_in_the_progress_function_is_not_blamed_on_the_file(verify):
    def log(done, total):
        raise OSError("the disk is full")

    with pytest.raises(OSError, match=r"^the disk is full"):
        verify(SAMPLE, progress=log)


def test_a_report_that_leaves_out_a_step_gives_no_verdict(verify, monkeypatch):
    class Forgetful(Simulated):
        def backlog(self):
            return 0

        def report(self):
            bases, *rest = super().report()
            return bases[1:], *rest

    monkeypatch.setattr(sharing, "Worker", Forgetful)
    with pytest.raises(safemip.SafeMIPError, match="no verdict"):
        verify(SAMPLE, workers=2)


@pytest.mark.parametrize(
    ("terminal", "silence", "options", "shown"),
    [
        (True, 0, [], True),
        (False, 0, [], False),
        (True, 999, [], False),
        (True, 0, ["--json"], False),
    ],
)
def test_the_bar_is_for_long_checks_on_a_terminal(
    tmp_path, capsys, monkeypatch, terminal, silence, options, shown
):
    (tmp_path / "proof.vipr").write_text(SAMPLE)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(progress_bar, "_SILENT_SECONDS", silence)
    assert run(["verify", str(tmp_path / "proof.vipr"), *options]) == 0
    errors = capsys.readouterr().err
    assert ("12% of 8 derivations" in errors and errors.endswith(" \r")) if shown else not errors
