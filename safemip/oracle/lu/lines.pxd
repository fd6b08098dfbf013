# The rows or columns of a matrix under elimination, listed by length for Markowitz's rule.

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate, resize


cdef struct Line:
    # A row with its values, or a column's pattern. Lines of one length form a linked list.
    int size, capacity, previous, next, listed_size
    int* index
    int64_t* value


cdef inline int append(Line* line, int index, int64_t value, bint valued) except -1:
    if line.size == line.capacity:
        line.capacity = 2 * line.capacity + 4
        line.index = <int*>resize(line.index, line.capacity, sizeof(int))
        if valued:
            line.value = <int64_t*>resize(line.value, line.capacity, sizeof(int64_t))
    line.index[line.size] = index
    if valued:
        line.value[line.size] = value
    line.size += 1
    return 0


cdef inline int64_t remove(Line* line, int index) noexcept:
    """Take out an entry that is there, and return its value."""
    cdef int k = 0
    cdef int64_t value = 0
    while line.index[k] != index:
        k += 1
    line.size -= 1
    line.index[k] = line.index[line.size]
    if line.value != NULL:
        value = line.value[k]
        line.value[k] = line.value[line.size]
    return value


cdef struct Lines:
    int count
    Line* line
    int* first  # the first line of each length, or -1. Empty lines are in no list.


cdef inline int allocate_lines(Lines* lines, int count, int longest) except -1:
    cdef int size
    lines.line = <Line*>allocate(count, sizeof(Line))
    lines.count = count
    lines.first = <int*>allocate(longest + 1, sizeof(int))
    for size in range(longest + 1):
        lines.first[size] = -1
    return 0


cdef inline void free_lines(Lines* lines) noexcept:
    cdef int i
    for i in range(lines.count):
        free(lines.line[i].index)
        free(lines.line[i].value)
    free(lines.line)
    free(lines.first)


cdef inline void relist(Lines* lines, int i) noexcept:
    cdef Line* line = &lines.line[i]
    if line.listed_size:
        if line.previous >= 0:
            lines.line[line.previous].next = line.next
        else:
            lines.first[line.listed_size] = line.next
        if line.next >= 0:
            lines.line[line.next].previous = line.previous
    line.listed_size = line.size
    if line.size:
        line.previous, line.next = -1, lines.first[line.size]
        if line.next >= 0:
            lines.line[line.next].previous = i
        lines.first[line.size] = i
