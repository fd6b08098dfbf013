cimport cython
from libc.stdint cimport int64_t

from safemip.oracle.lu.triplets cimport SparseRows, Triplets
from safemip.oracle.precise.multiword cimport Format, Real
from safemip.oracle.precise.real_elimination cimport Elimination
from safemip.oracle.precise.real_lp cimport RealLp
from safemip.oracle.precise.reals cimport Reals

cdef enum:
    MAX_UPDATES = 100


@cython.final
cdef class RealFactors:
    cdef RealLp lp
    cdef Format* format
    cdef Elimination lu
    cdef int* head  # the basic variable at each position
    cdef int* place  # the position of each basic variable
    # Index 0 holds a triangle by rows, and index 1 by columns.
    cdef SparseRows lower[2]
    cdef SparseRows upper[2]
    # An update has a position, an inverted pivot, and its other entries as a row of `etas`.
    cdef int updates
    cdef int update_start[MAX_UPDATES + 1]
    cdef int update_position[MAX_UPDATES]
    cdef Triplets etas
    cdef Reals eta_values, eta_pivots
    cdef int64_t update_work

    cdef int factorise(self, const signed char* status) except -1
    cdef void release(self) noexcept
    cdef void solve(self, Reals vector) except *
    cdef void solve_transposed(self, Reals vector) except *
    cdef void sweep(self, Reals vector, SparseRows* triangle, bint backwards, bint divide) except *
    cdef int replace(self, int position, int variable, Reals column, const Real* inverse) except -1
