cimport cython

from safemip.oracle.precise.real_edges cimport EdgeNorms
from safemip.oracle.precise.real_lp cimport RealLp
from safemip.oracle.precise.real_ratios cimport RatioTest
from safemip.oracle.precise.real_vertex cimport RealVertex
from safemip.oracle.precise.reals cimport Reals

cdef enum Step:
    PIVOTED
    FINISHED  # no variable was to be chosen
    UNBLOCKED  # nothing stops the chosen variable, which is the `witness`
    INACCURATE


@cython.final
cdef class Pivoting:
    cdef RealLp lp
    cdef RealVertex vertex
    cdef RatioTest ratios
    cdef Reals gaps, spare
    cdef EdgeNorms norms
    cdef int* flipped
    cdef int witness

    cdef void begin(self, bint primal) noexcept
    cdef Step dual_step(self) except *
    cdef int pass_boxed(self, int leaving, int side, int* flips) noexcept
    cdef void flip(self, int flips) except *
    cdef Step primal_step(self) except *
