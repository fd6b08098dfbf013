"""Proves that a vector lies in a cone, and stays there if each entry moves by its margin.

Cones do not mind a positive factor, so the callers pass numerators.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

from flint import fmpq_mat, fmpz, fmpz_mat

from safemip.verify.conic.cones import Cone, Kind, place_of, triangle
from safemip.verify.verification import Rejected

MAX_PRODUCT_BITS = 1 << 31

Exact = Any  # an int, fmpz or fmpq, which mix exactly
Entries = Sequence[Exact]


@dataclass(frozen=True)
class Factor:
    """Shows that a symmetric `M` is semidefinite: `W M W - divisor L L'` is diagonally dominant.

    `W` is the diagonal matrix of the `weights`, and `L` is `lower`. For a singular matrix, `M` is
    its principal submatrix on the rows `kept`, and the whole is `V M V'` for `V` the `span`.
    """

    weights: Sequence[fmpz]
    divisor: fmpz
    lower: fmpz_mat
    kept: Sequence[int] | None = None
    span: fmpq_mat | None = None


def lies_in(cone: Cone, values: Entries, margins: Entries | None, factor: Factor | None) -> bool:
    """Margins are at least zero. Only a matrix needs a `factor`."""
    if cone.kind is Kind.FREE:
        return True
    if cone.kind is Kind.ZERO:
        return not any(values) and not any(margins or ())
    if cone.kind is Kind.SEMIDEFINITE:
        return factor is not None and _is_semidefinite(cone.size, values, margins, factor)
    margins = margins or [0] * len(values)
    heads = {Kind.NONNEGATIVE: cone.size, Kind.QUADRATIC: 1, Kind.ROTATED: 2}[cone.kind]
    least = [v - m for v, m in zip(values[:heads], margins[:heads], strict=True)]
    squares = sum((abs(v) + m) ** 2 for v, m in zip(values[heads:], margins[heads:], strict=True))
    if min(least) < 0:
        return False
    if cone.kind is Kind.NONNEGATIVE:
        return True
    return bool(heads * least[0] * least[-1] >= squares)


def check_product(entries: int, *matrices: fmpq_mat | fmpz_mat) -> None:
    """FLINT multiplies as if each entry were as long as the longest, and aborts without memory."""
    bits = 0
    for matrix in matrices:
        values: list[Exact] = list(filter(None, matrix.entries()))
        if isinstance(matrix, fmpq_mat):
            bits += reduce(fmpz.lcm, {value.q for value in values}, fmpz(1)).bit_length()
        bits += max((value.height_bits() for value in values), default=0)
    if entries * bits > MAX_PRODUCT_BITS:
        raise Rejected(f"a product of matrices is past the limit of {MAX_PRODUCT_BITS:,} bits")


def _is_semidefinite(order: int, values: Entries, margins: Entries | None, factor: Factor) -> bool:
    if factor.kept is None or factor.span is None:
        return _is_dominant(order, values, margins, factor)
    kept, span = factor.kept, factor.span
    if any(margins or ()) or (span.nrows(), span.ncols()) != (order, len(kept)):
        return False
    if not all(0 <= i < order for i in kept):
        return False
    core = _submatrix(values, kept)
    check_product(order * order, span, core, span)
    if span * core * span.transpose() != _submatrix(values, range(order)):
        return False
    part = [values[place_of(i, j)] for row, i in enumerate(kept) for j in kept[: row + 1]]
    return _is_dominant(len(kept), part, None, factor)


def _submatrix(values: Entries, rows: Sequence[int]) -> fmpq_mat:
    return fmpq_mat(len(rows), len(rows), [values[place_of(i, j)] for i in rows for j in rows])


def _is_dominant(order: int, values: Entries, margins: Entries | None, factor: Factor) -> bool:
    """By Gershgorin's theorem the remainder is then semidefinite, and `L L'` always is."""
    weights, lower = factor.weights, factor.lower
    if len(weights) != order or lower.nrows() != order:
        return False
    if factor.divisor < 0 or not all(weight > 0 for weight in weights):
        return False
    diagonal: list[Exact] = []
    others: list[Exact] = []  # of each row so far, the sum of its sizes off the diagonal
    for i, squares in enumerate((lower * lower.transpose() * factor.divisor).tolist()):
        row, own = slice(triangle(i), triangle(i + 1)), weights[i]
        rest = [v * w * own - s for v, w, s in zip(values[row], weights, squares, strict=False)]
        diagonal.append(rest.pop())
        sizes = list(map(abs, rest))
        if margins:
            moves = [m * w * own for m, w in zip(margins[row], weights, strict=False)]
            diagonal[i] -= moves.pop()
            sizes = list(map(add, sizes, moves))
        others = [*map(add, others, sizes), sum(sizes)]
    return all(entry >= total for entry, total in zip(diagonal, others, strict=True))
