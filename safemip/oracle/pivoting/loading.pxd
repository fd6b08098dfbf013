"""The scaled LP inside the engine: its bounds, costs and rows, and changes to them."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from safemip.oracle.lu.active cimport reserve_active
from safemip.oracle.lu.factor cimport reserve_factor
from safemip.oracle.lu.forward cimport reserve_column
from safemip.oracle.lu.storage cimport (
    Arena, reserve, reserve_entries, reserve_packed, reserve_zeros,
)
from safemip.oracle.pivoting.scaling cimport power_of_two
from safemip.oracle.pivoting.simplex_state cimport (
    AT_LOWER, BASIC, DUAL_TOLERANCE, HUGE_BOUND, STALE_MATRIX, STALE_VALUES, STILL, Basic,
    Breakpoint, Engine, Variable, is_fixed, mark_stale,
)
from safemip.oracle.pivoting.basic_values cimport restore_costs


cdef inline int make_room(Engine* e, int rows) except -1:
    """Size every array for `rows` rows. Keeps the data of variables, but not that of positions."""
    cdef Arena* arena = &e.arena
    cdef int count = e.columns + rows
    reserve(arena, &e.by_row.start, rows + 1, sizeof(int))
    reserve(arena, &e.scale, count, sizeof(double))
    reserve(arena, &e.variables, count, sizeof(Variable))
    reserve(arena, &e.inverse_scale, count, sizeof(double))
    reserve(arena, &e.value, count, sizeof(double))
    reserve(arena, &e.status, count + 8, sizeof(char))
    memset(e.status + count, 0, 8)
    reserve(arena, &e.direction, count, sizeof(char))
    reserve(arena, &e.true_cost, count, sizeof(double))
    reserve(arena, &e.cost, count, sizeof(double))
    reserve(arena, &e.reduced, count + 8, sizeof(double))
    memset(e.reduced + count, 0, 8 * sizeof(double))
    reserve(arena, &e.last_needed, count, sizeof(long long))
    reserve(arena, &e.last_weight, count, sizeof(double))
    reserve(arena, &e.reference_weight, count, sizeof(double))
    reserve(arena, &e.breakpoints, count, sizeof(Breakpoint))
    reserve(arena, &e.flips, count, sizeof(int))
    reserve(arena, &e.head, rows, sizeof(int))
    reserve(arena, &e.basics, rows, sizeof(Basic))
    reserve(arena, &e.violated, rows, sizeof(int))
    reserve(arena, &e.is_violated, rows, sizeof(char))
    reserve(arena, &e.row_sums, rows, sizeof(double))
    reserve(arena, &e.priced_end, rows, sizeof(int))
    reserve_packed(arena, &e.pivot_row, count)
    reserve_packed(arena, &e.inverse_row, rows + 8)
    reserve_packed(arena, &e.duals, rows + 8)
    reserve_column(arena, &e.pivot_column, rows)
    reserve_column(arena, &e.shift, rows)
    reserve_active(arena, &e.active, rows, count)
    reserve_factor(arena, &e.factors[0], rows)
    reserve_factor(arena, &e.factors[1], rows)
    e.pinned = NULL
    return 0


cdef inline void new_variable(Engine* e, int variable, int position) noexcept:
    e.variables[variable] = Variable(0, 0, position, False, False, False)
    e.direction[variable] = STILL
    e.status[variable] = AT_LOWER if position < 0 else BASIC
    e.value[variable] = e.true_cost[variable] = e.cost[variable] = e.reduced[variable] = 0
    e.scale[variable] = e.inverse_scale[variable] = e.last_weight[variable] = 1
    e.last_needed[variable] = e.iterations


cdef inline int start_engine(Engine* e, int columns) except -1:
    """Set up zeroed memory as an LP with no rows, and every column fixed at zero."""
    cdef int column
    e.columns = columns
    e.stale = STALE_MATRIX
    e.factor = &e.factors[0]
    e.active.threshold = 0.1
    e.cost_unit = 1
    e.dual_tolerance = DUAL_TOLERANCE
    e.dual_feasible = True
    e.patience = 300
    e.run_start = -1
    make_room(e, 0)
    e.by_row.start[0] = 0
    reserve(&e.arena, &e.by_column.start, columns + 2, sizeof(int))
    reserve(&e.arena, &e.changed, columns, sizeof(int))
    reserve(&e.arena, &e.priced, columns, sizeof(int))
    reserve_zeros(&e.arena, &e.dense_row, columns, sizeof(double))
    reserve_zeros(&e.arena, &e.wide_row, columns + 8, sizeof(double))
    reserve_zeros(&e.arena, &e.touched, columns, sizeof(char))
    for column in range(columns):
        new_variable(e, column, -1)
    return 0


cdef inline bint has_bad_bounds(Variable* v) noexcept:
    return not (v.lower <= v.upper and v.lower < HUGE_BOUND and v.upper > -HUGE_BOUND)


cdef inline double as_lower(double bound) noexcept:
    return -INFINITY if bound <= -HUGE_BOUND else bound


cdef inline double as_upper(double bound) noexcept:
    return INFINITY if bound >= HUGE_BOUND else bound


cdef inline void change_bounds(Engine* e, int column, double lower, double upper) noexcept:
    """Note new scaled bounds. The values follow at the next refresh."""
    cdef Variable* v = &e.variables[column]
    e.bad_bounds -= has_bad_bounds(v)
    e.unfixed_count += is_fixed(v)
    v.lower, v.upper = lower, upper
    e.bad_bounds += has_bad_bounds(v)
    e.unfixed_count -= is_fixed(v)
    if not v.changed:
        v.changed = True
        e.changed[e.changed_count] = column
        e.changed_count += 1


cdef inline void change_costs(Engine* e, double* cost) noexcept:
    """Scale the costs so that a typical one, and not the largest, is near one."""
    cdef double largest = 0, total = 0, size
    cdef int column, count = 0
    e.bad_costs = False
    for column in range(e.columns):
        size = fabs(cost[column] * e.scale[column])
        e.bad_costs |= not size < 1e200
        largest = max(largest, size)
    for column in range(e.columns):
        size = fabs(cost[column] * e.scale[column])
        if size > 1e-6 * largest:
            total += 1 / size
            count += 1
    e.cost_unit = power_of_two(max(count / total, 1e-4 * largest)) if count else 1
    for column in range(e.columns):
        e.true_cost[column] = cost[column] * e.scale[column] / e.cost_unit
    restore_costs(e)
    mark_stale(e, STALE_VALUES)
    e.pinned = NULL
    e.work += 8 * e.columns


cdef inline void check_rows(Engine* e) noexcept:
    cdef int row
    e.bad_rows = False
    for row in range(e.rows):
        e.bad_rows |= has_bad_bounds(&e.variables[e.columns + row])


cdef inline void append_row(
    Engine* e, double lhs, double rhs, int count, int* index, double* value
) noexcept:
    """Scale the largest entry to about one. A row that is not finite gets crossed sides."""
    cdef int slack = e.columns + e.rows, first = e.by_row.start[e.rows], end = first, k, column
    cdef double* dense = e.dense_row
    cdef double largest = 0, entry, scale
    cdef bint finite = True
    for k in range(count):  # adds up repeated columns
        dense[index[k]] += value[k] * e.scale[index[k]]
    for k in range(count):
        column = index[k]
        entry, dense[column] = dense[column], 0
        finite &= fabs(entry) < 1e300
        if entry != 0:
            largest = max(largest, fabs(entry))
            e.by_row.index[end], e.by_row.value[end] = column, entry
            end += 1
    scale = power_of_two(largest)
    for k in range(first, end):
        e.by_row.value[k] *= 1 / scale
    new_variable(e, slack, 0)
    e.scale[slack], e.inverse_scale[slack] = scale, 1 / scale
    e.variables[slack].lower = as_lower(-rhs / scale) if finite else INFINITY
    e.variables[slack].upper = as_upper(-lhs / scale)
    e.rows += 1
    e.by_row.start[e.rows] = end
    e.work += 30 + 8 * count


cdef inline int append_rows(
    Engine* e, int count, double* lhs, double* rhs, int* start, int* index, double* value
) except -1:
    cdef int k, first
    mark_stale(e, STALE_MATRIX)
    make_room(e, e.rows + count)
    reserve_entries(&e.arena, &e.by_row, <long long>e.by_row.start[e.rows] + start[count])
    for k in range(count):
        first = start[k]
        append_row(e, lhs[k], rhs[k], start[k + 1] - first, index + first, value + first)
    check_rows(e)
    return 0


cdef inline int drop_rows(Engine* e, unsigned char* kept) except -1:
    """If nonbasic rows go, the next factorisation drops as many columns from the basis."""
    cdef int row, k, old, new, first, rows = 0, end = 0
    mark_stale(e, STALE_MATRIX)
    for row in range(e.rows):
        if not kept[row]:
            continue
        first = end
        for k in range(e.by_row.start[row], e.by_row.start[row + 1]):
            e.by_row.index[end], e.by_row.value[end] = e.by_row.index[k], e.by_row.value[k]
            end += 1
        e.by_row.start[rows] = first
        old, new = e.columns + row, e.columns + rows
        e.variables[new] = e.variables[old]
        e.direction[new], e.status[new] = e.direction[old], e.status[old]
        e.scale[new], e.inverse_scale[new] = e.scale[old], e.inverse_scale[old]
        e.value[new], e.last_weight[new] = e.value[old], e.last_weight[old]
        e.last_needed[new] = e.last_needed[old]
        rows += 1
    e.rows = rows
    e.by_row.start[rows] = end
    e.work += 2 * end + 20 * rows
    restore_costs(e)
    check_rows(e)
    return make_room(e, rows)
