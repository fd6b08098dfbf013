# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The judge of cuts: it turns a separator's suggestion into a valid inequality, or refuses it.

A separator suggests a split `form'x <= t or form'x >= t + 1`, weights for the premises of each
branch, and the coefficients of a cut. It never states the right side. In each branch the premises
sum to `a'x >= b`, so that over the box

    unit * cut'x >= b + min (unit * cut - a)'x.

The right side is the lower of the two branches' values, divided by `unit`, and rounded up if
`cut'x` is always whole. That holds for any suggestion at all: a poor one gives a useless cut.
"""

from libc.math cimport INFINITY, ceil, fabs, floor, fmax, fmin, isfinite
from libc.stdlib cimport free

from safemip.model.memory cimport allocate
from safemip.search.cuts.ball cimport (
    add_inexact_product, add_product, high_end, low_end, quotient_below
)
from safemip.search.cuts.vector cimport add, assign, clear

from safemip.search.cuts.derivation import Split, Step


cdef class Prover:
    """Premises that do not apply, such as an infinite side or a negative weight, are left out."""

    def __cinit__(self, Box box, bint logging):
        self.box = box
        self.logging = logging
        self.form = Vector(box.columns)
        self.touched = Vector(box.columns)
        self.proven = Vector(box.columns)
        self.sums = <Ball*> allocate(2 * box.columns, sizeof(Ball))
        self.rhs = -INFINITY

    def __dealloc__(self):
        free(self.sums)

    cdef int begin(self) except -1:
        """Start a deduction with the one branch DOWN, which assumes nothing."""
        cdef int k, column
        for k in range(self.touched.count):
            column = self.touched.index[k]
            self.sums[2 * column + DOWN] = self.sums[2 * column + UP] = Ball(0, 0)
        self.sides[DOWN] = self.sides[UP] = Ball(0, 0)
        clear(self.touched)
        clear(self.form)
        self.threshold = 0
        self.branches = 1
        self.step = Step() if self.logging else None
        return 0

    cdef int begin_split(self, Vector form, double threshold) except -1:
        """Start a deduction by cases. If this is no split, `conclude` will refuse."""
        self.begin()
        assign(self.form, form)
        self.threshold = threshold
        self.branches = 2
        return 0

    cdef int begin_binary_split(self, int column) except -1:
        """Start a deduction in which DOWN is `x <= 0` and UP is `x >= 1`."""
        self.begin()
        add(self.form, column, 1)
        self.branches = 2
        return 0

    cdef int weigh_row(self, int branch, Rows rows, int row, double weight) except -1:
        """A positive weight takes the row's left side, and a negative one its right side."""
        cdef double side = rows.lhs[row] if weight > 0 else rows.rhs[row]
        cdef int k
        cdef Ball* total
        if weight == 0 or not isfinite(weight) or not isfinite(side):
            return 0
        for k in range(rows.start[row], rows.start[row + 1]):
            add(self.touched, rows.index[k], 0)
            total = &self.sums[2 * rows.index[k] + branch]
            if rows.exact[row]:
                add_product(total, weight, rows.value[k])
            else:
                add_inexact_product(total, weight, rows.value[k])
        add_product(&self.sides[branch], weight, side)
        self.work += 10 * (rows.start[row + 1] - rows.start[row])
        if self.logging:
            fact = rows.lhs_fact[row] if weight > 0 else rows.rhs_fact[row]
            self.step.branches[branch].facts.append((fact, fabs(weight)))
        return 0

    cdef int weigh_split(self, int branch, double weight) except -1:
        """Use the branch's own assumption."""
        if self.branches == 2 and 0 < weight < INFINITY:
            if self.logging:
                self.step.branches[branch].split_weights.append(weight)
            if branch == DOWN:
                weight = -weight
            self.weigh_vector(branch, self.form, weight)
            add_product(&self.sides[branch], weight, self.threshold + branch)
        return 0

    cdef int weigh_implication(self, const Implication* implication, double weight) except -1:
        """Use an implication in the branch of a binary split that makes its literal true."""
        cdef int branch = implication.literal & 1
        if not (
            self.form.count == 1 and self.form.value[implication.literal >> 1] == 1
            and self.threshold == 0 and 0 < weight < INFINITY
        ):
            return 0
        if self.logging:
            self.step.branches[branch].facts.append((implication.fact, weight))
            self.step.branches[branch].assumption = implication.assumption
        if implication.upper:
            weight = -weight
        add(self.touched, implication.column, 0)
        add_product(&self.sums[2 * implication.column + branch], weight, 1)
        add_product(&self.sides[branch], weight, implication.bound)
        return 0

    cdef int weigh_proven(self, int branch, double weight) except -1:
        """Use the last conclusion."""
        if 0 < weight < INFINITY and isfinite(self.rhs):
            self.weigh_vector(branch, self.proven, weight)
            add_product(&self.sides[branch], weight, self.rhs)
            if self.logging:
                self.step.previous = self.derivation
                self.step.branches[branch].previous_weights.append(weight)
        return 0

    cdef void weigh_vector(self, int branch, Vector vector, double weight) noexcept:
        cdef int k, column
        for k in range(vector.count):
            column = vector.index[k]
            add(self.touched, column, 0)
            add_product(&self.sums[2 * column + branch], weight, vector.value[column])
        self.work += 10 * vector.count

    cdef (double, double) admissible(self, int column) noexcept:
        """A hint: the range of `unit * cut[column]` that needs no infinite bound."""
        cdef double least = -INFINITY, most = INFINITY
        cdef int branch
        for branch in range(self.branches):
            if self.box.upper[column] == INFINITY:
                least = fmax(least, high_end(self.sums[2 * column + branch]))
            if self.box.lower[column] == -INFINITY:
                most = fmin(most, low_end(self.sums[2 * column + branch]))
        return least, most

    cdef bint conclude(self, Vector cut, double unit) except -1:
        """Find a valid right side for `cut`. A refusal leaves the last conclusion as it was."""
        cdef double side, rhs = INFINITY
        cdef bint rounded = is_integral(cut, self.box)
        cdef int k, branch
        if not (
            0 < unit < INFINITY and is_integral(self.form, self.box) and is_whole(self.threshold)
        ):
            return False
        for k in range(cut.count):
            if not isfinite(cut.value[cut.index[k]]):
                return False
            add(self.touched, cut.index[k], 0)
        for branch in range(self.branches):
            side = quotient_below(self.implied_side(branch, cut, unit), unit)
            if not isfinite(side):
                return False
            rhs = fmin(rhs, side)
        assign(self.proven, cut)
        self.rhs = ceil(rhs) if rounded else rhs
        if self.logging:
            self.record(unit, rounded)
        return True

    cdef double implied_side(self, int branch, Vector cut, double unit) noexcept:
        """At most `b + min (unit * cut - a)'x`. Not finite if that needs an infinite bound."""
        cdef Ball total = self.sides[branch], rest
        cdef double low, high, lower, upper
        cdef int k, column
        self.work += 20 * self.touched.count
        for k in range(self.touched.count):
            column = self.touched.index[k]
            rest = self.sums[2 * column + branch]
            rest.middle = -rest.middle
            add_product(&rest, unit, cut.value[column])
            low, high = low_end(rest), high_end(rest)
            lower, upper = self.box.lower[column], self.box.upper[column]
            if not (isfinite(low) and isfinite(high)):
                return -INFINITY
            if low >= 0:
                add_product(&total, low if lower >= 0 else high, lower)
            elif high <= 0:
                add_product(&total, low if upper >= 0 else high, upper)
            else:
                add_product(&total, high, fmin(lower, 0))
                add_product(&total, low, fmax(upper, 0))
        return low_end(total)

    cdef int record(self, double unit, bint rounded) except -1:
        cdef int k, column
        step = self.step
        step.coefs, step.rhs = entries(self.proven), self.rhs
        step.unit, step.rounded = unit, rounded
        if self.branches == 2:
            step.split = Split(entries(self.form), self.threshold)
        cdef list bounds = step.bounds
        for k in range(self.touched.count):
            column = self.touched.index[k]
            if isfinite(self.box.lower[column]):
                bounds.append(self.box.lower_fact[column])
            if isfinite(self.box.upper[column]):
                bounds.append(self.box.upper_fact[column])
        self.derivation = step
        return 0


cdef inline bint is_whole(double value) noexcept:
    """Whole, and so small that adding one is exact."""
    return fabs(value) < 1e15 and value == floor(value)


cdef bint is_integral(Vector vector, Box box) noexcept:
    """Whether `vector'x` is whole at every point that meets the integrality constraints."""
    cdef int k, column
    for k in range(vector.count):
        column = vector.index[k]
        if vector.value[column] != 0 and not (
            box.integer[column] and is_whole(vector.value[column])
        ):
            return False
    return True


cdef dict entries(Vector vector):
    return {column: vector.value[column] for column in vector.index[: vector.count]}
