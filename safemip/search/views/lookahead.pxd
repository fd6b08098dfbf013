cimport cython

from safemip.search.bounding.node_prover cimport NodeProver
from safemip.search.guidance.fractional cimport Fractionals
from safemip.search.propagation.domain cimport Domain
from safemip.search.views.node_view cimport NodeView


@cython.final
cdef class Split:
    cdef readonly int column
    cdef readonly double value, down_gain, up_gain
    cdef readonly bint up_first


cdef struct Trial:
    bint refuted
    bint solved       # the simplex gave `objective`
    double objective
    int inferences    # the bounds that moved


@cython.final
cdef class Lookahead(NodeView):
    cdef public object integral_point  # a guess that a trial met
    cdef readonly long long trials
    cdef NodeProver _prover
    cdef Domain _domain
    cdef Fractionals _fractionals
    cdef bint _lent, _saved, _tightened

    cpdef bint has_tightened(self) noexcept
    cpdef Trial try_side(self, int column, double value, bint up) except *
    cdef bint _can_split(self, int column, double value) noexcept
