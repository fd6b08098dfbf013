"""Conflict clauses: a few binaries that cannot all keep the values which they have at this node.

A refutation needs only some of the node's bound changes. Each of those is replaced by the changes
that implied it, back to the last decision's first unique implication point. Every such step is
checked with the error bounds of propagation itself, so the binaries that remain are refuted at the
root. The proof assumes that the clause fails, repeats the steps, and ends with a split on its sum.
"""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, qsort
from libc.string cimport memcpy, memset

from safemip.runtime.memory cimport allocate, resize
from safemip.bounds.sums cimport Sum, add_product, sum_above
from safemip.proof.log cimport ProofLog
from safemip.search.propagation.domain cimport Change, Propagator
from safemip.search.propagation.premises cimport state_constraint

cdef enum:
    UNUSED, LITERAL, RESOLVED


cdef class ClauseLearner:
    def __init__(
        self, Domain domain, Constraints constraints, SafeBound safe, Pseudocosts pseudocosts,
        Box trial,
    ):
        self.domain = domain
        self.constraints = constraints
        self.safe = safe
        self.pseudocosts = pseudocosts
        self.trial = trial
        self.longest = min(6 + domain.columns // 25, 40)
        self.latest = <int*>allocate(2 * domain.columns, sizeof(int))
        self.causes = <Cause*>allocate(domain.columns, sizeof(Cause))
        self.index = <int*>allocate(self.longest, sizeof(int))
        self.value = <double*>allocate(self.longest, sizeof(double))

    def __dealloc__(self):
        free(self.latest)
        free(self.earlier)
        free(self.state)
        free(self.causes)
        free(self.index)
        free(self.value)

    cdef Fact learn_from_lp(self, double cutoff, Fact cutoff_fact, Fact row) except -2:
        """Learn from the safe bound's last evaluation, which refuted the current node.

        `row` is the fact of its conflict row. Returns that of the clause. Either may be -1.
        """
        cdef Domain domain = self.domain
        cdef SafeBound safe = self.safe
        cdef Change* change
        cdef double r, level = cutoff if safe.with_cost else 0
        cdef int j, k, position
        if not self._begin():
            return -1
        self.cause_count = 0
        for position in range(self.first, domain.trail_size):
            change = &domain.trail[position]
            j = change.column
            r = safe.reduced[j].value
            if r != 0 and (r < 0) == change.upper and self.latest[2 * j + change.upper] == position + 1:
                r *= change.value - (domain.root.upper[j] if change.upper else domain.root.lower[j])
                self.causes[self.cause_count] = Cause(position, 0, r)
                self.cause_count += 1
        self._drop_causes(0.99 * (safe.value - level))
        self._reset_trial()
        for k in range(self.cause_count):
            change = &domain.trail[self.causes[k].position]
            (self.trial.upper if change.upper else self.trial.lower)[change.column] = change.value
            self.state[self.causes[k].position] = LITERAL
        if not (safe.minimize_over(self.trial) > level and self._resolve()):
            self._finish(False)
            return -1
        cdef Fact denial = -1, absurd = -1
        if domain.log.active:
            denial = _deny_clause(self)
            self._restate()
            safe.state_rows(domain.log, 1)
            if safe.with_cost:
                domain.log.weigh(cutoff_fact, 1)
            safe.state_bounds(domain.log, self.trial, domain.root)
            domain.log.allow(row)
            absurd = domain.log.claim_absurd()
        self._finish(True)
        return self._add_clause(absurd, denial)

    cdef int allow_clause(self, Fact clause) except -1:
        """Stage the clause that was just learnt, if any, as another way to refute this node."""
        cdef Domain domain = self.domain
        cdef int k
        for k in range(self.length if clause >= 0 else 0):
            domain.log.allow((domain.upper_fact if self.value[k] > 0 else domain.lower_fact)[self.index[k]])
        return domain.log.allow(clause)

    cpdef int learn_from_propagation(self) except -1:
        """Learn from the constraint that has just emptied the domain."""
        cdef Domain domain = self.domain
        cdef int k, constraint = domain.conflict_reason
        if not (domain.infeasible and constraint >= 0 and self._begin()):
            return 0
        cdef Rows rows = _reasons(domain, domain.conflict_source)
        if not self._explain(rows, constraint, domain.trail_size):
            return self._finish(False)
        for k in range(self.cause_count):
            self.state[self.causes[k].position] = LITERAL
        if not self._resolve():
            return self._finish(False)
        cdef Fact denial = -1, absurd = -1
        if domain.log.active:
            denial = _deny_clause(self)
            self._restate()
            state_constraint(domain.log, rows, constraint, self.trial)
            absurd = domain.log.claim_absurd()
        self._add_clause(absurd, denial)
        return self._finish(True)

    cdef bint _begin(self) except -1:
        """Index the trail, unless recent failures say to pass over this conflict."""
        cdef Domain domain = self.domain
        cdef int position, bound
        self.skipped += 1
        if domain.depth == 0 or self.skipped <= self.pause // 8:
            return False
        self.skipped = 0
        if domain.trail_size >= self.capacity:
            self.earlier = <int*>resize(self.earlier, 2 * domain.trail_size, sizeof(int))
            self.state = <char*>resize(self.state, 2 * domain.trail_size, sizeof(char))
            self.capacity = 2 * domain.trail_size + 1
        self.first = domain.levels[0]
        memset(self.state + self.first, UNUSED, domain.trail_size - self.first)
        for position in range(self.first, domain.trail_size):
            bound = 2 * domain.trail[position].column + domain.trail[position].upper
            self.earlier[position] = self.latest[bound]
            self.latest[bound] = position + 1
        domain.work += 30 * (domain.trail_size - self.first)
        return True

    cdef int _finish(self, bint found) except -1:
        cdef int position
        for position in range(self.first, self.domain.trail_size):
            self.latest[2 * self.domain.trail[position].column + self.domain.trail[position].upper] = 0
        self.pause = self.pause // 2 if found else min(self.pause + 1, 400)
        return 0

    cdef void _reset_trial(self) noexcept:
        cdef Box root = self.domain.root
        memcpy(self.trial.lower, root.lower, root.columns * sizeof(double))
        memcpy(self.trial.upper, root.upper, root.columns * sizeof(double))

    cdef int _position(self, int column, bint upper, int before) noexcept:
        """The last change of a bound before that trail position, or -1 if it was the root's."""
        cdef int position = self.latest[2 * column + upper] - 1
        while position >= before:
            position = self.earlier[position] - 1
        return position

    cdef bint _explain(self, Rows rows, int constraint, int position) noexcept:
        """Gather earlier changes by which `constraint` implies the change at `position`.

        At the end of the trail, gather those by which it fails. False if that cannot be shown.
        """
        cdef Domain domain = self.domain
        cdef Change* implied = &domain.trail[position] if position < domain.trail_size else NULL
        cdef Sum slack = Sum(-rows.lhs[constraint], 0)
        cdef int j, k, cause, count
        cdef double a, bound, root_bound
        self.cause_count = 0
        for k in range(rows.start[constraint], rows.start[constraint + 1]):
            j, a = rows.index[k], rows.value[k]
            if implied != NULL and j == implied.column:
                add_product(&slack, a, implied.value + (1 if implied.upper else -1))
                continue
            bound = root_bound = domain.root.upper[j] if a > 0 else domain.root.lower[j]
            cause = self._position(j, a > 0, position)
            if cause >= 0:
                bound = domain.trail[cause].value
                self.causes[self.cause_count] = Cause(cause, a, a * (root_bound - bound))
                self.cause_count += 1
            add_product(&slack, a, bound)
        domain.work += 8 * (rows.start[constraint + 1] - rows.start[constraint])
        if implied != NULL and not domain.integer[implied.column]:
            return True  # all of the bounds from which propagation proved it
        if not sum_above(slack) < 0:
            return False
        count = self._drop_causes(-0.999 * sum_above(slack))
        for k in range(self.cause_count, count):
            j, a = domain.trail[self.causes[k].position].column, self.causes[k].weight
            add_product(&slack, -a, domain.trail[self.causes[k].position].value)
            add_product(&slack, a, domain.root.upper[j] if a > 0 else domain.root.lower[j])
        return sum_above(slack) < 0

    cdef int _drop_causes(self, double spare) noexcept:
        """Move causes worth less than `spare` in all past `cause_count`. Returns its old value."""
        cdef int k, count = self.cause_count
        qsort(self.causes, count, sizeof(Cause), _by_falling_gain)
        for k in range(count - 1, -1, -1):
            if self.causes[k].gain < spare and self.state[self.causes[k].position] == UNUSED:
                spare -= self.causes[k].gain
                self.cause_count -= 1
                self.causes[k], self.causes[self.cause_count] = (
                    self.causes[self.cause_count], self.causes[k]
                )
        return count

    cdef bint _resolve(self) noexcept:
        """Replace literals by their causes, latest first. True if a short clause remains."""
        cdef Domain domain = self.domain
        cdef Change* change
        cdef double work_limit = domain.work + 2e5
        cdef int k, new, position, level_start = domain.levels[domain.depth - 1], in_level = 0
        cdef bint binary
        for position in range(level_start, domain.trail_size):
            in_level += self.state[position] == LITERAL
        self.length = 0
        for position in range(domain.trail_size - 1, self.first - 1, -1):
            if self.state[position] != LITERAL:
                continue
            change = &domain.trail[position]
            binary = domain.integer[change.column] and (
                domain.root.lower[change.column] == 0 and domain.root.upper[change.column] == 1
            )
            in_level -= position >= level_start
            if change.reason >= 0 and domain.work < work_limit and self._explain(
                _reasons(domain, change.source), change.reason, position
            ):
                new = 0
                for k in range(self.cause_count):
                    new += self.state[self.causes[k].position] == UNUSED
                if not binary or new <= (self.longest if in_level > 0 else position < level_start):
                    self.state[position] = RESOLVED
                    for k in range(self.cause_count):
                        if self.state[self.causes[k].position] == UNUSED:
                            self.state[self.causes[k].position] = LITERAL
                            in_level += self.causes[k].position >= level_start
                    continue
            if not binary or self.length == self.longest:
                return False
            # The clause has the opposite literal: x if the change was `x <= 0`, or else 1 - x.
            self.index[self.length] = change.column
            self.value[self.length] = 1 if change.upper else -1
            self.length += 1
        return self.length > 0

    cdef int _restate(self) except -1:
        """Derive the resolved changes again in the trial box, from the assumed literals."""
        cdef Domain domain = self.domain
        cdef Change* change
        cdef double* bounds
        cdef int position
        for position in range(self.first, domain.trail_size):
            change = &domain.trail[position]
            bounds = self.trial.upper if change.upper else self.trial.lower
            if self.state[position] == RESOLVED:
                state_constraint(
                    domain.log, _reasons(domain, change.source), change.reason, self.trial
                )
                bounds[change.column] = change.value
                (self.trial.upper_fact if change.upper else self.trial.lower_fact)[change.column] = (
                    domain.log.claim_bound(change.column, change.upper, change.value)
                )
        return 0

    cdef Fact _add_clause(self, Fact absurd, Fact denial) except -2:
        cdef Domain domain = self.domain
        cdef Fact holds, fact = -1
        if domain.log.active:
            holds = _assume_sum(self, True)
            fact = domain.log.join(absurd, denial, holds, holds)
        self.constraints.add(domain, self.length, self.index, self.value, _side(self), fact)
        self.pseudocosts.blame(self.length, self.index)
        self.learnt += 1
        return fact


cdef inline Rows _reasons(Domain domain, int source):
    return (<Propagator>domain.propagators[source]).reasons


cdef int _side(ClauseLearner learner) noexcept:
    cdef int k, side = 1
    for k in range(learner.length):
        side -= learner.value[k] < 0
    return side


cdef Fact _assume_sum(ClauseLearner learner, bint holds) except -2:
    """One side of the split on whether the clause holds."""
    cdef int k, sign = 1 if holds else -1
    return learner.domain.log.assume(
        [learner.index[k] for k in range(learner.length)],
        [sign * <int> learner.value[k] for k in range(learner.length)],
        _side(learner) if holds else 1 - _side(learner),
    )


cdef Fact _deny_clause(ClauseLearner learner) except -2:
    """Assume that the clause fails, and make the trial box the root's with what that fixes."""
    cdef Box root = learner.domain.root, trial = learner.trial
    cdef ProofLog log = learner.domain.log
    cdef Fact denial = _assume_sum(learner, False)
    cdef bint upper
    cdef int j, k
    learner._reset_trial()
    memcpy(trial.lower_fact, root.lower_fact, root.columns * sizeof(Fact))
    memcpy(trial.upper_fact, root.upper_fact, root.columns * sizeof(Fact))
    log.begin()
    log.weigh(denial, 1)
    for k in range(learner.length):
        log.allow((root.lower_fact if learner.value[k] > 0 else root.upper_fact)[learner.index[k]])
    for k in range(learner.length):
        j, upper = learner.index[k], learner.value[k] > 0
        (trial.upper if upper else trial.lower)[j] = not upper
        (trial.upper_fact if upper else trial.lower_fact)[j] = log.claim_bound(j, upper, not upper)
    return denial


cdef int _by_falling_gain(const void* a, const void* b) noexcept nogil:
    """Among equal gains the earlier change comes first, so that the later one is dropped."""
    cdef const Cause* left = <Cause*>a
    cdef const Cause* right = <Cause*>b
    if left.gain != right.gain:
        return -1 if left.gain > right.gain else 1
    return left.position - right.position
