from safemip.search.presolve.workspace cimport Workspace

cpdef int reduce_row(Workspace model, int i) except -1
cdef bint is_irregular(Workspace model, int i) except -1
