"""A rigorous lower bound on an LP from any vector of row multipliers.

For every feasible x and any y, with `r = c - A'y`,

    c'x = y'Ax + r'x >= sum_i min(y_i lhs_i, y_i rhs_i) + sum_j min(r_j lower_j, r_j upper_j).

One pass over the rows that y touches encloses r, counting both rounding and the distance from each
exact coefficient to its double. With `c = 0`, a positive bound proves infeasibility. A multiplier
that is not tame, or whose side is infinite, is taken as zero: that is just another y.
"""

from libc.math cimport INFINITY, fabs, fma
from libc.stdlib cimport free
from libc.string cimport memset

import numpy as np

from safemip.runtime.memory cimport allocate, resize
from safemip.bounds.rounding cimport error_of, is_tame
from safemip.bounds.sums cimport add_product, sum_below

cdef double MAY_TURN = 0.1  # a reduced cost, relative to its terms


cdef class SafeBound:
    """Bounds `cost'x` over `rows`, which may change between calls."""

    def __init__(self, Rows rows, list exact_cost, cost):
        cdef int j
        cdef list nearest = cost.tolist()
        self.rows = rows
        self.columns = len(nearest)
        self.cost = <double*>allocate(self.columns, sizeof(double))
        self.cost_is_exact = <char*>allocate(self.columns, sizeof(char))
        self.reduced = <Sum*>allocate(self.columns, sizeof(Sum))
        self.unbounded = <int*>allocate(self.columns, sizeof(int))
        self.residual = <double*>allocate(self.columns, sizeof(double))
        self.suspect = <char*>allocate(self.columns, sizeof(char))
        for j in range(self.columns):
            self.cost[j] = nearest[j]
            if not is_tame(self.cost[j]) or (self.cost[j] == 0 and exact_cost[j]):
                raise OverflowError("a cost is outside the range of the error bounds")
            self.cost_is_exact[j] = self.cost[j] == 0 or (
                fabs(self.cost[j]) < 1e15 and exact_cost[j].q == 1
            )

    def __dealloc__(self):
        free(self.cost)
        free(self.cost_is_exact)
        free(self.y)
        free(self.reduced)
        free(self.unbounded)
        free(self.residual)
        free(self.suspect)

    def bound(self, y, Box box, bint with_cost=True):
        """`evaluate` for a sequence of multipliers."""
        array = np.ascontiguousarray(y, np.float64)
        if len(array) != self.rows.count:
            raise ValueError("one multiplier is needed for each row")
        return self.evaluate(<double*><size_t>array.ctypes.data, with_cost, box)

    cdef double evaluate(self, const double* y, bint with_cost, Box box) except? -1:
        """The bound, or minus infinity if a column lacks the bound that its reduced cost needs."""
        if self.rows.count >= self.y_capacity:
            self.y = <double*>resize(self.y, 2 * self.rows.count, sizeof(double))
            self.y_capacity = 2 * self.rows.count + 1
        self.with_cost = with_cost
        self.combine_rows(y)
        self.value = self.minimize_over(box)
        if self.unbounded_count and self.find_exact_columns():
            self.value = self.minimize_over(box)
        return self.value

    cdef void combine_rows(self, const double* y) noexcept:
        cdef Rows rows = self.rows
        cdef Sum* reduced = self.reduced
        cdef const int* index = rows.index
        cdef const double* value = rows.value
        cdef Sum sides = Sum(0, 0)
        cdef int i, j, k
        cdef double side, weight
        if self.with_cost:
            for j in range(self.columns):
                reduced[j].value = self.cost[j]
                reduced[j].magnitudes = fabs(self.cost[j])
        else:
            memset(reduced, 0, self.columns * sizeof(Sum))
        for i in range(rows.count):
            weight = y[i]
            self.y[i] = 0
            if weight == 0:
                continue
            side = rows.lhs[i] if weight > 0 else rows.rhs[i]
            if fabs(side) == INFINITY or not is_tame(weight):
                continue
            self.y[i] = weight
            add_product(&sides, weight, side)
            for k in range(rows.start[i], rows.start[i + 1]):
                add_product(&reduced[index[k]], -weight, value[k])
            self.work += 2 * (rows.start[i + 1] - rows.start[i])
        self.sides = sides
        self.work += 5 * self.columns + rows.count

    cdef double minimize_over(self, Box box) noexcept:
        cdef Sum total = self.sides
        cdef const Sum* reduced = self.reduced
        cdef const double* lower = box.lower
        cdef const double* upper = box.upper
        cdef int j, missing = 0
        cdef double r, reach, bound, spread = 0
        for j in range(self.columns):
            r = reduced[j].value
            bound = lower[j] if r > 0 else upper[j]
            reach = fabs(bound)
            if fabs(r) <= error_of(reduced[j].magnitudes):
                if reduced[j].magnitudes == 0:
                    continue
                # The sign of r is in doubt, so its error may meet either bound.
                reach = max(fabs(lower[j]), fabs(upper[j]))
            if reach == 0:
                continue
            if reach == INFINITY:
                self.unbounded[missing] = j
                missing += 1
                continue
            add_product(&total, r, bound)
            spread += reduced[j].magnitudes * reach
        self.unbounded_count = missing
        self.finite_part = total.value
        total.magnitudes += spread
        return -INFINITY if missing else sum_below(total)

    cdef bint find_exact_columns(self) noexcept:
        """Clear the error of the unbounded columns if no operation on any of them has rounded."""
        cdef Rows rows = self.rows
        cdef int i, j, k
        cdef double product, total, part
        cdef bint exact = True
        for k in range(self.unbounded_count):
            j = self.unbounded[k]
            if self.reduced[j].value != 0 or (self.with_cost and not self.cost_is_exact[j]):
                return False
        for k in range(self.unbounded_count):
            j = self.unbounded[k]
            self.suspect[j] = True
            self.residual[j] = self.cost[j] if self.with_cost else 0
        for i in range(rows.count):
            if self.y[i] == 0 or not exact:
                continue
            for k in range(rows.start[i], rows.start[i + 1]):
                j = rows.index[k]
                if not self.suspect[j]:
                    continue
                # `fma` gives a product's rounding error, and Knuth's two-sum that of a sum.
                product = -self.y[i] * rows.value[k]
                total = self.residual[j] + product
                part = total - self.residual[j]
                exact &= (
                    rows.exact[i]
                    and fma(-self.y[i], rows.value[k], -product) == 0
                    and (self.residual[j] - (total - part)) + (product - part) == 0
                )
                self.residual[j] = total
        for k in range(self.unbounded_count):
            j = self.unbounded[k]
            self.suspect[j] = False
            if exact and self.residual[j] == 0:
                self.reduced[j].magnitudes = 0
        return exact

    cdef int state_rows(self, ProofLog log, double scale) except -1:
        """Begin a set of premises with the rows of the last `evaluate`, times a power of two."""
        cdef int i
        log.begin()
        for i in range(self.rows.count):
            if self.y[i] > 0:
                log.weigh(self.rows.lhs_fact[i], scale * self.y[i])
            elif self.y[i] < 0:
                log.weigh(self.rows.rhs_fact[i], scale * -self.y[i])
        return 0

    cdef int state_bounds(self, ProofLog log, Box box, Box root) except -1:
        """Allow the bounds that the exact reduced costs may need, and some for a shorter proof.

        Those are the root's, which may do instead, and the opposite one where shorter multipliers
        could turn the sign.
        """
        cdef int j
        cdef double r, radius, doubt
        for j in range(self.columns):
            if self.reduced[j].magnitudes == 0:
                continue
            r, radius = self.reduced[j].value, error_of(self.reduced[j].magnitudes)
            doubt = MAY_TURN * self.reduced[j].magnitudes
            if r >= -radius and box.lower[j] > root.lower[j]:
                log.allow(box.lower_fact[j])
            if r <= radius and box.upper[j] < root.upper[j]:
                log.allow(box.upper_fact[j])
            if r >= -doubt and root.lower[j] > -INFINITY:
                log.allow(root.lower_fact[j])
            if r <= doubt and root.upper[j] < INFINITY:
                log.allow(root.upper_fact[j])
        return 0
