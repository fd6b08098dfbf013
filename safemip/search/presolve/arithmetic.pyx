"""Exact numbers that are Python ints when whole, since those are several times faster than fmpq."""

from libc.math cimport fabs

from flint import fmpq

from safemip.model.short_numbers cimport Short, round_nearest, short_form

Number = object
SIGNS = (1, -1)

cdef object SIMPLE_DENOMINATOR = 10_000
cdef object SIGNIFICANT_BITS = 14
cdef double FAR = 1e100


cpdef int sign_of(value) except 0:
    """+1 for a positive number, else -1."""
    return 1 if is_less(0, value) else -1


cdef bint is_less(a, b) except -1:
    """`a < b`, without the slow comparison of an fmpq where the numbers are short."""
    cdef double left = word(a), right = word(b)
    if fabs(left) < EXACT and fabs(right) < EXACT:
        return left < right
    cdef Short x = short_form(a), y = short_form(b)
    left, right = <double>x.p * y.q, <double>y.p * x.q
    if x.q and y.q and fabs(left) < EXACT and fabs(right) < EXACT:
        return left < right
    return a < b


cpdef narrow(value):
    """The same number, as an int if it is whole. None stays None."""
    if type(value) is int or value is None or int(value.q) != 1:
        return value
    return int(value.p)


cdef object narrow_shared(value):
    """`narrow` for a number that is likely to come again, as those of a problem are."""
    if value is None:
        return None
    cdef Short form = short_form(value)
    return form.p if form.q == 1 else value if form.q else narrow(value)


cdef list narrow_all(values):
    cdef list numbers = list(values)
    cdef Py_ssize_t k
    for k in range(len(numbers)):
        numbers[k] = narrow_shared(numbers[k])
    return numbers


cpdef ratio(numerator, denominator):
    if word(denominator) == 1:
        return narrow(numerator)
    if type(numerator) is int and type(denominator) is int:
        return fmpq(numerator, denominator) if numerator % denominator else numerator // denominator
    return narrow(numerator / denominator)


cdef object ceil_ratio(numerator, denominator):
    if type(numerator) is int and type(denominator) is int:
        return -(-numerator // denominator)
    return ceil(numerator / denominator)


def is_whole(value):
    return type(narrow(value)) is int


cpdef ceil(value):
    return value if type(value) is int else int(value.ceil())


cpdef Py_ssize_t height(value) except -1:
    """The bit length of the larger of the numerator and the denominator."""
    return value.bit_length() if type(value) is int else value.height_bits()


cpdef simple_below(value):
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
    """The nearest double, but never farther out than 1e100, so that products stay finite."""
    cdef double value = word(number)
    if value != INFINITY:
        return value
    try:
        value = number if type(number) is int else round_nearest(number)
    except OverflowError:
        return FAR * sign_of(number)
    return value if fabs(value) < FAR else FAR if value > 0 else -FAR
