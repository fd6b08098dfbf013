from safemip.search.presolve.workspace cimport Workspace

cpdef int substitute_through(Workspace model, int i) except -1
cdef bint is_implied_free(Workspace model, int j) except -1
cdef bint is_harmless(Workspace model, int j, int i) except -1
cpdef bint stays_tame(Workspace model, int target, int source, int j) except -1
cpdef int cancel(Workspace model, int target, int source, int j) except -1
cdef int substitute(Workspace model, int j, int i) except -1
