"""Each cone as semidefinite blocks, with the program's data in numbers of any precision."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from flint import arb, arb_mat, fmpq

from safemip.verify.conic.cones import Cone, Kind, place_of, spans
from safemip.verify.conic.conic_program import ConicProgram

Pattern = list[tuple[int, int, int, int]]
"""A block's row and column, the entry of the program that stands there, and its factor."""

CONSTANT = -1


class Block:
    """`F[CONSTANT] + sum x[j] F[j]` is semidefinite. Entries are the columns and then the rows."""

    def __init__(self, order: int, pattern: Pattern, terms: list[dict[int, fmpq]]) -> None:
        self.order, self.pattern = order, pattern
        data: dict[int, list[fmpq | int]] = defaultdict(lambda: [0] * order**2)
        for i, k, entry, factor in pattern:
            for j, a in terms[entry].items():
                data[j][i * order + k] = a * factor
        self.constant = arb_mat(order, order, data.pop(CONSTANT, [0] * order**2)).mid()
        self.columns = list(data)
        self._matrices = [arb_mat(order, order, row).mid() for row in data.values()]
        self._rows = arb_mat(len(data), order**2, [a for row in data.values() for a in row]).mid()

    def at(self, x: list[arb]) -> arb_mat:
        """Without the constant."""
        own = arb_mat(1, len(self.columns), [x[j] for j in self.columns])
        return arb_mat(self.order, self.order, (own * self._rows).entries())

    def products(self, matrix: arb_mat) -> Iterator[tuple[int, arb]]:
        """The inner product of `matrix` with each column's."""
        column = arb_mat(self.order**2, 1, matrix.entries())
        return zip(self.columns, (self._rows * column).entries(), strict=True)

    def schur(self, left: arb_mat, right: arb_mat) -> list[list[arb]]:
        """The inner products of each column's matrix `F` with each `left F right`."""
        images = [a for f in self._matrices for a in (left * f * right).mid().entries()]
        return (self._rows * arb_mat(len(self.columns), self.order**2, images).transpose()).tolist()


def terms_of(program: ConicProgram) -> list[dict[int, fmpq]]:
    """Each entry as a sum over the columns and `CONSTANT`."""
    terms = [{j: fmpq(1)} for j in range(program.columns)]
    rows: list[dict[int, fmpq]] = [{} for _ in range(program.rows)]
    for (i, j), a in program.matrix.items():
        rows[i][j] = a
    for i, b in program.constants.items():
        rows[i][CONSTANT] = b
    return terms + rows


def patterns_of(program: ConicProgram) -> Iterator[tuple[int, Pattern]]:
    for cone, span in spans([*program.column_cones, *program.row_cones]):
        yield from _patterns(cone, span.start)


def _patterns(cone: Cone, first: int) -> Iterator[tuple[int, Pattern]]:
    """A quadratic cone is a matrix in the shape of an arrow."""
    size = cone.size
    if cone.kind is Kind.NONNEGATIVE:
        yield from ((1, [(0, 0, first + k, 1)]) for k in range(size))
    elif cone.kind is Kind.SEMIDEFINITE:
        places = np.ndindex(size, size)
        yield size, [(i, k, first + place_of(i, k), 1) for i, k in places]
    elif cone.kind in (Kind.QUADRATIC, Kind.ROTATED):
        extra = int(cone.kind is Kind.ROTATED)
        pattern = [(0, 0, first, 1)]
        for k in range(1, size - extra):
            tail = first + extra + k
            pattern += [(k, k, first + extra, 1 + extra), (0, k, tail, 1), (k, 0, tail, 1)]
        yield size - extra, pattern
        if extra and size == 2:
            yield 1, [(0, 0, first + 1, 1)]
