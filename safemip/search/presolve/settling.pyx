"""Applies the reductions of single rows and columns to all that an edit has touched."""

from safemip.search.presolve.arithmetic cimport word
from safemip.search.presolve.dual.fixing cimport fix_unlocked_column
from safemip.search.presolve.links cimport dequeue
from safemip.search.presolve.reductions.costless_columns cimport project_costless_column
from safemip.search.presolve.reductions.single_rows cimport is_irregular, reduce_row
from safemip.search.presolve.workspace cimport Workspace

ctypedef int (*Reduce)(Workspace, int) except -1

cdef Py_ssize_t BATCH = 4096


cdef class Count:
    """The tally of one of them."""

    cdef readonly str name
    cdef readonly long long calls, successes, work

    def __init__(self, name):
        self.name = name

    cdef int run(self, Reduce reduce, Workspace model, int k) except -1:
        cdef long long changes = model.progress + model.narrowings, work = model.work
        self.calls += 1
        self.successes += 1  # It stays one if the reduction raises `Infeasible`.
        reduce(model, k)
        self.successes -= model.progress + model.narrowings == changes
        self.work += model.work - work
        return 0


cdef int _reduce_row(Workspace model, int i) except -1:
    return reduce_row(model, i)


def settle(Workspace model, Count rows not None, Count costless not None, Count unlocked):
    """`unlocked` is None unless dual reductions are allowed."""
    cdef int i
    looks_promising = model.scout.looks_promising
    while (model.touched_rows.size or model.touched_cols.size) and model.may_go_on():
        model.remove_fixed_columns()
        for _ in range(model.touched_rows.size):
            i = dequeue(&model.touched_rows, model.rows)
            if (model.rows[i].size > 1 and looks_promising(i)) or is_irregular(model, i):
                model.poll()
                rows.run(_reduce_row, model, i)
                model.remove_fixed_columns()
        while model.touched_cols.size and model.may_go_on():
            _settle_columns(model, costless, unlocked)


cdef int _settle_columns(Workspace model, Count costless, Count unlocked) except -1:
    cdef int j
    cdef list columns = []
    while model.touched_cols.size and len(columns) < BATCH:
        j = dequeue(&model.touched_cols, model.cols)
        if not model.removed[j]:
            columns.append(j)
    for j in model.scout.loose_columns(columns, unlocked is not None):
        if model.removed[j]:
            continue
        if word(model.cost[j]) == 0:
            costless.run(project_costless_column, model, j)
        elif unlocked is not None:
            unlocked.run(fix_unlocked_column, model, j)
        if not model.may_go_on():
            break
    return 0
