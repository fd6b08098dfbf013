"""Bases of the integer directions, and the dense linear algebra that finds them."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import flint
import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.search.lattice.insertion import insert_deeply
from safemip.search.lattice.slacks import primitive_scale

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
        return rows_of(flint.fmpq_mat(self.directions).inv().numer_denom()[0].transpose())


def rows_of(matrix: fmpz_mat) -> Rows:
    return [list(map(int, row)) for row in matrix.tolist()]


def identity(count: int) -> Rows:
    return [[int(j == k) for j in range(count)] for k in range(count)]


def kernel_first(metric: fmpz_mat, heavy: fmpz_mat) -> tuple[fmpz_mat, int]:
    """A unimodular transform of the rows whose first ones span all that annul `heavy`, and their
    number. Those are reduced in `metric`, and the others are kept short beside them."""
    hermite, transform = heavy.hnf(True)
    rows, rank = transform.tolist(), sum(map(any, hermite.tolist()))
    if rank == len(rows):
        return transform, 0
    kernel = flint.fmpz_mat(rows[rank:] if rank else identity(len(rows)))
    short, change = (kernel * metric).lll(True)
    if short.nrows() > _FEW:
        lower = triangle_of(scaled_doubles(rows_of(short))[0].T).T
        deeper = flint.fmpz_mat(insert_deeply(lower, _STEPS_PER_VECTOR * len(lower)))
        short, change = deeper * short, deeper * change
    kernel, rest = change * kernel, []
    if rank:
        others = flint.fmpz_mat(rows[:rank][::-1])
        gram = flint.fmpq_mat(short * short.transpose())
        shares = gram.solve(flint.fmpq_mat(short * (others * metric).transpose()))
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


def orthogonal_lengths(rows: Rows) -> list[float]:
    """The size of what each row adds to the span of those before it."""
    if len(rows) > _MOST_FOR_MINORS:
        table, shift = scaled_doubles(rows)
        lengths = np.abs(triangle_of(table.T).diagonal()).tolist()
        return [math.log2(max(length, 1e-300)) + shift for length in lengths]
    matrix = flint.fmpz_mat(rows)
    exact = (matrix * matrix.transpose()).fflu()[3]
    minors = [0.0] + [math.log2(abs(int(exact[k, k]))) for k in range(len(rows))]
    return [(minor - last) / 2 for last, minor in pairwise(minors)]


def scaled_doubles(rows: Rows) -> tuple[Doubles, int]:
    """The rows over a power of two that keeps their squares finite, and its exponent."""
    shift = max(0, max(max(map(abs, row)) for row in rows).bit_length() - 400)
    return (np.array(rows, object) / (1 << shift)).astype(float), shift


def triangle_of(table: Doubles) -> Doubles:
    """R of a QR factorisation. With the heavy rows first, their errors do not drown the light."""
    return np.asarray(np.linalg.qr(table[np.argsort(-np.abs(table).max(axis=1))], "r"))


def independent_rows(rows: Rows) -> Rows:
    if not rows:
        return []
    echelon, _, rank = flint.fmpz_mat(rows).transpose().rref()
    return [rows[next(k for k, a in enumerate(row) if a)] for row in echelon.tolist()[:rank]]


def orthogonal_part(rows: fmpz_mat, others: Rows) -> fmpz_mat:
    """A multiple of the part of `rows` that is orthogonal to the independent `others`."""
    if not others:
        return rows
    span = flint.fmpz_mat(others)
    shares = flint.fmpq_mat(span * span.transpose()).solve(flint.fmpq_mat(span * rows.transpose()))
    rest: fmpz_mat = (flint.fmpq_mat(rows) - shares.transpose() * span).numer_denom()[0]
    return rest
