"""Fractions over one denominator, which are put in lowest terms only as they are read.

For the long numbers of a basic solution, those gcds cost more than finding it did.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from safemip.model.numbers import ZERO

Integer = Any
"""An `int` or an `fmpz`. The first is faster on small numbers, the second on large ones."""

_SHORT_BITS = 200  # Up to here, Python's gcd ends before flint has converted its arguments.
_SHORT = 1 << 800  # The same for a `Fraction`, whose parts would have to be converted back.
_LONG_BITS = 3000
_BATCH = 16
_NOUGHT = Fraction(0)


cdef class Quotients:
    """Each of `numerators` over a positive `denominator`. It equals, and pickles as, their list."""

    cdef list _numerators
    cdef object _denominator
    cdef dict _reduced  # Entries often repeat.

    def __init__(self, list numerators not None, denominator):
        self._numerators, self._denominator = numerators, denominator

    def __len__(self):
        return len(self._numerators)

    def __getitem__(self, index):
        if isinstance(index, slice):
            return Quotients(self._numerators[index], self._denominator)
        return self._value(self._numerators[index])

    def __iter__(self):
        return map(self._value, self._numerators)

    def __neg__(self):
        return Quotients([-p for p in self._numerators], self._denominator)

    def __eq__(self, other):
        return isinstance(other, (list, Quotients)) and list(self) == list(other)

    def __reduce__(self):
        return list, (list(self),)

    def texts(self):
        """The `str` of each entry, in far less time than making the entries would take."""
        keys, denominator = list(map(int, self._numerators)), int(self._denominator)
        distinct = dict(zip(keys, self._numerators, strict=True))
        if max(map(int.bit_length, [denominator, *distinct])) <= _SHORT_BITS:
            numerators = list(distinct)
            factors = [math.gcd(p, denominator) for p in numerators]
        else:
            numerators = [fmpz(p) for p in distinct.values()]
            factors = shared_factors(numerators, fmpz(self._denominator))
        spelt, endings, whole = {}, {denominator: ""}, fmpz(self._denominator)
        for key, p, factor in zip(distinct, numerators, factors, strict=True):
            if (ending := endings.get(known := int(factor))) is None:
                ending = endings[known] = f"/{whole // factor}"
            spelt[key] = f"{p // factor}{ending}"
        return list(map(spelt.__getitem__, keys))

    def total_size(self, places):
        return fmpq(sum([abs(self._numerators[k]) for k in places]), self._denominator)

    def short_fraction(self, index):
        """That entry, unless the way through an `fmpq` is the quicker."""
        p, q = self._numerators[index], self._denominator
        if not p:
            return _NOUGHT
        is_short = type(p) is type(q) is int and abs(p) < _SHORT and q < _SHORT
        return Fraction(p, q) if is_short else None

    def _value(self, numerator):
        if self._reduced is None:
            self._reduced = {0: ZERO}
        if (value := self._reduced.get(key := int(numerator))) is None:
            value = self._reduced[key] = fmpq(numerator, self._denominator)
        return value


Sequence.register(Quotients)


def size_bits(values):
    """The absolute values sum to less than two to this power. It is infinite for a plain list."""
    if not isinstance(values, Quotients):
        return math.inf
    cdef object total = 0
    for p in (<Quotients>values)._numerators:
        if p:
            total += abs(p)
    return total.bit_length() - (<Quotients>values)._denominator.bit_length() + 1


def negated(values):
    return -values if isinstance(values, Quotients) else [-value for value in values]


def total_size(values, places):
    """The sum of the absolute values at these places."""
    if isinstance(values, Quotients):
        return values.total_size(places)
    return sum((abs(values[k]) for k in places), ZERO)


def texts(values):
    """The `str` of each. Those that are one object are spelt once."""
    if isinstance(values, Quotients):
        return values.texts()
    held = list(values)  # An identity stands for a number only while that is held.
    distinct = dict(zip(map(id, held), held, strict=True))
    spelt = {key: str(value) for key, value in distinct.items()}
    return list(map(spelt.__getitem__, map(id, held)))


def shared_factors(numerators, denominator):
    """The gcd of each numerator with the denominator, mostly for a product in place of a gcd.

    Take any divisor `core` of the denominator. What it shares with a numerator, it also shares with
    a product that has that numerator in it. So one gcd shows how much of it a whole batch can leave
    out. Multiples of the core stay out of the product, and their gcds are quick anyway.

    That saves time once most numerators hold all or none of the core, so it is cut down to fit.
    """
    core, length = denominator, denominator.bit_length()
    factors = []
    while len(factors) < len(numerators) and 3 * core.bit_length() > max(length, _LONG_BITS):
        batch = [(p, p % core) for p in numerators[len(factors) : len(factors) + _BATCH]]
        product = fmpz(1)
        for _, remainder in batch:
            if remainder:
                product = product * remainder % core
        stray = core.gcd(product)
        needed = denominator // core * stray
        found = [(needed if remainder else denominator).gcd(p) for p, remainder in batch]
        if 8 * stray.bit_length() > core.bit_length():
            for factor in found:
                part = core.gcd(factor)
                core = max(part, core // part)
        factors += found
    return factors + list(map(denominator.gcd, numerators[len(factors) :]))
