"""What becomes of a point that has been found: a witness, or a point of a larger program."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from flint import fmpq

from safemip.conic.exactness.moving_columns import NoPlay
from safemip.conic.exactness.witnessing import DOUBLE_BITS, Witnessing
from safemip.conic.guessing.restriction import Restriction
from safemip.conic.numerics.batches import Array
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.feasibility import Witness
from safemip.verify.verification import Rejected

_RAY_LENGTHS = (0, 12, 40, 100, 250, 600)
"""Binary logarithms, relative to the point's own size."""


class Goal:
    """A program of which feasible points are wanted. As it stands, it takes none."""

    def __init__(self, program: ConicProgram, budget: Budget, radius: fmpq | None = None) -> None:
        self.program, self.budget = program, budget
        self.witnessing = Witnessing(program, radius or fmpq(), budget)
        self.is_met = False
        self.obstacle = ""
        """Why it is not, as a phrase about the program."""
        self.estimate: float | None = None
        """What the first oracle took for the optimum."""
        self.whole: Goal | None = None

    def offer(self, guess: Vector, bits: int = DOUBLE_BITS, partner: Array | None = None) -> bool:
        """Whether a point near `guess` was taken. See `Witnessing` for the arguments."""
        try:
            point = self.witnessing.met(guess, bits)
        except np.linalg.LinAlgError:
            return False
        return point is not None and self.offer_exact(point, partner)

    def offer_exact(self, point: Vector, partner: Array | None = None) -> bool:
        self.budget.check()
        is_taken = self._take(point, partner)
        self.is_met |= is_taken
        return is_taken

    def blame(self, obstacle: str) -> None:
        self.obstacle = self.obstacle or obstacle
        if self.whole is not None:
            self.whole.blame(obstacle)

    def expect(self, value: float) -> None:
        if self.estimate is None:
            self.estimate = value
        if self.whole is not None:
            self.whole.expect(value)

    def _take(self, point: Vector, partner: Array | None) -> bool:
        return False


class Judged(Goal):
    """Each point goes as a witness to `judge`, which may raise `Rejected`."""

    def __init__(
        self, program: ConicProgram, budget: Budget, radius: fmpq, judge: Callable[[Witness], None]
    ) -> None:
        super().__init__(program, budget, radius)
        self._judge = judge

    def _take(self, point: Vector, partner: Array | None) -> bool:
        try:
            if (witness := self.witnessing.at(point, partner)) is None:
                return False
            self._judge(witness)
        except NoPlay as obstacle:
            self.blame(str(obstacle))
            return False
        except Rejected:
            return False
        return True


class Restricted(Goal):
    """Its points are passed on to the goal of the whole program."""

    whole: Goal

    def __init__(self, whole: Goal, restriction: Restriction) -> None:
        super().__init__(restriction.program, whole.budget)
        self.whole, self._restriction = whole, restriction

    def _take(self, point: Vector, partner: Array | None) -> bool:
        return self.whole.offer_exact(self._restriction.point(point))


class Relaxed(Goal):
    """The dual of a restricted program. Far along `ray`, its points are the whole dual's."""

    whole: Goal

    def __init__(self, whole: Goal, restriction: Restriction, ray: Vector) -> None:
        super().__init__(restriction.program.dual(), whole.budget)
        self.whole, self._restriction, self._ray = whole, restriction, ray

    def _take(self, point: Vector, partner: Array | None) -> bool:
        start = self._restriction.multipliers(point)
        size = _log_size(start) - _log_size(self._ray)
        lengths = _RAY_LENGTHS if any(self._ray.numerators) else (0,)
        points = (start + _shifted(self._ray, size + more) for more in lengths)
        if isinstance(self.whole, Judged):
            return any(map(self.whole.offer_exact, points))
        # Only one is passed on, or the tries would multiply with each restriction.
        inside = next(filter(self.whole.witnessing.checked, points), None)
        return inside is not None and self.whole.offer_exact(inside)


def _log_size(v: Vector) -> int:
    return max((p.bit_length() for p in v.numerators), default=0) - v.denominator.bit_length()


def _shifted(v: Vector, power: int) -> Vector:
    return Vector([p << max(power, 0) for p in v.numerators], v.denominator << max(-power, 0))
