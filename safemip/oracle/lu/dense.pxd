"""Gaussian elimination with partial pivoting, for what is left once sparsity is gone."""

from libc.math cimport fabs
from libc.string cimport memset

from safemip.oracle.lu.active cimport SINGULAR, Active, active_count, append, open_pivot
from safemip.oracle.lu.factor cimport NOISE, Factor
from safemip.oracle.lu.storage cimport reserve


cdef inline int sparsest_first(Active* a, int* order) noexcept:
    """List the remaining columns by their number of entries."""
    cdef int column, k, count = 0
    for column in range(a.candidates):
        if a.variable[column] < 0:
            continue
        k = count
        while k and active_count(&a.columns[order[k - 1]]) > active_count(&a.columns[column]):
            order[k] = order[k - 1]
            k -= 1
        order[k] = column
        count += 1
    return count


cdef inline void subtract_multiple(double* target, double* source, double by, int count) noexcept:
    cdef Py_ssize_t k = 0
    cdef double first, second
    while k + 1 < count:  # in pairs, which compilers turn into vector instructions
        first = target[k] - by * source[k]
        second = target[k + 1] - by * source[k + 1]
        target[k] = first
        target[k + 1] = second
        k += 2
    if k < count:
        target[k] -= by * source[k]


cdef inline int eliminate_dense(Active* a) except -1:
    cdef Factor* f = a.factor
    cdef int* rows = a.queue
    cdef int* order = a.queue + f.size
    cdef int width = sparsest_first(a, order), done = 0, i, j, k, best, slot
    cdef Py_ssize_t height = 0
    cdef double* column
    cdef double* other
    cdef double entry

    for i in range(f.size):
        if f.slot_of_row[i] < 0:
            a.place[i] = height
            rows[height] = i
            height += 1
    if <size_t>(height * width) >= a.block_capacity:
        reserve(a.arena, &a.block, 2 * height * width, sizeof(double))
        a.block_capacity = 2 * height * width
    memset(a.block, 0, height * width * sizeof(double))
    for j in range(width):
        for k in range(a.columns[order[j]].active, a.columns[order[j]].end):
            a.block[j * height + a.place[a.column_pool.index[k]]] = a.column_pool.value[k]
    a.work += 8.0 * height * width

    for j in range(width):
        column = a.block + j * height
        best, entry = -1, SINGULAR
        for i in range(done, height):
            if fabs(column[i]) > entry:
                best, entry = i, fabs(column[i])
        if best < 0:
            continue
        rows[done], rows[best] = rows[best], rows[done]
        column[done], column[best] = column[best], column[done]
        slot = open_pivot(a, order[j], rows[done], column[done], height)
        for i in range(done):
            if fabs(column[i]) > NOISE:
                append(&f.u_columns, slot, slot - done + i, column[i])
        for i in range(done + 1, height):
            column[i] *= f.reciprocal[slot]
            if fabs(column[i]) > NOISE:
                append(&f.l_columns, slot, rows[i], column[i])
        for k in range(j + 1, width):
            other = a.block + k * height
            entry = other[best]
            other[best] = other[done]
            other[done] = entry
            if fabs(entry) > NOISE:
                subtract_multiple(other + done + 1, column + done + 1, entry, height - done - 1)
                a.work += 0.4 * (height - done)
        done += 1
    return 0
