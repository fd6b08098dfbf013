"""Gathers the evidence on a program: points for both ends, or else rays."""

from __future__ import annotations

from functools import partial

from flint import fmpq

from safemip.conic.guessing.facial_reduction import with_objective_row
from safemip.conic.guessing.goals import Goal, Judged
from safemip.conic.guessing.pursuit import Aim, Pursuit
from safemip.conic.numerics.precise_path import Allowance
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Kind
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.evidence import Evidence, Role

_ENOUGH = fmpq(1, 10**7)
"""The relative width past which more is tried."""
_REFUTED_BY = {Role.POINT: Role.DUAL_RAY, Role.DUAL_POINT: Role.RAY}


class EvidenceSearch:
    def __init__(self, evidence: Evidence, budget: Budget) -> None:
        self.evidence, self.budget = evidence, budget
        self.goals = {role: self._goal(role, evidence.subject(role)) for role in _REFUTED_BY}
        self._allowance = Allowance()
        aim = Aim(self._is_narrow, self._allowance)
        self.pursuit = Pursuit(self.goals[Role.POINT], self.goals[Role.DUAL_POINT], aim)
        self._sought: set[Role] = set()
        data = evidence.program.costs, evidence.program.constants
        costs, constants = (max(map(abs, part.values()), default=fmpq(1)) for part in data)
        self._unit = min(costs * constants, fmpq(1))

    def run(self) -> None:
        """Raises `LimitReached`."""
        doubted = self.pursuit.begin()
        if not any(self._is_refuted_early(role, doubted) for role in self.goals):
            self.pursuit.persist()
        if Role.RAY in self.evidence.values:
            self._seek(Role.POINT, self.evidence.program)
        if not self._refute(Role.POINT) and self._refute(Role.DUAL_POINT):
            self._seek(Role.POINT, self.evidence.program)

    def _is_refuted_early(self, role: Role, doubted: Goal | None) -> bool:
        """Equations that contradict each other by a rounding error escape every float solver."""
        goal, ray = self.goals[role], _REFUTED_BY[role]
        if not goal.is_met and (weights := goal.witnessing.equations.contradiction()) is not None:
            self._goal(ray, self.evidence.subject(ray)).offer_exact(weights)
        return ray in self.evidence.values or (goal is doubted and self._refute(role))

    def _refute(self, role: Role) -> bool:
        """Whether a ray shows that there is no point in that role."""
        ray = _REFUTED_BY[role]
        if role not in self.evidence.values:
            self._seek(ray, with_objective_row(self.evidence.subject(ray), Kind.NONNEGATIVE, 1))
        return ray in self.evidence.values

    def _seek(self, role: Role, program: ConicProgram) -> None:
        if role not in self.evidence.values and role not in self._sought:
            self._sought.add(role)
            goal = self.goals.get(role) or self._goal(role, program)
            Pursuit(goal, None, Aim(lambda: goal.is_met, self._allowance)).any_point()

    def _goal(self, role: Role, program: ConicProgram) -> Judged:
        return Judged(program, self.budget, self.evidence.radius, partial(self.evidence.add, role))

    def _is_narrow(self) -> bool:
        lower, upper = self.evidence.ends
        if lower is None or upper is None:
            return False
        return bool(upper - lower <= _ENOUGH * max(abs(lower), abs(upper), self._unit))
