cimport cython
from libc.stdint cimport int64_t

from safemip.oracle.precise.multiword cimport Format, Real
from safemip.oracle.precise.real_factors cimport RealFactors
from safemip.oracle.precise.real_lp cimport Bounds, RealLp
from safemip.oracle.precise.reals cimport Reals


@cython.final
cdef class RealVertex:
    cdef RealLp lp
    cdef Format* format
    cdef RealFactors factors
    cdef Bounds bounds  # those in force
    cdef signed char* status
    cdef char* dormant  # by row, which is the position of such an activity
    cdef Reals cost, x, reduced  # by variable
    cdef double* excess  # by position: the logarithm of the distance to the bounds
    # The tableau's column of the entering variable by position, and its row of the leaving one by
    # variable, each with a list that holds its nonzeros.
    cdef Reals column, row
    cdef int* column_list
    cdef int* row_list
    cdef int column_count, row_count
    cdef Reals vector, spare
    cdef int64_t factor_work

    cdef int factorise(self) except -1
    cdef bint is_stale(self) noexcept
    cdef void rest(self, int k, int side) noexcept
    cdef void compute_point(self) except *
    cdef bint evaluate(self) except -1
    cdef bint is_noise(self) except -1
    cdef void compute_reduced_costs(self) except *
    cdef void add_column(self, Reals vector, int k, const Real* weight, int sign) except *
    cdef void move_basics(self) except *
    cdef void price(self, Real* z, int k, int sign) except *
    cdef int gap(self, Real* z, int k, int side) noexcept
    cdef int measure(self, int position) noexcept
    cdef bint is_feasible(self) noexcept
    cdef bint may_move(self, int k, int direction) noexcept
    cdef bint is_improving(self, int k) noexcept
    cdef void compute_column(self, int k) except *
    cdef void compute_row(self, int position) except *
    cdef bint is_accurate(self, int position, int entering) noexcept
    cdef void step(self, int k, const Real* length) except *
    cdef int exchange(self, int position, int entering, int side) except -1
