"""Changes of basis: one exchange with its updates, or a new factorisation with repair."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs

from safemip.oracle.lu.active cimport Active
from safemip.oracle.lu.backward cimport solve_backward
from safemip.oracle.lu.factor cimport MAX_UPDATES, Pair, update_factor
from safemip.oracle.lu.factorise cimport factorise
from safemip.oracle.lu.forward cimport load_second, solve_forward
from safemip.oracle.lu.storage cimport larger, smaller
from safemip.oracle.pivoting.simplex_state cimport (
    DOWN, STALE_FACTOR, STALE_VALUES, UP, Basic, Engine, Variable, list_basics, make_basic,
    mark_stale,
)
from safemip.oracle.pivoting.basic_values cimport (
    copy_bounds, load_variable, move_basics, place_on_bound, watch,
)
from safemip.oracle.pivoting.dormancy cimport choose_dormant, weigh_slacks
from safemip.oracle.pivoting.wide_row cimport subtract_blocks


cdef inline void evict_dependent(Engine* e) noexcept:
    """Make `active.head` the basis, and put the variables that it left out on a bound."""
    cdef Variable* v
    cdef int k
    for k in range(e.columns + e.rows):
        v = &e.variables[k]
        if v.position >= 0:
            v.position = -1
            place_on_bound(e, k, UP if fabs(v.lower) <= fabs(v.upper) else DOWN)
    for k in range(e.rows):
        make_basic(e, e.active.head[k], k)


cdef inline int refactorise(Engine* e) except -1:
    """Factorise the basis, with slacks for dependent columns. This reorders the positions."""
    cdef Active* a = &e.active
    cdef int count = list_basics(e, a.variable), attempts = 0, dormant, k
    PyErr_CheckSignals()
    mark_stale(e, STALE_FACTOR)
    if e.factor == e.pinned:
        e.factor = &e.factors[e.factor == &e.factors[0]]
    while True:
        dormant = choose_dormant(e, a.variable, count)
        if factorise(a, e.factor, &e.by_column, e.columns, count, dormant) == e.rows == count:
            break
        attempts += 1
        e.repairs += 1
        if attempts > 4:
            for k in range(e.rows):
                a.head[k] = e.columns + k
        evict_dependent(e)
        count = list_basics(e, a.variable)
    for k in range(e.rows):
        make_basic(e, a.head[k], k)
        e.basics[k].weight = e.last_weight[a.head[k]]
    weigh_slacks(e)
    e.stale = STALE_VALUES
    e.work += 8 * e.rows
    return 0


cdef inline double rebuild_work(Engine* e) noexcept:
    return e.factor.build_work + 30 * e.rows + 4 * e.columns + 8 * e.priced_count + e.priced_entries


cdef inline bint is_worn(Engine* e) noexcept:
    """Has the work added by updates reached the cost of starting afresh?"""
    return e.factor.updates >= MAX_UPDATES or e.factor.update_work > rebuild_work(e)


cdef inline double compute_inverse_row(Engine* e, int position) noexcept:
    """Set `e.inverse_row`, and return its squared norm."""
    cdef double norm = 0
    cdef int k
    solve_backward(e.factor, &e.inverse_row, position)
    for k in range(e.inverse_row.count):
        norm += e.inverse_row.value[k] * e.inverse_row.value[k]
    return norm


cdef inline void compute_pivot_column(Engine* e, int variable, bint with_weights) noexcept:
    """With weights, the second solution is the basis inverse times `e.inverse_row`."""
    cdef int k
    load_variable(e, variable, 1)
    if with_weights:
        for k in range(e.inverse_row.count):
            load_second(e.factor, e.inverse_row.index[k], e.inverse_row.value[k])
        e.work += 2 * e.inverse_row.count
    solve_forward(e.factor, &e.pivot_column, True)


cdef inline void update_weights(Engine* e, int position, double pivot) noexcept:
    """Forrest and Goldfarb's recurrence for the dual steepest-edge weights."""
    cdef Basic* basics = e.basics
    cdef int* index = e.pivot_column.index
    cdef Pair* value = e.pivot_column.value
    cdef double weight = basics[position].weight / (pivot * pivot), cross = -2 / pivot, change
    cdef Py_ssize_t k
    for k in range(e.pivot_column.count):
        change = value[k].first * (weight * value[k].first + cross * value[k].second)
        basics[index[k]].weight = larger(basics[index[k]].weight + change, 1e-4)
    basics[position].weight = smaller(larger(weight, 1e-4), 1e30)
    e.work += 2 * e.pivot_column.count


cdef inline void move_duals(Engine* e, double step) noexcept:
    cdef double* reduced = e.reduced
    cdef int* index = e.pivot_row.index
    cdef double* value = e.pivot_row.value
    cdef Py_ssize_t k
    if step != 0:
        for k in range(e.pivot_row.count):
            reduced[index[k]] -= step * value[k]
        e.work += e.pivot_row.count
        if e.is_wide:
            subtract_blocks(reduced, e.wide_row, step, e.columns)
            e.work += 0.4 * e.columns


cdef inline int exchange(
    Engine* e, int position, int entering, double pivot, double dual_step, int side
) except -1:
    """Pivot, given the inverse row, pivot row and pivot column.

    The leaving variable goes to its lower bound if `side` is UP, else to its upper bound.
    """
    cdef int leaving = e.head[position]
    place_on_bound(e, leaving, side)
    cdef double step = (e.basics[position].value - e.value[leaving]) / pivot
    e.objective += step * e.reduced[entering]
    e.drift += fabs(step) + 10 * fabs(dual_step) + fabs(1 / pivot)
    move_duals(e, dual_step)
    e.reduced[entering] = 0
    e.reduced[leaving] = -dual_step
    e.last_weight[leaving] = e.basics[position].weight
    update_weights(e, position, pivot)
    move_basics(e, &e.pivot_column, step)

    e.variables[leaving].position = -1
    e.last_needed[entering] = e.iterations
    e.basics[position].value = e.value[entering] + step
    make_basic(e, entering, position)
    copy_bounds(e, position)
    watch(e, position)
    update_factor(&e.arena, e.factor, position, pivot)
    e.work += 150
    return 0
