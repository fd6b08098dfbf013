"""The judge of cuts: it turns a separator's suggestion into a valid inequality, or refuses it.

A separator suggests a split `form'x <= t or form'x >= t + 1`, weights for the premises of each
branch, and the coefficients of a cut. It never states the right side. In each branch the premises
sum to `a'x >= b`, so that over the box

    unit * cut'x >= b + min (unit * cut - a)'x.

The right side is the lower of the two branches' values, divided by `unit`, and rounded up if
`cut'x` is always whole. That holds for any suggestion at all: a poor one gives a useless cut.

Premises are named by number and read from the real rows and table. The box is the root's.
"""

cimport cython
from libc.math cimport INFINITY, ceil, fabs, floor, fmax, fmin, isfinite
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.search.cuts.judge.ball cimport (
    add_inexact_product, add_product, high_end, low_end, quotient_below
)
from safemip.search.cuts.judge.implications cimport Implication
from safemip.search.cuts.judge.sparse_vector cimport add, assign, clear
from safemip.search.propagation.domain cimport Domain


@cython.final
cdef class CutProver:
    """Premises that do not apply, such as an infinite side or a negative weight, are left out."""

    def __cinit__(self, Domain domain not None, Rows rows not None, CutPool pool not None):
        cdef Box box = domain.root
        self._box, self._rows, self._pool = box, rows, pool
        self.table = self._table = Implications(domain)
        self._logging = domain.log.active
        if self._logging:
            from safemip.search.cuts.judge import derivation
            self._derivations = derivation
        self._cut = Vector(box.columns)
        self._packed = <double*> allocate(box.columns, sizeof(double))
        self._bounds = <Fact*> allocate(2 * box.columns, sizeof(Fact))
        self._form = Vector(box.columns)
        self._touched = Vector(box.columns)
        self._proven = Vector(box.columns)
        self._sums = <Ball*> allocate(2 * box.columns, sizeof(Ball))
        self._rhs = -INFINITY

    def __dealloc__(self):
        free(self._sums)
        free(self._packed)
        free(self._bounds)

    cdef bint is_logging(self) noexcept:
        return self._logging

    cdef int _copy(self, Vector source, Vector target) except -1:
        """Take the listed entries, so that nothing rests on a separator's own bookkeeping."""
        cdef int column
        clear(target)
        for column in source.index[: source.count]:
            check_index(column, self._box.columns)
            add(target, column, source.value[column])
        return 0

    cdef int begin(self) except -1:
        """Start a deduction with the one branch DOWN, which assumes nothing."""
        cdef int k, column
        for k in range(self._touched.count):
            column = self._touched.index[k]
            self._sums[2 * column + DOWN] = self._sums[2 * column + UP] = Ball(0, 0)
        self._sides[DOWN] = self._sides[UP] = Ball(0, 0)
        clear(self._touched)
        clear(self._form)
        self._threshold = 0
        self._branches = 1
        if self._logging:
            self._premises, self._previous = [], None
            self._assumptions[DOWN] = self._assumptions[UP] = self._derivations.ASSUMPTION
        return 0

    cdef int begin_split(self, Vector form, double threshold) except -1:
        """Start a deduction by cases. If this is no split, `conclude` will refuse."""
        self.begin()
        self._copy(form, self._cut)
        assign(self._form, self._cut)
        self._threshold = threshold
        self._branches = 2
        return 0

    cdef int begin_binary_split(self, int column) except -1:
        """Start a deduction in which DOWN is `x <= 0` and UP is `x >= 1`."""
        self.begin()
        check_index(column, self._box.columns)
        add(self._form, column, 1)
        self._branches = 2
        return 0

    cdef int weigh_row(self, int branch, int row, double weight) except -1:
        """A positive weight takes the row's left side, and a negative one its right side."""
        cdef Rows rows = self._rows
        check_index(row, rows.count)
        check_index(branch, 2)
        cdef double side = rows.lhs[row] if weight > 0 else rows.rhs[row]
        cdef int k
        cdef Ball* total
        if weight == 0 or not isfinite(weight) or not isfinite(side):
            return 0
        for k in range(rows.start[row], rows.start[row + 1]):
            add(self._touched, rows.index[k], 0)
            total = &self._sums[2 * rows.index[k] + branch]
            if rows.exact[row]:
                add_product(total, weight, rows.value[k])
            else:
                add_inexact_product(total, weight, rows.value[k])
        add_product(&self._sides[branch], weight, side)
        self.work += 10 * (rows.start[row + 1] - rows.start[row])
        if self._logging:
            fact = rows.lhs_fact[row] if weight > 0 else rows.rhs_fact[row]
            self._premises.append((branch, fact, fabs(weight)))
        return 0

    cdef int weigh_split(self, int branch, double weight) except -1:
        """Use the branch's own assumption."""
        check_index(branch, 2)
        if self._branches == 2 and 0 < weight < INFINITY:
            if self._logging:
                self._premises.append((branch, self._derivations.ASSUMPTION, weight))
            if branch == DOWN:
                weight = -weight
            self._weigh_vector(branch, self._form, weight)
            add_product(&self._sides[branch], weight, self._threshold + branch)
        return 0

    cdef int weigh_implication(self, int entry, double weight) except -1:
        """Use an entry of the table in the branch of a binary split that makes its literal true."""
        check_index(entry, self._table._count)
        cdef const Implication* implication = &self._table._entries[entry]
        cdef int branch = implication.literal & 1
        if not (
            self._form.count == 1 and self._form.value[implication.literal >> 1] == 1
            and self._threshold == 0 and 0 < weight < INFINITY
        ):
            return 0
        if self._logging:
            self._premises.append((branch, implication.fact, weight))
            self._assumptions[branch] = implication.assumption
        if implication.upper:
            weight = -weight
        add(self._touched, implication.column, 0)
        add_product(&self._sums[2 * implication.column + branch], weight, 1)
        add_product(&self._sides[branch], weight, implication.bound)
        return 0

    cdef int weigh_proven(self, int branch, double weight) except -1:
        """Use the last conclusion."""
        check_index(branch, 2)
        if 0 < weight < INFINITY and isfinite(self._rhs):
            self._weigh_vector(branch, self._proven, weight)
            add_product(&self._sides[branch], weight, self._rhs)
            if self._logging:
                self._previous = self._derivation
                self._premises.append((branch, self._derivations.PREVIOUS, weight))
        return 0

    cdef void _weigh_vector(self, int branch, Vector vector, double weight) noexcept:
        cdef int k, column
        for k in range(vector.count):
            column = vector.index[k]
            add(self._touched, column, 0)
            add_product(&self._sums[2 * column + branch], weight, vector.value[column])
        self.work += 10 * vector.count

    cdef int touch(self, Vector cut, const int** columns) except -1:
        """Point `columns` at all those of the premises and of `cut`, and return their number."""
        cdef int column
        for column in cut.index[: cut.count]:
            check_index(column, self._box.columns)
            add(self._touched, column, 0)
        columns[0] = self._touched.index
        return self._touched.count

    cdef (double, double) admissible(self, int column) noexcept:
        """A hint: the range of `unit * cut[column]` that needs no infinite bound."""
        cdef double least = -INFINITY, most = INFINITY
        cdef int branch
        for branch in range(self._branches):
            if self._box.upper[column] == INFINITY:
                least = fmax(least, high_end(self._sums[2 * column + branch]))
            if self._box.lower[column] == -INFINITY:
                most = fmin(most, low_end(self._sums[2 * column + branch]))
        return least, most

    cdef bint conclude(self, Vector cut, double unit) except -1:
        """Find a valid right side for `cut`. A refusal leaves the last conclusion as it was."""
        self._copy(cut, self._cut)
        cut = self._cut
        cdef double side, rhs = INFINITY
        cdef bint rounded = is_integral(cut, self._box)
        cdef int k, branch
        if not (
            0 < unit < INFINITY and is_integral(self._form, self._box) and is_whole(self._threshold)
        ):
            return False
        for k in range(cut.count):
            if not isfinite(cut.value[cut.index[k]]):
                return False
            add(self._touched, cut.index[k], 0)
        for branch in range(self._branches):
            side = quotient_below(self._implied_side(branch, cut, unit), unit)
            if not isfinite(side):
                return False
            rhs = fmin(rhs, side)
        assign(self._proven, cut)
        self._rhs = ceil(rhs) if rounded else rhs
        if self._logging:
            self._record(unit, rounded)
        return True

    cdef int give_up(self, double amount) except -1:
        """Lower the right side of the last conclusion to a whole number, by about `amount`."""
        if 1 <= amount < INFINITY and isfinite(self._rhs):
            self._rhs = floor(self._rhs - amount)
            if self._logging:
                self._derivation.rhs = self._rhs
        return 0

    cdef double last_conclusion(self, Vector cut) noexcept:
        """Copy its coefficients into `cut`, and return its right side."""
        assign(cut, self._proven)
        return self._rhs

    cdef int submit(self, str origin) except -1:
        """Put the last conclusion in the stage's pool."""
        cdef Vector cut = self._proven
        cdef int k
        for k in range(cut.count):
            self._packed[k] = cut.value[cut.index[k]]
        return self._pool.add(cut.count, cut.index, self._packed, self._rhs, self._derivation, origin)

    cdef double _implied_side(self, int branch, Vector cut, double unit) noexcept:
        """At most `b + min (unit * cut - a)'x`. Not finite if that needs an infinite bound."""
        cdef Ball total = self._sides[branch], rest
        cdef double low, high, lower, upper
        cdef int k, column
        self.work += 20 * self._touched.count
        for k in range(self._touched.count):
            column = self._touched.index[k]
            rest = self._sums[2 * column + branch]
            rest.middle = -rest.middle
            add_product(&rest, unit, cut.value[column])
            low, high = low_end(rest), high_end(rest)
            lower, upper = self._box.lower[column], self._box.upper[column]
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

    cdef tuple _pack(self, Vector vector):
        cdef int k
        for k in range(vector.count):
            self._packed[k] = vector.value[vector.index[k]]
        return (
            (<char*> vector.index)[: vector.count * sizeof(int)],
            (<char*> self._packed)[: vector.count * sizeof(double)],
        )

    cdef int _record(self, double unit, bint rounded) except -1:
        cdef int column, count = 0
        for column in self._touched.index[: self._touched.count]:
            self._bounds[count] = self._box.lower_fact[column]
            count += fabs(self._box.lower[column]) < INFINITY
            self._bounds[count] = self._box.upper_fact[column]
            count += fabs(self._box.upper[column]) < INFINITY
        self._derivation = self._derivations.Step(
            self._pack(self._proven), self._rhs, unit, rounded,
            self._pack(self._form) if self._branches == 2 else None, self._threshold,
            (self._assumptions[DOWN], self._assumptions[UP]), self._premises.copy(),
            (<char*> self._bounds)[: count * sizeof(Fact)], self._previous,
        )
        return 0


cdef inline int check_index(int index, int count) except -1:
    if not 0 <= index < count:
        raise IndexError(f"a separator asks for item {index} of {count}")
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
