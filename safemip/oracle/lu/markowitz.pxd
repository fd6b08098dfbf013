"""Sparse elimination with threshold pivoting, choosing pivots by their Markowitz count."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from safemip.oracle.lu.active cimport SINGULAR, Active, Span, active_count, append, open_pivot
from safemip.oracle.lu.factor cimport Factor
from safemip.oracle.lu.storage cimport larger, reserve_entries

cdef enum:
    LINES_SEARCHED = 4


cdef struct Choice:
    int row, column
    double merit


cdef inline void link(Span* spans, int* buckets, int line) noexcept:
    cdef int count = active_count(&spans[line]), following = buckets[count]
    spans[line].previous = -1 - count
    spans[line].next = following
    buckets[count] = line
    if following >= 0:
        spans[following].previous = line


cdef inline void unlink_line(Span* spans, int* buckets, int line) noexcept:
    cdef int previous = spans[line].previous, following = spans[line].next
    if previous >= 0:
        spans[previous].next = following
    else:
        buckets[-1 - previous] = following
    if following >= 0:
        spans[following].previous = previous


cdef inline double least_pivot(Active* a, int column) noexcept:
    cdef Span* span = &a.columns[column]
    cdef int k
    if span.largest < 0:
        span.largest = 0
        for k in range(span.active, span.end):
            span.largest = larger(fabs(a.column_pool.value[k]), span.largest)
    return larger(a.threshold * span.largest, SINGULAR)


cdef inline int find(int* index, int k, int wanted) noexcept:
    while index[k] != wanted:
        k += 1
    return k


cdef inline void search_column(Active* a, int column, Choice* best) noexcept:
    cdef Span* span = &a.columns[column]
    cdef double least = least_pivot(a, column), others = active_count(span) - 1, merit
    cdef int k, row
    for k in range(span.active, span.end):
        row = a.column_pool.index[k]
        merit = others * (active_count(&a.rows[row]) - 1)
        if merit < best.merit and fabs(a.column_pool.value[k]) >= least:
            best.row, best.column, best.merit = row, column, merit


cdef inline void search_row(Active* a, int row, Choice* best) noexcept:
    cdef double others = active_count(&a.rows[row]) - 1, merit
    cdef int k, column, entry
    for k in range(a.rows[row].active, a.rows[row].end):
        column = a.row_pool.index[k]
        merit = others * (active_count(&a.columns[column]) - 1)
        if merit < best.merit:
            entry = find(a.column_pool.index, a.columns[column].active, row)
            if fabs(a.column_pool.value[entry]) >= least_pivot(a, column):
                best.row, best.column, best.merit = row, column, merit


cdef inline Choice choose_pivot(Active* a) noexcept:
    """A stable entry that causes little fill. Its row is -1 if there is none."""
    cdef Choice best = Choice(-1, -1, INFINITY)
    cdef int count, line, searched = 0
    cdef double ideal
    for count in range(1, a.factor.size + 1):
        ideal = (count - 1.0) * (count - 1.0)
        line = a.column_bucket[count]
        while line >= 0:
            search_column(a, line, &best)
            searched += 1
            if best.row >= 0 and (searched >= LINES_SEARCHED or best.merit <= ideal):
                return best
            line = a.columns[line].next
        line = a.row_bucket[count]
        while line >= 0:
            search_row(a, line, &best)
            searched += 1
            if best.row >= 0 and (searched >= LINES_SEARCHED or best.merit <= ideal + count - 1):
                return best
            line = a.rows[line].next
    return best


cdef inline void move_span(Span* span, int first, int room) noexcept:
    span.active += first - span.first
    span.end += first - span.first
    span.first = first
    span.limit = first + room


cdef inline int widen_column(Active* a, Span* span, int extra) except -1:
    cdef int count = span.end - span.first, room = count + 2 * extra + 4, top = a.column_top
    reserve_entries(a.arena, &a.column_pool, <long long>top + room)
    memcpy(a.column_pool.index + top, a.column_pool.index + span.first, count * sizeof(int))
    memcpy(a.column_pool.value + top, a.column_pool.value + span.first, count * sizeof(double))
    move_span(span, top, room)
    a.column_top += room
    return 0


cdef inline int widen_row(Active* a, Span* span) except -1:
    cdef int count = span.end - span.first, room = 2 * count + 4, top = a.row_top
    reserve_entries(a.arena, &a.row_pool, <long long>top + room)
    memcpy(a.row_pool.index + top, a.row_pool.index + span.first, count * sizeof(int))
    move_span(span, top, room)
    a.row_top += room
    return 0


cdef inline double settle(Active* a, Span* span, int row) noexcept:
    """Move a column's entry in `row` out of its active part, and return it."""
    cdef int* index = a.column_pool.index
    cdef double* value = a.column_pool.value
    cdef int k = find(index, span.active, row)
    cdef double entry = value[k]
    index[k], value[k] = index[span.active], value[span.active]
    index[span.active], value[span.active] = row, entry
    span.active += 1
    span.largest = -1
    a.entries -= 1
    return entry


cdef inline int update_column(Active* a, int column, double entry, int slot) except -1:
    """Subtract `entry` times the column of L at `slot`, which is spread over `a.multiplier`."""
    cdef Factor* f = a.factor
    cdef Span* span = &a.columns[column]
    cdef Span* other
    cdef int* index = a.column_pool.index
    cdef double* value = a.column_pool.value
    cdef int first = f.l_columns.start[slot], end = f.l_columns.start[slot + 1], k, row
    for k in range(first, end):
        a.place[f.l_columns.index[k]] = 1
    for k in range(span.active, span.end):
        value[k] -= entry * a.multiplier[index[k]]
        a.place[index[k]] = 0
    a.work += 2 * active_count(span) + 5 * (end - first)
    if span.end + end - first > span.limit:
        widen_column(a, span, end - first)
    for k in range(first, end):
        row = f.l_columns.index[k]
        if a.place[row]:
            a.column_pool.index[span.end] = row
            a.column_pool.value[span.end] = -entry * f.l_columns.value[k]
            span.end += 1
            other = &a.rows[row]
            if other.end == other.limit:
                widen_row(a, other)
            a.row_pool.index[other.end] = column
            other.end += 1
            a.entries += 1
    return 0


cdef inline int eliminate(Active* a, int row, int column) except -1:
    cdef Factor* f = a.factor
    cdef Span* span = &a.columns[column]
    cdef Span* other
    cdef double pivot = settle(a, span, row), entry
    cdef int slot, k, i, j
    unlink_line(a.columns, a.column_bucket, column)
    unlink_line(a.rows, a.row_bucket, row)
    slot = open_pivot(a, column, row, pivot, active_count(span))
    f.u_columns.start[slot + 1] -= 1  # the pivot itself, which was settled last
    a.entries -= active_count(span)
    for k in range(span.active, span.end):
        i = a.column_pool.index[k]
        a.multiplier[i] = a.column_pool.value[k] * f.reciprocal[slot]
        append(&f.l_columns, slot, i, a.multiplier[i])
        unlink_line(a.rows, a.row_bucket, i)
        other = &a.rows[i]
        other.end -= 1
        a.row_pool.index[find(a.row_pool.index, other.active, column)] = a.row_pool.index[other.end]
    for k in range(a.rows[row].active, a.rows[row].end):
        j = a.row_pool.index[k]
        if j != column:
            unlink_line(a.columns, a.column_bucket, j)
            entry = settle(a, &a.columns[j], row)
            if active_count(span):
                update_column(a, j, entry, slot)
            link(a.columns, a.column_bucket, j)
    for k in range(span.active, span.end):
        i = a.column_pool.index[k]
        a.multiplier[i] = 0
        link(a.rows, a.row_bucket, i)
    a.work += 120 + 25 * (active_count(span) + active_count(&a.rows[row]))
    return 0


cdef inline bint is_dense(Active* a) noexcept:
    return a.entries >= 0.4 * a.remaining * (a.factor.size - a.pivots)


cdef inline int eliminate_sparse(Active* a) except -1:
    """Pivot until the rest is dense, or has no pivot to offer."""
    cdef Factor* f = a.factor
    cdef Choice choice
    cdef int k
    for k in range(f.size + 1):
        a.column_bucket[k] = a.row_bucket[k] = -1
    for k in range(a.candidates):
        if a.variable[k] >= 0:
            link(a.columns, a.column_bucket, k)
    for k in range(f.size):
        if f.slot_of_row[k] < 0:
            link(a.rows, a.row_bucket, k)
    while a.remaining and not is_dense(a):
        choice = choose_pivot(a)
        if choice.row < 0:
            a.remaining = 0
        else:
            eliminate(a, choice.row, choice.column)
    return 0
