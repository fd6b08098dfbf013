"""A program whose cones are all linear, which the exact LP solver can take."""

from __future__ import annotations

from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.lp.vector import Vector
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram


def is_linear(program: ConicProgram) -> bool:
    linear = Kind.FREE, Kind.ZERO, Kind.NONNEGATIVE
    cones = [*program.column_cones, *program.row_cones]
    return all(cone.kind in linear or cone.size == 1 for cone in cones)


def best_vertex(program: ConicProgram, budget: Budget) -> Vector | None:
    """An optimal point; if the program is unbounded, any point; if it is infeasible, `None`."""
    rows, columns, zero = range(program.rows), range(program.columns), fmpq()
    row_cols: list[list[int]] = [[] for _ in rows]
    row_coefs: list[list[fmpq]] = [[] for _ in rows]
    for (i, j), a in program.matrix.items():
        row_cols[i].append(j)
        row_coefs[i].append(a)
    lower, upper = _limits(program.column_cones, [zero for _ in columns])
    lhs, rhs = _limits(program.row_cones, [-program.constants.get(i, zero) for i in rows])
    costs = [program.direction * program.costs.get(j, zero) for j in columns]
    problem = Problem(costs, lower, upper, [False for _ in columns], row_cols, row_coefs, lhs, rhs)
    return solve_lp(problem, budget).x_vector


def _limits(cones: list[Cone], sides: list[fmpq]) -> tuple[list[fmpq | None], list[fmpq | None]]:
    pairs = list(zip((cone.kind for cone in cones for _ in range(cone.size)), sides, strict=True))
    return (
        [None if kind is Kind.FREE else side for kind, side in pairs],
        [side if kind is Kind.ZERO else None for kind, side in pairs],
    )
