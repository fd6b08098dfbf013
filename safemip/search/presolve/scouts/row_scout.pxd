from libc.math cimport INFINITY, rint

from safemip.search.presolve.matrix_view cimport MatrixView


cdef struct Outlook:  # one side of a row, as `c'x >= side`, in doubles
    double side       # minus infinity if there is none
    double peak       # the finite terms of the greatest `c'x`
    int infinite      # how many of its terms are not finite


cdef struct Summary:
    Outlook sides[2]    # the left side, then the right
    double largest      # coefficient of an integer column
    float switches[2]   # the two largest coefficients of binary columns
    int continuous      # how many columns are
    bint is_unit        # every column is binary and every coefficient is 1 or -1


cdef class RowScout:
    cdef MatrixView matrix
    cdef Summary* summaries
    cdef Py_ssize_t capacity

    cdef int _reserve(self) except -1
    cdef int _summarize(self, Py_ssize_t i) except -1
    cdef bint _is_promising(self, Py_ssize_t i) except -1
    cdef bint _has_small_terms(self, Py_ssize_t i) noexcept
    cdef bint _find_wide(self, Py_ssize_t i, int sign, list wide) except -1


cdef inline double rest_of(const Outlook* outlook, double c, double lower, double upper) noexcept:
    """The greatest value of a side's terms other than `c * x`. It may be infinite."""
    cdef double term = c * (upper if c > 0 else lower)
    cdef bint is_open = term == INFINITY
    if outlook.infinite > is_open:
        return INFINITY
    return outlook.peak if is_open else outlook.peak - term


cdef inline bint is_gain(double floor, double old, double opposite, bint integer) noexcept:
    """Whether raising a lower bound from `old` to `floor` looks worth an exact computation."""
    cdef double extent = opposite - old if opposite < INFINITY else max(old, -old, 1)
    if old == -INFINITY:
        return floor > -INFINITY
    if integer or (floor == rint(floor) and old != rint(old)):
        return floor - old > 1e-9
    return floor - old > extent / (5001 if floor == rint(floor) else 21)
