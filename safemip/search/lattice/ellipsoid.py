"""A polyhedron seen as the ellipsoid `sum (a'x / slack)^2 <= 1`, cast on its integer columns.

A basis of the integer directions that is reduced in this norm has the thin ones last (Lenstra).
Directions are the rows of a matrix, with one entry for each integer column.
"""

from __future__ import annotations

import math
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

import flint
import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.search.lattice.insertion import insert_deeply
from safemip.search.lattice.slacks import (
    Constraints,
    Sizes,
    of_size,
    primitive_scale,
    size,
    size_of_sum,
)

if TYPE_CHECKING:  # Naming them loads all of flint.
    from flint import fmpq_mat, fmpz_mat

Rows = list[list[int]]

_HALF = fmpq(1, 2)
_FEW = 10
_STEPS_PER_VECTOR = 3000
_MOST_FOR_MINORS = 24


class Reduced(NamedTuple):
    """A unimodular matrix of directions. The first are `endless`, and the last `fixed`."""

    directions: Rows
    endless: int
    fixed: int

    def forms(self) -> Rows:
        """Form `k` is one along direction `k`, and zero along the others."""
        # Not `inv(integer=True)`, which has the wrong sign if the determinant is -1.
        return rows_of(flint.fmpz_mat(self.directions).inv().numer_denom()[0].transpose())


def rows_of(matrix: fmpz_mat) -> Rows:
    return [list(map(int, row)) for row in matrix.tolist()]


def identity(count: int) -> Rows:
    return [[int(j == k) for j in range(count)] for k in range(count)]


def kernel_first(metric: fmpz_mat, heavy: fmpz_mat) -> tuple[fmpz_mat, int]:
    """A unimodular transform of the rows whose first ones span all that annul `heavy`, and their
    number. Those are reduced in `metric`, and the others are kept short beside them."""
    hermite, transform = heavy.hnf(transform=True)
    rows, rank = transform.tolist(), sum(map(any, hermite.tolist()))
    if rank == len(rows):
        return transform, 0
    kernel = flint.fmpz_mat(rows[rank:] if rank else identity(len(rows)))
    short, change = (kernel * metric).lll(transform=True)
    if short.nrows() > _FEW:
        lower = _triangle(_doubles(rows_of(short))[0].T).T
        deeper = flint.fmpz_mat(insert_deeply(lower, _STEPS_PER_VECTOR * len(lower)))
        short, change = deeper * short, deeper * change
    kernel, rest = change * kernel, []
    if rank:
        others = flint.fmpz_mat(rows[:rank][::-1])
        shares = (short * short.transpose()).solve(short * (others * metric).transpose())
        steps = [[(share + _HALF).floor() for share in row] for row in shares.transpose().tolist()]
        rest = (others - flint.fmpz_mat(steps) * kernel).tolist()
    return flint.fmpz_mat(kernel.tolist() + rest), len(rows) - rank


def eliminate(equations: Rows, integer: list[bool]) -> tuple[Rows, fmpq_mat]:
    """What equations leave: those on the integer columns alone, and the ways in which a point can
    move, one column for each continuous column that stays free and then for each integer one."""
    order = sorted(range(len(integer)), key=integer.__getitem__)
    continuous = integer.count(False)
    mixed = [[row[j] for j in order] for row in equations]
    whole = [row[continuous:] for row in mixed if not any(row[:continuous])]
    mixed = [row for row in mixed if any(row[:continuous])]
    moves: dict[int, list[fmpq] | list[int]] = dict(enumerate(identity(len(order))))
    free = list(range(len(order)))
    if mixed:
        echelon, rank = flint.fmpq_mat(mixed).rref()
        for row in echelon.tolist()[:rank]:
            pivot = next(j for j, a in enumerate(row) if a)
            if pivot < continuous:
                moves[pivot] = [-a for a in row]
                free.remove(pivot)
            else:
                scale = primitive_scale(row)
                whole.append([int((a * scale).p) for a in row[continuous:]])
    place = {j: k for k, j in enumerate(order)}
    return whole, flint.fmpq_mat([[moves[place[j]][k] for k in free] for j in range(len(order))])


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
        self._continuous = [row + [0] * len(whole) for row in _independent(rows[:free])]
        self._integer = flint.fmpz_mat(
            [row + [int(effects[1]) * eq[j] for eq in whole] for j, row in enumerate(rows[free:])]
        )
        self.start = self._set_endless_aside(count)

    def _set_endless_aside(self, count: int) -> Reduced:
        if flint.fmpz_mat(self._continuous + rows_of(self._integer)).rank() == count + len(
            self._continuous
        ):
            return Reduced(identity(count), 0, 0)
        visible = _orthogonal(self._integer, self._continuous)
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
        table, shift = _doubles([row[: len(moves)] for row in continuous + rows])
        upper = _triangle(np.nan_to_num(np.column_stack([table.T * np.exp2(shift - unit), moves])))
        part = slice(len(continuous), len(table))
        triangle = upper[part, part]
        if not (np.isfinite(triangle).all() and triangle.diagonal().all()):
            return triangle, np.full(len(rows), np.nan)
        return triangle, np.linalg.solve(triangle, upper[part, -1])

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
        lengths = _orthogonal_lengths(continuous + rows)[len(continuous) :]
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
        metric = _orthogonal(
            flint.fmpz_mat([row[:cut] for row in rows]), [row[:cut] for row in continuous]
        )
        transform, kernel = kernel_first(metric, flint.fmpz_mat([row[cut:] or [0] for row in rows]))
        reduced = rows_of(transform * flint.fmpz_mat(directions[endless:]))
        return Reduced(directions[:endless] + reduced, endless, len(reduced) - kernel)

    def cost(self, slacks: Sizes, basis: Reduced) -> float:
        """The size of the widest level of a tree that fixes the forms from the last to the first."""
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


def _orthogonal_lengths(rows: Rows) -> list[float]:
    """The size of what each row adds to the span of those before it."""
    if len(rows) > _MOST_FOR_MINORS:
        table, shift = _doubles(rows)
        lengths = np.abs(_triangle(table.T).diagonal()).tolist()
        return [math.log2(max(length, 1e-300)) + shift for length in lengths]
    matrix = flint.fmpz_mat(rows)
    exact = (matrix * matrix.transpose()).fflu()[3]
    minors = [0.0] + [math.log2(abs(int(exact[k, k]))) for k in range(len(rows))]
    return [(minor - last) / 2 for last, minor in pairwise(minors)]


def _doubles(rows: Rows) -> tuple[Doubles, int]:
    """The rows over a power of two that keeps their squares finite, and its exponent."""
    shift = max(0, max(max(map(abs, row)) for row in rows).bit_length() - 400)
    return (np.array(rows, object) / (1 << shift)).astype(float), shift


def _triangle(table: Doubles) -> Doubles:
    """R of a QR factorisation. With the heavy rows first, their errors do not drown the light."""
    upper: Doubles = np.linalg.qr(table[np.argsort(-np.abs(table).max(axis=1))], "r")
    return upper


def _independent(rows: Rows) -> Rows:
    if not rows:
        return []
    echelon, _, rank = flint.fmpz_mat(rows).transpose().rref()
    return [rows[next(k for k, a in enumerate(row) if a)] for row in echelon.tolist()[:rank]]


def _orthogonal(rows: fmpz_mat, others: Rows) -> fmpz_mat:
    """A multiple of the part of `rows` that is orthogonal to the independent `others`."""
    if not others:
        return rows
    span = flint.fmpz_mat(others)
    shares = (span * span.transpose()).solve(span * rows.transpose())
    rest: fmpz_mat = (flint.fmpq_mat(rows) - shares.transpose() * span).numer_denom()[0]
    return rest
