from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport ProofLog
from safemip.search.cuts.vector cimport Vector
from safemip.search.cuts.vertex cimport Vertex


cdef class Pool:
    cdef Vertex vertex
    cdef Rows cuts
    cdef list notes
    cdef Vector scattered
    cdef double* packed

    cdef int offer(self, Vector cut, double rhs, object derivation, str origin) except -1
    cdef int take_back(self, Rows rows, int row) except -1
    cdef Rows select(self, ProofLog log, int most_cuts, int most_entries, object added)
    cdef double score(self, int row) noexcept
    cdef bint is_parallel(self, int row, Rows chosen) noexcept
