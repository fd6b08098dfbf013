"""Writes the certificate of an outcome."""

from __future__ import annotations

from pathlib import Path

from safemip.model.outcome import Outcome, Status
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.proof.recorder import Recorder, write_unbounded
from safemip.runtime.budget import Budget, LimitReached


def write_certificate(
    path: Path, log: ProofLog, outcome: Outcome, conclusion: Fact, budget: Budget
) -> None:
    """`outcome` is that of the minimisation on which `log` was opened."""
    assert isinstance(log, Recorder)
    started = budget.elapsed()
    point = None if outcome.point is None else list(outcome.point)
    if outcome.ray is not None and point is not None:
        write_unbounded(path, log.problem, point, outcome.ray)
        return
    lower = None if outcome.dual_bound is None else outcome.dual_bound - log.problem.offset
    # A Ctrl-C that ended the search does not count here, so that a further one can.
    earlier, budget.stopped = budget.stopped, None
    try:
        log.write(path, conclusion, point, lower, budget)
    except LimitReached:
        outcome.statistics["certificate_written"] = False
        outcome.status = Status.INTERRUPTED
    budget.stopped = budget.stopped or earlier
    outcome.statistics.setdefault("seconds", {})["certificate"] = budget.elapsed() - started
