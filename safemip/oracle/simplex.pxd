cpdef enum LpStatus:
    OPTIMAL = 0
    INFEASIBLE = 1       # `ray` is set
    CUTOFF = 2           # `y` is dual feasible, and its objective is past the cutoff
    ITERATION_LIMIT = 3  # `y` is dual feasible, and `solve` may be called again to go on
    UNBOUNDED = 4        # no dual feasible basis was found
    FAILED = 5


cdef class DualSimplex:
    cdef readonly int columns, rows
    # Results of the last `solve`, unscaled. With `reduced = cost - A'y`, a positive entry of `y` or
    # `ray` belongs to a row's left side and a negative one to its right side. `reduced` is zero
    # on fixed columns until `reduced_costs()` fills them in. A change of rows moves the arrays.
    cdef double* x
    cdef double* activity
    cdef double* y
    cdef double* reduced
    cdef double* ray
    cdef public double objective
    cdef readonly long long iterations
    cdef readonly double work  # a deterministic clock, in about nanoseconds
    cdef void* _engine
    cdef dict _results

    cpdef void set_bounds(self, int column, double lower, double upper) noexcept
    cpdef int solve(self, double cutoff, long long iteration_limit) except -1
    cpdef int save(self) except -1
    cpdef int restore(self) except -1
    cpdef bytes snapshot(self)
    cpdef int resume(self, bytes snapshot) except -1
    # The variable that is basic at `position`: a column, or `columns + i` for row i.
    cdef int basic_variable(self, int position) noexcept
    # Row multipliers whose combination is the tableau row at `position`. Returns their number.
    cdef int basis_inverse_row(self, int position, int* index, double* value) except -1
