"""The work of `safemip solve`: read a model, solve it exactly, and report."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from safemip.cli.output import ExitCode, libraries_silenced, show, show_json, tell, warn
from safemip.cli.paths import check_outputs
from safemip.cli.progress_table import ProgressTable
from safemip.cli.summary import describe_outcome, describe_problem
from safemip.cli.watchdog import watched
from safemip.diagnosis.caution import compare_with_floats
from safemip.formats import outcome_json, read_problem, write_solution
from safemip.model.errors import FileError
from safemip.model.logic.census import count_logic, describe_dropped
from safemip.model.outcome import Change, Outcome, Snapshot, Status
from safemip.model.problem import Point, Problem
from safemip.remedies.remedy import describe_changes, remedied
from safemip.runtime.budget import Budget, LimitReached
from safemip.runtime.interrupts import stopping_on_interrupt
from safemip.search.state.settings import Settings, check_ranging, check_workers

if TYPE_CHECKING:
    from safemip.diagnosis.disagreement import Disagreement


class Request(NamedTuple):
    """A command line that has been found valid."""

    model: Path
    time_limit: float | None = None
    node_limit: int | None = None
    gap: fmpq | None = None
    relax: bool = False
    tolerance: fmpq | None = None
    snap: bool = False
    start: Path | None = None
    sense: bool | None = None
    solution: Path | None = None
    certificate: Path | None = None
    certify_symmetry: bool = False
    workers: int = 1
    scheduler: str | None = None
    checkpoint: Path | None = None
    debug_solution: Path | None = None
    quiet: bool = False
    as_json: bool = False
    ranging: bool = False
    solutions: int | None = None


class Caller:
    """Gives a solve its model and takes its answer: a shell here, or a host in `cli/ampl`."""

    def read(self, request: Request, budget: Budget) -> Problem:
        return read_problem(request.model, warn, budget)

    def start(self, request: Request, problem: Problem) -> Mapping[int, fmpq] | None:
        return dict(enumerate(_point(request.start, problem))) if request.start else None

    def show(self, request: Request, problem: Problem, outcome: Outcome) -> None:
        if request.as_json:
            show_json(outcome_json(problem, outcome))
        else:
            show(describe_outcome(problem, outcome))

    def caution(self, found: Disagreement) -> None:
        warn(found.sentence(on_command_line=True))

    def exit_code(self, status: Status) -> ExitCode:
        return ExitCode.PROVEN if status.proven else ExitCode.STOPPED


def carry_out(request: Request, caller: Caller | None = None) -> int:
    """Solve and report, and return the exit code."""
    budget, caller = Budget(request.time_limit), caller or Caller()
    check_workers(request.workers, request.scheduler)
    check_outputs(
        [request.model, request.start, request.debug_solution],
        [request.solution, request.certificate, request.checkpoint],
    )
    known = _Known(budget, caller)
    # Proofs, checkpoints and other processes need an orderly end, however long that takes.
    orderly = request.certificate or request.checkpoint or request.scheduler or request.workers > 1

    def report_known(status: Status) -> None:
        _report(request, known, known.outcome(status))

    stopped = caller.exit_code(Status.INTERRUPTED)
    try:
        with nullcontext() if orderly else watched(budget, report_known, stopped):
            outcome = _read_and_solve(request, known, budget)
    except LimitReached as limit:
        outcome = known.outcome(limit.status)
    except KeyboardInterrupt:
        outcome = known.outcome(Status.INTERRUPTED)
    with stopping_on_interrupt(budget, once=True):  # A long answer takes seconds to print.
        _report(request, known, outcome)
    code = caller.exit_code(outcome.status)
    with suppress(KeyboardInterrupt):  # The answer is out, and only the advice would be lost.
        _advise(request, known, outcome, budget, code)
    return code


def _advise(
    request: Request, known: _Known, outcome: Outcome, budget: Budget, code: ExitCode
) -> None:
    with watched(budget, lambda _: None, code), libraries_silenced():
        found = compare_with_floats(known.problem, outcome, budget, request.node_limit)
    if found:
        known.caller.caution(found)
    if not request.quiet and (found or outcome.status is Status.INFEASIBLE):
        tell("'safemip explain' shows which rows and bounds decide this")


class _Known:
    """An observer that keeps the latest incumbent and bound, for another thread to read."""

    def __init__(self, budget: Budget, caller: Caller) -> None:
        self.caller = caller
        self.problem = Problem([], [], [], [], [], [], [], [])
        self.snapped: list[Change] | None = None
        self.dropped: dict[str, int] | None = None
        self.table: ProgressTable | None = None
        self._budget = budget
        self._latest = Outcome(Status.INTERRUPTED)

    def __call__(self, snapshot: Snapshot) -> None:
        point = self._latest.point if snapshot.new_point is None else snapshot.new_point
        self._latest = Outcome(
            Status.INTERRUPTED, point, snapshot.objective, snapshot.dual_bound, nodes=snapshot.nodes
        )
        if self.table is not None:
            self.table(snapshot)

    def outcome(self, status: Status) -> Outcome:
        return replace(self._latest, status=status, seconds=self._budget.elapsed())


def _read_and_solve(request: Request, known: _Known, budget: Budget) -> Outcome:
    problem = known.caller.read(request, budget)
    if request.sense is not None:
        problem = replace(problem, maximize=request.sense)
    if request.relax:
        if problem.logic:
            known.dropped = count_logic(problem)
            tell(describe_dropped(known.dropped))
        problem = problem.relaxation()
    if request.ranging:
        check_ranging(problem, "--relax")
    problem, known.snapped = remedied(problem, request.tolerance, request.snap)
    known.problem = problem
    for line in describe_changes(known.snapped):
        tell(line)
    if not request.quiet:
        tell(describe_problem(problem))
        known.table = ProgressTable(problem.maximize)

    from safemip.search.solver import solve

    settings = Settings(
        node_limit=request.node_limit,
        gap=request.gap,
        ranging=request.ranging,
        solutions=request.solutions,
        start=known.caller.start(request, problem),
        certificate=request.certificate,
        certify_symmetry=request.certify_symmetry,
        observer=known,
        workers=request.workers,
        scheduler=request.scheduler,
        checkpoint=request.checkpoint,
        debug_point=_optimum(request.debug_solution, problem) if request.debug_solution else None,
        announce=tell,
        report_writing=None if request.quiet else tell,
    )
    with libraries_silenced():
        return solve(problem, settings, budget)


def _report(request: Request, known: _Known, outcome: Outcome) -> None:
    problem, outcome.tolerance, outcome.snapped = known.problem, request.tolerance, known.snapped
    outcome.wants_ranges, outcome.dropped = request.ranging, known.dropped
    if request.solutions is not None and outcome.solutions is None:  # The search did not return.
        outcome.solutions = [] if outcome.point is None else [list(outcome.point)]
        outcome.solution_values = list(map(problem.objective_value, outcome.solutions))
    try:
        if request.solution:
            write_solution(problem, outcome, request.solution)
    finally:  # A full disk must not cost the answer.
        known.caller.show(request, problem, outcome)


def _point(path: Path, problem: Problem) -> Point:
    from safemip.formats import read_solution

    point = read_solution(path, problem, warn).point
    if point is None:
        raise FileError(path, "the file holds no point")
    return point


def _optimum(path: Path, problem: Problem) -> Point:
    point = _point(path, problem)
    if not problem.is_feasible(point):
        raise FileError(path, "--debug-solution needs an exactly feasible point, and this is none")
    return point
