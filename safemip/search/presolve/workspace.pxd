cimport cython

from safemip.search.presolve.matrix cimport Matrix
from safemip.search.presolve.postsolve cimport Postsolve


@cython.final
cdef class Workspace(Matrix):
    cdef readonly object offset, budget, proof, view
    cdef readonly Postsolve postsolve
    cdef public object scout
    cdef readonly object holds          # None for a plain problem
    cdef readonly list fixed            # columns whose bounds have met, and that wait for removal
    cdef unsigned char* tightenings     # how often each column's bounds have moved, up to 255
    cdef public long long progress      # how many rows, columns and coefficients have been reduced
    cdef readonly long long narrowings  # how many bounds and sides have been set
    cdef long long work_limit, next_poll

    cdef int _load_row(self, list cols, list coefs, lhs, rhs) except -1
    cdef int poll(self) except -1
    cpdef bint may_go_on(self) except -1
    cpdef int tighten(self, int j, int sign, value, fact=*) except -1
    cdef int _check_bounds(self, int j) except -1
    cpdef int make_integer(self, int j) except -1
    cdef int _round_bounds(self, int j) except -1
    cpdef int set_side(self, int i, int sign, value, fact=*) except -1
    cpdef int add_equation(self, dict entries, side, facts=*) except -1
    cpdef int remove_row(self, int i) except -1
    cpdef int scale_row(self, int i, multiplier, divisor=*) except -1
    cdef int _scale_sides(self, int i, multiplier, divisor) except -1
    cpdef int add_multiple(self, int i, int equation, factor) except -1
    cdef int cancel_cost(self, int j, int equation) except -1
    cpdef int remove_fixed_columns(self) except -1
    cdef int remove_at(self, int j, value) except -1
    cdef bint is_held(self, int j) except -1
    cpdef int project_out(self, int j) except -1
    cdef int _remove_column(self, int j) except -1
