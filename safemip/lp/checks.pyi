from collections.abc import Sequence

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from safemip.lp.integer_matrix import IntegerMatrix
from safemip.lp.vector import Vector
from safemip.model.problem import Problem

class ExactLp:
    problem: Problem
    num_cols: int
    num_rows: int
    matrix: IntegerMatrix
    cost: Vector
    offset: fmpq
    lower: list[fmpq | None]
    upper: list[fmpq | None]
    def __init__(
        self,
        problem: Problem,
        cost: Sequence[fmpq] | None = None,
        earlier: ExactLp | None = None,
        negated: bool = False,
    ) -> None: ...
    @property
    def are_finite(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]: ...
    def has_crossed_bounds(self) -> bool: ...
    def objective(self, x: Vector) -> fmpq: ...
    def variables(self, x: Vector) -> Vector: ...
    def reduced_costs(self, y: Vector, cost: Vector) -> Vector: ...
    def priced(self, y: Vector) -> Vector: ...
    def least_value(self, reduced: Vector) -> fmpq | None: ...
    def proves_infeasible(self, farkas: Vector) -> bool: ...
    def is_improving_ray(self, ray: Vector) -> bool: ...

class Primal:
    x: Vector
    variables: Vector
    versus_lower: list[int]
    versus_upper: list[int]
    feasible: bool
    def __init__(self, lp: ExactLp, x: Vector) -> None: ...
    def violations(self) -> list[int]: ...
    def improving(self, reduced: Vector) -> list[int]: ...

def dual_bound(
    problem: Problem, y: Sequence[fmpq], cost: Sequence[fmpq] | None = None
) -> tuple[fmpq | None, list[fmpq]]: ...
