from safemip.search.presolve.workspace cimport Workspace

cdef int fix_unlocked_column(Workspace model, int j) except -1
cpdef bint may_overshoot(Workspace model, int j, int direction) except -1
