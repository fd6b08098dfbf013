cimport cython

from safemip.oracle.lu.triplets cimport SparseRows
from safemip.oracle.precise.reals cimport Arithmetic, Reals

cdef enum:
    # The statuses of `bounds.float_lp`.
    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    AT_ZERO = 3
    # Flags for the bounds that a variable has.
    HAS_LOWER = 1
    HAS_UPPER = 2
    BOXED = 3
    FIXED = 4


@cython.final
cdef class Bounds:
    cdef Reals lower, upper
    cdef char* kind


@cython.final
cdef class RealLp:
    cdef Arithmetic arithmetic
    cdef int num_rows, num_cols, size
    # `[A -I]` both ways. The values are indices into `entries`.
    cdef SparseRows rows, cols
    cdef Reals entries, cost
    cdef Bounds bounds
    cdef int* unit

    cdef int load_matrix(self, row_cols, rows) except -1
    cdef int find_units(self) except -1
    cdef Bounds ray_box(self)
