"""The answer to an LP. The three functions that make one each check its proof first."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from safemip.bounds.float_lp import Statuses
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.vector import Vector
from safemip.model.outcome import Status
from safemip.model.problem import Point
from safemip.runtime.budget import Budget

_OPTIMAL = Status.OPTIMAL  # To look a member up is slow.


@dataclass
class LpSolution:
    """Signs are as in `Outcome`. Vectors are put in lowest terms on first use, as that is slow."""

    status: Status
    objective: fmpq | None = None
    """The optimum with its constant. For `unbounded`, the objective at `x`."""
    basis: Statuses | None = None
    """A good start for a similar LP. It is no part of the proof."""
    x_vector: Vector | None = None
    y_vector: Vector | None = None
    reduced_vector: Vector | None = None
    farkas_vector: Vector | None = None
    ray_vector: Vector | None = None
    budget: Budget | None = None
    """Polled while long vectors are put in lowest terms, which can so raise `LimitReached`."""

    @cached_property
    def x(self) -> Point | None:
        return self._values(self.x_vector)

    @cached_property
    def y(self) -> list[fmpq] | None:
        return self._values(self.y_vector)

    @cached_property
    def reduced_costs(self) -> list[fmpq] | None:
        return self._values(self.reduced_vector)

    @cached_property
    def farkas(self) -> list[fmpq] | None:
        return self._values(self.farkas_vector)

    @cached_property
    def ray(self) -> Point | None:
        return self._values(self.ray_vector)

    def _values(self, vector: Vector | None) -> list[fmpq] | None:
        return None if vector is None else vector.values(self.budget)


def if_optimal(lp: ExactLp, primal: Primal, y: Vector, basis: Statuses) -> LpSolution | None:
    reduced = lp.priced(y)
    if not primal.feasible or primal.improving(reduced):
        return None
    x = primal.x
    return LpSolution(_OPTIMAL, lp.objective(x), basis, x, y, reduced.first(lp.num_cols))


def if_infeasible(lp: ExactLp, farkas: Vector, basis: Statuses | None) -> LpSolution | None:
    if not lp.proves_infeasible(farkas):
        return None
    return LpSolution(Status.INFEASIBLE, basis=basis, farkas_vector=farkas)


def if_unbounded(
    lp: ExactLp, primal: Primal, ray: Vector, basis: Statuses | None
) -> LpSolution | None:
    if not (primal.feasible and lp.is_improving_ray(ray)):
        return None
    return LpSolution(Status.UNBOUNDED, lp.objective(primal.x), basis, primal.x, ray_vector=ray)
