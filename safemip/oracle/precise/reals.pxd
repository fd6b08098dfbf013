cimport cython

from safemip.oracle.precise.multiword cimport Format, Real


@cython.final
cdef class Arithmetic:
    cdef Format format
    cdef Real* one
    cdef Real* spare
    cdef int stride

    cdef void invert(self, Real* z, const Real* x) noexcept
    cdef int convert(self, Real* z, numerator, denominator) except -1


@cython.final
cdef class Reals:
    cdef Arithmetic arithmetic
    cdef Real* data
    cdef Py_ssize_t count, capacity, stride

    cdef Py_ssize_t grow(self) except -1
    cdef void clear(self) noexcept


cdef inline Real* at(Reals reals, Py_ssize_t index) noexcept:
    return reals.data + index * reals.stride
