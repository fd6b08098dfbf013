"""One step of the dual simplex, with bound flips, and one of the primal simplex."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free

from safemip.oracle.precise.multiword cimport Real, add_product, log_of, sign_of
from safemip.oracle.precise.real_lp cimport (
    AT_LOWER, AT_UPPER, AT_ZERO, BOXED, FIXED, HAS_LOWER, HAS_UPPER,
)
from safemip.oracle.precise.reals cimport at
from safemip.runtime.memory cimport allocate


cdef inline int other_side(int side) noexcept:
    return AT_LOWER + AT_UPPER - side


@cython.final
cdef class Pivoting:
    def __cinit__(self, RealVertex vertex not None):
        self.vertex, self.lp, self.ratios = vertex, vertex.lp, RatioTest(vertex.lp)
        self.gaps = Reals(self.lp.arithmetic, self.lp.num_rows)
        self.spare = Reals(self.lp.arithmetic, 2)
        self.norms = EdgeNorms(vertex)
        self.flipped = <int*>allocate(self.lp.size, sizeof(int))

    def __dealloc__(self):
        free(self.flipped)

    cdef void begin(self, bint primal) noexcept:
        self.ratios.begin(1 if primal else -1)
        self.norms.reset(primal)

    cdef Step dual_step(self) except *:
        cdef RealVertex v = self.vertex
        cdef int* head = v.factors.head
        cdef int position = -1, flips = 0, entering, side, direction, e, k
        cdef double best = -INFINITY
        for e in range(self.lp.num_rows):
            if v.excess[e] > -INFINITY and v.excess[e] - self.norms.log[head[e]] > best:
                position, best = e, v.excess[e] - self.norms.log[head[e]]
        if position < 0:
            return FINISHED
        self.witness, side = head[position], v.measure(position)
        v.compute_row(position)
        self.ratios.count = 0
        for e in range(v.row_count):
            k = v.row_list[e]
            direction = sign_of(at(v.row, k)) * (1 if side == AT_UPPER else -1)
            if direction and v.may_move(k, direction):
                self.ratios.offer(
                    k, at(v.reduced, k), at(v.row, k), direction, v.status[k] == AT_ZERO
                )
        entering = self.pass_boxed(self.witness, side, &flips)
        if entering < 0:
            return UNBLOCKED
        v.compute_column(entering)
        if not v.is_accurate(position, entering):
            return INACCURATE
        if flips:
            self.flip(flips)
        if self.ratios.start_virtual_step(self.witness, -1):
            for e in range(v.row_count):
                self.ratios.move_virtually(v.row_list[e], at(v.row, v.row_list[e]))
        if self.ratios.chosen.rank < 2:
            at(v.reduced, entering).size = 0
        self.norms.update(position, entering)
        v.exchange(position, entering, side)
        return PIVOTED

    cdef int pass_boxed(self, int leaving, int side, int* flips) noexcept:
        """The first blocker that cannot go to its other bound and leave `leaving` infeasible."""
        cdef RealVertex v = self.vertex
        cdef Real* remaining = at(self.spare, 0)
        cdef Real* span = at(self.spare, 1)
        cdef int sign = v.gap(remaining, leaving, side), k
        while True:
            k = self.ratios.take()
            if k < 0 or v.bounds.kind[k] != BOXED:
                return k
            v.gap(span, k, other_side(v.status[k]))
            add_product(v.format, remaining, span, at(v.row, k), 1)
            if sign_of(remaining) != sign:
                return k
            self.flipped[flips[0]] = k
            flips[0] += 1

    cdef void flip(self, int flips) except *:
        cdef RealVertex v = self.vertex
        cdef Real* span = at(self.spare, 1)
        cdef int e, k
        v.vector.clear()
        for e in range(flips):
            k = self.flipped[e]
            v.gap(span, k, other_side(v.status[k]))
            v.add_column(v.vector, k, span, 1)
            v.rest(k, other_side(v.status[k]))
        v.move_basics()

    cdef Step primal_step(self) except *:
        cdef RealVertex v = self.vertex
        cdef Real* span = at(self.spare, 1)
        cdef int entering = -1, leaving, direction, position, falls, e, i, k
        cdef double score, best = -INFINITY
        for k in range(self.lp.size):
            if at(v.reduced, k).size and v.is_improving(k):
                score = log_of(at(v.reduced, k)) - self.norms.log[k]
                if score > best:
                    entering, best = k, score
        if entering < 0:
            return FINISHED
        self.witness, direction = entering, -sign_of(at(v.reduced, entering))
        v.compute_column(entering)
        self.ratios.count = 0
        for e in range(v.column_count):
            i = v.column_list[e]
            k, falls = v.factors.head[i], direction * sign_of(at(v.column, i))
            if v.bounds.kind[k] & (HAS_LOWER if falls > 0 else HAS_UPPER):
                v.gap(at(self.gaps, i), k, AT_LOWER if falls > 0 else AT_UPPER)
                self.ratios.offer(
                    k, at(self.gaps, i), at(v.column, i), falls, v.bounds.kind[k] & FIXED
                )
        if v.bounds.kind[entering] == BOXED:
            falls = v.gap(span, entering, other_side(v.status[entering]))
            self.ratios.offer(entering, span, self.lp.arithmetic.one, falls or 1, True)
        leaving = self.ratios.take()
        if leaving < 0:
            return UNBLOCKED
        if leaving == entering:
            span.size = -span.size
            v.step(entering, span)
            v.rest(entering, other_side(v.status[entering]))
            return PIVOTED
        position = v.factors.place[leaving]
        v.compute_row(position)
        if not v.is_accurate(position, entering):
            return INACCURATE
        if self.ratios.start_virtual_step(entering, 1):
            for e in range(v.column_count):
                i = v.column_list[e]
                self.ratios.move_virtually(v.factors.head[i], at(v.column, i))
        k = AT_LOWER if direction * sign_of(at(v.column, position)) > 0 else AT_UPPER
        if self.ratios.chosen.rank < 2:
            v.rest(leaving, k)  # so that the step is zero even if it is past its bound
        self.norms.update(position, entering)
        v.exchange(position, entering, k)
        return PIVOTED
