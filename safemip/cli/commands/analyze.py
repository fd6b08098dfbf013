"""`safemip analyze`: a model's hazards, optimal face, conditioning and circuit imbalance."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from safemip.cli import options
from safemip.cli.output import ExitCode, libraries_silenced, show, show_json, tell, warn
from safemip.cli.watchdog import watched
from safemip.formats import read_problem
from safemip.model.outcome import Status
from safemip.runtime.budget import Budget, LimitReached

if TYPE_CHECKING:
    from safemip.analysis.report import Analysis

_BAR_WIDTH = 30


def command(
    model: options.ModelPath,
    face: Annotated[
        bool, typer.Option("--face", help="Prove which variables can leave their bounds.")
    ] = False,
    condition: Annotated[
        bool, typer.Option("--condition", help="Find the distances to infeasibility.")
    ] = False,
    imbalance: Annotated[
        bool, typer.Option("--imbalance", help="Estimate the circuit imbalance.")
    ] = False,
    time_limit: options.TimeLimit = None,
    quiet: options.Quiet = False,
    as_json: options.Json = False,
) -> int:
    """Show a model's size and hazards.

    With options, study the face, condition or imbalance of its LP relaxation.
    """
    from safemip.analysis import Analysis, analyze_problem
    from safemip.runtime.interrupts import stopping_on_interrupt

    budget = Budget(time_limit)
    progress = None if quiet else _ProgressBar()
    analysis, overview_only = Analysis(relaxation=False), not (face or condition or imbalance)

    def report_stop(status: Status) -> int:
        return _report(replace(analysis, stopped=status), overview_only, as_json)

    try:
        with watched(budget, report_stop), stopping_on_interrupt(budget):
            problem = read_problem(model, warn, budget)
            with libraries_silenced():
                analyze_problem(problem, face, condition, imbalance, budget, progress, analysis)
    except LimitReached as limit:
        return report_stop(limit.status)
    return _report(analysis, overview_only, as_json)


def _report(analysis: Analysis, overview_only: bool, as_json: bool) -> int:
    if as_json:
        show_json(analysis.to_json())
    else:
        from safemip.analysis.wording import describe_analysis

        show(describe_analysis(analysis, overview_only, "--json"))
    return ExitCode.STOPPED if analysis.stopped else ExitCode.PROVEN


class _ProgressBar:
    """Redrawn in place on a terminal. Elsewhere it is a line at each quarter."""

    def __call__(self, task: str, done: int, total: int) -> None:
        filled = _BAR_WIDTH * done // total
        line = f"{task:15} [{'#' * filled:{_BAR_WIDTH}}] {done}/{total} LPs"
        if sys.stderr is not None and sys.stderr.isatty():
            print(line, end="\n" if done == total else "\r", file=sys.stderr, flush=True)
        elif 4 * done // total > 4 * (done - 1) // total:
            tell(line)
