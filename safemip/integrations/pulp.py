"""safemip as a PuLP solver: `problem.solve(SafeMIP())`. Coefficients are passed in memory."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from safemip.api.floats import approximate
from safemip.api.model import Model
from safemip.api.result import Result
from safemip.api.unproven import warn_if_unproven
from safemip.integrations.hosts import importing, solve_options, unchanged
from safemip.model.errors import ModelError, SafeMIPError
from safemip.model.outcome import Status
from safemip.model.values import NoSolutionError

with importing("pulp"):
    import pulp

    from safemip.live.pulp_translation import Translation

_ALIASES = {"gapRel": "gap", "maxNodes": "node_limit", "threads": "workers"}
_PROVEN = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
# PuLP's own solvers call any run with a point optimal, and tell the difference in `sol_status`.
_STOPPED_WITH_POINT = (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
_STOPPED_WITHOUT_POINT = (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


class SafeMIP(pulp.LpSolver):
    """The exact solver for PuLP.

    It takes PuLP's `mip`, `msg`, `timeLimit`, `gapRel`, `maxNodes`, `threads` and `warmStart`, and
    the keyword arguments of `safemip.solve`. After a solve, `result` is the exact `safemip.Result`
    and `model` is the `safemip.Model` that was solved.
    """

    name = "SafeMIP"

    def __init__(
        self, mip: bool = True, msg: bool = False, timeLimit: float | None = None, **options: Any
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)
        self.model: Model | None = None
        self.result: Result | None = None
        self._translation: Translation[Model] | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> SafeMIP:
        return type(self)(
            self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict
        )

    def actualSolve(self, lp: pulp.LpProblem) -> int:
        """Solve `lp`, and store its status, values, duals and slacks on it."""
        self.model = self.result = None
        try:
            translation = Translation(lp, Model)
            options = self._options(translation)
            with unchanged(options, lambda: Translation(lp, Model).model.to_problem()):
                result = translation.model.solve(**options)
        except SafeMIPError as error:
            raise pulp.PulpSolverError(f"SafeMIP: {error}") from error
        self.model, self.result, self._translation = translation.model, result, translation
        has_point = result.solution is not None and result.status != Status.UNBOUNDED
        self._store(result, translation, has_point)
        stopped = _STOPPED_WITH_POINT if has_point else _STOPPED_WITHOUT_POINT
        lp.assignStatus(*_PROVEN.get(result.status, stopped))
        if lp.status == pulp.LpStatusOptimal:
            warn_if_unproven(result, "PuLP's status is Optimal")
        return lp.status

    def actualResolve(self, lp: pulp.LpProblem, **kwargs: Any) -> int:
        return self.actualSolve(lp, **kwargs)

    def value(self, expression: pulp.LpVariable | pulp.LpAffineExpression) -> Fraction:
        """The exact value of a PuLP variable or expression in the last solution."""
        if self.result is None or self._translation is None:
            raise NoSolutionError("nothing has been solved yet")
        affine = pulp.LpAffineExpression(expression)
        columns = self._translation.columns
        if missing := [variable for variable in affine if variable not in columns]:
            raise ModelError(f"{missing[0].name} is not in the solved problem")
        return self.result[self._translation.terms(affine) + affine.constant]

    def _options(self, translation: Translation[Model]) -> dict[str, Any]:
        if self.options:
            raise ModelError(f"command-line options are not supported: {self.options}")
        given = {"time_limit": self.timeLimit, "relax": not self.mip, "verbose": bool(self.msg)}
        given |= self.optionsDict
        if given.pop("warmStart", False):
            known = ((source.varValue, column) for source, column in translation.columns.items())
            given["start"] = {column: value for value, column in known if value is not None}
        return solve_options(given, _ALIASES)

    def _store(self, result: Result, translation: Translation[Model], has_point: bool) -> None:
        costs, duals = result.reduced_costs, result.duals
        for variable, column in translation.columns.items():
            variable.varValue = approximate(result[column.name]) if has_point else None
            variable.dj = None if costs is None else approximate(costs[column.name])
        for constraint, row in translation.rows:
            constraint.pi = None if duals is None else approximate(duals[row])
            constraint.slack = None
            side = row.ub if row.lb is None else row.lb
            if has_point and side is not None:
                constraint.slack = approximate(side - result[row])


# This lets `pulp.getSolver("SafeMIP")` and PuLP's import of a solver from JSON find the class.
getattr(pulp.apis, "_all_solvers", []).append(SafeMIP)
