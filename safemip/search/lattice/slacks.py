"""How much room each bound and side leaves a typical point of a small polyhedron.

Constraint `k` is column `k` or else a row, scaled to coprime integers. Its side 0 is the lower one.
Sizes are binary logarithms, since they need not fit a double.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import flint
from flint import fmpq

from safemip.lp.solve import LpSolution, solve_lp
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget

Side = tuple[int, int]
Sizes = dict[Side, float]


def size(value: fmpq) -> float:
    return math.log2(abs(int(value.p))) - math.log2(int(value.q)) if value else -math.inf


def of_size(exponent: float) -> fmpq:
    """A short number near `2**exponent`."""
    whole = math.floor(exponent) - 3
    return round(2 ** (exponent - whole)) * fmpq(2) ** whole


def size_of_sum(one: float, other: float) -> float:
    high, low = max(one, other), min(one, other)
    return high if math.isinf(high) else high + math.log2(1 + 2 ** (low - high))


def primitive_scale(coefs: Sequence[fmpq]) -> fmpq:
    """The positive factor that makes these numbers coprime integers."""
    divisor = math.gcd(*(int(a.p) for a in coefs))
    return fmpq(math.lcm(*(int(a.q) for a in coefs)), divisor) if divisor else ONE


class Constraints:
    """The bounds and rows of a problem, as one dense matrix."""

    def __init__(self, problem: Problem) -> None:
        count = problem.num_cols
        self.problem = problem
        self.scales = [ONE] * count + list(map(primitive_scale, problem.row_coefs))
        self.rows = [[int(j == k) for j in range(count)] for k in range(count)]
        for cols, coefs, scale in zip(
            problem.row_cols, problem.row_coefs, self.scales[count:], strict=True
        ):
            self.rows.append([0] * count)
            for j, a in zip(cols, coefs, strict=True):
                self.rows[-1][j] = int((a * scale).p)
        self.matrix = flint.fmpz_mat(self.rows)
        self.is_whole = [
            all(problem.integer[j] for j, a in enumerate(row) if a) for row in self.rows
        ]
        lower, upper = problem.lower + problem.lhs, problem.upper + problem.rhs
        self.equations = [k for k, low in enumerate(lower) if low is not None and low == upper[k]]
        self.limits = {
            (k, side): limit * self.scales[k]
            for side, limits in enumerate((lower, upper))
            for k, limit in enumerate(limits)
            if limit is not None and lower[k] != upper[k] and any(self.rows[k])
        }

    def activities(self, point: Point) -> list[fmpq]:
        entries: list[fmpq] = (self.matrix * flint.fmpq_mat(len(point), 1, point)).entries()
        return entries

    def rates(self, optimum: LpSolution) -> Sizes:
        """How fast the objective rises with the slack of each side that holds the optimum."""
        assert optimum.reduced_costs is not None and optimum.y is not None
        duals = enumerate(optimum.reduced_costs + optimum.y)
        rates = {(k, int(dual < 0)): size(dual / self.scales[k]) for k, dual in duals if dual}
        return {side: rate for side, rate in rates.items() if side in self.limits}


def slacks_in_box(constraints: Constraints) -> Sizes:
    """Half of the most that the bounds and the opposite side allow."""
    problem, limits, slacks = constraints.problem, constraints.limits, {}
    for (k, side), limit in limits.items():
        terms = [
            (a, (problem.upper if (a > 0) != side else problem.lower)[j])
            for j, a in enumerate(constraints.rows[k])
            if a
        ]
        ends = [limits.get((k, 1 - side))]
        products = [a * bound for a, bound in terms if bound is not None]
        if len(products) == len(terms):
            ends.append(sum(products, ZERO))
        widths = [size(end - limit) for end in ends if end is not None]
        slacks[k, side] = min(widths, default=math.inf) - 1
    return slacks


class Survey:
    """Visits vertices until the next would not double the slack of any side.

    Each slack is then within twice the number of sides of its greatest.
    """

    def __init__(self, constraints: Constraints, start: LpSolution, budget: Budget) -> None:
        assert start.x is not None
        self.lps = 0
        self._constraints = constraints
        self._budget = budget
        self._basis = start.basis
        self._points: list[Point] = []
        self._most = dict.fromkeys(constraints.limits, -math.inf)
        self._visit(start.x)
        # A whole constraint is no thinner than its step, so only the others may turn out tight.
        while self._stretch({side: 0.0 for side in self._most if self._room(side) == -math.inf}):
            pass
        for _ in range(2 * constraints.problem.num_cols + 4):
            rooms = {side: self._room(side) for side in self._most}
            if not self._stretch({side: r for side, r in rooms.items() if math.isfinite(r)}):
                break

    def centre(self) -> Point:
        return [sum(values, ZERO) / len(values) for values in zip(*self._points, strict=True)]

    def slacks(self) -> Sizes:
        activities = self._constraints.activities(self.centre())
        return {
            side: math.inf if self._most[side] == math.inf else size(activities[side[0]] - limit)
            for side, limit in self._constraints.limits.items()
        }

    def _room(self, side: Side) -> float:
        return max(self._most[side], -1 if self._constraints.is_whole[side[0]] else -math.inf)

    def _visit(self, point: Point) -> None:
        self._points.append(point)
        activities = self._constraints.activities(point)
        for side, limit in self._constraints.limits.items():
            self._most[side] = max(self._most[side], size(activities[side[0]] - limit))

    def _stretch(self, rooms: Sizes) -> bool:
        """Maximise the sum of these slacks, each over its room. True if one has doubled."""
        constraints = self._constraints
        if not rooms:
            return False
        weights = [ZERO] * len(constraints.rows)
        for (k, side), room in rooms.items():
            weights[k] += (1 if side else -1) * fmpq(2) ** -round(room)
        cost = (flint.fmpq_mat(1, len(weights), weights) * constraints.matrix).entries()
        solution = solve_lp(replace(constraints.problem, cost=cost), self._budget, self._basis)
        self.lps += 1
        before = {side: self._room(side) for side in rooms}
        if solution.ray is not None:
            slopes = constraints.activities(solution.ray)
            self._most.update({side: math.inf for side in self._most if slopes[side[0]]})
        elif solution.x is not None:
            self._basis = solution.basis
            self._visit(solution.x)
        return any(self._room(side) > room + 1 for side, room in before.items())
