from libc.stdint cimport int64_t

from safemip.lp.algebra.modular_updates cimport Updates
from safemip.oracle.lu.triplets cimport SparseRows, Triplets


cdef class ModularLu:
    cdef readonly int64_t prime
    cdef readonly int rank
    cdef readonly bint is_dense
    cdef int factored  # the rank before any row was added
    cdef Updates updates
    # `order[0]` lists the pivot rows and `order[1]` the pivot columns.
    cdef int* order[2]
    cdef int64_t* inverse_pivot
    cdef int64_t* work
    # Minus the strict triangles of L D U in pivot order. Index 1 holds those of the transpose.
    cdef SparseRows forward[2]
    cdef SparseRows backward[2]

    cdef int _factor_sparsely(self, list row_cols, list row_coefs, int width, budget) except -1
    cdef bint _factor_densely(self, list row_cols, list row_coefs, budget) except -1
    cdef int _keep(self, Triplets* lower, Triplets* upper, int* rows, int* cols) except -1
    cdef void solve(self, int64_t* rhs, int64_t* solution, bint transposed) noexcept nogil
    cdef int64_t* spread(self, dict entries, int size) except NULL
