"""A sparse integer matrix with sides, bounds and costs, and exact answers about its activities.

A sign names a side or a bound: `sign * a'x >= sign * side` and `sign * x >= sign * bound`, so +1
is the left side or lower bound and -1 the right side or upper bound. A row's activity is computed
when it is first asked for, and from then on follows every edit.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.search.presolve.arithmetic cimport guess, narrow

from math import gcd


@cython.final
cdef class Extreme:
    """A row's least or greatest activity: the sum of its finite terms, and how many are not."""

    cdef object finite
    cdef Py_ssize_t infinite

    def __cinit__(self):
        self.finite = 0

    cdef int count(self, a, bound, int times) except -1:
        """Add (+1) or take away (-1) the term `a * bound`."""
        if bound is None:
            self.infinite += times
        elif bound:
            self.finite = self.finite + a * bound if times > 0 else self.finite - a * bound
        return 0


cdef class Matrix:
    def __init__(self, list cost, list lower, list upper, list integer):
        cdef Py_ssize_t j
        self.cost, self.lower, self.upper, self.integer = cost, lower, upper, integer
        self.rows, self.lhs, self.rhs, self.activities = [], [], [], []
        self.cols = [{} for _ in cost]
        self.bounds = {1: lower, -1: upper}
        self.sides = {1: self.lhs, -1: self.rhs}
        self.alive = dict.fromkeys(range(len(cost)))
        self.touched_rows, self.touched_cols = {}, self.alive.copy()
        self.shadows = <Shadow*>allocate(len(cost), sizeof(Shadow))
        for j in range(len(cost)):
            self.shadows[j].cost = guess(cost[j])
            self.shadows[j].lower = -INFINITY if lower[j] is None else guess(lower[j])
            self.shadows[j].upper = INFINITY if upper[j] is None else guess(upper[j])

    def __dealloc__(self):
        free(self.shadows)

    # Edits

    def append_row(self, dict entries, lhs, rhs):
        cdef object i = len(self.rows)
        self.rows.append(entries)
        self.lhs.append(lhs)
        self.rhs.append(rhs)
        self.activities.append(None)
        for j, a in entries.items():
            (<dict>self.cols[j])[i] = a
        self.touched_rows[i] = None
        self.work += len(entries)
        return i

    cpdef set_entry(self, i, j, a):
        """Set one coefficient. Zero removes it."""
        cdef dict row = self.rows[i], col = self.cols[j]
        old = row.get(j)
        if old is not None:
            self._count_term(i, j, old, -1)
        if a:
            row[j] = col[i] = a
            self._count_term(i, j, a, 1)
        elif old is not None:
            del row[j], col[i]
        self.touched_rows[i] = self.touched_cols[j] = None

    def scale_entries(self, i, multiplier, divisor):
        cdef dict row = self.rows[i]
        for j, a in row.items():
            row[j] = (<dict>self.cols[j])[i] = a * multiplier // divisor
        self.activities[i] = self.touched_rows[i] = None
        self.work += len(row)

    def add_entries(self, i, source, factor):
        """Add `factor` times the coefficients of another row."""
        cdef dict row = self.rows[i]
        for j, a in (<dict>self.rows[source]).items():
            self.set_entry(i, j, row.get(j, 0) + factor * a)

    def clear_row(self, i):
        """Leave the row empty and free."""
        for j in <dict>self.rows[i]:
            del (<dict>self.cols[j])[i]
            self.touched_cols[j] = None
        self.rows[i] = {}
        self.lhs[i] = self.rhs[i] = self.activities[i] = None

    def release_column(self, j):
        """Remove a column, and widen the sides of its rows by all that it could contribute."""
        lower, upper = self.lower[j], self.upper[j]
        for i, a in (<dict>self.cols[j]).items():
            least, most = (lower, upper) if a > 0 else (upper, lower)
            widen(self.lhs, i, a, most)
            widen(self.rhs, i, a, least)
            self._count_term(i, j, a, -1)
            del (<dict>self.rows[i])[j]
            self.touched_rows[i] = None
        self.cols[j] = {}
        self.cost[j] = 0
        del self.alive[j]

    def set_cost(self, j, value):
        self.cost[j] = value = narrow(value)
        self.shadows[<Py_ssize_t>j].cost = guess(value)
        self.touched_cols[j] = None

    def set_bound(self, j, int sign, value):
        cdef list bounds = self.lower if sign > 0 else self.upper
        cdef Extreme extreme
        old = bounds[j]
        bounds[j] = value = narrow(value)
        if sign > 0:
            self.shadows[<Py_ssize_t>j].lower = guess(value)
        else:
            self.shadows[<Py_ssize_t>j].upper = guess(value)
        step = value if old is None else value - old
        for i, a in (<dict>self.cols[j]).items():
            if self.activities[i] is not None:
                extreme = (<tuple>self.activities[i])[(a > 0) != (sign > 0)]
                extreme.count(a, step, 1)
                extreme.infinite -= old is None
            self.touched_rows[i] = None
        self.touched_cols[j] = None
        self.work += len(<dict>self.cols[j])

    cdef int _count_term(self, Py_ssize_t i, Py_ssize_t j, a, int times) except -1:
        self.work += 1
        if self.activities[i] is not None:
            least, most = <tuple>self.activities[i]
            if a < 0:
                least, most = most, least
            (<Extreme>least).count(a, self.lower[j], times)
            (<Extreme>most).count(a, self.upper[j], times)
        return 0

    # Questions

    cdef object _activity(self, Py_ssize_t i):
        """The row's least and its greatest activity."""
        if self.activities[i] is None:
            self.activities[i] = (Extreme.__new__(Extreme), Extreme.__new__(Extreme))
            for j, a in (<dict>self.rows[i]).items():
                self._count_term(i, j, a, 1)
        return self.activities[i]

    def peak(self, Py_ssize_t i, int sign):
        """The greatest value of `sign * a'x` within the bounds, or None if there is none."""
        cdef Extreme extreme = (<tuple>self._activity(i))[sign > 0]
        if extreme.infinite:
            return None
        return extreme.finite if sign > 0 else -extreme.finite

    cpdef peak_without(self, Py_ssize_t i, int sign, j):
        """`peak` of the row's other terms."""
        cdef Extreme extreme = (<tuple>self._activity(i))[sign > 0]
        a = (<dict>self.rows[i])[j]
        bound = self.upper[j] if (a > 0) == (sign > 0) else self.lower[j]
        if extreme.infinite > (bound is None):
            return None
        total = extreme.finite - a * bound if bound else extreme.finite
        return total if sign > 0 else -total

    def live_rows(self):
        return [i for i, row in enumerate(self.rows) if row]

    def entry_count(self):
        return sum(map(len, self.rows))

    def is_irregular(self, Py_ssize_t i):
        """Whether the row may be out of normal form: too short, crossed, or still to be divided."""
        cdef dict row = self.rows[i]
        lhs, rhs = self.lhs[i], self.rhs[i]
        if lhs is None and rhs is None:
            return len(row) > 0
        if len(row) < 2 or (lhs is not None and rhs is not None and lhs > rhs):
            return True
        if not (is_int_or_none(lhs) and is_int_or_none(rhs) or self.continuous_columns(i, 1)):
            return True
        for a in row.values():
            if a == 1 or a == -1:
                return False
        return gcd(*row.values()) > 1

    def is_fixed(self, Py_ssize_t j):
        return self.lower[j] is not None and self.lower[j] == self.upper[j]

    def is_equation(self, Py_ssize_t i):
        return self.lhs[i] is not None and self.rhs[i] is not None and self.lhs[i] == self.rhs[i]

    def only_side(self, Py_ssize_t i):
        """The sign of the row's one finite side, or 0 if it has two or none."""
        return <int>(self.rhs[i] is None) - <int>(self.lhs[i] is None)

    def is_binary(self, Py_ssize_t j):
        return self.integer[j] and self.lower[j] == 0 and self.upper[j] == 1

    def locks(self, j, int sign, Py_ssize_t limit):
        """Up to `limit` of the rows that a move of the column towards this bound can violate."""
        cdef list found = []
        for i, a in (<dict>self.cols[j]).items():
            if (self.lhs[i] if (a > 0) == (sign > 0) else self.rhs[i]) is not None:
                found.append(i)
                if len(found) == limit:
                    break
        return found

    def is_implied(self, j, int sign, bint rounding=False):
        """Whether this bound is infinite, or follows from one row and the other columns' bounds.

        With `rounding` it is enough that the row excludes the next whole value past the bound.
        """
        cdef int side_sign
        bound = self.lower[j] if sign > 0 else self.upper[j]
        if bound is None:
            return True
        if rounding:
            bound = bound - sign
        for i, a in (<dict>self.cols[j]).items():
            self.work += 1
            side_sign = sign if a > 0 else -sign
            side = self.lhs[i] if side_sign > 0 else self.rhs[i]
            if side is not None:
                rest = self.peak_without(i, side_sign, j)
                if rest is not None:
                    need = side - a * bound if side_sign > 0 else a * bound - side
                    if need > rest or (not rounding and need == rest):
                        return True
        return False

    def greatest_need(self, j, int sign):
        """The least value of `sign * x` at which every row that locks the column is sure to hold.

        It is a numerator and a positive denominator, or None if it is infinite either way.
        """
        cdef int side_sign
        numerator, denominator = None, 1
        for i, a in (<dict>self.cols[j]).items():
            self.work += 1
            side_sign = sign if a > 0 else -sign
            side = self.lhs[i] if side_sign > 0 else self.rhs[i]
            if side is not None:
                rest = self.peak_without(i, -side_sign, j)
                if rest is None:
                    return None
                need = rest + side if side_sign > 0 else rest - side
                if numerator is None or need * denominator > numerator * abs(a):
                    numerator, denominator = need, abs(a)
        return None if numerator is None else (numerator, denominator)

    def continuous_columns(self, i, Py_ssize_t limit):
        """Up to `limit` of the row's continuous columns."""
        cdef list found = []
        for j in <dict>self.rows[i]:
            if not self.integer[j]:
                found.append(j)
                if len(found) == limit:
                    break
        return found


cdef inline bint is_int_or_none(side) noexcept:
    return side is None or type(side) is int


cdef inline int widen(list sides, Py_ssize_t i, a, bound) except -1:
    if bound is None:
        sides[i] = None
    elif bound and sides[i] is not None:
        sides[i] = narrow(sides[i] - a * bound)
    return 0
