from safemip.search.cuts.judge.sparse_vector cimport Vector
from safemip.search.cuts.separators.vertex cimport Vertex
from safemip.search.cuts.separators.workshop cimport Workshop


# An integer variable, counted from one of its bounds.
ctypedef struct Term:
    int variable
    double coefficient, value, span, length


cdef class Mir:
    cdef Workshop workshop
    cdef Vertex vertex
    cdef int capacity
    cdef Vector base, cut, form
    cdef char* from_upper
    # The inequality `terms + continuous part >= rhs`. Terms that are off their bound come first.
    cdef Term* terms
    cdef int count, off_bound
    cdef double rhs, continuous_value, continuous_squares
    cdef double slack_balance  # positive if the opposite inequality would keep less of the slacks

    cdef int prepare(self) except -1
    cdef int separate(self, Vector equation, bint tableau) except -1

    cdef bint substitute(self, Vector equation, double sign) noexcept
    cdef bint shift(self) noexcept
    cdef double best_divisor(self, bint tableau) noexcept
    cdef double efficacy(self, double divisor, double to_beat) noexcept
    cdef void flip(self, Term* term) noexcept
    cdef double make_whole(self, double divisor) noexcept
    cdef bint build(self, double divisor) except -1
    cdef int state_premises(self, double threshold, double divisor, double remainder) except -1
