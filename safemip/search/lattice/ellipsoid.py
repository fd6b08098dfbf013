"""A polyhedron seen as the ellipsoid `sum (a'x / slack)^2 <= 1`, cast on its integer columns.

A basis of the integer directions that is reduced in this norm has the thin ones last (Lenstra).
Directions are the rows of a matrix, with one entry for each integer column.
"""

from __future__ import annotations

import math
from itertools import accumulate

import flint
import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.search.lattice.slacks import Constraints, Sizes, of_size, size, size_of_sum
from safemip.search.lattice.unimodular_bases import (
    Reduced,
    Rows,
    eliminate,
    identity,
    independent_rows,
    kernel_first,
    orthogonal_lengths,
    orthogonal_part,
    rows_of,
    scaled_doubles,
    triangle_of,
)


class Ellipsoid:
    """Has the sides whose `slacks` are finite. Its methods take any slacks for the same sides."""

    def __init__(self, constraints: Constraints, slacks: Sizes) -> None:
        integer = constraints.problem.integer
        count = sum(integer)
        tight = {k for (k, _), slack in slacks.items() if slack == -math.inf}
        equations = sorted({*constraints.equations, *tight})
        self._is_whole = constraints.is_whole
        self._sides = [
            side for side, slack in slacks.items() if slack < math.inf and side[0] not in equations
        ]
        self._used = sorted({k for k, _ in self._sides})
        whole, moves = eliminate([constraints.rows[k] for k in equations], integer)
        free = moves.ncols() - count
        # One row for each way to move: what it does to the sides, and then to the equations.
        used = [constraints.rows[k] for k in self._used] or [[0] * len(integer)]
        effects = (flint.fmpz_mat(used) * moves).transpose().numer_denom()
        self._unit = size(fmpq(effects[1]))
        rows = rows_of(effects[0])
        self._equations = len(whole)
        self._continuous = [row + [0] * len(whole) for row in independent_rows(rows[:free])]
        self._integer = flint.fmpz_mat(
            [row + [int(effects[1]) * eq[j] for eq in whole] for j, row in enumerate(rows[free:])]
        )
        self.start = self._set_endless_aside(count)

    def _set_endless_aside(self, count: int) -> Reduced:
        if flint.fmpz_mat(self._continuous + rows_of(self._integer)).rank() == count + len(
            self._continuous
        ):
            return Reduced(identity(count), 0, 0)
        visible = orthogonal_part(self._integer, self._continuous)
        transform, kernel = kernel_first(flint.fmpz_mat(identity(count)), visible)
        return Reduced(rows_of(transform), kernel, 0)

    def weights(self, slacks: Sizes) -> dict[int, float]:
        """The size of the weight of each constraint that counts."""
        squares = dict.fromkeys(self._used, -math.inf)
        for side in self._sides:
            slack = size_of_sum(slacks[side], -1) if self._is_whole[side[0]] else slacks[side]
            squares[side[0]] = size_of_sum(squares[side[0]], -2 * slack)
        return {k: square / 2 for k, square in squares.items()}

    def fit(self, slacks: Sizes, directions: Rows, moves: Doubles) -> tuple[Doubles, Doubles]:
        """An upper triangle with the norm of `directions`, and the steps along them that come
        nearest to moving each constraint, times its weight, by so much."""
        continuous, rows, unit = self._weighted(slacks, directions)
        table, shift = scaled_doubles([row[: len(moves)] for row in continuous + rows])
        upper = triangle_of(
            np.nan_to_num(np.column_stack([table.T * np.exp2(shift - unit), moves]))
        )
        part = slice(len(continuous), len(table))
        triangle = upper[part, part]
        if not (np.isfinite(triangle).all() and triangle.diagonal().all()):
            return triangle, np.full(len(rows), np.nan)
        return triangle, np.linalg.solve(triangle, upper[part, -1]).astype(float)

    def _weighted(self, slacks: Sizes, directions: Rows) -> tuple[Rows, Rows, float]:
        """The continuous moves and these directions in the norm, and the size of its unit."""
        # An equation counts as two sides, half a step from it.
        sizes = (list(self.weights(slacks).values()) or [0.0]) + [1.5] * self._equations
        unit = 3 - math.floor(min(sizes))
        weights = [int(of_size(exponent + unit).p) for exponent in sizes]
        moves = self._continuous + rows_of(flint.fmpz_mat(directions) * self._integer)
        rows = [[a * weight for a, weight in zip(row, weights, strict=True)] for row in moves]
        split = len(self._continuous)
        return rows[:split], rows[split:], unit + self._unit

    def _widths(self, slacks: Sizes, directions: Rows) -> list[float]:
        """The size of the number of values along each direction, once the later ones are fixed."""
        if not directions:
            return []
        continuous, rows, unit = self._weighted(slacks, directions)
        lengths = orthogonal_lengths(continuous + rows)[len(continuous) :]
        return [math.log2(math.e) + unit - length for length in lengths]

    def volume(self, slacks: Sizes) -> float:
        """The size of the number of integer points to expect."""
        return sum(self._widths(slacks, self.start.directions[self.start.endless :]))

    def reduce(self, slacks: Sizes) -> Reduced:
        directions, endless, _ = self.start
        if endless == len(directions):
            return self.start
        continuous, rows, _ = self._weighted(slacks, directions[endless:])
        cut = len(rows[0]) - self._equations
        metric = orthogonal_part(
            flint.fmpz_mat([row[:cut] for row in rows]), [row[:cut] for row in continuous]
        )
        transform, kernel = kernel_first(metric, flint.fmpz_mat([row[cut:] or [0] for row in rows]))
        reduced = rows_of(transform * flint.fmpz_mat(directions[endless:]))
        return Reduced(directions[:endless] + reduced, endless, len(reduced) - kernel)

    def cost(self, slacks: Sizes, basis: Reduced) -> float:
        """The size of the widest level of a tree that fixes the last form first."""
        widths = self._widths(slacks, basis.directions[basis.endless :])
        return max(accumulate(reversed(widths), initial=0.0))

    def cost_of_columns(self, slacks: Sizes) -> float:
        """The same for single columns, the longest first."""
        directions, endless, _ = self.start
        if any(sum(map(bool, direction)) > 1 for direction in directions[:endless]):
            return math.inf
        loose = {j for direction in directions[:endless] for j, a in enumerate(direction) if a}
        units = [row for j, row in enumerate(identity(len(directions))) if j not in loose]
        if not units:
            return 0.0
        lengths = [sum(a * a for a in row) for row in self._weighted(slacks, units)[1]]
        by_length = [row for _, row in sorted(zip(lengths, units, strict=True))]
        return self.cost(slacks, Reduced(by_length, 0, 0))
