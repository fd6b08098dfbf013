"""`safemip.check`: judge an answer that is in a file or in memory."""

from __future__ import annotations

from functools import partial

from safemip.api.arguments import (
    LIVE_MODELS,
    FilePath,
    ModelSource,
    as_budget,
    as_model,
    as_output,
    as_path,
    column_values,
    is_path,
    nonnegative,
)
from safemip.api.progress import Observer
from safemip.api.reporting import warn
from safemip.api.result import Result
from safemip.api.solving import Solution
from safemip.audit import CheckReport, Promise, check_solution
from safemip.formats import Claim, Particulars, read_solution
from safemip.formats.solutions import Assertion
from safemip.live.recognition import is_live, live_answer
from safemip.model.builder import ModelBuilder
from safemip.model.errors import ModelError
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.model.scalars import Number, flag, public
from safemip.runtime.budget import LimitReached
from safemip.search.state.settings import Settings


def check(
    model: ModelSource,
    solution: Solution | None = None,
    *,
    time_limit: Number | None = None,
    feasibility_only: bool = False,
    certificate: FilePath | None = None,
    nearby: Number = "1e-5",
    tolerance: Number | None = None,
    gap: Number | None = None,
    verbose: bool = False,
) -> CheckReport:
    """Judge another solver's answer exactly.

    Args:
        model: A `Model`, the path of a model file, or a model of gurobipy, cplex, docplex,
            highspy, pyscipopt, PuLP or Pyomo.
        solution: A solver's solution file, a `Result`, values by variable or name (an omitted
            variable is zero), or a value for each variable. By default, the answer that the other
            library's model holds.
        time_limit: Seconds of wall time. The verdict is then whatever has been proven.
        feasibility_only: Do not search for a better point.
        certificate: Where to write a VIPR proof of the verdict.
        nearby: How far, relatively, a repair may move a value.
        tolerance: Also say whether the answer is right within this much. The verdict stays exact.
        gap: The relative gap that goes with that, by default the tolerance.
        verbose: Print the progress of the search to standard output.

    Returns:
        A report that is true only if the answer is confirmed. It prints as the evidence in words.
    """
    budget, radius = as_budget(time_limit), nonnegative(nearby, "nearby")
    feasibility_only = flag(feasibility_only, "feasibility_only")
    verbose = flag(verbose, "verbose")
    promise = _promise(tolerance, gap)
    proof = as_output(certificate, "certificate", model, solution)
    particulars = Particulars(as_path(model, "model")) if is_path(model) else None
    if solution is not None:
        try:
            model = as_model(model, verbose, budget, particulars)
        except LimitReached:
            return CheckReport(tolerance=public(promise.tolerance) if promise else None)
        problem = model.to_problem()
        claim = _claim(model, problem, solution, verbose, particulars)
    elif is_live(model):
        problem, claim = live_answer(model)
        model = ModelBuilder.from_problem(problem)
    else:
        raise ModelError(f"solution must be given, unless model is {LIVE_MODELS}")
    observer = Observer(model, problem.col_names, None, verbose)
    return check_solution(
        problem,
        claim,
        Settings(certificate=proof, observer=observer if observer.wanted else None),
        budget,
        feasibility_only=feasibility_only,
        nearby=radius,
        promise=promise,
    )


def _promise(tolerance: Number | None, gap: Number | None) -> Promise | None:
    if tolerance is None:
        if gap is not None:
            raise ModelError("gap needs a tolerance")
        return None
    room = nonnegative(tolerance, "tolerance")
    return Promise(room, room if gap is None else nonnegative(gap, "gap"))


def _claim(
    model: ModelBuilder,
    problem: Problem,
    solution: Solution,
    verbose: bool,
    particulars: Particulars | None,
) -> Claim:
    if is_path(solution):
        path = as_path(solution, "solution")
        return read_solution(path, problem, partial(warn, verbose=verbose), particulars)
    if isinstance(solution, Result):
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return Claim(None, Assertion(solution.status.value))
        if solution.solution is None:
            raise ModelError(f"solution claims nothing: its status is {solution.status}")
        solution = solution.solution
    values = column_values(model, solution, "solution")
    return Claim([values.get(col, ZERO) for col in range(problem.num_cols)])
