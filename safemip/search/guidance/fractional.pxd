cimport cython

from safemip.bounds.readonly cimport BoxView


cdef struct Fractional:
    int column
    double value
    double score


@cython.final
cdef class Fractionals:
    cdef BoxView box
    cdef Fractional* items
    cdef readonly int count
    cdef char* is_broken  # all false between calls

    cdef int gather(self, const double* x, double tolerance) noexcept
    cdef void gather_switches(self, const double* x, double tolerance) noexcept
    cdef void move_best_to(self, int position) noexcept
