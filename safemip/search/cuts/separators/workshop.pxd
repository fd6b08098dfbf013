from safemip.oracle.simplex cimport DualSimplex
from safemip.search.cuts.judge.cut_prover cimport CutProver
from safemip.search.cuts.judge.sparse_vector cimport Vector
from safemip.search.cuts.separators.vertex cimport Vertex


cdef class Workshop:
    cdef Vertex vertex
    cdef CutProver prover
    cdef DualSimplex simplex
    cdef int submitted
    cdef int longest_cut
    cdef str origin  # the separator at work
    cdef Vector whole, form, proven

    cdef bint finish(self, Vector cut, double rhs) except -1
    cdef bint submit(self) except -1

    cdef double efficacy(self, Vector cut, double rhs) noexcept
    cdef double thin_out(self, Vector cut, double rhs) noexcept
    cdef double natural_unit(self, Vector cut, double rhs, double largest) noexcept
    cdef bint round_to(self, Vector cut, double unit, double finest) noexcept
    cdef int tighten(self) except -1
