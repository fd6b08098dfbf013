cimport cython
from libc.stdint cimport int64_t

from safemip.oracle.lu.lines cimport Line, Lines
from safemip.oracle.lu.triplets cimport Triplets
from safemip.oracle.precise.real_lp cimport RealLp
from safemip.oracle.precise.reals cimport Reals


@cython.final
cdef class Elimination:
    cdef RealLp lp
    cdef Lines rows, cols
    cdef int rank, leeway
    cdef char* dormant  # the rows with a basic activity that solves leave at zero
    cdef int* order  # the pivot rows
    cdef int* head  # for each row, the variable of its pivot, or -1
    cdef int* position  # of each column in the pivot row, counted from one
    cdef int* updated  # for each entry of the pivot row, the last row that held its column
    # The strict triangles: `lower` by row and pivot row, and `upper` by row and variable.
    cdef Triplets lower, upper
    cdef Reals values, inverse_pivot

    cdef int load(self, const signed char* status) except -1
    cdef int run(self) except -1
    cdef int64_t shortfall(self, int row, int col) noexcept
    cdef bint choose_pivot(self, int* pivot) noexcept
    cdef int eliminate(self, int row, int col) except -1
    cdef int subtract_multiple(self, int row, int64_t factor, Line* source) except -1
