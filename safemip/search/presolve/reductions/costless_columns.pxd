# Columns without cost that can be projected out, losing no point and no objective value.

from safemip.search.presolve.matrix cimport NONE, bound_of, follows_row
from safemip.search.presolve.workspace cimport Workspace


cdef inline int project_costless_column(Workspace model, int j) except -1:
    """Remove the column if no row resists it in one direction, or if it is one row's slack."""
    cdef int sign
    if model.is_held(j):
        return 0
    for sign in range(1, -2, -2):
        if model.only_lock(j, sign) == NONE:
            bound = bound_of(model, j, sign)
            return model.project_out(j) if bound is None else model.remove_at(j, bound)
    if model.cols[j].size == 1 and follows_row(model, j, model.entries[model.cols[j].first].row):
        model.project_out(j)
    return 0
