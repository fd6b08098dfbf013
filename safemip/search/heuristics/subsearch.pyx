"""A depth-first search of one neighbourhood, in plain floats. It all needs an excursion."""

from libc.math cimport fabs, floor

from safemip.bounds.readonly cimport BoxView
from safemip.oracle.simplex cimport INFEASIBLE, OPTIMAL
from safemip.search.guidance.fractional cimport Fractional, Fractionals
from safemip.search.guidance.pseudocosts cimport Pseudocosts
from safemip.search.views.sandbox cimport Sandbox

cdef int DEEPEST = 500


def fix_columns(Sandbox sandbox, list columns, list values, int wanted):
    """Fix integer columns in turn, passing over those that fail, until `wanted` are fixed."""
    cdef BoxView box = sandbox.box
    cdef int j, k, first, bound, fixed = 0, failures = 0
    cdef double value
    for j, value in zip(columns, values):
        if fixed >= wanted or failures > 50:
            break
        if box.lower[j] == box.upper[j]:
            continue
        value = min(max(value, box.lower[j]), box.upper[j])
        first = sandbox.change_count()
        sandbox.push()
        sandbox.tighten(j, False, value)
        sandbox.tighten(j, True, value)
        if not sandbox.propagate():
            sandbox.pop()
            failures += 1
            continue
        for k in range(first, sandbox.change_count()):
            bound = sandbox.changed_bound(k)
            j = bound >> 1
            fixed += box.integer[j] and box.lower[j] == box.upper[j] and (
                bound & 1 or sandbox.root.upper[j] == box.upper[j]
            )


cdef class Subsearch:
    cdef Sandbox sandbox
    cdef Pseudocosts pseudocosts
    cdef Fractionals candidates
    cdef const double* guide
    cdef double work_limit, step
    cdef object best
    cdef readonly bint exhausted  # the last search saw all of its neighbourhood

    def __init__(self, Sandbox sandbox, Pseudocosts pseudocosts):
        self.sandbox = sandbox
        self.pseudocosts = pseudocosts
        self.candidates = Fractionals(sandbox.box)

    def search(self, guide, double step, double work):
        """The best point that `work` finds, or `None`. Each must beat the last by `step`."""
        self.guide = <const double*><size_t>guide.ctypes.data
        self.step = step
        self.work_limit = self.sandbox.lp_work() + work
        self.best = None
        self.exhausted = True
        self.descend(0)
        return self.best

    cdef int descend(self, int depth) except -1:
        cdef Sandbox sandbox = self.sandbox
        cdef Fractional* candidate
        cdef int k, status, column = -1
        cdef double part, score, objective, value = 0, best_score = -1
        cdef bint up
        if depth > DEEPEST or sandbox.lp_work() > self.work_limit:
            self.exhausted = False
            return 0
        self.work_limit -= 1000
        status = sandbox.solve()
        objective = sandbox.simplex.objective
        if status == INFEASIBLE:
            sandbox.learn_from_lp()
        if status != OPTIMAL or not objective <= sandbox.cutoff():
            return 0
        if not self.candidates.gather(sandbox.simplex.x, 1e-6):
            self.best = sandbox.simplex.primal().copy()
            return sandbox.set_cutoff(objective - max(self.step, 1e-6 * (1 + fabs(objective))))
        for k in range(self.candidates.count):
            candidate = &self.candidates.items[k]
            part = candidate.value - floor(candidate.value)
            score = self.pseudocosts.score(
                candidate.column,
                part * self.pseudocosts.unit_gain(candidate.column, False),
                (1 - part) * self.pseudocosts.unit_gain(candidate.column, True),
            )
            if k == 0 or score > best_score:
                best_score, column, value = score, candidate.column, candidate.value
        self.fix_by_reduced_cost(sandbox.cutoff() - objective)
        up = value - floor(value) + 0.3 * (1 if self.guide[column] > value else -1) > 0.4
        for k in range(2):
            if objective <= sandbox.cutoff() and not sandbox.is_empty():
                sandbox.push()
                if sandbox.tighten(column, not up, floor(value) + up) and sandbox.propagate():
                    self.descend(depth + 1)
                sandbox.learn_from_propagation()
                sandbox.pop()
            up = not up
        return 0

    cdef int fix_by_reduced_cost(self, double room) except -1:
        cdef BoxView box = self.sandbox.box
        cdef const double* reduced = self.sandbox.simplex.reduced
        cdef int j
        for j in range(box.columns):
            if fabs(reduced[j]) > room + 1e-6 and box.integer[j] and box.lower[j] < box.upper[j]:
                if reduced[j] > 0 and box.lower[j] > -1e15:
                    self.sandbox.tighten(j, True, box.lower[j])
                elif reduced[j] < 0 and box.upper[j] < 1e15:
                    self.sandbox.tighten(j, False, box.upper[j])
        self.sandbox.propagate()
        return 0
