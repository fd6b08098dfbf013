"""The part of a basis that is still to be eliminated, and the record of each pivot."""

from safemip.oracle.lu.factor cimport Factor
from safemip.oracle.lu.storage cimport Arena, Lines, reserve, reserve_entries, reserve_zeros

cdef extern from *:
    """
    #define SAFEMIP_SINGULAR 1e-10
    """
    const double SINGULAR "SAFEMIP_SINGULAR"  # a column with no larger entry is dependent


cdef struct Span:
    # A line of the active matrix. A column's entries from `first` to `active` lie in pivoted rows
    # and belong to U. The rest, up to `end`, are active, and there is room up to `limit`.
    int first, active, end, limit
    int previous, next  # neighbours among the lines with as many active entries
    double largest      # in absolute value, or negative if not known


cdef struct Active:
    Arena* arena
    Factor* factor
    double threshold   # the least size of a pivot beside the largest entry of its column
    int pivots, candidates, remaining
    long long entries
    int* variable      # of each candidate column; -1 once pivoted or rejected
    int* head          # the variable of each pivot
    Span* columns
    Span* rows
    Lines column_pool, row_pool
    int column_top, row_top
    int* column_bucket
    int* row_bucket
    int* queue
    int* place
    double* multiplier
    double* block
    size_t block_capacity
    double work


cdef inline int reserve_active(Arena* arena, Active* a, int rows, int variables) except -1:
    a.arena = arena
    reserve(arena, &a.variable, variables + 8, sizeof(int))
    reserve(arena, &a.head, rows, sizeof(int))
    reserve(arena, &a.columns, rows, sizeof(Span))
    reserve(arena, &a.rows, rows, sizeof(Span))
    reserve(arena, &a.column_bucket, rows + 1, sizeof(int))
    reserve(arena, &a.row_bucket, rows + 1, sizeof(int))
    reserve(arena, &a.queue, 2 * rows, sizeof(int))
    reserve_zeros(arena, &a.place, rows, sizeof(int))
    reserve_zeros(arena, &a.multiplier, rows, sizeof(double))
    return 0


cdef inline int active_count(Span* span) noexcept:
    return span.end - span.active


cdef inline int open_pivot(Active* a, int column, int row, double pivot, int extra) except -1:
    """Give a pivot the next slot, with the settled entries as its column of U.

    Leaves room for `extra` more entries in its columns of L and U, and returns the slot.
    """
    cdef Factor* f = a.factor
    cdef Span* span = &a.columns[column]
    cdef int slot = a.pivots, count = f.u_columns.start[slot], k
    reserve_entries(a.arena, &f.u_columns, count + span.active - span.first + extra)
    reserve_entries(a.arena, &f.l_columns, f.l_columns.start[slot] + extra)
    cdef int* index = f.u_columns.index
    cdef double* value = f.u_columns.value
    for k in range(span.first, span.active):
        index[count] = f.slot_of_row[a.column_pool.index[k]]
        value[count] = a.column_pool.value[k]
        count += 1
    f.u_columns.start[slot + 1] = count
    f.l_columns.start[slot + 1] = f.l_columns.start[slot]
    f.slot_of_row[row] = slot
    f.row_of_slot[slot] = row
    f.reciprocal[slot] = 1 / pivot
    a.head[slot] = a.variable[column]
    a.variable[column] = -1
    a.pivots += 1
    a.remaining -= 1
    return slot


cdef inline void append(Lines* lines, int line, int index, double value) noexcept:
    cdef int k = lines.start[line + 1]
    lines.index[k] = index
    lines.value[k] = value
    lines.start[line + 1] = k + 1
