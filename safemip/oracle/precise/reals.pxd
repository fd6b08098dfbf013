cimport cython
from libc.stdint cimport int64_t

from safemip.oracle.precise.multiword cimport Format, Real

cdef enum:
    WORK_BETWEEN_POLLS = 2000000


@cython.final
cdef class Arithmetic:
    cdef Format format
    cdef Real* one
    cdef Real* spare
    cdef int stride
    cdef object budget
    cdef int64_t polled  # the work at the last poll

    cdef void invert(self, Real* z, const Real* x) noexcept
    cdef int convert(self, Real* z, numerator, denominator) except -1


@cython.final
cdef class Reals:
    cdef Arithmetic arithmetic
    cdef Real* data
    cdef Py_ssize_t count, capacity, stride

    cdef Py_ssize_t grow(self) except -1
    cdef void clear(self) noexcept


cdef inline int poll(Arithmetic arithmetic) except -1:
    """One product may take a millisecond, so every loop over numbers calls this."""
    if arithmetic.format.work > arithmetic.polled + WORK_BETWEEN_POLLS:
        arithmetic.polled = arithmetic.format.work
        arithmetic.budget.check()
    return 0


cdef inline Real* at(Reals reals, Py_ssize_t index) noexcept:
    return reals.data + index * reals.stride
