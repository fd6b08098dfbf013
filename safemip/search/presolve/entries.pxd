from safemip.search.presolve.links cimport Entry, Line, Queue, enqueue


cdef class Entries:
    cdef Entry* entries
    cdef Line* rows
    cdef Line* cols
    cdef readonly int row_count, column_count, entry_count
    cdef Queue touched_rows, touched_cols
    cdef public long long work
    cdef dict wide          # by entry, each coefficient that its double does not hold
    cdef int used, capacity, row_capacity
    cdef int spare          # the first of the free entries, which are chained by `right`
    cdef int* marks         # by column, its entry in `marked_row`, unless that has been freed
    cdef int marked_row, searched_row
    cdef long long searched  # steps spent on `searched_row`

    cdef int reserve_rows(self, int capacity) except -1
    cdef int new_row(self) except -1
    cdef int insert(self, int i, int j) except -1
    cdef int store(self, int e, double value, exact) except -1
    cdef int erase(self, int e) except -1
    cdef int find(self, int i, int j) except -1
    cdef int locate(self, int i, int j) except -1
    cdef object coefficient(self, int e)
    cpdef dict row(self, int i)
    cpdef dict column(self, int j)
    cpdef divisor(self, int i)
    cdef double largest(self, int i) noexcept


# A walk starts and ends at entry 0: `while e := along(model, i, e)`.

cdef inline int along(Entries matrix, int i, int e) noexcept:
    return matrix.entries[e].right if e else matrix.rows[i].first


cdef inline int down(Entries matrix, int j, int e) noexcept:
    return matrix.entries[e].down if e else matrix.cols[j].first


cdef inline int entry_sign(Entries matrix, int e) noexcept:
    return 1 if matrix.entries[e].value > 0 else -1


cdef inline void touch_row(Entries matrix, int i) noexcept:
    enqueue(&matrix.touched_rows, matrix.rows, i)


cdef inline void touch_column(Entries matrix, int j) noexcept:
    enqueue(&matrix.touched_cols, matrix.cols, j)
