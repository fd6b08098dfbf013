# The entries of a sparse matrix, each linked to its neighbours in its row and in its column.
#
# Entries are named by their place in one array. Entry 0 is no entry: it ends each list, has the
# value zero, and its links mean nothing.

cdef struct Entry:
    int row, column
    int left, right, up, down
    double value  # the integer coefficient if that is under `EXACT` in size, or else a `guess`


cdef struct Line:  # a row or a column
    int first, last, size
    int queued  # zero unless it is in a queue, and then one more than the next line there


cdef struct Queue:  # of lines, each at most once, oldest first
    int first, last, size


cdef inline void attach(Entry* entries, int e, Line* row, Line* column) noexcept:
    entries[e].left, entries[e].up = row.last, column.last
    entries[e].right = entries[e].down = 0
    (&entries[row.last].right if row.last else &row.first)[0] = e
    (&entries[column.last].down if column.last else &column.first)[0] = e
    row.last = column.last = e
    row.size += 1
    column.size += 1


cdef inline void detach(Entry* entries, int e, Line* row, Line* column) noexcept:
    cdef Entry entry = entries[e]
    (&entries[entry.left].right if entry.left else &row.first)[0] = entry.right
    (&entries[entry.right].left if entry.right else &row.last)[0] = entry.left
    (&entries[entry.up].down if entry.up else &column.first)[0] = entry.down
    (&entries[entry.down].up if entry.down else &column.last)[0] = entry.up
    row.size -= 1
    column.size -= 1


cdef inline void enqueue(Queue* queue, Line* lines, int k) noexcept:
    if not lines[k].queued:
        lines[k].queued = 1
        if queue.size:
            lines[queue.last].queued = k + 1
        else:
            queue.first = k
        queue.last = k
        queue.size += 1


cdef inline int dequeue(Queue* queue, Line* lines) noexcept:
    """The oldest line of a queue that is not empty."""
    cdef int k = queue.first
    queue.first = lines[k].queued - 1
    queue.size -= 1
    lines[k].queued = 0
    return k
