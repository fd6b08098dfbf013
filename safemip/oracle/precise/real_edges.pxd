cimport cython

from safemip.oracle.precise.real_lp cimport RealLp
from safemip.oracle.precise.real_vertex cimport RealVertex


@cython.final
cdef class EdgeNorms:
    cdef RealLp lp
    cdef RealVertex vertex
    cdef bint primal
    cdef double* log  # of each variable's norm
    cdef double* metric  # the logarithm of each variable's weight in the norms
    cdef double* entries  # those of the pivot's row, and then those of its column
    cdef int* variables

    cdef void reset(self, bint primal) noexcept
    cdef void update(self, int position, int entering) noexcept
