"""A sparse integer matrix with sides, bounds and costs, and exact answers about its activities.

A sign names a side or a bound: `sign * a'x >= sign * side` and `sign * x >= sign * bound`, so +1
is the left side or lower bound and -1 the right side or upper bound. A row's activity is computed
when it is first asked for, and from then on follows every edit.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from itertools import repeat

from safemip.runtime.memory cimport allocate, resize
from safemip.search.presolve.arithmetic cimport (
    EXACT, guess, is_less, narrow, narrow_all, ratio, times, word,
)
from safemip.search.presolve.entries cimport along, down, entry_sign, touch_column, touch_row


cdef class Matrix(Entries):
    def __init__(self, problem):
        """With the problem's columns, and room for its rows, whose sides are None as yet."""
        cdef int j, count = problem.num_cols
        self.lhs, self.rhs, self.rests = [], [], []
        Entries.__init__(self, problem.num_rows, count, problem.num_nonzeros)
        self.cost, self.integer = narrow_all(problem.cost), list(map(bool, problem.integer))
        self.lower, self.upper = narrow_all(problem.lower), narrow_all(problem.upper)
        if not len(self.integer) == len(self.lower) == len(self.upper) == count:
            raise ValueError("the columns' lists differ in length")
        self.bounds = {1: self.lower, -1: self.upper}
        self.sides = {1: self.lhs, -1: self.rhs}
        self.removed = <char*>allocate(count, sizeof(char))
        self.shadows = <Shadow*>allocate(count, sizeof(Shadow))
        for j in range(count):
            self.shadows[j].cost = guess(self.cost[j])
            self.shadows[j].lower = -INFINITY if self.lower[j] is None else guess(self.lower[j])
            self.shadows[j].upper = INFINITY if self.upper[j] is None else guess(self.upper[j])
            touch_column(self, j)

    def __dealloc__(self):
        free(self.removed)
        free(self.shadows)
        free(self.activities)
        free(self.is_known)

    # Edits

    cdef int reserve_rows(self, int capacity) except -1:
        self.activities = <Activity*>resize(self.activities, capacity, sizeof(Activity))
        self.is_known = <char*>resize(self.is_known, capacity, sizeof(char))
        self.lhs.extend(repeat(None, capacity - self.row_capacity))
        self.rhs.extend(repeat(None, capacity - self.row_capacity))
        self.rests.extend(repeat(0, 2 * (capacity - self.row_capacity)))
        return Entries.reserve_rows(self, capacity)

    cdef int append_row(self, lhs, rhs) except -1:
        """An empty row."""
        cdef int i = self.new_row()
        self.lhs[i], self.rhs[i] = lhs, rhs
        self.is_known[i] = False
        touch_row(self, i)
        return i

    cdef int put(self, int e, int i, int j, double value, exact) except -1:
        """Give the entry at this place, which may be 0, a value as for `store`. Zero removes it."""
        if e:
            self._count_both(e, -1)
        if value != 0 if exact is None else word(exact) != 0:
            e = e or self.insert(i, j)
            self.store(e, value, exact)
            self._count_both(e, 1)
        elif e:
            self.erase(e)
        touch_row(self, i)
        touch_column(self, j)
        return 0

    cpdef int set_entry(self, int i, int j, a) except -1:
        """Set one coefficient. Zero removes it."""
        if type(a) is not int:
            raise TypeError("a coefficient must be an int")
        return self.put(self.find(i, j), i, j, 0, a)

    cdef int scale_entries(self, int i, multiplier, divisor) except -1:
        cdef int e = 0
        cdef double value, up = word(multiplier), under = word(divisor)
        while e := along(self, i, e):
            value = self.entries[e].value * up
            if fabs(value) < EXACT and under < EXACT:
                self.store(e, value / under, None)
            else:
                self.store(e, 0, self.coefficient(e) * multiplier // divisor)
        self.is_known[i] = False
        touch_row(self, i)
        self.work += self.rows[i].size
        return 0

    cdef int add_entries(self, int i, int source, factor) except -1:
        """Add `factor` times the coefficients of another row."""
        cdef int j, e, f = 0
        cdef double term, multiple = word(factor)
        while f := along(self, source, f):
            j, term = self.entries[f].column, multiple * self.entries[f].value
            e = self.find(i, j)
            if fabs(self.entries[e].value) + fabs(term) < EXACT:
                self.put(e, i, j, self.entries[e].value + term, None)
            else:
                self.put(e, i, j, 0, self.coefficient(e) + factor * self.coefficient(f))
        return 0

    cdef int clear_row(self, int i) except -1:
        """Leave the row empty and free."""
        cdef int e
        while e := self.rows[i].first:
            touch_column(self, self.entries[e].column)
            self.erase(e)
        self.lhs[i] = self.rhs[i] = None
        self.is_known[i] = False
        return 0

    cdef int release_column(self, int j) except -1:
        """Remove a column, and widen the sides of its rows by all that it could contribute."""
        cdef int i, e
        while e := self.cols[j].first:
            i = self.entries[e].row
            _widen(self, self.lhs, e, bound_of(self, j, -entry_sign(self, e)))
            _widen(self, self.rhs, e, bound_of(self, j, entry_sign(self, e)))
            self._count_both(e, -1)
            self.erase(e)
            touch_row(self, i)
        self.cost[j] = 0
        self.removed[j] = True
        return 0

    cdef int set_cost(self, int j, value) except -1:
        self.cost[j] = value = narrow(value)
        self.shadows[j].cost = guess(value)
        touch_column(self, j)
        return 0

    cdef int set_bound(self, int j, int sign, value) except -1:
        cdef list bounds = self.lower if sign > 0 else self.upper
        cdef int e = 0
        old = bounds[j]
        bounds[j] = value = narrow(value)
        (&self.shadows[j].lower if sign > 0 else &self.shadows[j].upper)[0] = guess(value)
        step = value if old is None else value - old
        while e := down(self, j, e):
            if self.is_known[self.entries[e].row]:
                self._count(e, entry_sign(self, e) != sign, step, 1)
                if old is None:
                    self._count(e, entry_sign(self, e) != sign, None, -1)
            touch_row(self, self.entries[e].row)
        touch_column(self, j)
        self.work += self.cols[j].size
        return 0

    cdef int _count(self, int e, int index, bound, int count) except -1:
        """Add (+1) or take away (-1) the entry's term at this bound."""
        cdef int i = self.entries[e].row
        cdef Activity* activity = &self.activities[i]
        cdef double term = count * self.entries[e].value * word(bound)
        if bound is None:
            activity.infinite[index] += count
        elif fabs(activity.words[index]) + fabs(term) < EXACT:
            activity.words[index] += term
        else:
            self.rests[2 * i + index] += count * self.coefficient(e) * bound
        return 0

    cdef int _count_both(self, int e, int count) except -1:
        cdef int j = self.entries[e].column, is_positive = self.entries[e].value > 0
        self.work += 1
        if self.is_known[self.entries[e].row]:
            self._count(e, not is_positive, self.lower[j], count)
            self._count(e, is_positive, self.upper[j], count)
        return 0

    # Questions

    cdef Activity* _activity(self, int i) except NULL:
        cdef Activity* activity = &self.activities[i]
        cdef int e = 0
        if not self.is_known[i]:
            activity.words[0] = activity.words[1] = 0
            activity.infinite[0] = activity.infinite[1] = 0
            self.rests[2 * i] = self.rests[2 * i + 1] = 0
            self.is_known[i] = True
            while e := along(self, i, e):
                self._count_both(e, 1)
        return activity

    cdef object _total(self, int i, int index):
        total, rest = <object><int64_t>self.activities[i].words[index], self.rests[2 * i + index]
        return total if word(rest) == 0 else total + rest

    cpdef peak(self, int i, int sign):
        """The greatest value of `sign * a'x` within the bounds, or None if there is none."""
        if self._activity(i).infinite[sign > 0]:
            return None
        return times(sign, self._total(i, sign > 0))

    cdef object peak_without(self, int e, int sign):
        """`peak` of the other terms in the entry's row."""
        cdef int i = self.entries[e].row
        bound = bound_of(self, self.entries[e].column, -sign * entry_sign(self, e))
        if self._activity(i).infinite[sign > 0] > (bound is None):
            return None
        total = self._total(i, sign > 0)
        if bound is not None and word(bound) != 0:
            total -= self.coefficient(e) * bound
        return times(sign, total)

    def live_columns(self):
        cdef int j
        return [j for j in range(self.column_count) if not self.removed[j]]

    def binaries(self):
        """The binary columns that are in some row."""
        cdef int j
        return [j for j in range(self.column_count) if self.cols[j].size and self.is_binary(j)]

    def equations(self):
        cdef int i
        return [i for i in range(self.row_count) if self.rows[i].size and self.is_equation(i)]

    cpdef bint is_fixed(self, int j) except -1:
        return _are_equal(self.lower[j], self.upper[j])

    cpdef bint is_equation(self, int i) except -1:
        return _are_equal(self.lhs[i], self.rhs[i])

    cpdef int only_side(self, int i) except -2:
        """The sign of the row's one finite side, or 0 if it has two or none."""
        return <int>(self.rhs[i] is None) - <int>(self.lhs[i] is None)

    cpdef bint is_binary(self, int j) except -1:
        return is_integer(self, j) and word(self.lower[j]) == 0 and word(self.upper[j]) == 1

    cpdef int continuous_column(self, int i) except -3:
        """The row's only continuous column, or `NONE` or `SEVERAL`."""
        cdef int e = 0, found = NONE
        while (e := along(self, i, e)) and found != SEVERAL:
            if not is_integer(self, self.entries[e].column):
                found = self.entries[e].column if found == NONE else SEVERAL
        return found

    def is_integer_row(self, int i):
        return self.continuous_column(i) == NONE

    cdef int only_lock(self, int j, int sign) noexcept:
        """The only row that a move towards this bound can violate, or `NONE` or `SEVERAL`."""
        cdef int i, e = 0, found = NONE
        while (e := down(self, j, e)) and found != SEVERAL:
            i = self.entries[e].row
            if (self.lhs if entry_sign(self, e) == sign else self.rhs)[i] is not None:
                found = i if found == NONE else SEVERAL
        return found

    cdef bint is_implied(self, int j, int sign, bint rounding) except -1:
        """Whether this bound is infinite, or follows from one row and the other columns' bounds.

        With `rounding` it is enough that the row excludes the next whole value past the bound.
        """
        cdef int side_sign, e = 0
        bound = bound_of(self, j, sign)
        if bound is None:
            return True
        if rounding:
            bound = bound - sign
        while e := down(self, j, e):
            self.work += 1
            side_sign = sign * entry_sign(self, e)
            side = side_of(self, self.entries[e].row, side_sign)
            if side is not None and (rest := self.peak_without(e, side_sign)) is not None:
                need = times(side_sign, side - self.coefficient(e) * bound)
                if is_less(rest, need) if rounding else not is_less(need, rest):
                    return True
        return False

    cdef object greatest_need(self, int j, int sign):
        """The least value of `sign * x` at which every row that locks the column is sure to hold.

        It is None if it is infinite either way.
        """
        cdef int side_sign, e = 0
        numerator, denominator = None, <object>1
        while e := down(self, j, e):
            self.work += 1
            side_sign = sign * entry_sign(self, e)
            side = side_of(self, self.entries[e].row, side_sign)
            if side is not None:
                rest = self.peak_without(e, -side_sign)
                if rest is None:
                    return None
                need, size = rest + times(side_sign, side), abs(self.coefficient(e))
                if numerator is None or is_less(numerator * size, need * denominator):
                    numerator, denominator = need, size
        return None if numerator is None else ratio(numerator, denominator)

    cpdef bint is_whole_when_tight(self, int j, int i) except -1:
        """Whether the column is whole wherever the row meets a side and the others are valid."""
        pivot = abs(self.coefficient(self.locate(i, j)))
        self.work += self.rows[i].size // 16
        if self.continuous_column(i) not in (NONE, j):
            return False
        if word(pivot) != 1 and self.divisor(i) != pivot:
            return False
        for side in (self.lhs[i], self.rhs[i]):
            if side is not None and type(ratio(side, pivot)) is not int:
                return False
        return True


cdef inline bint _are_equal(low, high) except -1:
    """Of two narrow numbers, or None for an infinity."""
    return low is not None and type(low) is type(high) and (low is high or low == high)


cdef int _widen(Matrix model, list sides, int e, bound) except -1:
    cdef int i = model.entries[e].row
    if bound is None:
        sides[i] = None
    elif word(bound) != 0 and sides[i] is not None:
        sides[i] = narrow(sides[i] - model.coefficient(e) * bound)
    return 0
