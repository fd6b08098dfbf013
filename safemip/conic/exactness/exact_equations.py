"""Moves a point, by very little, onto the equations of its program.

Least squares in floats shrink the exact residual, and an exact solve on a sparse basis removes the
rest. That basis may be ill-conditioned, so the residual is shrunk until the move is harmless.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq
from scipy import sparse

from safemip.conic.exactness.least_squares import LeastSquares
from safemip.conic.numerics.batches import Array
from safemip.conic.numerics.inequality_form import doubles
from safemip.lp.algebra.linear_system import LinearSystem
from safemip.lp.loops import row_products
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Kind, diagonal, spans
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.feasibility import equations_of

_SPARE_BITS = 12
_LEAST_GAIN = 4
_ROUNDS = 3


class Equations:
    """The equations of a program, each scaled to integers, over the `columns` that they hold."""

    def __init__(self, program: ConicProgram, budget: Budget) -> None:
        self.program, self.budget = program, budget
        self.rows = equations_of(program)
        terms: dict[int, dict[int, fmpq]] = {i: {} for i in self.rows}
        for (i, j), a in program.matrix.items() if terms else ():
            if i in terms:
                terms[i][j] = a
        self.columns = sorted(set().union(*terms.values()))
        place = {j: k for k, j in enumerate(self.columns)}
        self.row_cols = [[place[j] for j in row] for row in terms.values()]
        whole = [_whole([*terms[i].values(), program.constants.get(i, fmpq())]) for i in self.rows]
        self.constants = [row.pop() for row, _ in whole]
        self.row_coefs, self.scales = [row for row, _ in whole], [scale for _, scale in whole]
        values = doubles([a for row in terms.values() for a in row.values()])
        starts = np.cumsum([0, *map(len, self.row_cols)])
        places = np.array([k for row in self.row_cols for k in row], dtype=np.intp)
        self.floats = sparse.csr_array((values, places, starts), (len(terms), len(self.columns)))
        """As the program has them."""
        self._bases: dict[bytes, tuple[list[int], list[int], LinearSystem]] = {}

    def independent(self) -> list[int]:
        """Rows of the program from which its other equations follow."""
        return [self.rows[i] for i in sorted(i for i, _ in self._with_constants.pivots)]

    def contradiction(self) -> Vector | None:
        """Weights on the program's rows, under which its equations add up to `-1 = 0`."""
        whole = self._with_constants
        _, columns, _ = self._basis(np.ones(len(self.columns), dtype=bool))
        if whole.rank <= len(columns):
            return None
        rows = sorted(i for i, _ in whole.pivots)
        square = self._part(whole.row_cols, whole.row_coefs, rows, [*columns, len(self.columns)])
        weights = square.solve(Vector([0] * len(columns) + [-1]), True).spread(rows, len(self.rows))
        scaled = [w * scale for w, scale in zip(weights.numerators, self.scales, strict=True)]
        return Vector(scaled, weights.denominator).spread(self.rows, self.program.rows)

    def combination(self, weights: dict[int, fmpq]) -> list[fmpq]:
        """The coefficients of a sum of equations, which are given by their places in `rows`."""
        total = [fmpq()] * len(self.columns)
        for k, weight in weights.items():
            share = weight / self.scales[k]
            for j, a in zip(self.row_cols[k], self.row_coefs[k], strict=True):
                total[j] += share * a
        return total

    def residual(self, x: Vector) -> Vector:
        """Of the scaled equations, for values of `columns`."""
        totals = row_products(self.row_cols, self.row_coefs, x.numerators)
        sums = [t + b * x.denominator for t, b in zip(totals, self.constants, strict=True)]
        return Vector(sums, x.denominator)

    def in_floats(self, residual: Vector) -> tuple[Array, int]:
        """The residual of the program's own equations, as floats times a power of two."""
        pairs = list(zip(residual.numerators, self.scales, strict=True))
        top = max((p.bit_length() - scale.bit_length() for p, scale in pairs if p), default=0)
        exponent = top - residual.denominator.bit_length()
        shifts = np.array([scale.bit_length() for scale in self.scales], dtype=np.int64)
        heads = [scale / (1 << scale.bit_length()) for scale in self.scales]
        return residual.doubles(-exponent - shifts) / heads, exponent

    def met(self, point: Vector, bits: int) -> Vector | None:
        """A solution near `point`, which keeps clear of its cones' boundaries to so many bits."""
        start = x = point.take(self.columns)
        if not any(self.residual(x).numerators):
            return point
        sizes = column_sizes(self.program, point.doubles())[self.columns]
        rows, columns, system = self._basis(sizes > 0)
        if not rows:
            return None
        nearest = LeastSquares(self.floats[rows], sizes)
        wanted = bits + _SPARE_BITS
        for _ in range(_ROUNDS):
            earlier, x = x, self._refined(x, rows, nearest, sizes, wanted + _SPARE_BITS)
            if x is earlier and wanted > bits + _SPARE_BITS:
                break
            rest = system.solve(self.residual(x).take(rows))
            excess = _log_size(rest, sizes[columns]) + bits + _SPARE_BITS
            if excess <= 0:
                break
            wanted += int(excess) + 2 * _SPARE_BITS
        x -= rest.spread(columns, len(x))
        if len(rows) < len(self.rows) and any(self.residual(x).numerators):
            return None
        return (
            point + (x - start).without_content().spread(self.columns, len(point))
        ).without_content()

    @cached_property
    def _with_constants(self) -> LinearSystem:
        last = len(self.columns)
        cols = [[*row, last] for row in self.row_cols]
        coefs = [[*row, b] for row, b in zip(self.row_coefs, self.constants, strict=True)]
        return LinearSystem(cols, coefs, last + 1, self.budget)

    def _basis(self, usable: Array) -> tuple[list[int], list[int], LinearSystem]:
        key, data = usable.tobytes(), (self.row_cols, self.row_coefs)
        if key not in self._bases:
            places = np.flatnonzero(usable).tolist()
            pivots = self._part(*data, range(len(self.rows)), places).pivots
            rows, columns = sorted(i for i, _ in pivots), sorted(places[j] for _, j in pivots)
            self._bases[key] = rows, columns, self._part(*data, rows, columns)
        return self._bases[key]

    def _part(
        self, cols: list[list[int]], coefs: list[list[int]], rows: Sequence[int], columns: list[int]
    ) -> LinearSystem:
        place = {j: k for k, j in enumerate(columns)}
        kept = [[place[j] for j in cols[i] if j in place] for i in rows]
        values = [[a for j, a in zip(cols[i], coefs[i], strict=True) if j in place] for i in rows]
        return LinearSystem(kept, values, len(columns), self.budget)

    def _refined(
        self, x: Vector, rows: list[int], nearest: LeastSquares, sizes: Array, bits: int
    ) -> Vector:
        """Until the next move would be under `2^-bits` of each size, or no longer shrinks."""
        earlier = np.inf
        while True:
            self.budget.check()
            residual, exponent = self.in_floats(self.residual(x))
            move = nearest.move(residual[rows])
            size = np.log2(np.abs(move / np.where(sizes > 0, sizes, 1)).max(initial=0)) + exponent
            if not -bits < size < earlier - _LEAST_GAIN:
                return x
            unit = np.frexp(sizes)[1] + int(size) - 48
            move = np.rint(np.ldexp(move, exponent - unit))
            x, earlier = x - Vector.of_doubles(move, unit), size


def column_sizes(program: ConicProgram, point: Array) -> Array:
    """For each column, the scale on which a change would matter to its cone."""
    sizes = np.abs(point)
    for cone, span in spans(program.column_cones):
        own = sizes[span]
        if cone.kind is Kind.FREE:
            own[:] = np.maximum(own, 1e-4 * sizes.max() or 1)
        elif cone.kind is Kind.QUADRATIC:
            own[:] = own[0]
        elif cone.kind is Kind.ROTATED:
            own[2:] = np.sqrt(own[0] * own[1])
        elif cone.kind is Kind.SEMIDEFINITE:
            roots = np.sqrt(own[diagonal(cone.size)])
            own[:] = np.outer(roots, roots)[np.tril_indices(cone.size)]
    return sizes


def _whole(values: list[fmpq]) -> tuple[list[int], int]:
    whole = Vector.of(values)
    return list(map(int, whole.numerators)), int(whole.denominator)


def _log_size(move: Vector, sizes: Array) -> float:
    """About the binary logarithm of the largest move, relative to its size."""
    lengths = np.array([p.bit_length() or -np.inf for p in move.numerators])
    return (lengths - np.log2(sizes)).max(initial=-np.inf) - move.denominator.bit_length()
