"""One solve: reach dual feasibility, run the dual loop, and clean up for the true costs."""

from libc.math cimport INFINITY
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.oracle.pivoting.dual_steps cimport run_dual
from safemip.oracle.pivoting.primal_steps cimport allowed_violation, can_improve, run_primal
from safemip.oracle.pivoting.refresh cimport (
    movable_candidate, movable_candidates, recompute, refresh, shift_to_feasibility,
    worst_dual_violation,
)
from safemip.oracle.pivoting.simplex_state cimport (
    BROKEN, DUAL_TOLERANCE, NO_PIVOT, OUT_OF_ITERATIONS, PAST_CUTOFF, STALE_VALUES, Engine,
    Variable, dual_violation, mark_stale, preferred_direction,
)
from safemip.oracle.pivoting.basic_values cimport (
    compute_duals, compute_objective, place_on_bound, restore_costs,
)
from safemip.oracle.simplex cimport CUTOFF, FAILED, INFEASIBLE, ITERATION_LIMIT, OPTIMAL, UNBOUNDED

cdef enum:
    MAX_ROUNDS = 16


cdef inline void set_box(Engine* e, int variable, double lower, double upper) noexcept:
    cdef Variable* v = &e.variables[variable]
    v.lower, v.upper = lower, upper
    if v.position < 0:
        place_on_bound(e, variable, preferred_direction(e, variable))


cdef inline int run_phase_one(Engine* e) except -1:
    """Minimise the dual infeasibility, by solving over a box in the recession cone."""
    cdef int count = e.columns + e.rows, k, stop
    cdef double* bounds = <double*>allocate(2 * count, sizeof(double))
    cdef Variable* v
    e.in_phase_one = True
    for k in range(count):
        v = &e.variables[k]
        bounds[2 * k], bounds[2 * k + 1] = v.lower, v.upper
        set_box(e, k, -1 if v.lower == -INFINITY else 0, 1 if v.upper == INFINITY else 0)
    try:
        recompute(e)
        stop = run_dual(e, INFINITY)
    finally:
        for k in range(count):
            set_box(e, k, bounds[2 * k], bounds[2 * k + 1])
        free(bounds)
        e.in_phase_one = False
        mark_stale(e, STALE_VALUES)
    return stop


cdef inline void take_back_shifts(Engine* e) noexcept:
    if e.shifted:
        restore_costs(e)
        compute_duals(e)
        compute_objective(e)


cdef inline double dual_objective(Engine* e) noexcept:
    """The bound that the duals give once each variable is put on its better side."""
    cdef double bound = e.objective, violation
    cdef int k, variable
    for k in range(movable_candidates(e)):
        variable = movable_candidate(e, k)
        violation = dual_violation(e, variable)
        if violation > 0.02 * e.dual_tolerance:
            if e.variables[variable].upper - e.variables[variable].lower < INFINITY:
                bound -= violation * (e.variables[variable].upper - e.variables[variable].lower)
            elif violation > allowed_violation(e, variable):
                return -INFINITY
    e.work += 2 * movable_candidates(e)
    return bound


cdef inline int optimise(Engine* e, double cutoff) except -1:
    """Returns an LpStatus. At OPTIMAL and CUTOFF no cost is shifted."""
    cdef int stop, attempt
    e.repairs = 0
    e.dual_tolerance = DUAL_TOLERANCE
    if not refresh(e) or not e.dual_feasible:
        if not e.cleaning and worst_dual_violation(e) > 1e-4:
            stop = run_phase_one(e)
            e.dual_feasible = refresh(e)
            if stop == OUT_OF_ITERATIONS:
                return ITERATION_LIMIT
        shift_to_feasibility(e)
    e.cleaning = False

    for attempt in range(MAX_ROUNDS):
        e.dual_feasible = True
        stop = run_dual(e, cutoff)
        if stop == NO_PIVOT:
            return INFEASIBLE
        if stop == OUT_OF_ITERATIONS:
            return ITERATION_LIMIT
        if stop == BROKEN:
            return FAILED
        take_back_shifts(e)
        if stop == PAST_CUTOFF:
            if dual_objective(e) > cutoff:
                e.dual_feasible = worst_dual_violation(e) <= 2 * e.dual_tolerance
                return CUTOFF
            if attempt:
                cutoff = INFINITY
        elif not can_improve(e):
            return OPTIMAL
        else:
            e.dual_feasible = False
            stop = run_primal(e)
            if stop == NO_PIVOT:
                return UNBOUNDED
            if stop == OUT_OF_ITERATIONS:
                e.cleaning = True
                return ITERATION_LIMIT
            if stop == BROKEN:
                return FAILED
        if attempt >= MAX_ROUNDS // 2:
            e.dual_tolerance *= 3
        shift_to_feasibility(e)
    return FAILED
