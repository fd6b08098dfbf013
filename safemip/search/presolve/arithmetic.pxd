from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY

# Integers under this size are doubles. So a sum or a product of such is exact if it comes out under
# this size: rounding never takes a larger result there.
cdef extern from *:
    const double EXACT "9007199254740992.0"

cpdef int sign_of(value) except 0
cpdef narrow(value)
cpdef ratio(numerator, denominator)
cpdef ceil(value)
cpdef Py_ssize_t height(value) except -1
cpdef simple_below(value)
cdef object ceil_ratio(numerator, denominator)
cdef bint is_less(a, b) except -1
cdef double guess(number) except? -1
cdef object narrow_shared(value)
cdef list narrow_all(values)


cdef inline double word(number) noexcept:
    """The number itself if it is an int under `EXACT` in size, or else a double that is not."""
    cdef int overflow = 1
    cdef double value = PyLong_AsLongLongAndOverflow(number, &overflow) if type(number) is int else 0
    return INFINITY if overflow else value


cdef inline object times(int sign, value):
    return value if sign > 0 else 0 - value  # Cython does that inline for a short int.
