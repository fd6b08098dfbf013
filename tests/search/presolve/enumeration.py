"""Solves the generated problems by brute force: Fourier-Motzkin elimination, then enumeration."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from flint import fmpq

from safemip.model.problem import Point, Problem
from tests.search.presolve.models import WINDOW

Inequality = tuple[dict[int, fmpq], fmpq]  # terms'x >= side


@dataclass
class Enumeration:
    status: str
    objective: fmpq | None
    points: list[Point]
    """A feasible point for each feasible integer assignment: its best one, if there is one."""


def enumerate_problem(problem: Problem) -> Enumeration:
    level = problem.num_cols  # a further continuous column that bounds the objective from above
    system = _inequalities(problem)
    system.append(({j: -c for j, c in enumerate(problem.cost) if c} | {level: fmpq(1)}, fmpq(0)))
    stages = []
    for j in [j for j, integer in enumerate(problem.integer) if not integer] + [level]:
        stages.append((j, [row for row in system if j in row[0]]))
        system = _eliminate(system, j)
    integers = [j for j, integer in enumerate(problem.integer) if integer]
    points = []
    for values in product(*(_range(problem, j) for j in integers)):
        point = dict(zip(integers, values, strict=True))
        if all(sum(a * point[j] for j, a in terms.items()) >= side for terms, side in system):
            for j, rows in reversed(stages):
                point[j] = _least_value(j, rows, point)
            points.append([fmpq(point[j]) for j in range(level)])
    if not points:
        return Enumeration("infeasible", None, [])
    if not stages[-1][1]:
        return Enumeration("unbounded", None, points)
    return Enumeration("optimal", min(map(problem.objective_value, points)), points)


def _inequalities(problem: Problem) -> list[Inequality]:
    rows = [
        (dict(zip(cols, coefs, strict=True)), lhs, rhs)
        for cols, coefs, lhs, rhs in zip(
            problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True
        )
    ]
    rows += [({j: fmpq(1)}, problem.lower[j], problem.upper[j]) for j in range(problem.num_cols)]
    return [
        ({j: sign * a for j, a in terms.items()}, sign * side)
        for terms, lhs, rhs in rows
        for sign, side in ((1, lhs), (-1, rhs))
        if side is not None
    ]


def _eliminate(system: list[Inequality], j: int) -> list[Inequality]:
    result = [row for row in system if j not in row[0]]
    rising = [row for row in system if row[0].get(j, 0) > 0]
    falling = [row for row in system if row[0].get(j, 0) < 0]
    for (up, up_side), (down, down_side) in product(rising, falling):
        weight = -up[j] / down[j]
        terms = {k: up.get(k, 0) + weight * down.get(k, 0) for k in up | down}
        terms, side = {k: a for k, a in terms.items() if a}, up_side + weight * down_side
        if terms or side > 0:
            result.append((terms, side))
    return result


def _range(problem: Problem, j: int) -> range:
    lower, upper = problem.lower[j], problem.upper[j]
    first = -WINDOW if lower is None else max(-WINDOW, int(lower.ceil()))
    return range(first, 1 + (WINDOW if upper is None else min(WINDOW, int(upper.floor()))))


def _least_value(j: int, rows: list[Inequality], point: dict) -> fmpq:
    limits = [
        (terms[j] > 0, (side - sum(a * point[k] for k, a in terms.items() if k != j)) / terms[j])
        for terms, side in rows
    ]
    floors = [value for is_floor, value in limits if is_floor]
    return max(floors) if floors else min((value for _, value in limits), default=fmpq(0))
