from safemip.search.presolve.workspace cimport Workspace

cdef int tighten_bounds(Workspace model, int i, int sign) except -1
cpdef worthwhile_floor(Workspace model, int j, int sign, floor)
cdef int tighten_coefficients(Workspace model, int i, int sign) except -1
cpdef coefficient_below(Workspace model, int i, value)
cpdef make_whole(Workspace model, int i, value)
