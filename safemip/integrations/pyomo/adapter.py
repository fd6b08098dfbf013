"""The solver object that Pyomo's `SolverFactory` returns, with its classic results."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, Self

from pyomo.common.collections import Bunch
from pyomo.core.expr import identify_variables
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import (
    ProblemSense,
    Solution,
    SolutionStatus,
    SolverFactory,
    SolverResults,
    SolverStatus,
    TerminationCondition,
)

from safemip import __version__
from safemip.api.floats import approximate, approximate_bound
from safemip.api.model import Model
from safemip.api.result import Result
from safemip.api.unproven import warn_if_unproven
from safemip.integrations.hosts import solve_options, unchanged
from safemip.live.pyomo_translation import Translation
from safemip.model.errors import ModelError
from safemip.model.outcome import Status
from safemip.model.values import NoSolutionError

_ALIASES = {"timelimit": "time_limit", "mipgap": "gap", "threads": "workers"}
_SUFFIXES = ("dual", "rc", "slack")
_ENDINGS = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    Status.GAP_LIMIT: (SolverStatus.ok, TerminationCondition.optimal),
    Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
    Status.TIME_LIMIT: (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    Status.NODE_LIMIT: (SolverStatus.aborted, TerminationCondition.maxEvaluations),
    Status.INTERRUPTED: (SolverStatus.aborted, TerminationCondition.userInterrupt),
}


@SolverFactory.register("safemip", doc="The exact MIP solver safemip")
class SafeMIP:
    """The exact solver for Pyomo.

    `options` holds the keyword arguments of `safemip.solve`. After a solve, `result` is the exact
    `safemip.Result` and `model` is the `safemip.Model` that was solved.
    """

    name = "safemip"

    def __init__(self, options: Mapping[str, Any] | None = None, **more: Any) -> None:
        more.pop("solver_io", None)
        self.options = Bunch(**{**(options or {}), **more})
        self.model: Model | None = None
        self.result: Result | None = None
        self._translation: Translation[Model] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """There is no licence or process to release."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def has_capability(self, capability: str) -> bool:
        return capability in ("linear", "integer", "sos1", "sos2")

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        load_solutions: bool = True,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        suffixes: Sequence[str] = (),
        symbolic_solver_labels: bool = True,
        keepfiles: bool = False,
        **more: Any,
    ) -> SolverResults:
        """Solve a `ConcreteModel`, and load the best point into it if there is one.

        Labels are always the model's own names, and there are no files to keep.
        """
        self.model = self.result = None
        if unknown := [name for name in suffixes if name not in _SUFFIXES]:
            raise ModelError(f"the suffix {unknown[0]!r} is not supported")
        translation = Translation(model, Model)
        settings: dict[str, Any] = {"verbose": bool(tee)}
        for given in (self.options, options or {}, more, {"timelimit": timelimit}):
            settings |= solve_options(given, _ALIASES)
        if warmstart:
            known = ((source.value, column) for source, column in translation.columns.items())
            settings["start"] = {column: value for value, column in known if value is not None}
        with unchanged(settings, lambda: Translation[Model](model, Model).model.to_problem()):
            result = translation.model.solve(**settings)
        self.model, self.result, self._translation = translation.model, result, translation
        results = _results(translation, result)
        if result.solution is not None and result.status != Status.UNBOUNDED:
            results._smap = SymbolMap()
            results.solution.insert(_solution(translation, result, results._smap))
            if load_solutions:
                model.solutions.load_from(results)
                results._smap_id = None
                results.solution.clear()
        if results.solver.termination_condition == TerminationCondition.optimal:
            warn_if_unproven(result, "Pyomo's termination condition is optimal")
        return results

    def value(self, expression: Any) -> Fraction:
        """The exact value of a Pyomo variable, objective or linear expression in the solution."""
        if self.result is None or self._translation is None:
            raise NoSolutionError("nothing has been solved yet")
        for variable in identify_variables(expression, include_fixed=False):
            if variable not in self._translation.columns:
                raise ModelError(f"{variable.name} is not in the solved model")
        return self.result[self._translation.expression(expression)]


def _results(translation: Translation[Model], result: Result) -> SolverResults:
    results, model = SolverResults(), translation.model
    solver, problem = results.solver, results.problem
    solver.name = f"safemip {__version__}"
    solver.status, solver.termination_condition = _ENDINGS[result.status]
    solver.termination_message = result.status.value
    solver.wallclock_time = result.seconds
    solver.statistics.branch_and_bound.number_of_created_subproblems = result.nodes
    maximize = model.sense == "maximize"
    problem.name = model.name
    problem.sense = ProblemSense.maximize if maximize else ProblemSense.minimize
    problem.number_of_objectives = int(translation.objective is not None)
    problem.number_of_variables = len(translation.columns)
    problem.number_of_constraints = len(translation.rows)
    bound = approximate_bound(result, maximize)
    if result.status == Status.UNBOUNDED:
        reached = bound
    elif result.objective is None:
        reached = -math.inf if maximize else math.inf
    else:
        reached = approximate(result.objective)
    problem.lower_bound, problem.upper_bound = (reached, bound) if maximize else (bound, reached)
    return results


def _solution(translation: Translation[Model], result: Result, symbols: SymbolMap) -> Solution:
    solution = Solution()
    solution.status = {
        Status.OPTIMAL: SolutionStatus.optimal,
        Status.GAP_LIMIT: SolutionStatus.feasible,
    }.get(result.status, SolutionStatus.stoppedByLimit)
    solution.gap = None if result.gap is None else approximate(result.gap)
    for source, column in translation.columns.items():
        symbols.addSymbol(source, source.name)
        entry = solution.variable[source.name] = {"Value": approximate(result[column.name])}
        if result.reduced_costs is not None:
            entry["Rc"] = approximate(result.reduced_costs[column.name])
    for source, row in translation.rows.items():
        symbols.addSymbol(source, source.name)
        solution.constraint[source.name] = entry = {}
        if distances := [side - result[row] for side in (row.lb, row.ub) if side is not None]:
            entry["Slack"] = approximate(min(distances, key=abs))
        if result.duals is not None:
            entry["Dual"] = approximate(result.duals[row])
    if translation.objective is not None and result.objective is not None:
        symbols.addSymbol(translation.objective, translation.objective.name)
        solution.objective[translation.objective.name] = {"Value": approximate(result.objective)}
    return solution
