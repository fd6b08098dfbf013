from safemip.search.cuts.pool cimport Pool
from safemip.search.cuts.prover cimport Prover
from safemip.search.cuts.vector cimport Vector
from safemip.search.cuts.vertex cimport Vertex


cdef class Workshop:
    cdef Vertex vertex
    cdef Prover prover
    cdef Pool pool
    cdef int longest_cut
    cdef str origin  # the separator at work
    cdef Vector whole, form

    cdef bint finish(self, Vector cut, double rhs) except -1
    cdef bint submit(self) except -1

    cdef double efficacy(self, Vector cut, double rhs) noexcept
    cdef double thin_out(self, Vector cut, double rhs) noexcept
    cdef double natural_unit(self, Vector cut, double rhs, double largest) noexcept
    cdef bint round_to(self, Vector cut, double unit, bint fine) noexcept
    cdef int tighten(self) except -1
