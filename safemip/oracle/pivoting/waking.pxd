"""Find the dormant rows that the point violates, and bring them back into the factors."""

from libc.string cimport memset

from safemip.oracle.lu.factor cimport MAX_UPDATES, is_dormant, wake_position
from safemip.oracle.pivoting.basic_values cimport watch
from safemip.oracle.pivoting.basis cimport compute_inverse_row
from safemip.oracle.pivoting.dormancy cimport likely_weight, load_dormant_row
from safemip.oracle.pivoting.refresh cimport rebuild
from safemip.oracle.pivoting.simplex_state cimport Basic, Engine, total_work

cdef enum:
    MOST_WOKEN = 12  # by updates; for more, new factors are cheaper


cdef inline void subtract_activity(Engine* e, int column, double amount) noexcept:
    cdef int* index = e.by_column.index
    cdef double* value = e.by_column.value
    cdef double* sums = e.row_sums
    cdef Py_ssize_t k, first = e.by_column.start[column], end = e.by_column.start[column + 1]
    for k in range(first, end):
        sums[index[k]] -= amount * value[k]
    e.work += 10 + end - first


cdef inline int list_violated_dormant(Engine* e, int* found) noexcept:
    """Compute the values of all dormant rows on the way."""
    cdef int k, count = 0, columns = e.columns
    cdef double* value = e.value
    cdef Basic* b
    memset(e.row_sums, 0, e.rows * sizeof(double))
    for k in range(columns):
        if value[k] != 0:
            subtract_activity(e, k, value[k])
    for k in range(e.rows):
        if e.head[k] < columns and e.basics[k].value != 0:
            subtract_activity(e, e.head[k], e.basics[k].value)
    for k in range(e.factor.dormant):
        if is_dormant(e.factor, k):
            b = &e.basics[k]
            b.value = e.row_sums[e.head[k] - columns]
            if b.value < b.lower or b.value > b.upper:
                found[count] = k
                count += 1
    e.work += columns + 4 * e.rows
    return count


cdef inline int wake_violated(Engine* e) except -1:
    """Returns whether a dormant row was violated."""
    if not e.factor.dormant:
        return False
    cdef double started = total_work(e)
    cdef int* found = e.flips
    cdef int k, position, count = list_violated_dormant(e, found)
    cdef bint by_updates = count <= MOST_WOKEN and e.factor.updates + count < MAX_UPDATES
    for k in range(count):
        position = found[k]
        e.last_needed[e.head[position]] = e.iterations
        if by_updates:
            load_dormant_row(e, position)
            e.basics[position].weight = compute_inverse_row(e, position)
            wake_position(&e.arena, e.factor, position)
            watch(e, position)
        else:
            e.basics[position].weight = likely_weight(e, position)
    if count and not by_updates:
        rebuild(e)
    e.waking_work += total_work(e) - started
    return count > 0
