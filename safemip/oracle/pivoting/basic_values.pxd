"""Primal and dual values: computed afresh from the factors, or moved by a change of bounds."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from safemip.oracle.lu.backward cimport load_position, solve_backward
from safemip.oracle.lu.factor cimport Factor, Pair, is_dormant
from safemip.oracle.lu.forward cimport Column, load_first, solve_forward
from safemip.oracle.lu.storage cimport larger, length
from safemip.oracle.pivoting.pricing cimport fresh_reduced_cost, price, start_pricing
from safemip.oracle.pivoting.simplex_state cimport (
    AT_LOWER, AT_UPPER, AT_ZERO, DOWN, EITHER, PRIMAL_TOLERANCE, STILL, UP, Basic, Engine, Variable,
    dual_violation, is_fixed,
)


cdef inline void load_variable(Engine* e, int variable, double multiple) noexcept:
    """Add a multiple of a variable's column to the right-hand side of the next forward solve."""
    cdef Factor* f = e.factor
    cdef int* index = e.by_column.index
    cdef double* value = e.by_column.value
    cdef int k
    if variable >= e.columns:
        load_first(f, variable - e.columns, multiple)
        return
    for k in range(e.by_column.start[variable], e.by_column.start[variable + 1]):
        load_first(f, index[k], multiple * value[k])
    e.work += 10 + 2 * length(&e.by_column, variable)


cdef inline void watch(Engine* e, int position) noexcept:
    """List a position if it is out of bounds."""
    cdef Basic* b = &e.basics[position]
    cdef char new = ((b.value < b.lower) | (b.value > b.upper)) & (e.is_violated[position] ^ 1)
    e.violated[e.violated_count] = position
    e.violated_count += new
    e.is_violated[position] |= new


cdef inline void watch_all(Engine* e) noexcept:
    cdef int position
    memset(e.is_violated, 0, e.rows)
    e.violated_count = 0
    for position in range(e.rows):
        if not is_dormant(e.factor, position):
            watch(e, position)


cdef inline void copy_bounds(Engine* e, int position) noexcept:
    """A column that scaling shrank gets a tighter tolerance, to be met in its own units."""
    cdef int variable = e.head[position]
    cdef double tolerance = PRIMAL_TOLERANCE
    if variable < e.columns and e.scale[variable] > 1:
        tolerance = larger(tolerance / e.scale[variable], 0.02 * PRIMAL_TOLERANCE)
    e.basics[position].lower = e.variables[variable].lower - tolerance
    e.basics[position].upper = e.variables[variable].upper + tolerance


cdef inline void move_basics(Engine* e, Column* change, double step) noexcept:
    """Subtract `step` times `change` from the basic values."""
    cdef Basic* basics = e.basics
    cdef Basic* b
    cdef int* index = change.index
    cdef Pair* value = change.value
    cdef int* violated = e.violated
    cdef char* is_violated = e.is_violated
    cdef Py_ssize_t k, position, count = e.violated_count
    cdef double moved
    for k in range(change.count):
        position = index[k]
        b = &basics[position]
        moved = b.value - step * value[k].first
        b.value = moved
        if ((moved < b.lower) | (moved > b.upper)) > is_violated[position]:
            is_violated[position] = 1
            violated[count] = <int>position
            count += 1
    e.violated_count = <int>count
    e.work += 3 * change.count


cdef inline void place_on_bound(Engine* e, int variable, int preferred) noexcept:
    """Put a nonbasic variable on a finite bound: the lower if `preferred` is UP and it has both."""
    cdef Variable* v = &e.variables[variable]
    if v.lower > -INFINITY and (preferred == UP or v.upper == INFINITY):
        e.direction[variable], e.status[variable], e.value[variable] = UP, AT_LOWER, v.lower
    elif v.upper < INFINITY:
        e.direction[variable], e.status[variable], e.value[variable] = DOWN, AT_UPPER, v.upper
    else:
        e.direction[variable], e.status[variable], e.value[variable] = EITHER, AT_ZERO, 0
    if is_fixed(v):
        e.direction[variable] = STILL


cdef inline bint place_by_cost(Engine* e, int variable) noexcept:
    """Put a nonbasic variable on the bound its reduced cost asks for. False if it has none."""
    cdef Variable* v = &e.variables[variable]
    cdef double reduced = e.reduced[variable], value = e.value[variable]
    cdef int preferred = e.direction[variable]
    if fabs(reduced) > 2 * e.dual_tolerance:
        preferred = UP if reduced > 0 else DOWN
    elif preferred != UP and preferred != DOWN:
        preferred = UP if fabs(value - v.lower) <= fabs(v.upper - value) else DOWN
    place_on_bound(e, variable, preferred)
    return dual_violation(e, variable) <= 2 * e.dual_tolerance


cdef inline double objective_of(Engine* e, double* cost) noexcept:
    cdef double* value = e.value
    cdef double first = 0, second = 0, third = 0, fourth = 0
    cdef Py_ssize_t k, count = e.columns + e.rows if e.shifted else e.columns
    for k in range(0, count - 3, 4):
        first += cost[k] * value[k]
        second += cost[k + 1] * value[k + 1]
        third += cost[k + 2] * value[k + 2]
        fourth += cost[k + 3] * value[k + 3]
    for k in range(count - count % 4, count):
        first += cost[k] * value[k]
    for k in range(e.rows):
        second += cost[e.head[k]] * e.basics[k].value
    e.work += 0.5 * count + 2 * e.rows
    return (first + second) + (third + fourth)


cdef inline void compute_objective(Engine* e) noexcept:
    e.objective = objective_of(e, e.cost) - e.shift_offset


cdef inline void compute_primal(Engine* e) noexcept:
    cdef int k
    for k in range(e.rows):
        e.basics[k].value = 0
        copy_bounds(e, k)
    for k in range(e.columns + e.rows):
        if e.value[k] != 0:
            load_variable(e, k, -e.value[k])
    solve_forward(e.factor, &e.shift, False)
    for k in range(e.shift.count):
        e.basics[e.shift.index[k]].value = e.shift.value[k].first
    watch_all(e)
    compute_objective(e)
    e.work += 2 * e.columns + 12 * e.rows


cdef inline void compute_duals(Engine* e) noexcept:
    cdef int k
    for k in range(e.rows):
        if e.cost[e.head[k]] != 0:
            load_position(e.factor, k, e.cost[e.head[k]])
    solve_backward(e.factor, &e.duals, -1)
    price(e, &e.duals)
    for k in range(e.priced_count):
        e.reduced[e.priced[k]] = e.cost[e.priced[k]]
    memcpy(e.reduced + e.columns, e.cost + e.columns, e.rows * sizeof(double))
    for k in range(e.pivot_row.count):
        e.reduced[e.pivot_row.index[k]] -= e.pivot_row.value[k]
    for k in range(e.rows):
        e.reduced[e.head[k]] = 0
    e.work += 3 * e.priced_count + 6 * e.rows


cdef inline void restore_costs(Engine* e) noexcept:
    """Take back all shifts. The reduced costs are then out of date."""
    memcpy(e.cost, e.true_cost, (e.columns + e.rows) * sizeof(double))
    e.shifted = False
    e.shift_offset = 0
    e.work += 0.4 * (e.columns + e.rows)


cdef inline bint apply_bound_changes(Engine* e) noexcept:
    """Bring the values in line with new bounds. False if that costs dual feasibility."""
    cdef int k, column
    cdef Variable* v
    cdef double step
    cdef bint feasible = True, moved = False, was_fixed
    for k in range(e.changed_count):
        column = e.changed[k]
        v = &e.variables[column]
        v.changed = False
        if not is_fixed(v):
            start_pricing(e, column)
        if v.position >= 0:
            copy_bounds(e, v.position)
            watch(e, v.position)
            continue
        was_fixed = e.direction[column] == STILL
        if was_fixed and not (is_fixed(v) and e.value[column] == v.lower):
            e.reduced[column] = fresh_reduced_cost(e, column)
        step = e.value[column]
        feasible &= place_by_cost(e, column)
        step = e.value[column] - step
        if step != 0:
            moved = True
            load_variable(e, column, step)
            e.objective += step * e.reduced[column]
            e.drift += fabs(step)
    e.work += 15 * e.changed_count
    e.changed_count = 0
    if moved:
        solve_forward(e.factor, &e.shift, False)
        move_basics(e, &e.shift, 1)
    return feasible
