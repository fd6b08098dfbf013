"""The LU factors of a basis, and their Forrest-Tomlin update.

Rows and basis positions are both numbered in pivot order, slacks first, so L and U are plainly
triangular. An update never edits them. It sets the old pivot's reciprocal to zero, which silences
that row and column, and appends a spike column and a row transformation. Dropping the appended
parts therefore undoes updates at no cost.

The first positions may be dormant: slacks whose rows are left out of U and of the spikes. A forward
solve gives nothing for them. One is woken by an update that replaces its column by itself, since
the row transformation then stands for the missing row.

A solve works on a dense vector with a mark for each block of eight entries that may hold a nonzero.
It passes through a triangle in one of two ways. For sparse vectors it skips unmarked blocks and
zeros. For denser ones it streams through all entries in one loop, which mispredicts no branch.
"""

from safemip.oracle.lu.storage cimport (
    Arena, Lines, reserve, reserve_entries, reserve_zeros, smaller,
)

cdef enum:
    MAX_UPDATES = 200

cdef extern from *:
    """
    #define SAFEMIP_NOISE 1e-14
    """
    const double NOISE "SAFEMIP_NOISE"  # smaller results are taken for rounding errors


cdef struct Pair:
    double first, second


cdef struct Factor:
    int size, blocks, slacks, updates
    int dormant  # the positions that were left out, in whole blocks
    int* slot_of_row
    int* row_of_slot
    Lines l_columns, l_rows, u_columns, u_rows, spikes, etas
    double* reciprocal  # of each pivot: one per slot, padded to whole blocks, then one per update
    int* pivot_of       # where in `reciprocal` each position's current pivot is
    int updated_position[MAX_UPDATES]
    int replaced_pivot[MAX_UPDATES]
    double replaced_reciprocal[MAX_UPDATES]
    double eta_scale[MAX_UPDATES]

    Pair* pairs    # the right-hand sides of a forward solve; zero between solves, unless dormant
    double* dense  # that of a backward solve, likewise
    char* marks
    double forward_density, backward_density  # of recent results, outside the slacks

    double work         # in all
    double build_work   # what the factorisation cost
    double update_work  # what the updates have added to solves since


cdef inline int reserve_factor(Arena* arena, Factor* f, int size) except -1:
    f.size = size
    f.blocks = (size + 7) >> 3
    f.updates = f.dormant = 0
    reserve(arena, &f.slot_of_row, size, sizeof(int))
    reserve(arena, &f.row_of_slot, size + 8, sizeof(int))
    reserve(arena, &f.pivot_of, size, sizeof(int))
    reserve_zeros(arena, &f.l_columns.start, size + 2, sizeof(int))
    reserve_zeros(arena, &f.l_rows.start, size + 2, sizeof(int))
    reserve_zeros(arena, &f.u_columns.start, size + 2, sizeof(int))
    reserve_zeros(arena, &f.u_rows.start, size + 2, sizeof(int))
    reserve_zeros(arena, &f.spikes.start, MAX_UPDATES + 2, sizeof(int))
    reserve_zeros(arena, &f.etas.start, MAX_UPDATES + 2, sizeof(int))
    reserve_zeros(arena, &f.reciprocal, size + 8 + MAX_UPDATES, sizeof(double))
    reserve_zeros(arena, &f.pairs, size + 8, sizeof(Pair))
    reserve_zeros(arena, &f.dense, size + 8, sizeof(double))
    reserve_zeros(arena, &f.marks, f.blocks, sizeof(char))
    reserve_entries(arena, &f.spikes, size + 8)
    reserve_entries(arena, &f.etas, size + 8)
    return 0


cdef inline bint should_stream(Factor* f, Lines* triangle, double density) noexcept:
    """Compares estimated cycles, outside the slacks."""
    cdef double entries = triangle.start[f.size] - triangle.start[f.slacks]
    cdef double lines = f.size - f.slacks
    return 3 * entries + 2 * lines < density * (2 * entries + 24 * lines)


cdef inline void note_density(Factor* f, double* average, Py_ssize_t count) noexcept:
    average[0] += 0.1 * (smaller(count / (f.size - f.slacks + 1.0), 1) - average[0])


cdef inline int update_factor(Arena* arena, Factor* f, int position, double pivot) except -1:
    """Replace the column at `position`, after a `leaving` and an `entering` solve."""
    cdef int update = f.updates, old = f.pivot_of[position]
    cdef double reciprocal = f.reciprocal[old]
    f.updated_position[update] = position
    f.replaced_pivot[update] = old
    f.replaced_reciprocal[update] = reciprocal
    f.eta_scale[update] = 1 / reciprocal
    f.reciprocal[old] = 0
    f.pivot_of[position] = 8 * f.blocks + update
    f.reciprocal[8 * f.blocks + update] = reciprocal / pivot
    f.updates += 1
    reserve_entries(arena, &f.spikes, f.spikes.start[f.updates] + f.size + 8)
    reserve_entries(arena, &f.etas, f.etas.start[f.updates] + f.size + 8)
    return 0


cdef inline bint is_dormant(Factor* f, int position) noexcept:
    return position < f.dormant and f.pivot_of[position] == position


cdef inline int wake_position(Arena* arena, Factor* f, int position) except -1:
    """After a `leaving` solve that was given the missing row."""
    f.pairs[position] = Pair(0, 0)
    f.spikes.start[f.updates + 1] = f.spikes.start[f.updates]
    return update_factor(arena, f, position, 1)


cdef inline void undo_updates(Factor* f, int kept) noexcept:
    while f.updates > kept:
        f.updates -= 1
        f.pivot_of[f.updated_position[f.updates]] = f.replaced_pivot[f.updates]
        f.reciprocal[f.replaced_pivot[f.updates]] = f.replaced_reciprocal[f.updates]
