"""Rational vectors over one denominator, so that arithmetic on them needs no gcd."""

cimport cython

from math import gcd

import numpy as np
from flint import fmpq, fmpz

from safemip.lp.loops cimport same_length, signs, split
from safemip.model.quotients import Quotients
from safemip.oracle.highs_scaling import shifted

cdef enum:
    MANTISSA_BITS = 53
    SPAN_BITS = 200
    SHORT_BITS = 1000
    SLOW_GCD_BITS = 2000
    HUGE_BITS = 100_000


cdef Vector vector(list numerators, denominator):
    cdef Vector made = Vector.__new__(Vector)
    # The checks read signs off the numerators, whoever made the vector.
    if numerators is None or not denominator > 0:
        raise ValueError("a vector needs numerators and a positive denominator")
    made.numerators, made.denominator = numerators, denominator
    return made


@cython.final
cdef class Vector:
    """`numerators / denominator`. The denominator is positive and need not be the least."""

    def __init__(self, list numerators not None, denominator=1):
        self.numerators, self.denominator = numerators, vector(numerators, denominator).denominator

    @staticmethod
    def of(values):
        numerators, denominator = split(values)
        return vector(numerators, denominator)

    @staticmethod
    def of_doubles(values, exponents=0):
        """Finite `values * 2^exponents`, less any bits that lie far below the largest entry."""
        fractions, powers = np.frexp(values)
        powers = powers.astype(np.int64) + exponents - MANTISSA_BITS
        used = powers[fractions != 0]
        if not len(used):
            return vector([0] * len(values), 1)
        last_bit = min(0, max(int(used.min()), int(used.max()) - SPAN_BITS))
        mantissas = np.ldexp(fractions, MANTISSA_BITS).astype(np.int64).tolist()
        shifts = (powers - last_bit).tolist()
        numerators = [m << s if s >= 0 else 0 for m, s in zip(mantissas, shifts, strict=True)]
        return vector(numerators, <object>1 << -last_bit)

    def __len__(self):
        return len(self.numerators)

    def __getitem__(self, index):
        return fmpq(self.numerators[index], self.denominator)

    def __repr__(self):
        return f"Vector({self.numerators}, {self.denominator})"

    def __neg__(self):
        return vector([-p for p in self.numerators], self.denominator)

    def __add__(self, Vector other not None):
        cdef list left, right
        cdef Py_ssize_t k
        left, right, common = self._aligned(other)
        return vector([left[k] + right[k] for k in range(same_length(left, right))], common)

    def __sub__(self, Vector other not None):
        return self.minus(other)

    cpdef Vector minus(self, Vector other):
        cdef list left, right
        cdef Py_ssize_t k
        left, right, common = self._aligned(other)
        return vector([left[k] - right[k] for k in range(same_length(left, right))], common)

    cpdef Vector followed_by(self, Vector other):
        left, right, common = self._aligned(other)
        return vector(left + right, common)

    cpdef Vector first(self, Py_ssize_t count):
        return vector(self.numerators[:count], self.denominator)

    def take(self, indices):
        return vector([self.numerators[k] for k in indices], self.denominator)

    def masked(self, keep):
        numerators = [p if kept else 0 for p, kept in zip(self.numerators, keep, strict=True)]
        return vector(numerators, self.denominator)

    def spread(self, indices, Py_ssize_t size):
        """A vector of `size` entries with these at `indices`, and zero elsewhere."""
        cdef list numerators = [0] * size
        for k, p in zip(indices, self.numerators, strict=True):
            numerators[k] = p
        return vector(numerators, self.denominator)

    cpdef dot(self, Vector other):
        cdef list left = self.numerators, right = (<Vector?>other).numerators
        cdef Py_ssize_t k
        cdef object total = 0
        for k in range(min(len(left), len(right))):
            if left[k] and right[k]:
                total += left[k] * right[k]
        return fmpq(total, self.denominator * other.denominator)

    def compare(self, list bounds not None, infinite):
        """The sign of each entry minus its bound, or `infinite` where the bound is `None`."""
        return signs(self.numerators, self.denominator, bounds, infinite)

    def without_content(self):
        """The same vector over its least denominator, if that is short enough to find cheaply."""
        if not isinstance(self.denominator, int) or self.denominator.bit_length() > HUGE_BITS:
            return self
        shared = gcd(self.denominator, *self.numerators)
        if shared == 1:
            return self
        return vector([p // shared for p in self.numerators], self.denominator // shared)

    def quotients(self):
        return Quotients(self.numerators, self.denominator)

    def values(self, budget=None):
        """The entries in lowest terms. Long ones, whose gcds are slow, poll `budget`."""
        if budget is None or self.denominator.bit_length() <= SLOW_GCD_BITS:
            return list(self.quotients())
        values = []
        for value in self.quotients():
            budget.check()
            values.append(value)
        return values

    def doubles(self, exponents=0):
        """About the entries times `2^exponents`, clipped to the range of doubles."""
        head, dropped = _leading_bits(self.denominator)
        parts = np.array([_leading_bits(p) for p in self.numerators]).reshape(-1, 2)
        return shifted(parts[:, 0] / head, parts[:, 1].astype(np.int64) - dropped + exponents)

    cdef tuple _aligned(self, Vector other):
        own, theirs = self.denominator, (<Vector?>other).denominator
        if own == theirs:
            return self.numerators, other.numerators, own
        are_short = type(own) is int and type(theirs) is int and own.bit_length() < SHORT_BITS
        shared = gcd(own, theirs) if are_short else fmpz(own).gcd(theirs)
        left, right = compact(theirs // shared), compact(own // shared)
        return self._times(left), other._times(right), own * left

    cdef list _times(self, factor):
        return self.numerators if factor == 1 else [p and p * factor for p in self.numerators]


def compact(number):
    """The number in whichever type is faster at its size."""
    return int(number) if number.bit_length() < SHORT_BITS else fmpz(number)


cdef tuple _leading_bits(number):
    dropped = max(0, number.bit_length() - 64)
    return float(int(number >> dropped)), dropped
