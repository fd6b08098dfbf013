from safemip.bounds.readonly cimport RowsView
from safemip.search.cuts.judge.sparse_vector cimport Vector
from safemip.search.cuts.separators.vertex cimport Vertex


cdef class Selection:
    cdef Vertex vertex
    cdef Vector scattered

    cdef list select(self, RowsView cuts, int most_cuts, int most_entries)
    cdef double score(self, RowsView cuts, int row) noexcept
    cdef bint is_parallel(self, RowsView cuts, int row, list chosen) except -1
