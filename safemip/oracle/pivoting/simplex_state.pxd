"""The working state of the simplex method.

The scaled LP is `min c'x` subject to `Ax + s = 0` and bounds on `x` and `s`, so the slack of a row
is minus its activity, and its reduced cost is minus the row's dual. Variables are the columns, then
the slacks.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from safemip.oracle.lu.active cimport Active
from safemip.oracle.lu.factor cimport Factor
from safemip.oracle.lu.forward cimport Column
from safemip.oracle.lu.storage cimport Arena, Lines, Packed

cdef extern from *:
    """
    #define SAFEMIP_PRIMAL_TOLERANCE 1e-7
    #define SAFEMIP_DUAL_TOLERANCE 1e-9
    #define SAFEMIP_HUGE 1e30
    """
    const double PRIMAL_TOLERANCE "SAFEMIP_PRIMAL_TOLERANCE"
    const double DUAL_TOLERANCE "SAFEMIP_DUAL_TOLERANCE"
    const double HUGE_BOUND "SAFEMIP_HUGE"  # a bound this far out counts as infinite

cdef enum:  # the way a variable may move
    DOWN = -1
    STILL = 0  # basic or fixed
    UP = 1
    EITHER = 2

cdef enum:  # the status of a variable, numbered as in float_lp.py
    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    AT_ZERO = 3

cdef enum Staleness:  # each implies those before it
    FRESH
    STALE_VALUES
    STALE_FACTOR
    STALE_MATRIX

cdef enum Stop:  # why a run of pivots ended
    SOLVED
    NO_PIVOT
    PAST_CUTOFF
    OUT_OF_ITERATIONS
    BROKEN
    GO_ON


cdef struct Variable:
    double lower, upper
    int position   # in the basis, or -1
    char changed   # listed in `Engine.changed`
    char recorded  # listed in the checkpoint
    char priced    # present in `Engine.priced_rows`


cdef struct Basic:
    double value
    double lower, upper  # widened by the tolerance
    double weight        # the squared norm of this row of the basis inverse


cdef struct Breakpoint:
    double rate, slack  # a dual step of slack / rate brings the reduced cost to zero
    int entry           # in the pivot row


cdef struct Engine:
    Arena arena
    int columns, rows
    Lines by_row, by_column
    double* scale  # a column's value, or a row's activity, is its scaled value times this
    double* inverse_scale
    double cost_unit
    bint bad_rows, bad_costs
    int bad_bounds

    Variable* variables
    double* value  # zero while basic
    signed char* direction
    unsigned char* status  # of a fixed variable, the side it would take if freed; padded with zeros
    double* true_cost
    double* cost
    double* reduced  # not kept up for fixed columns
    double* last_weight
    bint shifted     # `cost` differs from `true_cost`
    double shift_offset, objective
    double dual_tolerance
    bint dual_feasible
    bint paused        # the last solve met its iteration limit
    bint cleaning      # the last solve stopped within the primal loop
    bint in_phase_one  # the bounds are artificial

    int* head
    Basic* basics
    int* violated  # positions that include all those out of bounds
    char* is_violated
    int violated_count, violated_cursor
    int* changed   # columns with new bounds that the values do not reflect yet
    int changed_count
    Staleness stale
    double drift   # the size of the updates since the values were last computed afresh

    # A copy of the rows without most fixed columns. Row i starts at by_row.start[i].
    Lines priced_rows
    int* priced_end
    int* priced
    int priced_count, priced_entries, unfixed_count
    double wasted_work

    long long* last_needed  # the pivot at which a slack was last nonbasic or violated
    double patience         # a row is dormant after so many pivots without that
    double waking_work, reviewed_work
    long long reviewed_iterations
    long long run_start     # the pivot at which the present LP was begun, or -1 for the first
    bint is_slack_heavy
    double* row_sums

    Active active
    Factor factors[2]
    Factor* factor
    Factor* pinned  # by a checkpoint, so not to be overwritten

    Packed inverse_row, pivot_row, duals
    double* wide_row  # if `is_wide`, the columns' part of the pivot row, padded with zeros
    bint is_wide
    Column pivot_column, shift
    Breakpoint* breakpoints
    int* flips
    int flip_count
    double* dense_row  # this and the next are all zero between uses
    char* touched
    double* reference_weight

    long long iterations, iteration_end
    int repairs
    double ray_sign  # turns `inverse_row` into a Farkas ray, after NO_PIVOT
    unsigned long long random_state
    double work


cdef inline double total_work(Engine* e) noexcept:
    return e.work + e.factors[0].work + e.factors[1].work


cdef inline bint is_fixed(Variable* v) noexcept:
    return v.lower == v.upper


cdef inline bint is_boxed(Variable* v) noexcept:
    return v.upper - v.lower < INFINITY


cdef inline int preferred_direction(Engine* e, int variable) noexcept:
    return DOWN if e.status[variable] == AT_UPPER else UP


cdef inline void make_basic(Engine* e, int variable, int position) noexcept:
    e.head[position] = variable
    e.variables[variable].position = position
    e.value[variable], e.direction[variable], e.status[variable] = 0, STILL, BASIC


cdef inline int list_basics(Engine* e, int* basics) noexcept:
    """In ascending order. Of the statuses, only BASIC and the rare AT_ZERO are odd."""
    cdef unsigned long long word
    cdef int block, k, count = 0
    for block in range((e.columns + e.rows + 7) >> 3):
        memcpy(&word, e.status + 8 * block, 8)
        if word & 0x0101010101010101ULL:
            for k in range(8 * block, 8 * block + 8):
                basics[count] = k
                count += e.status[k] == BASIC
    e.work += 0.2 * e.columns + 3 * e.rows
    return count


cdef inline double dual_violation(Engine* e, int variable) noexcept:
    if e.direction[variable] == EITHER:
        return fabs(e.reduced[variable])
    return -e.direction[variable] * e.reduced[variable]


cdef inline double next_random(Engine* e) noexcept:
    """Uniform in [0, 1), from a linear congruential generator."""
    e.random_state = e.random_state * 6364136223846793005ULL + 1442695040888963407ULL
    return <int>(e.random_state >> 40) / 16777216.0


cdef inline void shift_cost(Engine* e, int variable, double amount) noexcept:
    """Change a nonbasic cost for the time being, leaving the objective's value as it is."""
    e.cost[variable] += amount
    e.reduced[variable] += amount
    e.shift_offset += amount * e.value[variable]
    e.shifted = True


cdef inline void mark_stale(Engine* e, Staleness level) noexcept:
    cdef int position
    if e.stale < STALE_FACTOR <= level:
        for position in range(e.violated_count):
            e.last_needed[e.head[e.violated[position]]] = e.iterations
        for position in range(e.rows):
            e.last_weight[e.head[position]] = e.basics[position].weight
    if level > e.stale:
        e.stale = level
