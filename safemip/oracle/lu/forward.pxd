"""Solve `B x = b` for two right-hand sides at once.

An iteration needs two solves of much the same sparsity: the entering column, and the vector that
updates the pricing weights. Side by side they share every branch and every vector instruction.
"""

from libc.math cimport fabs
from libc.string cimport memset

from safemip.oracle.lu.factor cimport NOISE, Factor, Pair, note_density, should_stream
from safemip.oracle.lu.storage cimport Arena, Lines, reserve


cdef struct Column:
    # The nonzeros of the first solution by position, each beside that entry of the second.
    # Those from `ordered` on are in ascending order.
    int count, ordered
    int* index
    Pair* value


cdef inline int reserve_column(Arena* arena, Column* column, int rows) except -1:
    reserve(arena, &column.index, rows + 8, sizeof(int))
    return reserve(arena, &column.value, rows + 8, sizeof(Pair))


cdef inline void load_first(Factor* f, int row, double value) noexcept:
    cdef int slot = f.slot_of_row[row]
    f.pairs[slot].first += value
    f.marks[slot >> 3] = 1


cdef inline void load_second(Factor* f, int row, double value) noexcept:
    cdef int slot = f.slot_of_row[row]
    f.pairs[slot].second += value
    f.marks[slot >> 3] = 1


cdef inline bint matters(Pair pair) noexcept:
    return fabs(pair.first) + fabs(pair.second) > NOISE


cdef inline Pair times(Pair pair, double factor) noexcept:
    return Pair(pair.first * factor, pair.second * factor)


cdef inline void subtract(Pair* target, Pair pair, double factor) noexcept:
    target.first -= pair.first * factor
    target.second -= pair.second * factor


cdef inline int subtract_column(
    Lines* lines, Py_ssize_t line, Pair multiple, Pair* pairs, char* marks
) noexcept:
    """Returns the work done, as do the stages below."""
    cdef Py_ssize_t first = lines.start[line], end = lines.start[line + 1], k, i
    cdef int* index = lines.index
    cdef double* value = lines.value
    for k in range(first, end):
        i = index[k]
        subtract(&pairs[i], multiple, value[k])
        marks[i >> 3] = 1
    return <int>(end - first) + 10


cdef inline int forward_lower(Factor* f) noexcept:
    cdef Pair* pairs = f.pairs
    cdef char* marks = f.marks
    cdef int* index = f.l_columns.index
    cdef int* line = f.l_columns.line
    cdef double* value = f.l_columns.value
    cdef Py_ssize_t block, k, entries = f.l_columns.start[f.size], first_block = f.slacks >> 3
    cdef int work = 0
    if entries == 0:
        return 0
    if should_stream(f, &f.l_columns, f.backward_density):
        for k in range(entries):
            subtract(&pairs[index[k]], pairs[line[k]], value[k])
        memset(marks + first_block, 1, f.blocks - first_block)
        return <int>(1.4 * entries)
    for block in range(first_block, f.blocks):
        if marks[block]:
            work += 10
            for k in range(8 * block, 8 * block + 8):
                if matters(pairs[k]):
                    work += subtract_column(&f.l_columns, k, pairs[k], pairs, marks)
    return work


cdef inline int forward_etas(Factor* f) noexcept:
    cdef Pair* pairs = f.pairs
    cdef int* index = f.etas.index
    cdef double* value = f.etas.value
    cdef Py_ssize_t update, k = 0, end
    cdef Pair even, odd
    for update in range(f.updates):
        even = odd = Pair(0, 0)
        end = f.etas.start[update + 1]
        while k + 1 < end:
            subtract(&even, pairs[index[k]], value[k])
            subtract(&odd, pairs[index[k + 1]], value[k + 1])
            k += 2
        if k < end:
            subtract(&even, pairs[index[k]], value[k])
            k += 1
        even = times(Pair(even.first + odd.first, even.second + odd.second), -f.eta_scale[update])
        pairs[f.updated_position[update]] = even
        f.marks[f.updated_position[update] >> 3] |= (even.first != 0) | (even.second != 0)
    return <int>k + 8 * f.updates


cdef inline int stage_spike(Factor* f) noexcept:
    """Put the half-solved first vector where `update_factor` expects it."""
    cdef Py_ssize_t count = f.spikes.start[f.updates], block, k
    cdef int* index = f.spikes.index
    cdef double* value = f.spikes.value
    cdef Pair* pairs = f.pairs
    cdef char* marks = f.marks
    cdef double entry
    cdef int work = 0
    for block in range(f.updates if f.dormant else 0):
        k = f.replaced_pivot[block]
        if k < f.dormant:
            index[count], value[count] = <int>k, pairs[k].first
            count += fabs(pairs[k].first) > NOISE
    for block in range(f.dormant >> 3, f.blocks):
        if marks[block]:
            work += 10
            for k in range(8 * block, 8 * block + 8):
                entry = pairs[k].first
                index[count] = <int>k
                value[count] = entry
                count += fabs(entry) > NOISE
    f.spikes.start[f.updates + 1] = <int>count
    return work


cdef inline int forward_spikes(Factor* f, Column* result) noexcept:
    cdef Pair* pairs = f.pairs
    cdef double* reciprocal = f.reciprocal + 8 * f.blocks
    cdef int update, position, count = 0, work = 2 * f.updates
    cdef Pair entry
    for update in range(f.updates - 1, -1, -1):
        position = f.updated_position[update]
        entry = times(pairs[position], reciprocal[update])
        pairs[position] = Pair(0, 0)
        if matters(entry):
            result.index[count] = position
            result.value[count] = entry
            count += fabs(entry.first) > NOISE
            work += subtract_column(&f.spikes, update, entry, pairs, f.marks)
    result.count = result.ordered = count
    return work


cdef inline int forward_upper(Factor* f) noexcept:
    """Leaves each entry still to be divided by its pivot."""
    cdef Pair* pairs = f.pairs
    cdef char* marks = f.marks
    cdef double* reciprocal = f.reciprocal
    cdef int* index = f.u_columns.index
    cdef int* line = f.u_columns.line
    cdef double* value = f.u_columns.value
    cdef Py_ssize_t block, k, entries = f.u_columns.start[f.size]
    cdef int work = 0
    cdef Pair entry
    if should_stream(f, &f.u_columns, f.forward_density):
        for k in range(entries - 1, -1, -1):
            subtract(&pairs[index[k]], pairs[line[k]], value[k] * reciprocal[line[k]])
        memset(marks, 1, f.blocks)
        return <int>(1.5 * entries)
    for block in range(f.blocks - 1, (f.slacks >> 3) - 1, -1):
        if marks[block]:
            work += 12
            for k in range(8 * block + 7, 8 * block - 1, -1):
                entry = times(pairs[k], reciprocal[k])
                if matters(entry):
                    work += subtract_column(&f.u_columns, k, entry, pairs, marks)
    return work


cdef inline int collect_column(Factor* f, Column* result, bint entering) noexcept:
    cdef Pair* pairs = f.pairs
    cdef char* marks = f.marks
    cdef double* reciprocal = f.reciprocal
    cdef int* index = result.index
    cdef Pair* value = result.value
    cdef Py_ssize_t block, k, count = result.count, reached = 0, first_block = f.slacks >> 3
    cdef int work = 0
    cdef Pair entry
    memset(marks, 0, f.dormant >> 3)
    for block in range(f.dormant >> 3, f.blocks):
        if marks[block]:
            work += 12
            marks[block] = 0
            if block >= first_block:  # a sample of one entry in eight
                reached += 8 * matters(pairs[8 * block + (f.updates & 7)])
            for k in range(8 * block, 8 * block + 8):
                entry = times(pairs[k], reciprocal[k])
                pairs[k] = Pair(0, 0)
                index[count] = <int>k
                value[count] = entry
                count += fabs(entry.first) > NOISE
    result.count = <int>count
    if entering:
        note_density(f, &f.forward_density, reached)
    return work


cdef inline double entry_at(Column* column, int position) noexcept:
    cdef int k, low = column.ordered, high = column.count
    while low < high:
        k = (low + high) >> 1
        if column.index[k] < position:
            low = k + 1
        else:
            high = k
    if low < column.count and column.index[low] == position:
        return column.value[low].first
    for k in range(column.ordered):
        if column.index[k] == position:
            return column.value[k].first
    return 0


cdef inline void solve_forward(Factor* f, Column* result, bint entering) noexcept:
    """Solve for what has been loaded. An `entering` column is kept for the next update."""
    cdef int work = 30 + 2 * (f.blocks - (f.dormant >> 3)) + forward_lower(f)
    cdef int extra = forward_etas(f)
    if entering:
        work += stage_spike(f)
    extra += forward_spikes(f, result)
    work += forward_upper(f)
    work += collect_column(f, result, entering)
    f.work += work + extra
    f.update_work += extra
