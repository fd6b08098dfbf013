from safemip.search.presolve.arithmetic cimport sign_of, word
from safemip.search.presolve.workspace cimport Workspace


cdef bint tie_to_switch(Workspace model, int j, int i) except -1


cdef inline bint is_free_to_push(Workspace model, int j, int sign) except -1:
    """Whether a move towards this bound costs nothing."""
    return word(model.cost[j]) == 0 or sign_of(model.cost[j]) == sign
