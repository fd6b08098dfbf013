from safemip.bounds.readonly cimport BoxView, RowsView
from safemip.oracle.simplex cimport DualSimplex
from safemip.search.bounding.relaxation cimport Relaxation


cdef class NodeView:
    cdef readonly BoxView box, root
    cdef readonly DualSimplex simplex
    cdef readonly object lp  # the stage's problem as a read-only FloatLp
    cdef readonly int model_rows
    cdef Relaxation _relaxation

    cpdef RowsView rows(self)
    cpdef double cutoff(self) noexcept
    cpdef double lp_work(self) noexcept
