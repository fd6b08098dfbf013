"""The result of an audit as callers get it: names, `Fraction`s and words."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from safemip.audit.conflict import Conflict
from safemip.audit.verdict import Findings, Verdict
from safemip.audit.wording import explain, worst_breaches
from safemip.diagnosis.condition_names import names_by_key
from safemip.formats.outcomes import plain_data
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.model.scalars import public, public_or_none


@dataclass(frozen=True)
class Violation:
    kind: str
    """`row`, `bound`, `integrality`, `indicator`, `sos`, `semicontinuous` or `general`."""
    name: str
    absolute: Fraction
    relative: Fraction
    """`absolute` over the size of the limit that is passed, or over 1 if that is more."""


@dataclass(frozen=True)
class NamedConflict:
    """What cannot all hold, with each logical condition in the case nearest to the point."""

    rows: list[str]
    lower_bounds: list[str]
    upper_bounds: list[str]
    integers: dict[str, Fraction]
    indicators: list[str] = field(default_factory=list)
    sos: list[str] = field(default_factory=list)
    semicontinuous: list[str] = field(default_factory=list)
    general: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CheckReport:
    """True only if the answer was confirmed. `print(report)` gives the evidence in words."""

    verdict: Verdict = Verdict.UNDECIDED
    confirmed: bool | None = None
    """`None` if a limit came first."""
    feasible: bool | None = None
    """Of the point exactly as written. `None` for a claim of infeasibility or unboundedness."""
    objective: Fraction | None = None
    claimed_objective: Fraction | None = None
    repaired_objective: Fraction | None = None
    distance: Fraction | None = None
    """How far the repair moved the point."""
    optimum: Fraction | None = None
    dual_bound: Fraction | None = None
    better_objective: Fraction | None = None
    violation_count: int = 0
    violations: list[Violation] = field(default_factory=list, repr=False)
    """The worst few of each kind."""
    conflict: NamedConflict | None = field(default=None, repr=False)
    repaired_solution: dict[str, Fraction] | None = field(default=None, repr=False)
    better_solution: dict[str, Fraction] | None = field(default=None, repr=False)
    """The point that shows the answer suboptimal or refutes the claim. Zeros are left out."""
    explanation: list[str] = field(default_factory=lambda: ["verdict: undecided"], repr=False)
    dialect: list[str] = field(default_factory=list, repr=False)
    """A sentence for each place in the model's file that the solver reads otherwise."""
    tolerance: Fraction | None = field(default=None, repr=False)
    within_tolerance: bool | None = field(default=None, repr=False)
    """With a `tolerance`, whether the answer is right within it in all that was asked."""
    feasible_within_tolerance: bool | None = field(default=None, repr=False)
    optimal_within_tolerance: bool | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        return bool(self.confirmed)

    def __str__(self) -> str:
        return "\n".join(self.explanation)

    def to_json(self) -> dict[str, Any]:
        """The object that `safemip check --json` prints."""
        keys, is_asked = plain_data(self), self.tolerance is not None
        return {key: value for key, value in keys.items() if is_asked or "tolerance" not in key}


def make_report(findings: Findings) -> CheckReport:
    problem, claim = findings.problem, findings.claim
    repair, search = findings.repair, findings.search
    written = None if claim.assertion else claim.point
    repaired = repair.point if repair else None
    optimal = search is not None and search.status is Status.OPTIMAL
    report = CheckReport(
        verdict=findings.verdict,
        confirmed=findings.confirmed,
        feasible=findings.feasible,
        objective=public_or_none(findings.value(written)),
        claimed_objective=None if written is None else public_or_none(claim.objective),
        repaired_objective=public_or_none(findings.value(repaired)),
        distance=public(repair.distance) if repair and repaired is not None else None,
        optimum=public_or_none(search.objective if search and optimal else None),
        dual_bound=public_or_none(search.dual_bound if search else None),
        better_objective=public_or_none(findings.value(findings.counterexample)),
        violation_count=len(findings.breaches or []),
        violations=[
            Violation(breach.kind, breach.name, public(breach.absolute), public(breach.relative))
            for breach in worst_breaches(findings, each=20)
        ],
        conflict=_named(problem, repair.conflict) if repair and repair.conflict else None,
        repaired_solution=_nonzeros(problem, repaired),
        better_solution=_nonzeros(problem, findings.counterexample),
        explanation=list(explain(findings)),
        dialect=list(claim.dialect),
    )
    if (keeping := findings.keeping) is None:
        return report
    return replace(
        report,
        tolerance=public(keeping.promise.tolerance),
        within_tolerance=keeping.kept,
        feasible_within_tolerance=keeping.feasible,
        optimal_within_tolerance=keeping.optimal,
    )


def _nonzeros(problem: Problem, point: Point | None) -> dict[str, Fraction] | None:
    if point is None:
        return None
    return {name: public(x) for name, x in zip(problem.col_names, point, strict=True) if x}


def _named(problem: Problem, conflict: Conflict) -> NamedConflict:
    names = problem.col_names
    return NamedConflict(
        [problem.row_names[i] for i in conflict.rows],
        [names[j] for j in conflict.lower],
        [names[j] for j in conflict.upper],
        {names[j]: public(value) for j, value in conflict.fixed.items()},
        **names_by_key(problem, conflict.conditions),
    )
