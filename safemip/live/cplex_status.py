"""What the status of a `cplex.Cplex` claims, whether a user or docplex has solved it."""

from __future__ import annotations

from typing import Any

from safemip.formats.solutions import Assertion
from safemip.live.holdings import CUT_OFF, NOT_SOLVED, no_answer, no_point

INFINITY = 1e20
_NO_CUTOFF = 1e75
_ASSERTIONS = {
    "infeasible": Assertion.INFEASIBLE,
    "MIP_infeasible": Assertion.INFEASIBLE,
    "unbounded": Assertion.UNBOUNDED,
    "MIP_unbounded": Assertion.UNBOUNDED,
    "infeasible_or_unbounded": Assertion.INFEASIBLE_OR_UNBOUNDED,
    "MIP_infeasible_or_unbounded": Assertion.INFEASIBLE_OR_UNBOUNDED,
}
# CPLEX calls these optimal although it has seen the point miss its tolerances.
_OPTIMAL_WITH_VIOLATIONS = ("optimal_infeasible", "MIP_optimal_infeasible")


def assertion_of(engine: Any, host: str) -> Assertion | None:
    """What is asserted, or `None` if there is a point to judge. Raises if there is neither."""
    solution = engine.solution
    if not solution.get_status():
        raise no_answer(host, NOT_SOLVED)
    status = solution.status[solution.get_status()]
    if status == "MIP_infeasible" and _has_cutoff(engine):
        raise no_answer(host, CUT_OFF)
    if status in _ASSERTIONS:
        return _ASSERTIONS[status]
    if "relaxed" in status or status.startswith("conflict"):
        raise no_answer(host, f"its status {status} is that of feasopt or the conflict refiner")
    has_point = solution.get_solution_type() != solution.type.none
    if not has_point or not (solution.is_primal_feasible() or status in _OPTIMAL_WITH_VIOLATIONS):
        raise no_point(host, status)
    return None


def _has_cutoff(engine: Any) -> bool:
    tolerances, objective = engine.parameters.mip.tolerances, engine.objective
    if objective.get_sense() == objective.sense.maximize:
        return tolerances.lowercutoff.get() > -_NO_CUTOFF
    return tolerances.uppercutoff.get() < _NO_CUTOFF
