"""Bounds on the optimum of every member of a family (Jansson's two algorithms).

Both enclose a basic solution of a float LP for all members at once. Where the box may cross a
bound, that bound is moved inwards by a margin and the LP is solved again. A box of feasible points
gives an upper bound, and one of feasible duals a lower bound.

With `r = (c - A'y, y)` and `z = (x, Ax)`, `c'x = r'z` for every `x` and `y`. The bounds are
evaluated in that form, in which the width of the box counts only to second order.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from itertools import islice

import numpy as np

from safemip.analysis.basic_box import BasicBox
from safemip.analysis.family import Constraints, Family
from safemip.analysis.interior.interior_point import guess_faces
from safemip.analysis.interior.newton_systems import DenseSystem
from safemip.analysis.interval_system import MAX_ORDER, Unverified
from safemip.analysis.intervals import Interval, Mask
from safemip.bounds.float_lp import AT_UPPER, BASIC, Doubles, FloatLp, Statuses
from safemip.model.outcome import Status
from safemip.oracle import highs
from safemip.runtime.budget import Budget

_ROUNDS = 40
_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
_LEAST_MARGIN = 1e-9
_LEAST_PIVOT = 1e-9
_NAMES_SHOWN = 3
_DENSE_ORDER = 100
_DENSE_GUESSES = 3


def is_dense(height: int, width: int, nonzeros: int) -> bool:
    """Whether dense linear algebra pays."""
    fits = min(height, width) >= _DENSE_ORDER and height <= MAX_ORDER
    return fits and 4 * nonzeros >= height * width


def solve_middle(family: Family, budget: Budget) -> highs.Guess:
    """The float solution of the member in the middle of all intervals."""
    bounds = family.constraints
    lp = family.float_lp(family.cost.middle(), bounds.lower.middle(), bounds.upper.middle())
    if is_dense(len(lp.lhs), len(lp.cost), len(lp.value)):
        # HiGHS's sparse methods are many times slower here. A face that is one vertex is a basis.
        for face in islice(guess_faces(lp, DenseSystem, budget), _DENSE_GUESSES):
            if np.count_nonzero(face.sides == BASIC) == len(lp.lhs):
                return highs.Guess(Status.OPTIMAL, face.sides, face.values[: len(lp.cost)], face.y)
    return highs.HighsLp(lp, budget).solve()


class _Verification(ABC):
    """The loop that both algorithms share. It raises `Unverified` if no box passes."""

    danger: str

    def __init__(
        self, family: Family, constraints: Constraints, names: list[str], budget: Budget
    ) -> None:
        self.family, self.constraints, self.names, self.budget = family, constraints, names, budget
        self.lower_margin, self.upper_margin = np.zeros((2, len(names)))

    @abstractmethod
    def perturbed_lp(self) -> FloatLp:
        """The middle LP with the margins applied."""

    @abstractmethod
    def enclose(self, basis: Statuses) -> tuple[BasicBox, Mask, Mask]:
        """The box of a basis, and the variables that may pass their lower and upper bounds."""

    def feasible_box(self, guess: highs.Guess) -> tuple[BasicBox, highs.Guess]:
        failed = np.zeros(len(self.names), bool)
        for _ in range(_ROUNDS):
            if guess.basis is None:
                raise Unverified("the float solver gave no basis")
            box, below, above = self.enclose(guess.basis)
            if not (below | above).any():
                return box, guess
            if failed.any() and guess.status != Status.OPTIMAL:
                break
            failed = below | above
            self._widen_margins(box, below, above)
            oracle = highs.HighsLp(self.perturbed_lp(), self.budget, None, **_TOLERANCES)
            guess = oracle.solve(guess.basis)
        raise Unverified(f"{self.danger} {self._mention(below | above)}")

    def _widen_margins(self, box: BasicBox, below: Mask, above: Mask) -> None:
        bounds = self.constraints
        lower_need = box.values.radius() + np.nan_to_num(bounds.lower.radius())
        upper_need = box.values.radius() + np.nan_to_num(bounds.upper.radius())
        below, above = below.copy(), above.copy()
        # A fixed variable has no room for a margin. Moving a nonbasic one drives it from the basis.
        for variable in np.flatnonzero((below | above) & bounds.fixed).tolist():
            self.budget.check()
            rates = np.abs(box.sensitivities(variable)) * ~bounds.fixed
            mover = rates.argmax()
            if not rates[mover] > _LEAST_PIVOT:
                name = self.names[variable]
                raise Unverified(f"{self.danger} {name}, whose equation depends on the others")
            lower_need[mover] = upper_need[mover] = lower_need[variable] / rates[mover]
            above[mover] = np.isfinite(bounds.upper.hi[mover])
            below[mover] = np.isfinite(bounds.lower.lo[mover]) or not above[mover]
        for margin, need, failed in (
            (self.lower_margin, lower_need, below & ~bounds.fixed),
            (self.upper_margin, upper_need, above & ~bounds.fixed),
        ):
            margin[failed] = np.maximum(1.5 * need, 2 * margin).clip(_LEAST_MARGIN, 1e300)[failed]

    def _mention(self, variables: Mask) -> str:
        names = [self.names[k] for k in np.flatnonzero(variables)]
        more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
        return ", ".join(names[:_NAMES_SHOWN]) + more


class UpperBound(_Verification):
    danger = "some members may be infeasible: no point was shown to satisfy"

    def __init__(self, family: Family, budget: Budget) -> None:
        super().__init__(family, family.constraints, family.names, budget)

    def prove(self, start: highs.Guess) -> tuple[float, Interval]:
        """The bound, and a box that holds a feasible point of every member."""
        family, matrix = self.family, self.constraints.matrix
        box, guess = self.feasible_box(start)
        y = Interval.point(_or_zeros(guess.y, matrix.height))
        reduced = Interval.joined(family.cost - matrix.transposed().times(y), y)
        objective = (reduced * box.values).total() + family.offset
        return _finite(objective.hi[0]), box.values[: matrix.width]

    def perturbed_lp(self) -> FloatLp:
        bounds = self.constraints
        lower = bounds.lower.middle() + self.lower_margin
        upper = bounds.upper.middle() - self.upper_margin
        return self.family.float_lp(self.family.cost.middle(), lower, upper)

    def enclose(self, basis: Statuses) -> tuple[BasicBox, Mask, Mask]:
        bounds, nonbasic = self.constraints, basis != BASIC
        has_lower, has_upper = np.isfinite(bounds.lower.lo), np.isfinite(bounds.upper.hi)
        on_upper = nonbasic & has_upper & ((basis == AT_UPPER) | ~has_lower)
        on_lower = nonbasic & has_lower & ~on_upper
        anchors = (bounds.lower + Interval.point(self.lower_margin)).where(on_lower)
        anchors += (bounds.upper - Interval.point(self.upper_margin)).where(on_upper)
        box = BasicBox(bounds, nonbasic, anchors, self.budget)
        return box, *box.violations(on_lower, on_upper)


class LowerBound(_Verification):
    """The dual's columns are `y` and its rows `A'y`. They are bounded by zero and by the costs."""

    danger = "some members may be unbounded: no duals were shown to have the right sign on"

    def __init__(self, family: Family, budget: Budget) -> None:
        primal, self.width = family.constraints, len(family.cost)
        self.height = primal.matrix.height
        self.targets = Interval.joined(Interval.point(np.zeros(self.height)), family.cost)
        no_lower, no_upper = np.isinf(primal.lower.lo), np.isinf(primal.upper.hi)
        at_least = np.concatenate([no_upper[self.width :], no_lower[: self.width]])
        at_most = np.concatenate([no_lower[self.width :], no_upper[: self.width]])
        dual = Constraints(
            primal.matrix.transposed(),
            self.targets + Interval.point(np.where(at_least, 0.0, -np.inf)),
            self.targets + Interval.point(np.where(at_most, 0.0, np.inf)),
            at_least & at_most,
        )
        dual.lower.hi[~at_least], dual.upper.lo[~at_most] = -np.inf, np.inf
        names = family.names[self.width :] + family.names[: self.width]
        super().__init__(family, dual, names, budget)

    def prove(self, start: highs.Guess) -> float:
        family, primal, height = self.family, self.family.constraints, self.height
        box, guess = self.feasible_box(start)
        reduced = family.cost - box.values[height:]
        basic = box.nonbasic[height:]
        reduced[basic] = Interval.point(-self._shifts()[height:])[basic]
        x = Interval.point(_or_zeros(guess.x, self.width))
        steps = Interval(primal.lower.lo, primal.upper.hi) - Interval.joined(
            x, primal.matrix.times(x)
        )
        gains = Interval.joined(reduced, box.values[:height]) * steps
        return _finite(Interval.joined(family.cost * x, gains, family.offset).total().lo[0])

    def perturbed_lp(self) -> FloatLp:
        shifts, primal = self._shifts(), self.family.constraints
        cost = self.family.cost.middle() + shifts[self.height :]
        cost -= self.constraints.matrix.roughly_times(shifts[: self.height])
        return self.family.float_lp(cost, primal.lower.middle(), primal.upper.middle())

    def enclose(self, basis: Statuses) -> tuple[BasicBox, Mask, Mask]:
        nonbasic = np.roll(basis == BASIC, -self.width)
        anchors = self.targets + Interval.point(self._shifts())
        box = BasicBox(self.constraints, nonbasic, anchors, self.budget)
        return box, *box.violations(nonbasic, nonbasic)

    def _shifts(self) -> Doubles:
        """One margin is zero: a dual variable has one bound at most, unless it is fixed."""
        return self.lower_margin - self.upper_margin


def _or_zeros(values: Doubles | None, size: int) -> Doubles:
    return np.zeros(size) if values is None else values


def _finite(bound: float) -> float:
    if not np.isfinite(bound):
        raise Unverified("the bound is past the range of doubles")
    return float(bound)
