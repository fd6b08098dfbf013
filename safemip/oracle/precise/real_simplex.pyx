"""The phases of the simplex at one precision, and the signs that it needs more.

A feasible basis is continued by the primal simplex, and any other by the dual simplex. That starts
over the box of rays if the basis is not dual feasible. Costs that still stand in its way are
shifted, and restored for the primal simplex to finish.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from safemip.model.outcome import Status

from safemip.oracle.precise.multiword cimport add_product
from safemip.oracle.precise.real_lp cimport AT_LOWER, AT_UPPER, BASIC, BOXED, RealLp
from safemip.oracle.precise.real_pivots cimport FINISHED, INACCURATE, PIVOTED, Pivoting, Step
from safemip.oracle.precise.real_policies cimport iterate_policies
from safemip.oracle.precise.real_vertex cimport RealVertex
from safemip.oracle.precise.reals cimport at, poll

cdef enum:
    ROUNDS = 8
    MANY_ROWS = 50
    TALL = 5
    REPEATS = 3
    PIVOTS_PER_VARIABLE = 20


@cython.final
cdef class RealSimplex:
    """After `solve`, `witness` is the variable whose row or column of the tableau is the ray."""

    cdef RealLp lp
    cdef RealVertex vertex
    cdef Pivoting pivoting
    cdef readonly int64_t pivots

    def __cinit__(self, RealLp lp not None, bytes statuses not None):
        cdef int k
        if len(statuses) != lp.size:
            raise ValueError("a basis has a status for each column and row")
        self.lp, self.vertex = lp, RealVertex(lp)
        self.pivoting = Pivoting(self.vertex)
        for k in range(lp.size):
            self.vertex.status[k] = statuses[k]

    @property
    def statuses(self):
        return (<char*>self.vertex.status)[:self.lp.size]

    @property
    def witness(self):
        return self.pivoting.witness

    @property
    def work(self):
        return self.lp.arithmetic.format.work

    def solve(self, int64_t work_limit, process=None):
        """The status, or `None` if the precision or the work does not suffice."""
        cdef RealVertex v = self.vertex
        cdef bint feasible
        cdef Step end
        v.format.work_limit = work_limit
        if not (v.factorise() and v.evaluate()):
            return None
        if process and not iterate_policies(v, process.states, process.by_rows):
            return None
        for _ in range(ROUNDS):
            feasible = v.is_feasible()
            if feasible and self.is_dual_feasible(False):
                return Status.OPTIMAL
            self.pivoting.begin(feasible)
            end = self.run(True) if feasible else self.run_dual(_ == 0)
            if end == INACCURATE:
                return None
            if end != FINISHED and not feasible:
                return Status.INFEASIBLE
            if end != FINISHED and v.is_feasible():
                return Status.UNBOUNDED
            if not v.evaluate():
                break
        return None

    cdef bint is_dual_feasible(self, bint by_flips) noexcept:
        cdef int k
        for k in range(self.lp.size):
            if self.vertex.is_improving(k) and not (by_flips and self.lp.bounds.kind[k] == BOXED):
                return False
        return True

    cdef Step run_dual(self, bint is_first) except *:
        cdef RealVertex v = self.vertex
        if is_first and not self.is_dual_feasible(True):
            v.bounds = self.lp.ray_box()
            v.compute_point()
            if self.sift() != FINISHED:  # The factors may have failed, and must not be used.
                return INACCURATE
            v.bounds = self.lp.bounds
            v.compute_point()
        return self.sift()

    cdef Step sift(self) except *:
        """The dual simplex. If rows are many, most lie dormant until a look finds them violated."""
        cdef RealVertex v = self.vertex
        cdef int rows = self.lp.num_rows, i
        cdef Step end
        if rows < MANY_ROWS + TALL * self.lp.num_cols:
            return self.run(False)
        needed = bytearray(rows)
        for _ in range(rows + 1):
            self.restore_dual_feasibility()
            if not v.factorise():
                return INACCURATE
            v.compute_point()
            if v.is_feasible():
                return FINISHED
            self.choose_violated(needed)
            for i in range(rows):
                needed[i] |= v.status[self.lp.num_cols + i] != BASIC
                v.dormant[i] = not needed[i]
            if not v.factorise():
                return INACCURATE
            v.compute_point()
            end = self.run(False)
            for i in range(rows):
                v.dormant[i] = False
            if end != FINISHED:
                return end
        return INACCURATE

    cdef void choose_violated(self, unsigned char* chosen) noexcept:
        """The worst row of each stretch of violated ones, as neighbours tend to be alike."""
        cdef RealVertex v = self.vertex
        cdef int first = self.lp.num_cols, violated = 0, worst = -1, seen = 0, stretch, i
        cdef double excess, most = -INFINITY
        for i in range(self.lp.num_rows):
            violated += v.factors.head[i] >= first and v.excess[i] > -INFINITY
        stretch = 1 + violated // (first + 1)
        for i in range(self.lp.num_rows):
            if v.factors.head[i] < first or v.excess[i] == -INFINITY:
                continue
            excess, seen = v.excess[i] - self.lp.unit[first + i], seen + 1
            if excess > most:
                most, worst = excess, i
            if seen % stretch == 0 or seen == violated:
                chosen[worst], most = True, -INFINITY

    cdef bint restore_dual_feasibility(self) noexcept:
        """By flips and by shifts of costs. Returns whether there was a flip."""
        cdef RealVertex v = self.vertex
        cdef bint flipped = False
        cdef int k
        for k in range(self.lp.size):
            if not v.is_improving(k):
                continue
            if v.bounds.kind[k] == BOXED:
                v.rest(k, AT_LOWER if at(v.reduced, k).size > 0 else AT_UPPER)
                flipped = True
            else:
                add_product(v.format, at(v.cost, k), at(v.reduced, k), self.lp.arithmetic.one, -1)
                at(v.reduced, k).size = 0
        return flipped

    cdef Step run(self, bint primal) except *:
        """Pivot to an end that fresh factors confirm."""
        cdef RealVertex v = self.vertex
        cdef int repeats = 0, refreshes = 0
        cdef set seen = set()
        cdef Step end
        if not primal and self.restore_dual_feasibility():
            v.compute_point()
        while True:
            v.format.work += self.lp.size
            poll(self.lp.arithmetic)
            end = self.pivoting.primal_step() if primal else self.pivoting.dual_step()
            if end != PIVOTED and not v.factors.updates:
                return end
            self.pivots += end == PIVOTED
            if v.format.work > v.format.work_limit or (
                self.pivots > 100 + PIVOTS_PER_VARIABLE * <int64_t>self.lp.size
            ):
                return INACCURATE
            if end != PIVOTED or v.is_stale():
                statuses = self.statuses
                repeats += hash(statuses) in seen
                seen.add(hash(statuses))
                if repeats > REPEATS or not v.factorise():
                    return INACCURATE
                v.compute_reduced_costs()
                if not primal:
                    self.restore_dual_feasibility()
                v.compute_point()
                refreshes += 1
                if refreshes % 4 == 0 and v.is_noise():
                    return INACCURATE
