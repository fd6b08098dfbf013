"""Factorise a basis: slacks, then singletons, then a sparse kernel, then a dense one."""

from libc.math cimport fabs
from libc.string cimport memset

from safemip.oracle.lu.active cimport SINGULAR, Active, Span, active_count, append, open_pivot
from safemip.oracle.lu.dense cimport eliminate_dense
from safemip.oracle.lu.factor cimport Factor, Pair
from safemip.oracle.lu.markowitz cimport eliminate_sparse, find, is_dense, settle
from safemip.oracle.lu.storage cimport Lines, label_entries, length, reserve_entries, transpose


cdef inline void pivot_slacks(Active* a, int columns, int count) noexcept:
    """Pivot on the slacks among the first `count` variables, and keep the rest as candidates."""
    cdef Factor* f = a.factor
    cdef int k, variable, slot = 0, kept = 0
    for k in range(f.size):
        f.slot_of_row[k] = -1
    for k in range(count):
        variable = a.variable[k]
        if variable < columns:
            a.variable[kept] = variable
            kept += 1
        else:
            f.slot_of_row[variable - columns] = slot
            f.row_of_slot[slot] = variable - columns
            f.reciprocal[slot] = 1
            a.head[slot] = variable
            slot += 1
            f.l_columns.start[slot] = f.u_columns.start[slot] = 0
    f.slacks = a.pivots = slot
    a.candidates = a.remaining = min(kept, f.size)


cdef inline int load_columns(Active* a, Lines* matrix) except -1:
    """Copy the candidates, with their entries in slack rows settled, or dropped if dormant."""
    cdef int* slot_of_row = a.factor.slot_of_row
    cdef int* kept = a.queue
    cdef int* rows = matrix.index
    cdef int column, variable, k, count, front, back, place, settled, top = 0
    cdef unsigned dormant = a.factor.dormant
    cdef long long total = 0
    cdef Span* span
    for column in range(a.candidates):
        total += length(matrix, a.variable[column])
    reserve_entries(a.arena, &a.column_pool, total)
    cdef int* index = a.column_pool.index
    cdef double* value = a.column_pool.value
    a.entries = 0
    for column in range(a.candidates):
        variable = a.variable[column]
        span = &a.columns[column]
        span.first = front = top
        count = 0
        for k in range(matrix.start[variable], matrix.start[variable + 1]):
            kept[count] = k
            count += <unsigned>slot_of_row[rows[k]] >= dormant
        top += count
        back = top - 1
        for k in range(count):
            settled = slot_of_row[rows[kept[k]]] >= 0
            place = back + settled * (front - back)
            index[place] = rows[kept[k]]
            value[place] = matrix.value[kept[k]]
            front += settled
            back -= 1 - settled
        span.active = front
        span.end = span.limit = top
        span.largest = -1
        a.entries += top - front
    a.column_top = top
    a.work += 1.5 * total + 3.0 * top + 6 * a.entries
    return 0


cdef inline int load_rows(Active* a) except -1:
    """List the candidates that have an entry in each row."""
    cdef int* index = a.column_pool.index
    cdef Span* rows = a.rows
    cdef int row, column, k, top = 0
    for row in range(a.factor.size):
        rows[row].limit = 0
    for column in range(a.candidates):
        for k in range(a.columns[column].active, a.columns[column].end):
            rows[index[k]].limit += 1
    for row in range(a.factor.size):
        rows[row].first = rows[row].active = rows[row].end = top
        top += rows[row].limit
        rows[row].limit = top
    a.row_top = top
    reserve_entries(a.arena, &a.row_pool, top)
    for column in range(a.candidates):
        for k in range(a.columns[column].active, a.columns[column].end):
            a.row_pool.index[rows[index[k]].end] = column
            rows[index[k]].end += 1
    return 0


cdef inline int pivot_column_singletons(Active* a) except -1:
    cdef int column, row, other, k, waiting = 0
    cdef Span* span
    for column in range(a.candidates):
        a.queue[waiting] = column
        waiting += active_count(&a.columns[column]) == 1
    while waiting:
        waiting -= 1
        column = a.queue[waiting]
        span = &a.columns[column]
        if active_count(span) != 1 or not fabs(a.column_pool.value[span.active]) > SINGULAR:
            continue
        row = a.column_pool.index[span.active]
        open_pivot(a, column, row, a.column_pool.value[span.active], 0)
        a.entries -= 1
        for k in range(a.rows[row].active, a.rows[row].end):
            other = a.row_pool.index[k]
            if other != column:
                settle(a, &a.columns[other], row)
                a.queue[waiting] = other
                waiting += active_count(&a.columns[other]) == 1
    return 0


cdef inline int pivot_row_singletons(Active* a) except -1:
    cdef Factor* f = a.factor
    cdef int* columns = a.row_pool.index
    cdef int column, row, other, k, slot, waiting = 0
    cdef Span* span
    cdef double pivot
    for row in range(f.size):
        a.queue[waiting] = row
        waiting += (active_count(&a.rows[row]) == 1) & (f.slot_of_row[row] < 0)
    while waiting:
        waiting -= 1
        row = a.queue[waiting]
        if active_count(&a.rows[row]) != 1:
            continue
        column = columns[a.rows[row].active]
        span = &a.columns[column]
        pivot = a.column_pool.value[find(a.column_pool.index, span.active, row)]
        if not fabs(pivot) > SINGULAR:
            continue
        slot = open_pivot(a, column, row, pivot, active_count(span))
        a.entries -= active_count(span)
        for k in range(span.active, span.end):
            other = a.column_pool.index[k]
            if other != row:
                append(&f.l_columns, slot, other, a.column_pool.value[k] * f.reciprocal[slot])
                a.rows[other].end -= 1
                columns[find(columns, a.rows[other].active, column)] = columns[a.rows[other].end]
                a.queue[waiting] = other
                waiting += active_count(&a.rows[other]) == 1
    return 0


cdef inline int finish_factor(Active* a) except -1:
    cdef Factor* f = a.factor
    cdef int k
    for k in range(f.l_columns.start[f.size]):
        f.l_columns.index[k] = f.slot_of_row[f.l_columns.index[k]]
    transpose(a.arena, &f.l_columns, f.size, &f.l_rows, f.size)
    transpose(a.arena, &f.u_columns, f.size, &f.u_rows, f.size)
    label_entries(a.arena, &f.l_rows, f.size)
    label_entries(a.arena, &f.u_rows, f.size)
    for k in range(f.size):
        f.pivot_of[k] = k
    a.work += 5.0 * (f.l_columns.start[f.size] + f.u_columns.start[f.size])
    return 0


cdef inline int factorise(
    Active* a, Factor* f, Lines* matrix, int columns, int count, int dormant
) except -1:
    """Factorise the first `count` of `a.variable`, and list them by position in `a.head`.

    Up to `dormant` of the slacks, the first that are listed, are left out.
    Returns the rank found. Below the number of rows the factors are unusable, and `a.head` is
    completed with the slacks that make it a basis.
    """
    cdef int row, filled
    a.factor = f
    f.updates = 0
    f.update_work = 0
    memset(f.pairs, 0, f.dormant * sizeof(Pair))
    f.dormant = dormant & ~7
    pivot_slacks(a, columns, count)
    a.work = 300 + 20.0 * f.size + 60.0 * a.candidates
    load_columns(a, matrix)
    load_rows(a)
    pivot_column_singletons(a)
    pivot_row_singletons(a)
    if a.remaining and not is_dense(a):
        eliminate_sparse(a)
    if a.remaining:
        eliminate_dense(a)
    if a.pivots == f.size:
        finish_factor(a)
    else:
        filled = a.pivots
        for row in range(f.size):
            if f.slot_of_row[row] < 0:
                a.head[filled] = columns + row
                filled += 1
    f.build_work = a.work
    f.work += a.work
    return a.pivots
