"""Exact numbers: `fmpq` inside the solver, `Fraction` at the public API."""

from __future__ import annotations

import math
import sys
from fractions import Fraction
from numbers import Rational
from typing import cast

from flint import fmpq

ZERO = fmpq(0)
ONE = fmpq(1)


class _Coprime:
    """`Fraction` takes the parts of a `Rational` as they are, which spares it a slow gcd."""

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator


Rational.register(_Coprime)


def to_fraction(value: fmpq) -> Fraction:
    """The same number as a `Fraction`."""
    p, q = int(value.p), int(value.q)
    return Fraction(cast(Rational, _Coprime(p, q))) if q >> 256 else Fraction(p, q)


def from_double(value: float) -> fmpq:
    """The binary value of a finite double."""
    return fmpq(*value.as_integer_ratio())


def nearest_double(value: fmpq) -> float:
    """The correctly rounded double, or an infinity past the range of doubles."""
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def double_below(value: fmpq | None) -> float:
    """The largest double that is at most `value`. `None` stands for minus infinity."""
    if value is None:
        return -math.inf
    p, q = int(value.p), int(value.q)
    try:
        near = p / q
    except OverflowError:
        return sys.float_info.max if p > 0 else -math.inf
    numerator, denominator = near.as_integer_ratio()
    return near if numerator * q <= p * denominator else math.nextafter(near, -math.inf)


def double_above(value: fmpq | None) -> float:
    """The smallest double that is at least `value`. `None` stands for infinity."""
    return math.inf if value is None else 0.0 - double_below(-value)
