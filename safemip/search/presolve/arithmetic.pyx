"""Exact numbers that are Python ints when whole, since those are several times faster than fmpq."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport fabs

from math import lcm

from flint import fmpq

Number = object
SIGNS = (1, -1)

cdef object SIMPLE_DENOMINATOR = 10_000
cdef object SIGNIFICANT_BITS = 14
cdef double FAR = 1e100


def sign_of(value):
    """+1 for a positive number, else -1."""
    return 1 if (value if type(value) is int else int(value.p)) > 0 else -1


cpdef narrow(value):
    """The same number, as an int if it is whole. None stays None."""
    if type(value) is int or value is None or int(value.q) != 1:
        return value
    return int(value.p)


cpdef ratio(numerator, denominator):
    if type(numerator) is int and type(denominator) is int:
        quotient, remainder = divmod(numerator, denominator)
        return fmpq(numerator, denominator) if remainder else quotient
    return narrow(numerator / denominator)


def is_whole(value):
    return type(value) is int or int(value.q) == 1


def ceil(value):
    return value if type(value) is int else int(value.ceil())


def height(value):
    """The bit length of the larger of the numerator and the denominator."""
    return value.bit_length() if type(value) is int else value.height_bits()


def simple_below(value):
    """`value` if its denominator is small, or else a short binary fraction just below it."""
    if type(value) is int:
        return value
    numerator, denominator = int(value.p), int(value.q)
    if denominator <= SIMPLE_DENOMINATOR:
        return value
    magnitude = numerator.bit_length() - denominator.bit_length()
    places = min(max(SIGNIFICANT_BITS - magnitude, 0), 2 * SIGNIFICANT_BITS)
    return ratio((numerator << places) // denominator, 1 << places)


cdef double guess(number) except? -1:
    """A double near the number, but never farther out than 1e100, so that products stay finite."""
    cdef double value
    cdef int overflow
    if type(number) is int:
        value = PyLong_AsLongLongAndOverflow(number, &overflow)
        if not overflow:
            return value
    try:
        value = number if type(number) is int else int(number.p) / int(number.q)
    except OverflowError:
        return FAR if number > 0 else -FAR
    return value if fabs(value) < FAR else FAR if value > 0 else -FAR


def narrow_all(list values):
    """`narrow` of each value, computed once for each object: models share their numbers."""
    cdef dict known = {}
    cdef list numbers = []
    for value in values:
        key = <size_t><void*>value
        number = known.get(key)
        if number is None:
            number = known[key] = narrow(value)
        numbers.append(number)
    return numbers


def integer_row(cols, coefs, dict known):
    """A row's entries times their common denominator, and that denominator.

    `known` keeps numerators and denominators by identity, since an fmpq hashes slowly.
    """
    cdef list fractions = []
    cdef tuple fraction
    scale = 1
    for value in coefs:
        key = <size_t><void*>value
        fraction = known.get(key)
        if fraction is None:
            fraction = known[key] = (int(value.p), int(value.q))
        if fraction[1] is not scale and scale % fraction[1]:
            scale = lcm(scale, fraction[1])
        fractions.append(fraction)
    if scale == 1:
        return {j: fraction[0] for j, fraction in zip(cols, fractions)}, 1
    return {j: fraction[0] * (scale // fraction[1]) for j, fraction in zip(cols, fractions)}, scale


def widen_all(values, dict known):
    """The values as fmpq, with one object for each int, kept in `known`. None stays None."""
    cdef list rationals = []
    for value in values:
        if type(value) is int:
            rational = known.get(value)
            if rational is None:
                rational = known[value] = fmpq(value)
            value = rational
        rationals.append(value)
    return rationals
