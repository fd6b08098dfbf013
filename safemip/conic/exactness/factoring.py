"""Finds the factor that shows an exact matrix to be semidefinite."""

from __future__ import annotations

from dataclasses import replace
from math import isqrt
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz, fmpz_mat, nmod_mat
from scipy.linalg import lapack

from safemip.conic.numerics.batches import Array
from safemip.conic.numerics.inequality_form import doubles
from safemip.lp.algebra.linear_system import PRIMES
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import diagonal
from safemip.verify.conic.membership import Entries, Exact, Factor

_ERROR = 3 * 2.0**-52
"""Of an entry of Cholesky's product, relative to the diagonal. It is usually far less."""
_NOISE = 1e-12
_PRECISIONS = (128, 320, 800, 2400)


def factor_of(
    order: int, values: Entries, margins: Entries | None, balance: Array | None, budget: Budget
) -> Factor | None:
    """`balance` has the weights under which margins cost least. `None` if no factor is found."""
    places = _places(order)
    heads = [values[place] for place in diagonal(order)]
    if min(heads, default=0) < 0:
        return None
    powers = np.array([(_log(v) // 2) if v else 0 for v in heads], dtype=np.int64)
    matrix = _scaled(values, powers)[places]
    if margins and any(margins):
        return _with_margins(matrix, _scaled(margins, powers)[places], powers, balance)
    if (factor := _in_floats(matrix, np.zeros(order), powers, 0 * powers)) is not None:
        return factor
    if not np.isfinite(matrix).all() or np.linalg.eigvalsh(matrix)[0] < -_NOISE * order:
        return None
    exact, denominator = symmetric(order, values).numer_denom()
    if nmod_mat(exact, PRIMES[0]).rank() == order:
        return _in_integers(exact, denominator, powers, budget)
    kept, span = range_of(exact)
    part = [values[k] for k in places[np.ix_(kept, kept)][np.tril_indices(len(kept))]]
    factor = factor_of(len(kept), part, None, None, budget) if len(kept) < order else None
    return factor and replace(factor, kept=kept, span=span)


def symmetric(order: int, values: Entries) -> fmpq_mat:
    return fmpq_mat(order, order, [values[k] for k in _places(order).ravel().tolist()])


def range_of(matrix: fmpz_mat) -> tuple[list[int], fmpq_mat]:
    """A basis of the span of the rows, as columns, and the places at which it is the identity."""
    echelon, denominator, rank = matrix.rref()
    rows = echelon.tolist()[:rank]
    kept = [next(j for j, a in enumerate(row) if a) for row in rows]
    span = fmpq_mat(rank, matrix.ncols(), [a for row in rows for a in row]) / denominator
    return kept, span.transpose()


def _places(order: int) -> Array:
    later, earlier = (f.outer(*[np.arange(order)] * 2) for f in (np.maximum, np.minimum))
    return later * (later + 1) // 2 + earlier


def _log(value: Exact) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length()


def _scaled(values: Entries, powers: Array) -> Array:
    """The triangle in floats, with each row and column divided by its power of two."""
    rows, columns = np.tril_indices(len(powers))
    exponents = -powers[rows] - powers[columns]
    if np.abs(powers).max(initial=0) < 450:
        return np.ldexp(doubles(values), exponents)
    numerators, denominator = fmpq_mat(1, len(values), values).numer_denom()
    return Vector(numerators.entries(), denominator).doubles(exponents)


def _with_margins(
    matrix: Array, margins: Array, powers: Array, balance: Array | None
) -> Factor | None:
    tilts = 0 * powers if balance is None else np.frexp(balance)[1] - 1 + powers
    tilts -= tilts.min()
    weights = np.ldexp(1.0, tilts)
    return _in_floats(matrix, margins @ weights / weights * (1 + 1e-9), powers, tilts)


def _in_floats(matrix: Array, spare: Array, powers: Array, tilts: Array) -> Factor | None:
    """For `matrix` less the diagonal `spare`. Each weight is `2^tilt` on that scale."""
    weights, roots = np.ldexp(1.0, tilts), np.sqrt(matrix.diagonal())
    spare = spare + _ERROR * roots * (roots @ weights) / weights
    used = np.flatnonzero(matrix.any(axis=0) | (spare > 0))
    part, failure = lapack.dpotrf((matrix - np.diag(spare))[np.ix_(used, used)], lower=True)
    lower = np.zeros(matrix.shape)
    lower[np.ix_(used, used)] = np.rint(np.ldexp(part, 56))
    if failure or not np.isfinite(lower).all():
        return None
    rows: Any = lower.astype(np.int64).tolist()
    if tilts.any():
        rows = [[a << tilt for a in row] for row, tilt in zip(rows, tilts.tolist(), strict=True)]
    return _factor(fmpz_mat(rows), 56, powers - tilts)


def _factor(lower: fmpz_mat, bits: int, powers: Array) -> Factor:
    """`lower / 2^bits` is the factor once each row and column is divided by its power of two."""
    top = max(bits, int(powers.max(initial=0)))
    weights = [fmpz(1) << (top - power) for power in powers.tolist()]
    return Factor(weights, fmpz(1) << 2 * (top - bits), lower)


def _in_integers(
    matrix: fmpz_mat, denominator: fmpz, powers: Array, budget: Budget
) -> Factor | None:
    """Cholesky's method in fixed point, for a matrix too near to singular for doubles."""
    order, entries, shifts = len(powers), matrix.tolist(), powers.tolist()
    for bits in _PRECISIONS:
        lower = np.zeros((order, order), dtype=object)
        for j in range(order):
            budget.check()
            column = [
                _shifted(entries[i][j], 2 * bits - shifts[i] - shifts[j], denominator)
                for i in range(j, order)
            ]
            rest = np.array(column, dtype=object) - lower[j:, :j] @ lower[j, :j]
            pivot = rest[0] - (4 * order << bits)
            if pivot < -(1 << bits * 5 // 4):
                return None
            if pivot <= 0:
                break
            lower[j, j] = isqrt(pivot)
            lower[j + 1 :, j] = rest[1:] // lower[j, j]
        else:
            return _factor(fmpz_mat(lower.tolist()), bits, powers)
    return None


def _shifted(numerator: fmpz, shift: int, denominator: fmpz) -> int:
    return int((numerator << max(shift, 0)) // (denominator << max(-shift, 0)))
