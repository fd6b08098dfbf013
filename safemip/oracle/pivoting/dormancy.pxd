"""Which rows the factors leave out.

Most rows of a MIP stay slack for thousands of pivots, yet each pivot would update their values. So
a row that has long been neither tight nor violated is dormant: its slack keeps a position, but has
no current value and no entries in the factors. `waking` looks at those rows once no other is
violated. How long a row must have been idle follows from what that has cost.
"""

from safemip.oracle.lu.backward cimport load_position
from safemip.oracle.lu.factor cimport Factor, is_dormant
from safemip.oracle.lu.storage cimport larger, smaller
from safemip.oracle.pivoting.simplex_state cimport BASIC, Engine, total_work

cdef enum:
    LEAST_DORMANT = 32
    LEAST_PATIENCE = 200
    LONG_RUN = 500  # pivots on one LP
    TALL = 3  # rows for each column
    HEAVY = 3  # entries in the rows of slacks for each other entry of the factors
    PIVOTS_BETWEEN_REVIEWS = 200


cdef inline void review_patience(Engine* e) noexcept:
    if e.iterations < e.reviewed_iterations + PIVOTS_BETWEEN_REVIEWS:
        return
    cdef double share = e.waking_work / (total_work(e) - e.reviewed_work)
    if share > 0.4:
        e.patience = smaller(1.5 * e.patience, 1e9)
    elif share < 0.25:
        e.patience = larger(0.9 * e.patience, LEAST_PATIENCE)
    e.reviewed_iterations, e.reviewed_work, e.waking_work = e.iterations, total_work(e), 0


cdef inline bint needs_all_in_sight(Engine* e) noexcept:
    """Far from the optimum, rows that are out of sight cost more pivots than they save work.

    That is unless the basic slacks, when last in sight, had most of the factors' entries.
    """
    cdef bint is_far = e.run_start < 0 or e.iterations > e.run_start + LONG_RUN
    return is_far and not e.is_slack_heavy and e.rows < TALL * <double>e.columns


cdef inline void weigh_slacks(Engine* e) noexcept:
    """Right after a factorisation."""
    cdef Factor* f = e.factor
    cdef double in_slack_rows = f.u_rows.start[f.slacks]
    cdef double others = f.u_rows.start[f.size] - in_slack_rows + f.l_rows.start[f.size]
    if not f.dormant:
        e.is_slack_heavy = in_slack_rows > HEAVY * others + 0.5 * e.rows + 4000


cdef inline int choose_dormant(Engine* e, int* basics, int count) noexcept:
    """Among the slacks that end the ascending `basics`, put the idle first. Returns how many."""
    cdef int* busy = e.active.queue
    cdef int k, slack, first = count, idle = 0
    cdef bint is_idle
    review_patience(e)
    cdef double long_ago = e.iterations - e.patience
    for slack in range(e.columns, e.columns + e.rows):
        if e.status[slack] != BASIC:
            e.last_needed[slack] = e.iterations
            continue
        is_idle = (e.last_needed[slack] < long_ago) & (e.cost[slack] == 0)
        first -= 1
        e.active.head[idle] = busy[count - first - 1 - idle] = slack
        idle += is_idle
    e.work += 4 * e.rows
    if idle < LEAST_DORMANT or idle < 0.3 * e.rows or needs_all_in_sight(e):
        return 0
    for k in range(idle):
        basics[first + k] = e.active.head[k]
    for k in range(count - first - idle):
        basics[first + idle + k] = busy[k]
    return idle


cdef inline void need_all_rows(Engine* e) noexcept:
    cdef int slack
    for slack in range(e.columns, e.columns + e.rows):
        e.last_needed[slack] = e.iterations


cdef inline void load_dormant_row(Engine* e, int position) noexcept:
    """Give the next backward solve what the factors lack of this position's row."""
    cdef int k, place, row = e.head[position] - e.columns
    for k in range(e.by_row.start[row], e.by_row.start[row + 1]):
        place = e.variables[e.by_row.index[k]].position
        if place >= 0:
            load_position(e.factor, place, -e.by_row.value[k])
    e.work += 3 * (e.by_row.start[row + 1] - e.by_row.start[row])


cdef inline double likely_weight(Engine* e, int position) noexcept:
    """That of a dormant row is worked out as if the rows of the inverse were orthogonal."""
    if not is_dormant(e.factor, position):
        return e.basics[position].weight
    cdef int k, place, row = e.head[position] - e.columns
    cdef double weight = 1
    for k in range(e.by_row.start[row], e.by_row.start[row + 1]):
        place = e.variables[e.by_row.index[k]].position
        if place >= 0:
            weight += e.by_row.value[k] * e.by_row.value[k] * e.basics[place].weight
    e.work += 3 * (e.by_row.start[row + 1] - e.by_row.start[row])
    return weight
