"""The primal simplex loop with Devex pricing, which cleans up after cost shifts are taken back."""

from libc.math cimport INFINITY, fabs

from safemip.oracle.lu.storage cimport larger
from safemip.oracle.pivoting.basis cimport (
    compute_inverse_row, compute_pivot_column, exchange, is_worn, refactorise,
)
from safemip.oracle.pivoting.dormancy cimport need_all_rows
from safemip.oracle.pivoting.dual_steps cimport MAX_REPAIRS
from safemip.oracle.pivoting.pricing cimport price
from safemip.oracle.pivoting.refresh cimport movable_candidate, movable_candidates
from safemip.oracle.pivoting.simplex_state cimport (
    BROKEN, DOWN, FRESH, GO_ON, NO_PIVOT, OUT_OF_ITERATIONS, SOLVED, UP, Basic, Engine, Variable,
    dual_violation, is_boxed, next_random,
)
from safemip.oracle.pivoting.basic_values cimport (
    compute_duals, compute_primal, move_basics, place_on_bound,
)

cdef enum:
    PRIMAL_STALL_LENGTH = 200


cdef inline double allowed_violation(Engine* e, int variable) noexcept:
    """Tighter for a column with an infinite bound, whose reduced cost grows when unscaled."""
    if variable >= e.columns or is_boxed(&e.variables[variable]) or e.scale[variable] >= 1:
        return 2 * e.dual_tolerance
    return e.dual_tolerance * larger(e.scale[variable], 0.02)


cdef inline bint is_improving(Engine* e, int variable) noexcept:
    cdef double violation = dual_violation(e, variable)
    return violation > 0.02 * e.dual_tolerance and violation > allowed_violation(e, variable)


cdef inline bint can_improve(Engine* e) noexcept:
    cdef int k
    e.work += 1.5 * movable_candidates(e)
    for k in range(movable_candidates(e)):
        if is_improving(e, movable_candidate(e, k)):
            return True
    return False


cdef inline int choose_improving(Engine* e, bint at_random) noexcept:
    cdef int k, variable, best = -1
    cdef double merit, best_merit = 0
    for k in range(movable_candidates(e)):
        variable = movable_candidate(e, k)
        if is_improving(e, variable):
            merit = e.reduced[variable] * e.reduced[variable] / e.reference_weight[variable]
            if at_random:
                merit = next_random(e)
            if merit > best_merit or best < 0:
                best, best_merit = variable, merit
    e.work += 2 * movable_candidates(e)
    return best


cdef inline int choose_blocking(Engine* e, double sign, double* step) noexcept:
    """Harris's two passes. Returns the blocking entry of the pivot column, or -1."""
    cdef Basic* b
    cdef Variable* v
    cdef double rate, room, reach = INFINITY, best_rate = 1e-9
    cdef int k, best = -1
    for k in range(e.pivot_column.count):
        b, rate = &e.basics[e.pivot_column.index[k]], sign * e.pivot_column.value[k].first
        room = larger(b.value - b.lower if rate > 0 else b.upper - b.value, 1e-10)
        if fabs(rate) > 1e-9 and room < reach * fabs(rate):
            reach = room / fabs(rate)
    step[0] = INFINITY
    for k in range(e.pivot_column.count):
        b, rate = &e.basics[e.pivot_column.index[k]], sign * e.pivot_column.value[k].first
        v = &e.variables[e.head[e.pivot_column.index[k]]]
        room = b.value - v.lower if rate > 0 else v.upper - b.value
        if fabs(rate) > best_rate and room < INFINITY and room <= reach * fabs(rate) * (1 + 1e-15):
            best, best_rate, step[0] = k, fabs(rate), room / fabs(rate)
    e.work += 10 * e.pivot_column.count
    return best


cdef inline double pivot_row_entry(Engine* e, int variable) noexcept:
    cdef int k
    for k in range(e.pivot_row.count):
        if e.pivot_row.index[k] == variable:
            return e.pivot_row.value[k]
    return 0


cdef inline void update_reference_weights(
    Engine* e, int entering, int leaving, double pivot
) noexcept:
    cdef double weight = min(e.reference_weight[entering] / (pivot * pivot), 1e12)
    cdef int k, variable
    for k in range(e.pivot_row.count):
        variable = e.pivot_row.index[k]
        e.reference_weight[variable] = larger(
            e.reference_weight[variable], weight * e.pivot_row.value[k] * e.pivot_row.value[k]
        )
    e.reference_weight[leaving] = larger(weight, 1)
    e.work += 2 * e.pivot_row.count


cdef inline int rebuild_primal(Engine* e) except -1:
    refactorise(e)
    compute_duals(e)
    compute_primal(e)
    e.drift = 0
    e.stale = FRESH
    return GO_ON


cdef inline int primal_iteration(Engine* e, int entering, int* stalled) except -1:
    cdef Variable* v = &e.variables[entering]
    cdef double sign = 1 if e.reduced[entering] < 0 else -1, step, span = v.upper - v.lower
    compute_pivot_column(e, entering, False)
    cdef int entry = choose_blocking(e, sign, &step)
    if span < INFINITY and span <= step:
        place_on_bound(e, entering, -e.direction[entering])
        move_basics(e, &e.pivot_column, sign * span)
        e.objective += sign * span * e.reduced[entering]
        e.drift += span
        e.iterations += 1
        return GO_ON
    if entry < 0 and e.factor.dormant:
        need_all_rows(e)
        return rebuild_primal(e)
    if entry < 0:
        return rebuild_primal(e) if e.factor.updates else NO_PIVOT

    cdef int position = e.pivot_column.index[entry]
    cdef double pivot = e.pivot_column.value[entry].first
    e.basics[position].weight = compute_inverse_row(e, position)
    price(e, &e.inverse_row)
    cdef double error = fabs(pivot_row_entry(e, entering) - pivot)
    if e.factor.updates and not (error <= 1e-8 * fabs(pivot) and fabs(pivot) > 1e-7):
        return rebuild_primal(e)
    compute_pivot_column(e, entering, True)
    stalled[0] = stalled[0] + 1 if step <= 1e-9 else 0
    update_reference_weights(e, entering, e.head[position], pivot)
    exchange(
        e, position, entering, pivot, e.reduced[entering] / pivot, UP if sign * pivot > 0 else DOWN
    )
    e.iterations += 1
    return GO_ON


cdef inline int run_primal(Engine* e) except -1:
    """Pivot from a primal feasible basis until there is a reason to stop, and return it."""
    cdef int k, entering, stop = GO_ON, stalled = 0
    for k in range(movable_candidates(e)):
        e.reference_weight[movable_candidate(e, k)] = 1
    while stop == GO_ON:
        if e.repairs > MAX_REPAIRS or not fabs(e.objective) < INFINITY:
            return BROKEN
        if is_worn(e):
            rebuild_primal(e)
        entering = choose_improving(e, stalled > PRIMAL_STALL_LENGTH)
        if entering < 0:
            return SOLVED
        if e.iterations >= e.iteration_end:
            return OUT_OF_ITERATIONS
        stop = primal_iteration(e, entering, &stalled)
    return stop
