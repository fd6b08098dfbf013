from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.bounds.sums cimport Sum
from safemip.proof.log cimport ProofLog


cdef class SafeBound:
    cdef Rows rows
    cdef int columns
    cdef double* cost
    cdef char* cost_is_exact

    # What the last `evaluate` found.
    cdef readonly double value
    cdef double finite_part  # a guess at the bound without the unbounded columns
    cdef readonly bint with_cost
    cdef double* y          # the multipliers that were used, after cleaning
    cdef int y_capacity
    cdef Sum sides          # y times the row sides
    cdef Sum* reduced       # encloses `cost - A'y`
    cdef int* unbounded     # the columns that lack a bound which they need
    cdef readonly int unbounded_count
    cdef readonly double work

    cdef double* residual
    cdef char* suspect

    cdef double evaluate(self, const double* y, bint with_cost, Box box) except? -1
    cdef void combine_rows(self, const double* y) noexcept
    cdef double minimize_over(self, Box box) noexcept
    cdef bint find_exact_columns(self) noexcept
    cdef int state_rows(self, ProofLog log, double scale) except -1
    cdef int state_bounds(self, ProofLog log, Box box, Box root) except -1
