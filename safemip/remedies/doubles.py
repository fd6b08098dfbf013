"""Finds the data that look like doubles, as opposed to short decimals and fractions."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from flint import fmpq

from safemip.model.numbers import nearest_double
from safemip.model.problem import Problem
from safemip.model.short_numbers import lists_with_long_fractions, long_fractions

_DIGITS = 15  # the fewest that programs print when they mean a whole double
_MOST_BITS = 1200  # in the numerator or denominator of such a print


class Places(NamedTuple):
    rows: list[int]
    """Those with such a coefficient or side."""
    columns: list[int]
    """Those with such a bound."""


def rounded_places(problem: Problem) -> Places | None:
    """`None` if there are none. Costs do not count."""

    def among(*vectors: list[fmpq | None]) -> set[int]:
        return {k for vector in vectors for k in long_fractions(vector) if looks_rounded(vector[k])}

    rows, columns = among(problem.lhs, problem.rhs), among(problem.lower, problem.upper)
    suspects = (i for i in lists_with_long_fractions(problem.row_coefs) if i not in rows)
    rows |= {i for i in suspects if any_rounded(problem.row_coefs[i])}
    return Places(sorted(rows), sorted(columns)) if rows or columns else None


def any_rounded(values: list[fmpq]) -> bool:
    return any(looks_rounded(values[k]) for k in long_fractions(values))


def looks_rounded(value: fmpq | None) -> bool:
    """Whether it is no integer, and is what a double prints as at 15 digits or more."""
    if value is None or value.q == 1 or value.height_bits() > _MOST_BITS:
        return False
    p, q = int(value.p), int(value.q)
    scaled, rest = divmod(abs(p) * 10 ** q.bit_length(), q)
    if rest or len(digits := str(scaled).rstrip("0")) < _DIGITS:
        return False
    near = nearest_double(value)
    printed = Decimal(repr(near)), Decimal(f"{near:.{len(digits) - 1}e}")
    return any(text.is_finite() and text.as_integer_ratio() == (p, q) for text in printed)
