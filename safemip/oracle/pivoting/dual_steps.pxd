"""The dual simplex loop, with steepest-edge pricing."""

from libc.math cimport INFINITY, fabs

from safemip.oracle.lu.forward cimport entry_at, solve_forward
from safemip.oracle.lu.storage cimport larger
from safemip.oracle.pivoting.basis cimport (
    compute_inverse_row, compute_pivot_column, exchange, is_worn,
)
from safemip.oracle.pivoting.pricing cimport price_leaving_row
from safemip.oracle.pivoting.ratio cimport choose_entering
from safemip.oracle.pivoting.refresh cimport perturb_costs, rebuild
from safemip.oracle.pivoting.simplex_state cimport (
    BROKEN, DOWN, DUAL_TOLERANCE, GO_ON, NO_PIVOT, OUT_OF_ITERATIONS, PAST_CUTOFF, SOLVED, UP,
    Basic, Engine, dual_violation, shift_cost,
)
from safemip.oracle.pivoting.basic_values cimport load_variable, move_basics, place_on_bound
from safemip.oracle.pivoting.waking cimport wake_violated

cdef enum:
    MAX_REPAIRS = 30    # singular bases and refused pivots in one solve
    STALL_LENGTH = 6    # degenerate pivots in a row, before the costs are perturbed
    WINDOW = 500        # violations compared for one pivot, if pivots are cheaper than a full scan
    MAX_DRIFT = 100000  # past this, an answer is computed afresh before it is returned


cdef inline int best_violated(Engine* e, int first, int end) noexcept:
    """The position in this part of the list whose violation is largest beside its weight, or -1.

    Those that are no longer violated leave the list.
    """
    cdef Basic* basics = e.basics
    cdef int* violated = e.violated
    cdef char* is_violated = e.is_violated
    cdef int k, position, count = first, best = -1
    cdef double violation, merit = 0
    cdef bint outside
    for k in range(first, end):
        position = violated[k]
        violation = larger(
            basics[position].lower - basics[position].value,
            basics[position].value - basics[position].upper,
        )
        outside = violation > 0
        violated[count] = position
        count += outside
        is_violated[position] = outside
        if violation * fabs(violation) > merit * basics[position].weight:
            best, merit = position, violation * violation / basics[position].weight
    e.work += 20 + 4 * (end - first)
    for k in range(min(end - count, e.violated_count - end)):
        violated[count + k] = violated[e.violated_count - 1 - k]
    e.violated_count -= end - count
    e.violated_cursor = count
    return violated[first] if best < 0 and count > first else best


cdef inline int choose_leaving(Engine* e) noexcept:
    """A long list is taken a window at a time, unless the last pivot touched as many entries."""
    cdef int window = WINDOW + 2 * (e.pivot_column.count + e.inverse_row.count)
    cdef int first, position = -1
    while position < 0 and e.violated_count:
        first = e.violated_cursor if e.violated_cursor + window <= e.violated_count else 0
        position = best_violated(
            e, first, first + window if first + 2 * window < e.violated_count else e.violated_count
        )
    return position


cdef inline int choose_verified(Engine* e) noexcept:
    """Choose a leaving position and compute its inverse row, again if its weight was far off."""
    cdef int position, attempt
    cdef double believed
    for attempt in range(8):
        position = choose_leaving(e)
        if position < 0:
            break
        believed = e.basics[position].weight
        e.basics[position].weight = larger(compute_inverse_row(e, position), 1e-30)
        if e.violated_count == 1 or 4 * believed >= e.basics[position].weight:
            break
    return position


cdef inline void flip_bounds(Engine* e) noexcept:
    cdef int k, variable
    cdef double step
    for k in range(e.flip_count):
        variable = e.flips[k]
        step = e.value[variable]
        place_on_bound(e, variable, -e.direction[variable])
        step = e.value[variable] - step
        load_variable(e, variable, step)
        e.objective += step * e.reduced[variable]
        e.drift += fabs(step)
    solve_forward(e.factor, &e.shift, False)
    move_basics(e, &e.shift, 1)


cdef inline int dual_iteration(Engine* e, int position, int* stalled) except -1:
    """Pivot on a position whose inverse row is at hand, or rebuild if the numbers look wrong."""
    cdef Basic* b = &e.basics[position]
    cdef bint updated = e.factor.updates > 0, below = b.value < b.lower
    cdef double slope = b.lower - b.value if below else b.value - b.upper
    price_leaving_row(e)
    cdef int entry = choose_entering(e, -1 if below else 1, &slope)
    if entry < 0:
        if updated and (slope < 1e-5 or slope < 1e-10 * e.drift):
            return rebuild(e)
        e.ray_sign = -1 if below else 1
        return NO_PIVOT

    cdef int entering = e.pivot_row.index[entry]
    cdef double expected = e.pivot_row.value[entry]
    compute_pivot_column(e, entering, True)
    cdef double pivot = entry_at(&e.pivot_column, position), error = fabs(pivot - expected)
    if updated and not (error <= 1e-8 * fabs(pivot) and fabs(pivot) > 1e-7):
        if e.factor.updates < 10 and error > 1e-8 * fabs(pivot):
            e.active.threshold = 0.5
        return rebuild(e)
    if not error <= 1e-3 * fabs(pivot):
        e.repairs += 1
        b.weight *= 1e10
        return GO_ON

    if dual_violation(e, entering) > 0:
        if fabs(e.reduced[entering]) > 1e-13:
            shift_cost(e, entering, -e.reduced[entering])
        e.reduced[entering] = 0
    stalled[0] = stalled[0] + 1 if fabs(e.reduced[entering]) <= 10 * DUAL_TOLERANCE else 0
    if e.flip_count:
        flip_bounds(e)
    exchange(e, position, entering, pivot, e.reduced[entering] / expected, UP if below else DOWN)
    e.iterations += 1
    return GO_ON


cdef inline int run_dual(Engine* e, double cutoff) except -1:
    """Pivot from a dual feasible basis until there is a reason to stop, and return it."""
    cdef int position, stop = GO_ON, stalled = 0
    while stop == GO_ON:
        if e.repairs > MAX_REPAIRS or not fabs(e.objective) < INFINITY:
            return BROKEN
        if e.objective > cutoff:
            position = -1
        else:
            if is_worn(e):
                rebuild(e)
            if e.iterations >= e.iteration_end and choose_leaving(e) >= 0:
                return OUT_OF_ITERATIONS
            position = choose_verified(e)
        if position >= 0:
            if stalled >= STALL_LENGTH:
                perturb_costs(e)
                stalled = 0
            stop = dual_iteration(e, position, &stalled)
        elif e.drift > MAX_DRIFT:
            rebuild(e)
        elif e.objective > cutoff and choose_leaving(e) >= 0:
            return PAST_CUTOFF
        elif not wake_violated(e):
            return SOLVED
    return stop
