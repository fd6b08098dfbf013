"""Rebuild whatever is out of date, and restore dual feasibility by flips and cost shifts."""

from libc.math cimport fabs

from safemip.oracle.lu.storage cimport transpose
from safemip.oracle.pivoting.basis cimport refactorise
from safemip.oracle.pivoting.pricing cimport reset_pricing, start_pricing
from safemip.oracle.pivoting.simplex_state cimport (
    EITHER, FRESH, GO_ON, STALE_FACTOR, STALE_MATRIX, STILL, Engine, dual_violation, is_fixed,
    next_random, preferred_direction, shift_cost,
)
from safemip.oracle.pivoting.basic_values cimport (
    apply_bound_changes, compute_duals, compute_primal, place_by_cost, place_on_bound,
)


cdef inline int movable_candidates(Engine* e) noexcept:
    return e.priced_count + e.rows


cdef inline int movable_candidate(Engine* e, int k) noexcept:
    """Enumerates the priced columns and the slacks, which include all that can move."""
    return e.priced[k] if k < e.priced_count else e.columns + k - e.priced_count


cdef inline int update_factors(Engine* e) except -1:
    if e.stale == STALE_MATRIX:
        transpose(&e.arena, &e.by_row, e.rows, &e.by_column, e.columns)
        reset_pricing(e)
        e.work += 6.0 * e.by_row.start[e.rows]
    if e.stale >= STALE_FACTOR:
        refactorise(e)
    return 0


cdef inline bint recompute(Engine* e) noexcept:
    """Compute all values afresh, flipping bounds as needed. False if not dual feasible."""
    cdef int k, variable
    cdef bint feasible = True
    for k in range(e.changed_count):
        variable = e.changed[k]
        e.variables[variable].changed = False
        if not is_fixed(&e.variables[variable]):
            start_pricing(e, variable)
        if e.variables[variable].position < 0:
            place_on_bound(e, variable, preferred_direction(e, variable))
    e.work += 10 * e.changed_count + 3 * movable_candidates(e)
    e.changed_count = 0
    compute_duals(e)
    for k in range(movable_candidates(e)):
        variable = movable_candidate(e, k)
        if dual_violation(e, variable) > 2 * e.dual_tolerance:
            feasible &= place_by_cost(e, variable)
    compute_primal(e)
    e.drift = 0
    e.stale = FRESH
    return feasible


cdef inline int refresh(Engine* e) except -1:
    """Make the state current as cheaply as possible. Returns whether it is dual feasible."""
    if e.stale == FRESH:
        return apply_bound_changes(e)
    update_factors(e)
    return recompute(e)


cdef inline double worst_dual_violation(Engine* e) noexcept:
    cdef double worst = 0
    cdef int k
    for k in range(movable_candidates(e)):
        worst = max(worst, dual_violation(e, movable_candidate(e, k)))
    e.work += 2 * movable_candidates(e)
    return worst


cdef inline void shift_to_feasibility(Engine* e) noexcept:
    cdef int k, variable
    cdef double margin
    for k in range(movable_candidates(e)):
        variable = movable_candidate(e, k)
        if dual_violation(e, variable) > e.dual_tolerance:
            margin = 0 if e.direction[variable] == EITHER else 1e-8 * (1 + next_random(e))
            shift_cost(e, variable, e.direction[variable] * margin - e.reduced[variable])


cdef inline int rebuild(Engine* e) except -1:
    refactorise(e)
    if not recompute(e):
        shift_to_feasibility(e)
    return GO_ON


cdef inline void perturb_costs(Engine* e) noexcept:
    """Break ties by moving nonbasic costs a little, each the way that keeps it feasible."""
    cdef int k, variable, direction
    cdef double size
    for k in range(movable_candidates(e)):
        variable = movable_candidate(e, k)
        direction = e.direction[variable]
        if direction != STILL and direction != EITHER:
            size = 5e-7 * (1 + fabs(e.true_cost[variable]))
            if fabs(e.reduced[variable]) < size:
                shift_cost(e, variable, direction * size * (1 + 10 * next_random(e)))
    e.work += 6 * movable_candidates(e)
