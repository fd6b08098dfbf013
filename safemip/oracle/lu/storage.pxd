"""Growable arrays with one owner, and the sparse containers built from them."""

from libc.stdlib cimport free
from libc.string cimport memset

from safemip.runtime.memory cimport resize


cdef struct Arena:
    # The addresses of the pointers it has filled, which must not move.
    void** owned[256]
    int count


cdef struct Packed:
    int count
    int* index
    double* value


cdef struct Lines:
    # A matrix by rows or by columns: line k holds the entries from start[k] to start[k + 1].
    int* start
    int* index
    double* value
    int capacity
    int* line  # of each entry, once `label_entries` has been called


cdef inline int reserve(Arena* arena, void* address, size_t count, size_t size) except -1:
    """Make the pointer at `address` hold `count` items, keeping those it has."""
    cdef void** pointer = <void**>address
    cdef bint known = pointer[0] != NULL
    pointer[0] = resize(pointer[0], count, size)
    if not known:
        arena.owned[arena.count] = pointer
        arena.count += 1
    return 0


cdef inline int reserve_zeros(Arena* arena, void* address, size_t count, size_t size) except -1:
    reserve(arena, address, count, size)
    memset((<void**>address)[0], 0, (count + 1) * size)
    return 0


cdef inline void release(Arena* arena) noexcept:
    cdef int k
    for k in range(arena.count):
        free(arena.owned[k][0])
    arena.count = 0


cdef inline int reserve_packed(Arena* arena, Packed* vector, int count) except -1:
    reserve(arena, &vector.index, count, sizeof(int))
    reserve(arena, &vector.value, count, sizeof(double))
    vector.count = 0
    return 0


cdef inline int reserve_entries(Arena* arena, Lines* lines, long long entries) except -1:
    if entries < lines.capacity:
        return 0
    entries += entries // 2 + 64
    if entries > 2000000000:
        raise MemoryError()
    reserve(arena, &lines.index, entries, sizeof(int))
    reserve(arena, &lines.value, entries, sizeof(double))
    lines.capacity = <int>entries
    return 0


cdef inline int label_entries(Arena* arena, Lines* lines, int count) except -1:
    """Fill `lines.line` as a running maximum, which takes no unpredictable branch."""
    cdef int entries = lines.start[count], k, current = 0
    reserve(arena, &lines.line, lines.capacity, sizeof(int))
    cdef int* line = lines.line
    memset(line, 0, (entries + 1) * sizeof(int))
    for k in range(count):
        line[lines.start[k]] = k
    for k in range(entries):
        current = max(current, line[k])
        line[k] = current
    return 0


cdef inline int transpose(
    Arena* arena, Lines* source, int count, Lines* target, int width
) except -1:
    """Turn `count` lines into `width` lines. `target.start` must hold `width + 2` items."""
    cdef int entries = source.start[count], k, place
    label_entries(arena, source, count)
    reserve_entries(arena, target, entries)
    cdef int* cursor = target.start + 1
    cdef int* source_index = source.index
    memset(target.start, 0, (width + 2) * sizeof(int))
    for k in range(entries):
        cursor[source_index[k] + 1] += 1
    for k in range(width):
        cursor[k + 1] += cursor[k]
    for k in range(entries):
        place = cursor[source_index[k]]
        cursor[source_index[k]] = place + 1
        target.index[place] = source.line[k]
        target.value[place] = source.value[k]
    return 0


cdef inline double dot(Lines* lines, int line, double* dense) noexcept:
    cdef int k = lines.start[line], end = lines.start[line + 1]
    cdef int* index = lines.index
    cdef double* value = lines.value
    cdef double even = 0, odd = 0
    while k + 1 < end:
        even += value[k] * dense[index[k]]
        odd += value[k + 1] * dense[index[k + 1]]
        k += 2
    if k < end:
        even += value[k] * dense[index[k]]
    return even + odd


cdef inline int length(Lines* lines, int line) noexcept:
    return lines.start[line + 1] - lines.start[line]


cdef inline double larger(double a, double b) noexcept:
    return a if a > b else b


cdef inline double smaller(double a, double b) noexcept:
    return a if a < b else b
