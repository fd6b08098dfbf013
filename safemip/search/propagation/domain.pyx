"""The bounds of the current node, with a trail to undo them, and the propagators that move them."""

cimport cython
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_GET_SIZE
from libc.math cimport fabs, floor
from libc.stdlib cimport free

from safemip.bounds.rounding cimport WHOLE, tame_above, tame_below
from safemip.runtime.memory cimport allocate, resize

cdef int MOST_ROUNDS = 100  # in which a later propagator gives the earlier ones more to do


cdef class Propagator:
    """One way to deduce bounds from others. A subclass is Cython, has a `name`, and must be right.

    It is made from the domain, which it must not keep, and the `StageData`. Each deduction goes to
    `Domain.imply` or `Domain.refute`, with a fact while the domain is recording. A deduction may
    name a row of `reasons` that implies it from the bounds at that moment, and conflict analysis
    then looks behind it. Work is added to the domain's.
    """

    def __cinit__(self, *_):
        self.reasons = Rows()

    def __init__(self, domain, data):
        pass

    cdef int propagate(self, Domain domain) except -1:
        """Deduce what follows from the bounds as they now are."""
        raise NotImplementedError

    cdef void notice(self, Domain domain, int column, bint upper, double old, bint undone) noexcept:
        """A bound has just moved from `old`: inwards, or outwards if a change is being `undone`."""

    cdef void backtrack(self) noexcept:
        """A level is about to be undone."""


@cython.final
cdef class Domain(Box):
    """The bounds of `problem`."""

    def __init__(self, problem, facts, ProofLog log):
        Box.__init__(self, problem, facts)
        self.root = Box(problem, facts)
        self.log = log
        self.recording = log.active
        self.conflict = -1
        self.propagators = ()
        self.moved = <int*>allocate(self.columns, sizeof(int))
        self.is_moved = <char*>allocate(self.columns, sizeof(char))

    def __dealloc__(self):
        free(self.trail)
        free(self.levels)
        free(self.moved)
        free(self.is_moved)

    def attach(self, Propagator propagator not None):
        propagator.place = len(self.propagators)
        self.propagators += (propagator,)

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
        for propagator in self.propagators:
            (<Propagator>propagator).backtrack()
        while self.trail_size > self.levels[self.depth]:
            self.trail_size -= 1
            change = &self.trail[self.trail_size]
            self._move(change.column, change.upper, change.old_value, True)
            (self.upper_fact if change.upper else self.lower_fact)[change.column] = change.old_fact
        self.infeasible = False
        return 0

    def decisions(self, int since):
        """The changes from trail position `since` that propagation would not find again."""
        cdef int k, count = 0
        for k in range(since, self.trail_size):
            count += self.trail[k].source == DECIDED
        cdef bytes packed = bytes(count * sizeof(Decision))
        cdef Decision* decision = <Decision*><char*>packed
        for k in range(since, self.trail_size):
            if self.trail[k].source == DECIDED:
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
            value = tame_above(value) if upper else tame_below(value)
            self._change(column, upper, value, fact, DECIDED, NO_REASON)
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

    cdef int _change(
        self, int column, bint upper, double value, Fact fact, int source, int reason
    ) except -1:
        cdef Fact* facts = self.upper_fact if upper else self.lower_fact
        cdef double old = self.upper[column] if upper else self.lower[column]
        if value >= old if upper else value <= old:
            return 0
        if value < self.lower[column] if upper else value > self.upper[column]:
            self.infeasible = True
            self.conflict_source, self.conflict_reason = source, reason
            if self.recording:
                self.log.begin()
                self.log.weigh(fact, 1)
                self.log.weigh(self.lower_fact[column] if upper else self.upper_fact[column], 1)
                self.conflict = self.log.claim_absurd()
            return 0
        if self.trail_size == self.trail_capacity:
            self.trail = <Change*>resize(self.trail, 2 * self.trail_size + 64, sizeof(Change))
            self.trail_capacity = 2 * self.trail_size + 64
        self.trail[self.trail_size] = Change(
            column, upper, source, reason, value, old, fact, facts[column]
        )
        self.trail_size += 1
        facts[column] = fact
        self._move(column, upper, value, False)
        if self.depth == 0:
            (self.root.upper if upper else self.root.lower)[column] = value
            (self.root.upper_fact if upper else self.root.lower_fact)[column] = fact
        return 0

    cdef void _move(self, int column, bint upper, double value, bint undone) noexcept:
        cdef double* bounds = self.upper if upper else self.lower
        cdef double old = bounds[column]
        cdef Py_ssize_t k
        bounds[column] = value
        if self.is_heard[column] and not self.is_moved[column]:
            self.is_moved[column] = True
            self.moved[self.moved_count] = column
            self.moved_count += 1
        for k in range(PyTuple_GET_SIZE(self.propagators)):
            (<Propagator>PyTuple_GET_ITEM(self.propagators, k)).notice(self, column, upper, old, undone)
        self.work += 15

    # Propagation

    cpdef bint propagate(self) except -1:
        cdef Propagator propagator
        cdef int changes, place = 0, rounds = 0
        cdef double started
        while place < len(self.propagators) and not self.infeasible:
            propagator = <Propagator>self.propagators[place]
            changes, started = self.trail_size, self.work
            propagator.propagate(self)
            propagator.calls += 1
            propagator.successes += self.infeasible or self.trail_size > changes
            propagator.work += self.work - started
            if place and self.trail_size > changes and rounds < MOST_ROUNDS:
                place, rounds = 0, rounds + 1
            else:
                place += 1
        return not self.infeasible

    cdef int imply(
        self, Propagator source, int column, bint upper, double value, Fact fact, int reason=NO_REASON
    ) except -1:
        if not self.infeasible:
            self._change(column, upper, value, fact, source.place, reason)
        return 0

    cdef int refute(self, Propagator source, Fact absurd, int reason=NO_REASON) except -1:
        self.infeasible = True
        self.conflict_source, self.conflict_reason = source.place, reason
        if self.recording:
            self.conflict = absurd
        return 0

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
