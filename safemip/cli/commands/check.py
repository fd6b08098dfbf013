"""`safemip check`: judge another solver's answer."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from safemip.cli import options
from safemip.cli.output import ExitCode, libraries_silenced, show, show_json, warn
from safemip.cli.paths import check_outputs
from safemip.cli.progress_table import ProgressTable
from safemip.cli.watchdog import watched
from safemip.formats import Particulars, read_problem, read_solution
from safemip.model.scalars import public_or_none
from safemip.runtime.budget import Budget, LimitReached

if TYPE_CHECKING:
    from safemip.audit import CheckReport


def command(
    model: options.ModelPath,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="As a solver wrote it, or names and values.")
    ],
    time_limit: options.TimeLimit = None,
    feasibility_only: Annotated[
        bool, typer.Option("--feasibility-only", help="Do not search for a better point.")
    ] = False,
    certificate: options.Certificate = None,
    nearby: Annotated[
        str, typer.Option(metavar="R", help="How far a repair may move a value, relatively.")
    ] = "1e-5",
    tolerance: Annotated[
        str | None,
        typer.Option(metavar="T", help="Also say if the answer is right within this tolerance."),
    ] = None,
    gap: Annotated[
        str | None, typer.Option(metavar="G", help="The relative gap to go with it: T if unset.")
    ] = None,
    maximize: options.Maximize = False,
    minimize: options.Minimize = False,
    quiet: options.Quiet = False,
    as_json: options.Json = False,
) -> int:
    """Judge another solver's answer exactly."""
    budget = Budget(time_limit)
    sense, radius = options.forced_sense(maximize, minimize), options.ratio(nearby, "--nearby")
    room = options.optional_ratio(tolerance, "--tolerance")
    allowed = options.optional_ratio(gap, "--gap")
    if room is None and allowed is not None:
        raise typer.BadParameter("--gap needs --tolerance.")
    check_outputs([model, solution], [certificate])

    from safemip.audit import CheckReport, Promise, check_solution
    from safemip.search.state.settings import Settings

    promise = None if room is None else Promise(room, room if allowed is None else allowed)
    reached = [CheckReport(tolerance=public_or_none(room))]
    watch = watched(budget, lambda _: _report(reached[-1], as_json))
    with suppress(LimitReached, KeyboardInterrupt), nullcontext() if certificate else watch:
        particulars = Particulars(model)
        problem = read_problem(model, warn, budget, particulars)
        if sense is not None:
            problem = replace(problem, maximize=sense)
        claim = read_solution(solution, problem, warn, particulars)
        observer = None if quiet else ProgressTable(problem.maximize, silent_seconds=1.0)
        settings = Settings(certificate=certificate, observer=observer)
        with libraries_silenced():
            report = check_solution(
                problem, claim, settings, budget,
                feasibility_only=feasibility_only, nearby=radius, interim=reached.append,
                promise=promise,
            )  # fmt: skip
        reached.append(report)
    return _report(reached[-1], as_json)


def _report(report: CheckReport, as_json: bool) -> int:
    if as_json:
        show_json(report.to_json())
    else:
        show(report.explanation)
    return {True: ExitCode.PROVEN, False: ExitCode.REFUTED, None: ExitCode.STOPPED}[
        report.confirmed
    ]
