"""Writes the certificate of an outcome."""

from __future__ import annotations

import os
from collections.abc import Callable

from safemip.model.outcome import Outcome, Status
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.proof.recorder import Recorder, write_unbounded
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.state.settings import Settings

_SILENT_SECONDS = 1.0
_SECONDS_BETWEEN_REPORTS = 3.0


def write_certificate(
    settings: Settings, log: ProofLog, outcome: Outcome, conclusion: Fact, budget: Budget
) -> None:
    """`outcome` is that of the minimisation on which `log` was opened."""
    path = settings.certificate
    assert isinstance(log, Recorder) and path is not None
    started = budget.elapsed()
    if settings.lazy is not None:
        log.stated = log.problem.with_rows(settings.lazy.rows, settings.lazy.names)
    point = None if outcome.point is None else list(outcome.point)
    if outcome.ray is not None and point is not None:
        write_unbounded(path, log.problem, point, outcome.ray)
        return
    lower = None if outcome.dual_bound is None else outcome.dual_bound - log.problem.offset
    # A Ctrl-C that ended the search does not count here, so that a further one can.
    earlier, budget.stopped = budget.stopped, None
    workers = min(settings.workers, os.cpu_count() or 1)
    progress = settings.report_writing and _now_and_then(settings.report_writing, budget)
    try:
        log.write(path, conclusion, point, lower, budget, workers, progress)
    except LimitReached:
        outcome.statistics["certificate_written"] = False
        outcome.status = Status.INTERRUPTED
    budget.stopped = budget.stopped or earlier
    outcome.statistics.setdefault("seconds", {})["certificate"] = budget.elapsed() - started


def _now_and_then(report: Callable[[str], None], budget: Budget) -> Callable[[float], None]:
    due = budget.elapsed() + _SILENT_SECONDS

    def hear(share: float) -> None:
        nonlocal due
        if (now := budget.elapsed()) >= due:
            due = now + _SECONDS_BETWEEN_REPORTS
            report(f"writing the certificate: {share:.0%}")

    return hear
