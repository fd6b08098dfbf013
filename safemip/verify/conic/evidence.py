"""What feasible points and rays prove about a program, by weak duality."""

from __future__ import annotations

from enum import StrEnum
from functools import cached_property

from flint import fmpq

from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.feasibility import Witness, value_reached
from safemip.verify.verification import Rejected


class Role(StrEnum):
    POINT = "POINT"
    DUAL_POINT = "DUAL"
    RAY = "RAY"
    """It improves the objective without end."""
    DUAL_RAY = "FARKAS"
    """It does so for the dual, which leaves the program no feasible point."""


class Evidence:
    """The witnesses that have passed, and what follows for every program within the radius."""

    def __init__(self, program: ConicProgram, radius: fmpq) -> None:
        self.program, self.radius = program, radius
        self.witnesses: dict[Role, Witness] = {}
        self.values: dict[Role, fmpq] = {}

    @cached_property
    def dual(self) -> ConicProgram:
        return self.program.dual()

    def subject(self, role: Role) -> ConicProgram:
        """The program of which a witness in that role is a feasible point."""
        program = self.program if role in (Role.POINT, Role.RAY) else self.dual
        return program.rays() if role in (Role.RAY, Role.DUAL_RAY) else program

    def add(self, role: Role, witness: Witness) -> None:
        """Keep the witness unless one that is as good is known. Raises `Rejected`."""
        subject = self.subject(role)
        value = value_reached(subject, witness, self.radius)
        if role in (Role.RAY, Role.DUAL_RAY) and subject.direction * value >= 0:
            raise Rejected("the ray does not improve the objective")
        if role not in self.values or subject.direction * (value - self.values[role]) < 0:
            self.witnesses[role], self.values[role] = witness, value

    @property
    def status(self) -> str:
        if Role.DUAL_RAY in self.values:
            return "infeasible"
        if Role.POINT in self.values and Role.RAY in self.values:
            return "unbounded"
        if Role.POINT in self.values and Role.DUAL_POINT in self.values:
            return "bounded"
        return "unknown"

    @property
    def ends(self) -> tuple[fmpq | None, fmpq | None]:
        """A lower and an upper bound on the optimum. `None` is infinite."""
        reached, limit = self.values.get(Role.POINT), self.values.get(Role.DUAL_POINT)
        return (reached, limit) if self.program.maximize else (limit, reached)
