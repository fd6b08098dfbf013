# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The bounds of the current node, with rigorous propagation and backtracking.

For a constraint `a'x >= b`, let the slack be its largest activity over the box, less b. A negative
slack proves the box empty, and no column can be further than `slack / |a_j|` from the bound at which
it helps most. Slacks kept up to date by increments only choose which constraints to look at. Each
deduction rests on a fresh upper bound on the slack that counts all rounding.
"""

from libc.math cimport INFINITY, ceil, fabs, floor, fmod
from libc.stdlib cimport free
from libc.string cimport memcpy

import numpy as np

from safemip.model.memory cimport allocate, resize
from safemip.bounds.rounding cimport WHOLE, above, below, tame_above, tame_below
from safemip.bounds.sums cimport Sum, add_product, sum_above
from safemip.search.premises cimport state_constraint

cdef enum:
    DECIDED = -1
    FORGOTTEN = -2  # implied by a constraint that has since been dropped

# A bound that need not be whole moves only by this share of its range, so that propagation ends.
cdef double LEAST_SHARE = 0.2
cdef double LEAST_STEP = 1e-4
cdef double SMALL_RANGE = 1000


cdef class Domain(Box):
    """The bounds of `problem`, propagated over `rows` and, once it is set, the cutoff on `cost`."""

    def __init__(self, problem, facts, Rows rows, cost, ProofLog log):
        Box.__init__(self, problem, facts)
        self.root = Box(problem, facts)
        self.log = log
        self.recording = log.active
        self.conflict = -1
        self.constraints = Rows()
        self.watches = <WatchList*>allocate(2 * self.columns, sizeof(WatchList))
        self.moved = <int*>allocate(self.columns, sizeof(int))
        self.is_moved = <char*>allocate(self.columns, sizeof(char))

        support = np.flatnonzero(cost).astype(np.int32)
        negated = -cost[support]
        self.add_constraint(
            len(support), <int*><size_t>support.ctypes.data, <double*><size_t>negated.ctypes.data,
            -INFINITY, -1,
        )
        negated = -rows.arrays()[4]
        cdef const double* opposite = <double*><size_t>negated.ctypes.data
        cdef int i, first, count, added
        for i in range(rows.count):
            first = rows.start[i]
            count = rows.start[i + 1] - first
            if rows.lhs[i] > -INFINITY:
                added = self.add_constraint(
                    count, rows.index + first, rows.value + first, rows.lhs[i], rows.lhs_fact[i]
                )
                self.constraints.exact[added] = rows.exact[i]
            if rows.rhs[i] < INFINITY:
                added = self.add_constraint(
                    count, rows.index + first, opposite + first, -rows.rhs[i], rows.rhs_fact[i]
                )
                self.constraints.exact[added] = rows.exact[i]
        self.model_constraints = self.constraints.count

    def __dealloc__(self):
        cdef int k
        if self.watches != NULL:
            for k in range(2 * self.columns):
                free(self.watches[k].items)
        free(self.watches)
        free(self.trail)
        free(self.levels)
        free(self.activity)
        free(self.usefulness)
        free(self.queue)
        free(self.moved)
        free(self.is_moved)

    # Levels

    cpdef int push(self) except -1:
        if self.depth == self.level_capacity:
            self.levels = <int*>resize(self.levels, 2 * self.depth + 16, sizeof(int))
            self.level_capacity = 2 * self.depth + 16
        self.levels[self.depth] = self.trail_size
        self.depth += 1
        return 0

    cpdef int pop(self) except -1:
        cdef Change* change
        if self.depth == 0:
            raise IndexError("the domain is at its root")
        self.depth -= 1
        self._clear_queue()
        while self.trail_size > self.levels[self.depth]:
            self.trail_size -= 1
            change = &self.trail[self.trail_size]
            self._move(change.column, change.upper, change.old_value, False)
            (self.upper_fact if change.upper else self.lower_fact)[change.column] = change.old_fact
        self.infeasible = False
        return 0

    def decisions(self, int since):
        """The changes from trail position `since` that propagation would not find again."""
        cdef int k, count = 0
        for k in range(since, self.trail_size):
            count += self.trail[k].reason == DECIDED
        cdef bytes packed = bytes(count * sizeof(Decision))
        cdef Decision* decision = <Decision*><char*>packed
        for k in range(since, self.trail_size):
            if self.trail[k].reason == DECIDED:
                decision.bound = 2 * self.trail[k].column + self.trail[k].upper
                decision.value = self.trail[k].value
                decision.fact = self.trail[k].fact
                decision += 1
        return packed

    def replay(self, bytes decisions):
        """Impose the changes that `decisions` gave. False if the domain is then empty."""
        cdef const Decision* decision = <Decision*><char*>decisions
        cdef size_t k
        for k in range(len(decisions) // sizeof(Decision)):
            if not 0 <= decision[k].bound < 2 * self.columns:
                raise ValueError("a decision names no column")
            if not self.tighten(
                decision[k].bound >> 1, decision[k].bound & 1, decision[k].value, decision[k].fact
            ):
                return False
        return not self.infeasible

    # Changing bounds

    cpdef bint tighten(self, int column, bint upper, double value, Fact fact) except -1:
        if not self.infeasible:
            self._change(column, upper, tame_above(value) if upper else tame_below(value), fact, DECIDED)
        return not self.infeasible

    cpdef Fact assume(self, int column, bint upper, double value) except -2:
        cdef Fact fact = self.log.assume_bound(column, upper, value) if self.recording else -1
        self.tighten(column, upper, value, fact)
        return fact

    cpdef bint exclude(
        self, int column, bint upper, double value, Fact assumption, Fact absurd
    ) except -1:
        cdef Fact fact = -1
        if not (self.integer[column] and fabs(value) < WHOLE and value == floor(value)):
            raise ValueError("not one side of an integer split")
        value += 1 if upper else -1
        if self.recording:
            fact = self.log.assume_bound(column, not upper, value)
            fact = self.log.join(absurd, assumption, fact, fact)
        return self.tighten(column, not upper, value, fact)

    cdef int _change(self, int column, bint upper, double value, Fact fact, int reason) except -1:
        cdef Fact* facts = self.upper_fact if upper else self.lower_fact
        cdef double old = self.upper[column] if upper else self.lower[column]
        if value >= old if upper else value <= old:
            return 0
        if value < self.lower[column] if upper else value > self.upper[column]:
            self.infeasible = True
            self.conflict_reason = reason
            if self.recording:
                self.log.begin()
                self.log.weigh(fact, 1)
                self.log.weigh(self.lower_fact[column] if upper else self.upper_fact[column], 1)
                self.conflict = self.log.claim_absurd()
            return 0
        if self.trail_size == self.trail_capacity:
            self.trail = <Change*>resize(self.trail, 2 * self.trail_size + 64, sizeof(Change))
            self.trail_capacity = 2 * self.trail_size + 64
        self.trail[self.trail_size] = Change(column, upper, reason, value, old, fact, facts[column])
        self.trail_size += 1
        facts[column] = fact
        self._move(column, upper, value, True)
        if self.depth == 0:
            (self.root.upper if upper else self.root.lower)[column] = value
            (self.root.upper_fact if upper else self.root.lower_fact)[column] = fact
        return 0

    cdef void _move(self, int column, bint upper, double value, bint enqueue) noexcept:
        cdef double* bounds = self.upper if upper else self.lower
        cdef double old = bounds[column]
        cdef int k, infinite = (fabs(value) == INFINITY) - (fabs(old) == INFINITY)
        cdef double step = value - old if infinite == 0 else value if infinite < 0 else -old
        cdef WatchList watches = self.watches[2 * column + upper]
        cdef Activity* activity
        bounds[column] = value
        if self.integer[column] and not self.is_moved[column]:
            self.is_moved[column] = True
            self.moved[self.moved_count] = column
            self.moved_count += 1
        for k in range(watches.count):
            activity = &self.activity[watches.items[k].constraint]
            activity.slack += watches.items[k].weight * step
            activity.infinite += infinite
            if enqueue and _may_deduce(activity):
                self._enqueue(watches.items[k].constraint)
        self.work += 15 + 3 * watches.count

    # Constraints

    def set_cutoff(self, double value, Fact fact):
        """Require `cost'x <= value`, which `fact` states or implies."""
        self.constraints.lhs[0] = tame_below(-value)
        self.constraints.lhs_fact[0] = fact
        self._measure(0)

    cdef int add_constraint(
        self, int count, const int* index, const double* value, double lhs, Fact fact
    ) except -1:
        """Add `value'x >= lhs`, which must hold at the root."""
        cdef int capacity, constraint = self.constraints.count
        cdef int* queue
        if constraint == self.constraint_capacity:
            capacity = 2 * constraint + 16
            self.activity = <Activity*>resize(self.activity, capacity, sizeof(Activity))
            self.usefulness = <float*>resize(self.usefulness, capacity, sizeof(float))
            # The queue is a ring, so its wrapped part moves to just after its old end.
            self.queue = <int*>resize(self.queue, capacity, sizeof(int))
            memcpy(self.queue + constraint, self.queue, constraint * sizeof(int))
            self.constraint_capacity = capacity
        self.constraints.append(count, index, value, lhs, INFINITY, fact, -1, False)
        self.usefulness[constraint] = 1
        self._watch(constraint)
        return constraint

    def require(self, cols, coefs, double lhs, Fact fact):
        """`add_constraint` for lists."""
        index, value = np.array(cols, np.int32), np.array(coefs, np.float64)
        self.add_constraint(
            len(index), <int*><size_t>index.ctypes.data, <double*><size_t>value.ctypes.data, lhs, fact
        )

    def forget(self, int kept_count):
        """Keep only so many of the constraints added since the start: the most useful of late."""
        cdef int k, count = self.constraints.count
        usefulness = np.frombuffer((<char*>self.usefulness)[:count * sizeof(float)], np.float32)
        kept = np.ones(count, np.uint8)
        learnt = np.argsort(usefulness[self.model_constraints:], kind="stable")
        kept[self.model_constraints + learnt[:max(0, len(learnt) - kept_count)]] = 0
        self._clear_queue()
        self.constraints.keep(kept)
        cdef list renumbered = np.where(kept, np.cumsum(kept, dtype=int) - 1, FORGOTTEN).tolist()
        for k in range(self.trail_size):
            if self.trail[k].reason >= 0:
                self.trail[k].reason = renumbered[self.trail[k].reason]
        self.conflict_reason = FORGOTTEN
        for k in range(2 * self.columns):
            self.watches[k].count = 0
        for k, old in enumerate(usefulness[kept == 1].tolist()):
            self.usefulness[k] = 0.5 * old
            self._watch(k)

    def refresh(self):
        """Measure every constraint again, against the root bounds as they now are."""
        cdef int constraint
        for constraint in range(self.constraints.count):
            self._measure(constraint)

    cdef int _watch(self, int constraint) except -1:
        cdef Rows rows = self.constraints
        cdef WatchList* watches
        cdef int k
        for k in range(rows.start[constraint], rows.start[constraint + 1]):
            watches = &self.watches[2 * rows.index[k] + (rows.value[k] > 0)]
            if watches.count == watches.capacity:
                watches.items = <Watch*>resize(watches.items, 2 * watches.count + 2, sizeof(Watch))
                watches.capacity = 2 * watches.count + 2
            watches.items[watches.count] = Watch(constraint, rows.value[k])
            watches.count += 1
        self.activity[constraint].queued = False
        self._measure(constraint)
        return 0

    cdef void _measure(self, int constraint) noexcept:
        cdef Rows rows = self.constraints
        cdef Activity* activity = &self.activity[constraint]
        cdef int j, k
        cdef double bound, reach
        activity.slack = -rows.lhs[constraint]
        activity.infinite = 0
        activity.threshold = 0
        for k in range(rows.start[constraint], rows.start[constraint + 1]):
            j = rows.index[k]
            bound = self.upper[j] if rows.value[k] > 0 else self.lower[j]
            if fabs(bound) == INFINITY:
                activity.infinite += 1
            else:
                activity.slack += rows.value[k] * bound
            reach = fabs(rows.value[k]) * (self.root.upper[j] - self.root.lower[j])
            reach *= 1 - (1e-9 if self.integer[j] else LEAST_SHARE)
            activity.threshold = max(activity.threshold, reach)
        self.work += 5 * (rows.start[constraint + 1] - rows.start[constraint])
        if _may_deduce(activity):
            self._enqueue(constraint)

    # Propagation

    cdef void _enqueue(self, int constraint) noexcept:
        cdef int position = self.queue_head + self.queue_size
        if position >= self.constraint_capacity:
            position -= self.constraint_capacity
        self.queue[position] = constraint
        self.queue_size += 1
        self.activity[constraint].queued = True

    cdef void _clear_queue(self) noexcept:
        while self.queue_size:
            _dequeue(self)

    cpdef bint propagate(self) except -1:
        cdef double limit = self.work + 1e6 + 200.0 * self.constraints.start[self.constraints.count]
        while self.queue_size and not self.infeasible and self.work < limit:
            self._deduce(_dequeue(self))
        return not self.infeasible

    cdef int _deduce(self, int constraint) except -1:
        cdef const int* index = self.constraints.index
        cdef const double* value = self.constraints.value
        cdef int first = self.constraints.start[constraint]
        cdef int end = self.constraints.start[constraint + 1]
        cdef Sum total = Sum(-self.constraints.lhs[constraint], 0)
        cdef int j, k, open_term = -1, whole = -1
        cdef double a, best, bound, slack, widest = 0
        cdef bint stated = False
        cdef Fact fact = -1
        if total.value == INFINITY:
            return 0
        self.work += 20 + 4 * (end - first)
        for k in range(first, end):
            j, a = index[k], value[k]
            bound = self.upper[j] if a > 0 else self.lower[j]
            if fabs(bound) < INFINITY:
                add_product(&total, a, bound)
                widest = max(widest, fabs(a) * (self.upper[j] - self.lower[j]))
            elif open_term < 0:
                open_term = k
            else:
                return 0
        self.activity[constraint].slack = total.value
        slack = sum_above(total)
        if open_term >= 0:
            first, end = open_term, open_term + 1
        elif slack < 0:
            self.infeasible = True
            self.conflict_reason = constraint
            self.usefulness[constraint] += 2
            if self.recording:
                self._state(constraint)
                self.conflict = self.log.claim_absurd()
            return 0
        elif slack >= widest:
            return 0

        # Only bounds that the slack does not use move below, so it stays valid throughout.
        for k in range(first, end):
            j, a = index[k], value[k]
            if open_term < 0 and slack >= fabs(a) * (self.upper[j] - self.lower[j]):
                continue
            best = 0 if open_term >= 0 else self.upper[j] if a > 0 else -self.lower[j]
            bound = below(best - above(slack / fabs(a)))
            if a > 0:
                bound = _worthwhile(bound, self.lower[j], self.upper[j], self.integer[j])
            else:
                bound = _worthwhile(bound, -self.upper[j], -self.lower[j], self.integer[j])
            if bound == -INFINITY:
                continue
            # Cuts inherit root and probing bounds, and one a hair too weak leaves ties open.
            if self.depth <= 1 and not self.integer[j] and fmod(total.value, a) == 0:
                if whole < 0:
                    whole = total.magnitudes < WHOLE and _has_whole_terms(self, constraint)
                if whole:
                    bound = best - total.value / fabs(a)
            if a < 0:
                bound = 0.0 - bound
            if self.recording:
                if not stated:
                    self._state(constraint)
                fact = self.log.claim_bound(j, a < 0, bound)
            stated = True
            self._change(j, a < 0, bound, fact, constraint)
            if self.infeasible:
                break
        self.usefulness[constraint] += stated
        return 0

    cdef int _state(self, int constraint) except -1:
        return state_constraint(self.log, self.constraints, constraint, self)

    def fixed_integers(self):
        """How many integer columns are fixed at the root."""
        cdef int j, count = 0
        for j in range(self.columns):
            count += self.integer[j] and self.root.lower[j] == self.root.upper[j]
        return count


cdef packed struct Decision:
    int bound
    double value
    Fact fact


cdef inline bint _may_deduce(const Activity* activity) noexcept:
    return not activity.queued and (
        activity.slack < activity.threshold if activity.infinite == 0
        else activity.infinite == 1 and activity.slack < INFINITY
    )


cdef inline bint _has_whole_terms(Domain domain, int constraint) noexcept:
    """Whether the slack is a sum of products of integers, and so exact while it is small."""
    cdef Rows rows = domain.constraints
    cdef int k
    cdef double a, bound
    for k in range(rows.start[constraint], rows.start[constraint + 1]):
        a = rows.value[k]
        bound = (domain.upper if a > 0 else domain.lower)[rows.index[k]]
        if a != floor(a) or bound != floor(bound):
            return False
    return rows.exact[constraint] and rows.lhs[constraint] == floor(rows.lhs[constraint])


cdef inline int _dequeue(Domain domain) noexcept:
    cdef int constraint = domain.queue[domain.queue_head]
    domain.queue_head += 1
    if domain.queue_head == domain.constraint_capacity:
        domain.queue_head = 0
    domain.queue_size -= 1
    domain.activity[constraint].queued = False
    return constraint


cdef inline double _worthwhile(double bound, double lower, double upper, bint integer) noexcept:
    """The proven lower bound `bound`, rounded, or minus infinity if it gains too little."""
    if not fabs(bound) < WHOLE:
        return -INFINITY
    bound = ceil(bound) if integer else tame_below(bound)
    if bound <= lower:
        return -INFINITY
    if lower == -INFINITY or bound >= upper or (integer and upper - lower <= SMALL_RANGE):
        return bound
    cdef double extent = upper - lower if upper < INFINITY else fabs(lower)
    return bound if bound - lower > max(LEAST_SHARE * extent, LEAST_STEP) else -INFINITY
