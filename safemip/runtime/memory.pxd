from libc.stdlib cimport calloc, realloc


cdef inline void* allocate(size_t count, size_t size) except NULL:
    """Zeroed memory for `count` items, which may be none."""
    cdef void* block = calloc(count + 1, size)
    if block == NULL:
        raise MemoryError()
    return block


cdef inline void* resize(void* block, size_t count, size_t size) except NULL:
    cdef void* moved = realloc(block, (count + 1) * size)
    if moved == NULL:
        raise MemoryError()
    return moved
