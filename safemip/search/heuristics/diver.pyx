"""Rounding and diving from a node's LP solution."""

from libc.math cimport INFINITY, fabs, floor
from libc.stdlib cimport free

from safemip.bounds.readonly cimport BoxView, RowsView
from safemip.oracle.simplex cimport CUTOFF, INFEASIBLE, ITERATION_LIMIT, OPTIMAL
from safemip.runtime.memory cimport allocate
from safemip.search.guidance.fractional cimport Fractional, Fractionals
from safemip.search.guidance.pseudocosts cimport Pseudocosts
from safemip.search.views.sandbox cimport Sandbox


cpdef enum Rule:
    PSEUDOCOST = 0
    LOCKS = 1
    LONGEST_COLUMN = 2
    NEAREST = 3
    UPWARDS = 4
    GUIDED = 5


cdef class Diver:
    cdef Sandbox sandbox
    cdef Pseudocosts pseudocosts
    cdef int* locks  # at `2 * column + up`, the rows that moving the column that way may break
    cdef const double* cost
    cdef const double* guide
    cdef Fractionals fractionals
    cdef Fractional* candidates
    cdef char* goes_up
    cdef bint has_stalled

    def __init__(self, Sandbox sandbox, Pseudocosts pseudocosts):
        self.sandbox = sandbox
        self.pseudocosts = pseudocosts
        self.cost = <const double*><size_t>sandbox.lp.cost.ctypes.data
        self.fractionals = Fractionals(sandbox.box)
        self.candidates = self.fractionals.items
        self.locks = <int*>allocate(2 * sandbox.box.columns, sizeof(int))
        self.goes_up = <char*>allocate(sandbox.box.columns, sizeof(char))
        cdef RowsView rows = sandbox.rows()
        cdef int i, k
        for i in range(sandbox.model_rows):
            for k in range(rows.start[i], rows.start[i + 1]):
                self.locks[2 * rows.index[k] + (rows.value[k] < 0)] += rows.lhs[i] > -INFINITY
                self.locks[2 * rows.index[k] + (rows.value[k] > 0)] += rows.rhs[i] < INFINITY
        for k in range(sandbox.box.switch_count):
            self.locks[2 * sandbox.box.switches[k].binary + 1 - sandbox.box.switches[k].off] += 1

    def __dealloc__(self):
        free(self.locks)
        free(self.goes_up)

    cpdef object round_freely(self):
        """The LP's solution rounded in directions that no row minds, if that beats the cutoff."""
        cdef int count = self.fractionals.gather(self.sandbox.simplex.x, 1e-6)
        cdef double objective = self.sandbox.simplex.objective
        cdef int j, k
        for k in range(count):
            j = self.candidates[k].column
            if self.locks[2 * j] and self.locks[2 * j + 1]:
                return None
            self.goes_up[j] = self.locks[2 * j] > 0 or (not self.locks[2 * j + 1] and self.cost[j] < 0)
            objective += self.cost[j] * (self.target(k) - self.candidates[k].value)
        if not objective <= self.sandbox.cutoff():
            return None
        point = self.sandbox.simplex.primal().copy()
        for k in range(count):
            point[self.candidates[k].column] = self.target(k)
        return point

    cdef inline double target(self, int k) noexcept:
        return floor(self.candidates[k].value) + self.goes_up[self.candidates[k].column]

    def dive(self, Rule rule, guide, double work):
        """Round and re-solve until the LP is integral. Returns the best point met, or `None`.

        It needs an excursion.
        """
        cdef double work_limit = self.sandbox.lp_work() + work
        cdef int k, count, batch, steps = 0
        cdef double objective
        self.guide = <const double*><size_t>(0 if guide is None else guide.ctypes.data)
        if self.sandbox.solve() != OPTIMAL:
            return None
        best, self.has_stalled = None, False
        while self.sandbox.lp_work() < work_limit and steps < 5000:
            steps += 1
            point = self.round_freely()
            if point is not None:
                best = point
                objective = (point * self.sandbox.lp.cost).sum()
                self.sandbox.set_cutoff(objective - 1e-6 * (1 + fabs(objective)))
            count = self.fractionals.gather(self.sandbox.simplex.x, 1e-6)
            if count == 0:
                break
            for k in range(count):
                self.rate(&self.candidates[k], rule)
            batch = 1 + count // 30
            for k in range(batch):
                self.fractionals.move_best_to(k)
            if not ((batch > 1 and self.step(batch, False)) or self.step(1, False) or self.step(1, True)):
                break
        return best

    cdef bint step(self, int count, bint reverse) except -1:
        """Round the first candidates and re-solve. If that fails, undo it and return false."""
        cdef Sandbox sandbox = self.sandbox
        cdef BoxView box = sandbox.box
        cdef int j, k, status
        cdef bint up
        if self.has_stalled:
            return False
        sandbox.push()
        for k in range(count):
            j = self.candidates[k].column
            up = self.goes_up[j] != reverse
            if k == 0 or box.lower[j] < self.candidates[k].value < box.upper[j]:
                sandbox.tighten(j, not up, floor(self.candidates[k].value) + up)
                sandbox.propagate()
        if not sandbox.is_empty():
            status = sandbox.solve()
            if status == OPTIMAL:
                return True
            self.has_stalled = status == ITERATION_LIMIT
            if status == INFEASIBLE or status == CUTOFF:
                sandbox.learn_from_lp()
        sandbox.learn_from_propagation()
        sandbox.pop()
        return False

    cdef void rate(self, Fractional* candidate, Rule rule) noexcept:
        cdef int j = candidate.column, down_locks = self.locks[2 * j], up_locks = self.locks[2 * j + 1]
        cdef double part = candidate.value - floor(candidate.value), down = 0, up = 0
        cdef bint goes_up = part >= 0.5
        if rule == GUIDED and self.guide != NULL:
            goes_up = self.guide[j] > candidate.value
        elif rule == LOCKS and down_locks != up_locks:
            goes_up = up_locks < down_locks if down_locks and up_locks else up_locks > 0
        elif rule == LONGEST_COLUMN:
            goes_up = self.cost[j] >= 0
        elif rule == UPWARDS:
            goes_up = True
        elif rule == PSEUDOCOST:
            down = part * self.pseudocosts.unit_gain(j, False)
            up = (1 - part) * self.pseudocosts.unit_gain(j, True)
            goes_up = part > 0.7 or (part >= 0.3 and up <= down)
        cdef double distance = 1 - part if goes_up else part
        candidate.score = -distance
        if rule == LOCKS:
            candidate.score -= up_locks if goes_up else down_locks
        elif rule == LONGEST_COLUMN:
            candidate.score *= (fabs(self.cost[j]) + 1e-6) / (1 + down_locks + up_locks)
        elif rule == PSEUDOCOST:
            candidate.score = (1 - distance) * ((1 + down) / (1 + up) if goes_up else (1 + up) / (1 + down))
        if rule != LONGEST_COLUMN and not (down_locks and up_locks):
            candidate.score -= 1e6
        self.goes_up[j] = goes_up
