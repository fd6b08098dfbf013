cimport cython

from safemip.search.bounding.node_prover cimport NodeProver
from safemip.search.propagation.domain cimport Domain
from safemip.search.views.node_view cimport NodeView


@cython.final
cdef class Sandbox(NodeView):
    cdef NodeProver _prover
    cdef Domain _domain
    cdef object _navigator
    cdef bint _lent, _recording
    cdef int _floor  # the depth of the open excursion's first level, or zero
    cdef double _cutoff, _patience
    cdef long long _excursions

    cpdef int solve(self) except -1
    cpdef bint is_empty(self) noexcept
    cdef int change_count(self) noexcept
    cdef int changed_bound(self, int change) noexcept

    # Only on an excursion.
    cpdef int push(self) except -1
    cpdef int pop(self) except -1
    cpdef bint tighten(self, int column, bint upper, double value) except -1
    cpdef bint propagate(self) except -1
    cpdef int set_cutoff(self, double value) except -1
    cpdef int learn_from_lp(self) except -1
    cpdef int learn_from_propagation(self) except -1

    cdef int _require_excursion(self) except -1
    cdef int _undo(self) except -1
