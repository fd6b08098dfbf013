"""What becomes of a point that has been found: a witness, or a point of a larger program."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from safemip.conic.floats.batches import Array
from safemip.conic.guessing.restriction import Restriction
from safemip.conic.witnesses.moving_columns import NoPlay
from safemip.conic.witnesses.witnessing import DOUBLE_BITS, Witnessing
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.feasibility import Witness
from safemip.verify.verification import Rejected

_RAY_LENGTHS = (0, 12, 30, 60, 120)
"""Binary logarithms, relative to the point's own size."""


class Goal:
    """A program of which feasible points are wanted. `accept` may raise `Rejected`."""

    def __init__(
        self, program: ConicProgram, radius: fmpq, accept: Callable[[Witness], None], budget: Budget
    ) -> None:
        self.program, self.budget = program, budget
        self.witnessing = Witnessing(program, radius, budget)
        self._accept = accept
        self.is_met = False
        self.obstacle = ""
        """Why it is not, as a phrase about the program."""

    def offer(self, point: Vector, bits: int = DOUBLE_BITS, partner: Array | None = None) -> bool:
        self.budget.check()
        try:
            if (witness := self.witnessing.near(point, bits, partner)) is None:
                return False
            self._accept(witness)
        except NoPlay as obstacle:
            self.obstacle = str(obstacle)
            return False
        except Rejected:
            return False
        self.is_met = True
        return True

    def restricted(self, restriction: Restriction) -> Goal:
        return self._through(restriction.program, lambda x: self.offer(restriction.point(x)))

    def relaxed(self, restriction: Restriction, ray: Vector) -> Goal:
        """This is the dual of the program that was restricted, and `ray` showed the faces."""

        def pass_on(y: Vector) -> bool:
            start = restriction.multipliers(y)
            size = _log_size(start) - _log_size(ray)
            lengths = (Vector.of([fmpq(2) ** (size + more)]) for more in _RAY_LENGTHS)
            return any(self.offer(start + _times(ray, length)) for length in lengths)

        return self._through(restriction.program.dual(), pass_on)

    def _through(self, program: ConicProgram, pass_on: Callable[[Vector], bool]) -> Goal:
        def accept(witness: Witness) -> None:
            if not pass_on(point_of(witness)):
                raise Rejected

        return Goal(program, fmpq(), accept, self.budget)


def point_of(witness: Witness) -> Vector:
    return Vector(list(map(int, witness.numerators)), int(witness.denominator))


def _log_size(v: Vector) -> int:
    return max((p.bit_length() for p in v.numerators), default=0) - v.denominator.bit_length()


def _times(v: Vector, factor: Vector) -> Vector:
    [above] = factor.numerators
    return Vector([p * above for p in v.numerators], v.denominator * factor.denominator)
