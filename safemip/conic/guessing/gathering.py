"""Gathers the evidence on a program: points for both ends, or else rays."""

from __future__ import annotations

from functools import partial

from flint import fmpq

from safemip.conic.guessing.facial_reduction import with_objective_row
from safemip.conic.guessing.goals import Goal
from safemip.conic.guessing.pursuit import Pursuit, for_points
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Kind
from safemip.verify.conic.evidence import Evidence, Role

_ENOUGH = fmpq(1, 10**7)
"""The relative width past which more is tried."""
_REFUTED_BY = {Role.POINT: Role.DUAL_RAY, Role.DUAL_POINT: Role.RAY}


def gather(evidence: Evidence, budget: Budget) -> dict[Role, str]:
    """Returns what stood in the way of each point, if anything is known to. Raises `LimitReached`."""
    goals = {
        role: Goal(evidence.subject(role), evidence.radius, partial(evidence.add, role), budget)
        for role in _REFUTED_BY
    }
    sought = set()

    def refute(role: Role) -> bool:
        ray = _REFUTED_BY[role]
        if ray not in sought and role not in evidence.values:
            sought.add(ray)
            improving = with_objective_row(evidence.subject(ray), Kind.NONNEGATIVE, 1)
            for_points(
                Goal(improving, evidence.radius, partial(evidence.add, ray), budget)
            ).any_point()
        return ray in evidence.values

    pursuit = Pursuit(*goals.values())
    doubted = pursuit.first_solve()
    if not any(refute(role) for role, goal in goals.items() if goal is doubted):
        pursuit.persist(partial(_is_narrow, evidence))
    if not refute(Role.POINT) and refute(Role.DUAL_POINT) and Role.POINT not in evidence.values:
        pursuit.any_point()
    return {role: goal.obstacle for role, goal in goals.items()}


def _is_narrow(evidence: Evidence) -> bool:
    lower, upper = evidence.ends
    if lower is None or upper is None:
        return False
    return bool(upper - lower <= _ENOUGH * max(abs(lower), abs(upper), fmpq(1)))
