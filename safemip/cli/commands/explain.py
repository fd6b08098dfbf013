"""`safemip explain`: why a model is infeasible, or how firm its optimum is."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from safemip.cli import options
from safemip.cli.output import ExitCode, libraries_silenced, show, show_json, tell, warn
from safemip.cli.paths import check_outputs
from safemip.cli.watchdog import watched
from safemip.formats import read_problem
from safemip.formats.models import check_model_suffix
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget, LimitReached

_SILENT_SECONDS = 1.0


def command(
    model: options.ModelPath,
    time_limit: options.TimeLimit = None,
    certificate: options.Certificate = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the conflict as an MPS or LP file.")
    ] = None,
    maximize: options.Maximize = False,
    minimize: options.Minimize = False,
    quiet: options.Quiet = False,
    as_json: options.Json = False,
) -> int:
    """Say why a model is infeasible or fragile.

    An answer is fragile if it hangs on the last digits of the data.
    """
    budget, sense = Budget(time_limit), options.forced_sense(maximize, minimize)
    check_outputs([model], [certificate, output])
    if output is not None:
        check_model_suffix(output)

    from safemip.diagnosis.inquiry import Inquiry, investigate
    from safemip.diagnosis.report import make_explanation

    inquiry = Inquiry(Problem([], [], [], [], [], [], [], []))

    def announce(line: str) -> None:
        if not quiet and budget.elapsed() >= _SILENT_SECONDS:
            tell(line)

    def report(stopped: Status | None) -> int:
        found = make_explanation(inquiry if stopped is None else inquiry.cut_short(stopped))
        try:
            if output is not None and found.conflict is not None:
                found.write(output)
            elif output is not None:
                warn(f"there is no conflict, so {output} is not written")
        finally:  # A full disk must not cost the answer.
            if as_json:
                show_json(found.to_json())
            else:
                show(found.explanation)
        return ExitCode.PROVEN if found.stopped is None else ExitCode.STOPPED

    try:
        with nullcontext() if certificate else watched(budget, report):
            problem = read_problem(model, warn, budget)
            inquiry.problem = problem if sense is None else replace(problem, maximize=sense)
            with libraries_silenced():
                investigate(inquiry, certificate, budget, announce)
    except LimitReached as limit:
        return report(limit.status)
    except KeyboardInterrupt:
        return report(Status.INTERRUPTED)
    return report(None)
