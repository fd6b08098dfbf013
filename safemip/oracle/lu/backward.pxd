"""Solve `B'y = c`, with `c` loaded by position and `y` indexed by row."""

from libc.math cimport fabs
from libc.string cimport memset

from safemip.oracle.lu.factor cimport MAX_UPDATES, NOISE, Factor, note_density, should_stream
from safemip.oracle.lu.storage cimport Lines, Packed, dot, length


cdef inline void load_position(Factor* f, int position, double value) noexcept:
    f.dense[position] = value
    f.marks[position >> 3] = 1


cdef inline int subtract_row(
    Lines* lines, Py_ssize_t line, double multiple, double* dense, char* marks
) noexcept:
    """Returns the work done, as do the stages below."""
    cdef Py_ssize_t first = lines.start[line], end = lines.start[line + 1], k, i
    cdef int* index = lines.index
    cdef double* value = lines.value
    for k in range(first, end):
        i = index[k]
        dense[i] -= multiple * value[k]
        marks[i >> 3] = 1
    return <int>(end - first) + 10


cdef inline int backward_upper(Factor* f, bint stream) noexcept:
    """The rows of slacks are never streamed, as nearly all of them have a zero multiplier."""
    cdef double* dense = f.dense
    cdef char* marks = f.marks
    cdef double* reciprocal = f.reciprocal
    cdef int* index = f.u_rows.index
    cdef int* line = f.u_rows.line
    cdef double* value = f.u_rows.value
    cdef Py_ssize_t block, k, skipping = (f.slacks + 7) >> 3 if stream else f.blocks
    cdef int work = 0
    cdef double entry
    for block in range(skipping):
        if marks[block]:
            work += 12
            for k in range(8 * block, 8 * block + 8):
                entry = dense[k] * reciprocal[k]
                dense[k] = entry
                if fabs(entry) > NOISE:
                    work += subtract_row(&f.u_rows, k, entry, dense, marks)
    if skipping == f.blocks:
        return work
    cdef Py_ssize_t first = f.u_rows.start[8 * skipping], end = f.u_rows.start[f.size]
    for k in range(first, end):
        dense[index[k]] -= value[k] * reciprocal[line[k]] * dense[line[k]]
    for k in range(8 * skipping, 8 * f.blocks):
        dense[k] *= reciprocal[k]
    memset(marks + skipping, 1, f.blocks - skipping)
    return work + <int>(1.4 * (end - first) + 5 * (f.blocks - skipping))


cdef inline int backward_spikes(Factor* f, double* pending, bint started) noexcept:
    """Until the vector has `started` to hold nonzeros, the products with it are left out."""
    cdef double* reciprocal = f.reciprocal + 8 * f.blocks
    cdef int update, work = 0
    cdef double entry
    for update in range(f.updates):
        if reciprocal[update] == 0:
            continue
        entry = pending[update]
        if started:
            entry -= dot(&f.spikes, update, f.dense)
            work += length(&f.spikes, update) + 8
        f.dense[f.updated_position[update]] = entry * reciprocal[update]
        f.marks[f.updated_position[update] >> 3] |= entry != 0
        started |= entry != 0
    return work


cdef inline int stage_eta(Factor* f) noexcept:
    """Put the half-solved vector where `update_factor` expects it."""
    cdef Py_ssize_t count = f.etas.start[f.updates], block, k
    cdef int* index = f.etas.index
    cdef double* value = f.etas.value
    cdef double* dense = f.dense
    cdef char* marks = f.marks
    cdef double entry
    cdef int work = 0
    for block in range(f.blocks):
        if marks[block]:
            work += 10
            for k in range(8 * block, 8 * block + 8):
                entry = dense[k]
                index[count] = <int>k
                value[count] = entry
                count += fabs(entry) > NOISE
    f.etas.start[f.updates + 1] = <int>count
    return work


cdef inline int backward_etas(Factor* f) noexcept:
    cdef int update, work = 5 * f.updates
    cdef double entry
    for update in range(f.updates - 1, -1, -1):
        entry = f.dense[f.updated_position[update]]
        f.dense[f.updated_position[update]] = 0
        if fabs(entry) > NOISE:
            work += subtract_row(&f.etas, update, -entry * f.eta_scale[update], f.dense, f.marks)
    return work


cdef inline int backward_lower(Factor* f) noexcept:
    cdef double* dense = f.dense
    cdef char* marks = f.marks
    cdef int* index = f.l_rows.index
    cdef int* line = f.l_rows.line
    cdef double* value = f.l_rows.value
    cdef Py_ssize_t block, k, entries = f.l_rows.start[f.size], first_block = f.slacks >> 3
    cdef int work = 0
    if entries == 0:
        return 0
    if should_stream(f, &f.l_rows, f.backward_density):
        for k in range(entries - 1, -1, -1):
            dense[index[k]] -= value[k] * dense[line[k]]
        memset(marks + first_block, 1, f.blocks - first_block)
        return <int>(1.3 * entries)
    for block in range(f.blocks - 1, first_block - 1, -1):
        if marks[block]:
            work += 10
            for k in range(8 * block + 7, 8 * block - 1, -1):
                if fabs(dense[k]) > NOISE:
                    work += subtract_row(&f.l_rows, k, dense[k], dense, marks)
    return work


cdef inline int collect_row(Factor* f, Packed* result) noexcept:
    cdef double* dense = f.dense
    cdef char* marks = f.marks
    cdef int* row_of_slot = f.row_of_slot
    cdef int* index = result.index
    cdef double* value = result.value
    cdef Py_ssize_t block, k, count = 0
    cdef int work = 0
    cdef double entry
    for block in range(f.blocks):
        if marks[block]:
            work += 12
            marks[block] = 0
            for k in range(8 * block, 8 * block + 8):
                entry = dense[k]
                dense[k] = 0
                index[count] = row_of_slot[k]
                value[count] = entry
                count += fabs(entry) > NOISE
    result.count = <int>count
    return work


cdef inline void solve_backward(Factor* f, Packed* result, int leaving) noexcept:
    """Solve for what has been loaded, or else for the unit vector of a `leaving` position.

    That one is kept for the next update. Pass -1 for none.
    """
    cdef double pending[MAX_UPDATES]
    cdef int update, extra, work = 30 + 2 * f.blocks
    cdef bint reaches_upper = leaving < 0 or f.pivot_of[leaving] == leaving
    if leaving >= 0:
        load_position(f, leaving, 1)
    for update in range(f.updates - 1, -1, -1):
        pending[update] = f.dense[f.updated_position[update]]
        f.dense[f.updated_position[update]] = 0
    if reaches_upper:
        work += backward_upper(f, should_stream(f, &f.u_rows, f.backward_density))
    extra = backward_spikes(f, pending, reaches_upper)
    if leaving >= 0:
        work += stage_eta(f)
    extra += backward_etas(f)
    work += backward_lower(f)
    work += collect_row(f, result)
    if leaving >= 0:
        note_density(f, &f.backward_density, result.count)
    f.work += work + extra
    f.update_work += extra
