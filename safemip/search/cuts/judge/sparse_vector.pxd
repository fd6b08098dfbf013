cdef class Vector:
    cdef int count
    cdef int* index     # the listed positions, whose values may be zero
    cdef double* value  # by position, and zero wherever it is not listed
    cdef char* listed


cdef inline void add(Vector vector, int position, double amount) noexcept:
    if not vector.listed[position]:
        vector.listed[position] = True
        vector.index[vector.count] = position
        vector.count += 1
    vector.value[position] += amount


cdef inline void clear(Vector vector) noexcept:
    cdef int k
    for k in range(vector.count):
        vector.value[vector.index[k]] = 0
        vector.listed[vector.index[k]] = False
    vector.count = 0


cdef inline void assign(Vector target, Vector source) noexcept:
    """Make `target` the nonzeros of another vector."""
    cdef int k, position
    clear(target)
    for k in range(source.count):
        position = source.index[k]
        if source.value[position] != 0:
            add(target, position, source.value[position])
