from safemip.search.cuts.separators.vertex cimport Vertex
from safemip.search.cuts.separators.workshop cimport Workshop


cdef class Separator:
    cdef Workshop workshop
    cdef Vertex vertex
    cdef double work_limit

    cdef int separate(self) except -1
    cdef bint may_go_on(self) noexcept
