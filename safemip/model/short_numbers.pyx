"""Exact numbers as machine words, where they fit, and the doubles next to them.

Taking an `fmpq` apart is slow, but models share one object among equal numbers. So a table keeps
the parts of the objects last seen, by address. It holds each object, whose address is thus not
reused.
"""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY, fma, nextafter
from libc.stdint cimport uint64_t

from flint import fmpq

from safemip.model.numbers import double_above, double_below, nearest_double

cdef enum:
    SLOT_BITS = 14
    SLOTS = 1 << SLOT_BITS
    SHORT_BITS = 53
    MOST_KEPT_BITS = 128

cdef int64_t LONG_NUMERATOR = 100_000_000_000

cdef list seen = [None] * SLOTS
cdef Short[SLOTS] forms
cdef double[SLOTS] doubles  # of those that are not short, or zero until it is asked for

cdef list made = [None] * SLOTS
cdef int64_t[SLOTS] wholes


cdef inline Py_ssize_t slot_of(uint64_t key) noexcept:
    return (key * 0x9E3779B97F4A7C15ULL) >> (64 - SLOT_BITS)


cdef Short short_form(value) except *:
    """Of an `fmpq` or an `int`."""
    cdef Py_ssize_t bits, slot = slot_of(<size_t><void*>value)
    cdef Short form = Short(0, 0)
    cdef int overflow
    if type(value) is int:
        form.p = PyLong_AsLongLongAndOverflow(value, &overflow)
        form.q = not overflow and -(1LL << SHORT_BITS) < form.p < 1LL << SHORT_BITS
        return form
    if seen[slot] is value and value is not None:
        return forms[slot]
    bits = value.height_bits()
    if bits <= SHORT_BITS:
        form = Short(int(value.p), int(value.q))
    if bits <= MOST_KEPT_BITS:
        forms[slot], doubles[slot] = form, 0
        seen[slot] = value
    return form


cdef object rational(int64_t whole):
    """As an `fmpq`, which is mostly the same object for the same number."""
    cdef Py_ssize_t slot = slot_of(whole)
    if wholes[slot] != whole or made[slot] is None:
        value = fmpq(whole)
        wholes[slot] = whole
        made[slot] = value
    return made[slot]


def rationals(values):
    """Each `int` as an `fmpq`. Other items stay as they are."""
    cdef Short form
    cdef list result = []
    for value in values:
        if type(value) is int:
            form = short_form(value)
            value = rational(form.p) if form.q else fmpq(value)
        result.append(value)
    return result


cdef double round_nearest(value) except? -1:
    """As `nearest_double`. The parts of a short number are doubles, so one division rounds it."""
    cdef Short form = short_form(value)
    cdef Py_ssize_t slot = slot_of(<size_t><void*>value)
    if form.q:
        return <double>form.p / <double>form.q
    if seen[slot] is value and doubles[slot]:
        return doubles[slot]
    cdef double near = nearest_double(fmpq(value))
    if seen[slot] is value:
        doubles[slot] = near
    return near


cdef double round_down(value) except? -1:
    """As `double_below`."""
    if value is None:
        return -INFINITY
    cdef Short form = short_form(value)
    return _below(form.p, form.q) if form.q else double_below(fmpq(value))


cdef double round_up(value) except? -1:
    """As `double_above`."""
    if value is None:
        return INFINITY
    cdef Short form = short_form(value)
    return 0.0 - _below(-form.p, form.q) if form.q else double_above(fmpq(value))


cdef inline double _below(double p, double q) noexcept:
    """The remainder of a rounded quotient is a double, so `fma` has its sign right."""
    cdef double near = p / q
    return near if q == 1 or fma(near, q, -p) <= 0 else nextafter(near, -INFINITY)


def packed_doubles(list values, double infinite):
    """The bytes of the nearest doubles, with `infinite` for `None`."""
    cdef bytearray packed = bytearray(len(values) * sizeof(double))
    cdef double* target = <double*><char*>packed
    cdef Py_ssize_t k
    for k in range(len(values)):
        target[k] = infinite if values[k] is None else round_nearest(values[k])
    return packed


cdef inline bint is_long_fraction(value) except -1:
    if value is None:
        return False
    cdef Short form = short_form(value)
    return form.q == 0 or (form.q > 1 and not -LONG_NUMERATOR < form.p < LONG_NUMERATOR)


def long_fractions(list values):
    """The places of all but `None`, short integers and fractions with short numerators."""
    return [k for k in range(len(values)) if is_long_fraction(values[k])]


def lists_with_long_fractions(list lists):
    """The places of the lists in which `long_fractions` would find something."""
    cdef list found = [], values
    for k, values in enumerate(lists):
        for value in values:
            if is_long_fraction(value):
                found.append(k)
                break
    return found
