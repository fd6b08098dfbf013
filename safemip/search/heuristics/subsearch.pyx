# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A depth-first search of one neighbourhood, in place and in plain floats. It proves nothing."""

from libc.math cimport fabs, floor
from libc.stdlib cimport free

from safemip.model.memory cimport allocate
from safemip.oracle.simplex cimport INFEASIBLE, OPTIMAL
from safemip.search.domain cimport Domain
from safemip.search.fractional cimport Fractional, find_fractional
from safemip.search.prover cimport Prover
from safemip.search.pseudocosts cimport Pseudocosts
from safemip.search.relaxation cimport Relaxation

cdef int DEEPEST = 500


cdef class Subsearch:
    """Its methods run inside `NodeSolver.excursion`, which undoes what they do to the LP."""

    cdef Prover prover
    cdef Relaxation relaxation
    cdef Domain domain
    cdef Pseudocosts pseudocosts
    cdef Fractional* candidates
    cdef const double* guide
    cdef double work_limit, step
    cdef object best
    cdef readonly bint exhausted  # the last search saw all of its neighbourhood
    cdef readonly long long nodes

    def __init__(self, Prover prover, Pseudocosts pseudocosts):
        self.prover = prover
        self.relaxation = prover.relaxation
        self.domain = prover.domain
        self.pseudocosts = pseudocosts
        self.candidates = <Fractional*>allocate(self.domain.columns, sizeof(Fractional))

    def __dealloc__(self):
        free(self.candidates)

    def fix(self, list columns, list values, int wanted):
        """Fix integer columns in turn, passing over those that fail, until `wanted` are fixed."""
        cdef Domain domain = self.domain
        cdef int j, k, first, fixed = 0, failures = 0
        cdef double value
        for j, value in zip(columns, values):
            if fixed >= wanted or failures > 50:
                break
            if domain.lower[j] == domain.upper[j]:
                continue
            value = min(max(value, domain.lower[j]), domain.upper[j])
            first = domain.trail_size
            domain.push()
            domain.tighten(j, False, value, -1)
            domain.tighten(j, True, value, -1)
            if not domain.propagate():
                domain.pop()
                failures += 1
                continue
            for k in range(first, domain.trail_size):
                j = domain.trail[k].column
                fixed += domain.integer[j] and domain.lower[j] == domain.upper[j] and (
                    domain.trail[k].upper or domain.root.upper[j] == domain.upper[j]
                )

    def search(self, guide, double step, double work):
        """The best point that `work` finds, or `None`. Each must beat the last by `step`."""
        self.guide = <double*><size_t>guide.ctypes.data
        self.step = step
        self.work_limit = self.relaxation.work + work
        self.best = None
        self.exhausted = True
        self.descend(0)
        return self.best

    cdef int descend(self, int depth) except -1:
        cdef Domain domain = self.domain
        cdef int k, count, status, column = -1
        cdef double part, score, objective, value = 0, best_score = -1
        cdef bint up
        if depth > DEEPEST or self.relaxation.simplex.work + domain.work > self.work_limit:
            self.exhausted = False
            return 0
        self.nodes += 1
        self.work_limit -= 1000
        status = self.relaxation.solve()
        objective = self.relaxation.simplex.objective
        if status == INFEASIBLE:
            self.prover.refutes(status)
        if status != OPTIMAL or not objective <= self.relaxation.cutoff:
            return 0
        count = find_fractional(domain, self.relaxation.simplex.x, 1e-6, self.candidates)
        if count == 0:
            self.best = self.relaxation.simplex.primal().copy()
            self.relaxation.cutoff = objective - max(self.step, 1e-6 * (1 + fabs(objective)))
            return 0
        for k in range(count):
            part = self.candidates[k].value - floor(self.candidates[k].value)
            score = self.pseudocosts.score(
                self.candidates[k].column,
                part * self.pseudocosts.unit_gain(self.candidates[k].column, False),
                (1 - part) * self.pseudocosts.unit_gain(self.candidates[k].column, True),
            )
            if k == 0 or score > best_score:
                best_score, column, value = score, self.candidates[k].column, self.candidates[k].value
        self.fix_by_reduced_cost(self.relaxation.cutoff - objective)
        up = value - floor(value) + 0.3 * (1 if self.guide[column] > value else -1) > 0.4
        for k in range(2):
            if objective <= self.relaxation.cutoff and not domain.infeasible:
                domain.push()
                if domain.tighten(column, not up, floor(value) + up, -1) and domain.propagate():
                    self.descend(depth + 1)
                self.prover.clauses.learn_from_propagation()
                domain.pop()
            up = not up
        return 0

    cdef int fix_by_reduced_cost(self, double room) except -1:
        cdef Domain domain = self.domain
        cdef const double* reduced = self.relaxation.simplex.reduced
        cdef int j
        for j in range(domain.columns):
            if fabs(reduced[j]) > room + 1e-6 and domain.integer[j] and domain.lower[j] < domain.upper[j]:
                if reduced[j] > 0 and domain.lower[j] > -1e15:
                    domain.tighten(j, True, domain.lower[j], -1)
                elif reduced[j] < 0 and domain.upper[j] < 1e15:
                    domain.tighten(j, False, domain.upper[j], -1)
        domain.propagate()
        return 0
