"""Save the whole state once and return to it many times, as strong branching and dives do.

Only variables that can change are recorded: those that can move or are basic at the time, and
fixed columns when their bounds are first touched. The factors are pinned, not copied.
"""

from libc.string cimport memcpy

from safemip.oracle.lu.factor cimport undo_updates
from safemip.oracle.lu.storage cimport reserve
from safemip.oracle.pivoting.basis cimport rebuild_work
from safemip.oracle.pivoting.loading cimport change_bounds
from safemip.oracle.pivoting.pricing cimport start_pricing
from safemip.oracle.pivoting.refresh cimport refresh
from safemip.oracle.pivoting.simplex_state cimport (
    AT_LOWER, BASIC, FRESH, STALE_FACTOR, STALE_VALUES, STILL, Basic, Engine, Variable, is_fixed,
    mark_stale,
)
from safemip.oracle.pivoting.basic_values cimport restore_costs, watch_all


cdef struct Record:
    double lower, upper, value, reduced
    int variable
    signed char direction
    unsigned char status


cdef struct Checkpoint:
    bint taken
    Record* records
    int count, capacity
    int* head
    Basic* basics
    int updates, unfixed_count
    bint dual_feasible, primal_feasible
    double objective, drift, update_work


cdef inline void record(Engine* e, Checkpoint* c, int variable) noexcept:
    cdef Variable* v = &e.variables[variable]
    if v.recorded:
        return
    v.recorded = variable < e.columns
    c.records[c.count] = Record(
        v.lower, v.upper, e.value[variable], e.reduced[variable], variable, e.direction[variable],
        e.status[variable],
    )
    c.count += 1


cdef inline void record_before_change(Engine* e, Checkpoint* c, int column) noexcept:
    """One without a record was fixed and nonbasic when saved, whatever basis has been set since."""
    if e.variables[column].recorded:
        return
    record(e, c, column)
    if e.status[column] == BASIC:
        c.records[c.count - 1].value = e.variables[column].lower
        c.records[c.count - 1].status = AT_LOWER


cdef inline int clear_records(Engine* e, Checkpoint* c) except -1:
    cdef int k
    for k in range(c.count):
        if c.records[k].variable < e.columns:
            e.variables[c.records[k].variable].recorded = False
    c.count = 0
    if e.columns + e.rows >= c.capacity:
        reserve(&e.arena, &c.records, e.columns + e.rows, sizeof(Record))
        reserve(&e.arena, &c.head, e.rows, sizeof(int))
        reserve(&e.arena, &c.basics, e.rows, sizeof(Basic))
        c.capacity = e.columns + e.rows + 1
    return 0


cdef inline int take_checkpoint(Engine* e, Checkpoint* c, bint sound) except -1:
    """If the LP is not `sound`, only its bounds will be restored."""
    cdef int k
    clear_records(e, c)
    c.taken = True
    e.pinned = NULL
    if not sound:
        return 0
    if e.shifted:
        restore_costs(e)
        mark_stale(e, STALE_VALUES)
    if 4 * e.factor.update_work > rebuild_work(e):
        mark_stale(e, STALE_FACTOR)
    if not refresh(e):
        e.dual_feasible = False
    for k in range(e.priced_count):
        if e.direction[e.priced[k]] != STILL:
            record(e, c, e.priced[k])
    for k in range(e.rows):
        record(e, c, e.columns + k)
        if e.head[k] < e.columns:
            record(e, c, e.head[k])
    memcpy(c.head, e.head, e.rows * sizeof(int))
    memcpy(c.basics, e.basics, e.rows * sizeof(Basic))
    e.pinned = e.factor
    c.updates, c.update_work = e.factor.updates, e.factor.update_work
    c.objective, c.drift, c.unfixed_count = e.objective, e.drift, e.unfixed_count
    c.dual_feasible, c.primal_feasible = e.dual_feasible, e.violated_count == 0
    e.work += 50 + 8 * c.count + 2 * e.priced_count
    return 0


cdef inline void return_bounds(Engine* e, Checkpoint* c) noexcept:
    cdef int k
    for k in range(c.count):
        if c.records[k].variable < e.columns:
            change_bounds(e, c.records[k].variable, c.records[k].lower, c.records[k].upper)


cdef inline void return_to_checkpoint(Engine* e, Checkpoint* c) noexcept:
    """After a change of rows or costs, which unpins the factors, this restores the bounds alone."""
    cdef Record* r
    cdef Variable* v
    cdef int k
    e.work += 50 + 4 * c.count + 4 * e.rows
    if e.pinned == NULL:
        return_bounds(e, c)
        return
    for k in range(e.changed_count):
        e.variables[e.changed[k]].changed = False
    e.changed_count = e.bad_bounds = 0
    if e.stale >= STALE_FACTOR:
        for k in range(e.columns + e.rows):
            leave_basis(e, k)
    else:
        for k in range(e.rows):
            if e.head[k] != c.head[k]:
                leave_basis(e, e.head[k])
    for k in range(c.count):
        r = &c.records[k]
        v = &e.variables[r.variable]
        v.lower, v.upper = r.lower, r.upper
        e.value[r.variable], e.reduced[r.variable] = r.value, r.reduced
        e.direction[r.variable], e.status[r.variable] = r.direction, r.status
        if not v.priced and r.variable < e.columns and not is_fixed(v):
            start_pricing(e, r.variable)
    memcpy(e.head, c.head, e.rows * sizeof(int))
    memcpy(e.basics, c.basics, e.rows * sizeof(Basic))
    for k in range(e.rows):
        e.variables[e.head[k]].position = k
    e.factor = e.pinned
    undo_updates(e.factor, c.updates)
    e.factor.update_work = c.update_work
    if c.primal_feasible:
        for k in range(e.violated_count):
            e.is_violated[e.violated[k]] = False
        e.violated_count = 0
    else:
        watch_all(e)
    if e.shifted:
        restore_costs(e)
    e.objective, e.drift, e.unfixed_count = c.objective, c.drift, c.unfixed_count
    e.dual_feasible, e.cleaning = c.dual_feasible, False
    e.stale = FRESH


cdef inline void leave_basis(Engine* e, int variable) noexcept:
    """Right for a fixed column without a record; a record overwrites the rest."""
    e.variables[variable].position = -1
    e.value[variable], e.status[variable] = e.variables[variable].lower, AT_LOWER
