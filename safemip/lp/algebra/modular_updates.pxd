# Updates of factors modulo a prime, in product form. Each multiplies the matrix from the right by
# an identity in which one column, or one row, is replaced.

from libc.stdint cimport int64_t

from safemip.lp.algebra.modular cimport invert, multiply_add, residue
from safemip.lp.wide_sums cimport wide_addmul, wide_from, wide_t
from safemip.oracle.lu.triplets cimport Triplets, push_triplet


cdef struct Updates:
    # One triplet for each update: where its entries end, its place, and its pivot's inverse, which
    # is negated for a row. The entries are negated too.
    Triplets heads, entries


cdef inline int add_update(
    Updates* updates, int place, int64_t* line, int size, bint is_row, int64_t prime
) except -1:
    cdef int64_t inverse = invert(line[place], prime)
    cdef int k
    for k in range(size):
        if line[k] and k != place:
            push_triplet(&updates.entries, 0, k, prime - line[k])
    push_triplet(&updates.heads, updates.entries.size, place, -inverse if is_row else inverse)
    return 0


cdef inline void undo_updates(
    Updates* updates, int64_t* x, bint transposed, int64_t prime
) noexcept nogil:
    """Solve with the product of the updates, or with its transpose."""
    cdef Triplets* heads = &updates.heads
    cdef int* index = updates.entries.col
    cdef int64_t* value = updates.entries.value
    cdef int step, update, first, place, k
    cdef int64_t inverse
    cdef wide_t total
    for step in range(heads.size):
        update = heads.size - 1 - step if transposed else step
        first, place = heads.row[update - 1] if update else 0, heads.col[update]
        inverse = max(heads.value[update], -heads.value[update])
        if (heads.value[update] < 0) != transposed:
            total = wide_from(x[place])
            for k in range(first, heads.row[update]):
                total = wide_addmul(total, value[k], x[index[k]])
            x[place] = multiply_add(0, residue(total, prime), inverse, prime)
        elif x[place]:
            x[place] = multiply_add(0, x[place], inverse, prime)
            for k in range(first, heads.row[update]):
                x[index[k]] = multiply_add(x[index[k]], value[k], x[place], prime)
