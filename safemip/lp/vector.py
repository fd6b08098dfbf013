"""Rational vectors over one denominator, so that arithmetic on them needs no gcd."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles
from safemip.lp.loops import signs, split
from safemip.model.quotients import Integer, Quotients
from safemip.oracle.highs_scaling import shifted
from safemip.runtime.budget import Budget

_MANTISSA_BITS = 53
_SPAN_BITS = 200
_SLOW_GCD_BITS = 2000
_HUGE_BITS = 100_000


@dataclass
class Vector:
    """`numerators / denominator`. The denominator is positive and need not be the least."""

    numerators: list[Integer]
    denominator: Integer = 1

    def __post_init__(self) -> None:
        # The checks read signs off the numerators, whoever made the vector.
        if self.denominator <= 0:
            raise ValueError("a vector's denominator must be positive")

    @classmethod
    def of(cls, values: Sequence[fmpq]) -> Vector:
        return cls(*split(values))

    @classmethod
    def of_doubles(cls, values: Doubles, exponents: NDArray[np.int64] | int = 0) -> Vector:
        """Finite `values * 2^exponents`, less any bits that lie far below the largest entry."""
        fractions, powers = np.frexp(values)
        powers = powers.astype(np.int64) + exponents - _MANTISSA_BITS
        used = powers[fractions != 0]
        if not len(used):
            return cls([0] * len(values))
        last_bit = min(0, max(int(used.min()), int(used.max()) - _SPAN_BITS))
        mantissas = np.ldexp(fractions, _MANTISSA_BITS).astype(np.int64).tolist()
        shifts = (powers - last_bit).tolist()
        numerators = [m << s if s >= 0 else 0 for m, s in zip(mantissas, shifts, strict=True)]
        return cls(numerators, 1 << -last_bit)

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, index: int) -> fmpq:
        return fmpq(self.numerators[index], self.denominator)

    def __neg__(self) -> Vector:
        return Vector([-p for p in self.numerators], self.denominator)

    def __add__(self, other: Vector) -> Vector:
        left, right, common = self._aligned(other)
        return Vector([p + q for p, q in zip(left, right, strict=True)], common)

    def __sub__(self, other: Vector) -> Vector:
        left, right, common = self._aligned(other)
        return Vector([p - q for p, q in zip(left, right, strict=True)], common)

    def followed_by(self, other: Vector) -> Vector:
        left, right, common = self._aligned(other)
        return Vector(left + right, common)

    def take(self, indices: Sequence[int]) -> Vector:
        return Vector([self.numerators[k] for k in indices], self.denominator)

    def masked(self, keep: Sequence[bool]) -> Vector:
        numerators = [p if kept else 0 for p, kept in zip(self.numerators, keep, strict=True)]
        return Vector(numerators, self.denominator)

    def spread(self, indices: Sequence[int], size: int) -> Vector:
        """A vector of `size` entries with these at `indices`, and zero elsewhere."""
        numerators = [0] * size
        for k, p in zip(indices, self.numerators, strict=True):
            numerators[k] = p
        return Vector(numerators, self.denominator)

    def dot(self, other: Vector) -> fmpq:
        total = sum(map(mul, self.numerators, other.numerators))
        return fmpq(total, self.denominator * other.denominator)

    def compare(self, bounds: list[fmpq | None], infinite: int) -> list[int]:
        """The sign of each entry minus its bound, or `infinite` where the bound is `None`."""
        return signs(self.numerators, self.denominator, bounds, infinite)

    def without_content(self) -> Vector:
        """The same vector over its least denominator, if that is short enough to find cheaply."""
        if not isinstance(self.denominator, int) or self.denominator.bit_length() > _HUGE_BITS:
            return self
        shared = math.gcd(self.denominator, *self.numerators)
        if shared == 1:
            return self
        return Vector([p // shared for p in self.numerators], self.denominator // shared)

    def quotients(self) -> Quotients:
        return Quotients(self.numerators, self.denominator)

    def values(self, budget: Budget | None = None) -> list[fmpq]:
        """The entries in lowest terms. Long ones, whose gcds are slow, poll `budget`."""
        if budget is None or self.denominator.bit_length() <= _SLOW_GCD_BITS:
            return list(self.quotients())
        values = []
        for value in self.quotients():
            budget.check()
            values.append(value)
        return values

    def doubles(self, exponents: NDArray[np.int64] | int = 0) -> Doubles:
        """About the entries times `2^exponents`, clipped to the range of doubles."""
        head, dropped = _leading_bits(self.denominator)
        parts = np.array([_leading_bits(p) for p in self.numerators]).reshape(-1, 2)
        return shifted(parts[:, 0] / head, parts[:, 1].astype(np.int64) - dropped + exponents)

    def _aligned(self, other: Vector) -> tuple[list[Integer], list[Integer], Integer]:
        shared = fmpz(self.denominator).gcd(other.denominator)
        left, right = compact(other.denominator // shared), compact(self.denominator // shared)
        return self._times(left), other._times(right), self.denominator * left

    def _times(self, factor: Integer) -> list[Integer]:
        return self.numerators if factor == 1 else [p and p * factor for p in self.numerators]


def compact(number: Integer) -> Integer:
    """The number in whichever type is faster at its size."""
    return int(number) if number.bit_length() < 1000 else fmpz(number)


def _leading_bits(number: Integer) -> tuple[float, int]:
    dropped = max(0, number.bit_length() - 64)
    return float(int(number >> dropped)), dropped
