# Sparse matrices of 64-bit words: a growing list of entries, and the same sorted into rows.

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate, resize


cdef struct Triplets:
    int size, capacity
    int* row
    int* col
    int64_t* value


cdef inline int push_triplet(Triplets* entries, int row, int col, int64_t value) except -1:
    if entries.size == entries.capacity:
        entries.capacity = 2 * entries.capacity + 64
        entries.row = <int*>resize(entries.row, entries.capacity, sizeof(int))
        entries.col = <int*>resize(entries.col, entries.capacity, sizeof(int))
        entries.value = <int64_t*>resize(entries.value, entries.capacity, sizeof(int64_t))
    entries.row[entries.size] = row
    entries.col[entries.size] = col
    entries.value[entries.size] = value
    entries.size += 1
    return 0


cdef inline void free_triplets(Triplets* entries) noexcept:
    free(entries.row)
    free(entries.col)
    free(entries.value)


cdef struct SparseRows:
    int* start
    int* index
    int64_t* value


cdef inline int sort_rows(SparseRows* out, int rows, Triplets* entries, bint transpose) except -1:
    cdef int* row = entries.col if transpose else entries.row
    cdef int* col = entries.row if transpose else entries.col
    cdef int i, k
    out.start = <int*>allocate(rows + 2, sizeof(int))
    out.index = <int*>allocate(entries.size, sizeof(int))
    out.value = <int64_t*>allocate(entries.size, sizeof(int64_t))
    for k in range(entries.size):
        out.start[row[k] + 2] += 1
    for i in range(rows):
        out.start[i + 2] += out.start[i + 1]
    for k in range(entries.size):
        i = out.start[row[k] + 1]
        out.start[row[k] + 1] += 1
        out.index[i] = col[k]
        out.value[i] = entries.value[k]
    return 0


cdef inline void free_rows(SparseRows* matrix) noexcept:
    free(matrix.start)
    free(matrix.index)
    free(matrix.value)
