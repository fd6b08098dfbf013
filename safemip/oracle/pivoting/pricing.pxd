"""The pivot row, computed without the fixed columns.

The priced columns include all that are not fixed. A column joins when it is freed. Fixed ones are
swept out once the work wasted on them has reached the cost of a sweep.
"""

from libc.math cimport fabs
from libc.string cimport memset

from safemip.oracle.lu.factor cimport NOISE
from safemip.oracle.lu.storage cimport Packed, dot, length, reserve_entries
from safemip.oracle.pivoting.simplex_state cimport STILL, Engine, is_fixed


cdef inline void start_pricing(Engine* e, int column) noexcept:
    cdef int k, place
    if e.variables[column].priced:
        return
    e.variables[column].priced = True
    e.priced[e.priced_count] = column
    e.priced_count += 1
    for k in range(e.by_column.start[column], e.by_column.start[column + 1]):
        place = e.priced_end[e.by_column.index[k]]
        e.priced_end[e.by_column.index[k]] = place + 1
        e.priced_rows.index[place] = column
        e.priced_rows.value[place] = e.by_column.value[k]
    e.priced_entries += length(&e.by_column, column)
    e.work += 10 + 4 * length(&e.by_column, column)


cdef inline int reset_pricing(Engine* e) except -1:
    cdef int k
    reserve_entries(&e.arena, &e.priced_rows, e.by_row.start[e.rows])
    for k in range(e.rows):
        e.priced_end[k] = e.by_row.start[k]
    e.priced_count = e.priced_entries = 0
    e.wasted_work = 0
    for k in range(e.columns):
        e.variables[k].priced = False
        if not is_fixed(&e.variables[k]):
            start_pricing(e, k)
    return 0


cdef inline void sweep_fixed(Engine* e) noexcept:
    cdef int* index = e.priced_rows.index
    cdef double* value = e.priced_rows.value
    cdef char* kept = e.touched
    cdef int row, column, k, count = 0
    e.work += 2 * e.priced_entries + 5 * (e.priced_count + e.rows)
    for k in range(e.priced_count):
        column = e.priced[k]
        kept[column] = e.variables[column].priced = not is_fixed(&e.variables[column])
        e.priced[count] = column
        count += kept[column]
    e.priced_count = count
    e.priced_entries = 0
    for row in range(e.rows):
        count = e.by_row.start[row]
        for k in range(count, e.priced_end[row]):
            column = index[k]
            index[count] = column
            value[count] = value[k]
            count += kept[column]
        e.priced_end[row] = count
        e.priced_entries += count - e.by_row.start[row]
    for k in range(e.priced_count):
        kept[e.priced[k]] = False
    e.wasted_work = 0


cdef inline int price_sparse(Engine* e, Packed* multipliers) noexcept:
    """Sum the rows into `dense_row`, and list the columns met in `pivot_row.index`."""
    cdef int* index = e.priced_rows.index
    cdef double* value = e.priced_rows.value
    cdef double* dense = e.dense_row
    cdef char* touched = e.touched
    cdef int* met = e.pivot_row.index
    cdef Py_ssize_t r, k, row, column, count = 0
    cdef double multiple
    for r in range(multipliers.count):
        row, multiple = multipliers.index[r], multipliers.value[r]
        for k in range(e.by_row.start[row], e.priced_end[row]):
            column = index[k]
            dense[column] += multiple * value[k]
            met[count] = <int>column
            count += 1 - touched[column]
            touched[column] = 1
    for k in range(count):
        touched[met[k]] = 0
    return <int>count


cdef inline void price_dense(Engine* e, Packed* multipliers, double* dense) noexcept:
    cdef int* index = e.priced_rows.index
    cdef double* value = e.priced_rows.value
    cdef Py_ssize_t r, k, row, end
    cdef double multiple
    for r in range(multipliers.count):
        row, multiple = multipliers.index[r], multipliers.value[r]
        k, end = e.by_row.start[row], e.priced_end[row]
        while k + 3 < end:
            dense[index[k]] += multiple * value[k]
            dense[index[k + 1]] += multiple * value[k + 1]
            dense[index[k + 2]] += multiple * value[k + 2]
            dense[index[k + 3]] += multiple * value[k + 3]
            k += 4
        while k < end:
            dense[index[k]] += multiple * value[k]
            k += 1


cdef inline void gather_row(Engine* e, int* columns, int listed) noexcept:
    """Move the entries of movable columns from `dense_row` to the pivot row."""
    cdef double* dense = e.dense_row
    cdef signed char* direction = e.direction
    cdef int* index = e.pivot_row.index
    cdef double* value = e.pivot_row.value
    cdef Py_ssize_t k, column, count = 0
    cdef double entry
    for k in range(listed):
        column = columns[k]
        entry = dense[column]
        dense[column] = 0
        index[count] = <int>column
        value[count] = entry
        count += (fabs(entry) > NOISE) & (direction[column] != STILL)
    e.pivot_row.count = <int>count


cdef inline void compute_pivot_row(Engine* e, Packed* multipliers, bint may_be_wide) noexcept:
    cdef Packed* row = &e.pivot_row
    cdef int k, slack, count, entries = 0
    cdef double work
    if e.wasted_work > 4 * e.priced_entries + 10 * (e.priced_count + e.rows) and not e.in_phase_one:
        sweep_fixed(e)
    for k in range(multipliers.count):
        entries += e.priced_end[multipliers.index[k]] - e.by_row.start[multipliers.index[k]]
    e.is_wide = may_be_wide and e.columns < 5 * min(0.7 * entries, <double>e.priced_count)
    if e.is_wide:
        memset(e.wide_row, 0, e.columns * sizeof(double))
        price_dense(e, multipliers, e.wide_row)
        row.count = 0
        work = 0.9 * entries
        e.work += 0.1 * e.columns
    elif 2 * entries < e.priced_count:
        gather_row(e, row.index, price_sparse(e, multipliers))
        work = 4.0 * entries
    else:
        price_dense(e, multipliers, e.dense_row)
        gather_row(e, e.priced, e.priced_count)
        work = 0.9 * entries + 1.8 * e.priced_count
    e.wasted_work += work * (e.priced_count - e.unfixed_count) / (e.priced_count + 1)
    count = row.count
    for k in range(multipliers.count):
        slack = e.columns + multipliers.index[k]
        row.index[count] = slack
        row.value[count] = multipliers.value[k]
        count += e.variables[slack].position < 0
    row.count = count
    e.work += work + 12 * multipliers.count


cdef inline void price(Engine* e, Packed* multipliers) noexcept:
    """Set the pivot row to `multipliers' [A I]` on movable columns and nonbasic slacks."""
    compute_pivot_row(e, multipliers, False)


cdef inline void price_leaving_row(Engine* e) noexcept:
    """The same for `inverse_row`, but if it meets many columns they are left in `wide_row`."""
    compute_pivot_row(e, &e.inverse_row, True)


cdef inline double fresh_reduced_cost(Engine* e, int column) noexcept:
    """From the duals, for a column whose reduced cost was not kept up."""
    cdef double reduced = e.cost[column] + dot(&e.by_column, column, e.reduced + e.columns)
    e.work += 10 + length(&e.by_column, column)
    if e.shifted:
        reduced -= dot(&e.by_column, column, e.cost + e.columns)
    return reduced
