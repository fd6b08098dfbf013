"""Keeps a summary of each row in doubles, and picks the rows that deserve an exact look."""

from libc.math cimport INFINITY, fabs, fmod
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from safemip.bounds.rounding cimport WHOLE
from safemip.model.short_numbers cimport word_gcd
from safemip.runtime.memory cimport resize
from safemip.search.presolve.matrix_view cimport Line, Shadow, advance

cdef double HAIR = 1e-9


cdef class RowScout:
    """A row's summary dates from the last `looks_promising`."""

    def __init__(self, MatrixView matrix):
        self.matrix = matrix

    def __dealloc__(self):
        free(self.summaries)

    cdef int _reserve(self) except -1:
        cdef Py_ssize_t needed = self.matrix.row_count()
        if needed > self.capacity:
            needed += needed // 64 + 16
            self.summaries = <Summary*>resize(self.summaries, needed, sizeof(Summary))
            memset(self.summaries + self.capacity, 0, (needed - self.capacity) * sizeof(Summary))
            self.capacity = needed
        return 0

    def looks_promising(self, Py_ssize_t i):
        """Look at a row that has changed, and say whether it may be reduced."""
        self._reserve()
        self._summarize(i)
        return self._is_promising(i)

    cdef int _summarize(self, Py_ssize_t i) except -1:
        cdef MatrixView matrix = self.matrix
        cdef Line row = matrix.row(i)
        cdef Summary* summary = &self.summaries[i]
        cdef const Shadow* column
        cdef double a
        cdef float size
        memset(summary, 0, sizeof(Summary))
        summary.sides[0].side, summary.sides[1].side = matrix.side(i, 1), matrix.side(i, -1)
        summary.is_unit = True
        while advance(&row):
            a, column = row.value, &matrix.columns[row.index]
            _add_term(&summary.sides[0], a * (column.upper if a > 0 else column.lower))
            _add_term(&summary.sides[1], -a * (column.lower if a > 0 else column.upper))
            a = fabs(a)
            if not matrix.is_integer(row.index):
                summary.is_unit = False
                summary.continuous += 1
                continue
            summary.largest = max(summary.largest, a)
            if column.lower == 0 and column.upper == 1:
                size = min(a, 1e38)
                summary.switches[1] = max(summary.switches[1], min(summary.switches[0], size))
                summary.switches[0] = max(summary.switches[0], size)
            summary.is_unit &= a == 1 and column.lower == 0 and column.upper == 1
        matrix.charge(1 + row.size // 4)
        return 0

    cdef bint _is_promising(self, Py_ssize_t i) except -1:
        """Whether a side looks idle or hopeless, or fit to tighten a bound or a coefficient."""
        cdef Summary* summary = &self.summaries[i]
        cdef Outlook* own
        cdef Outlook* other
        cdef double gap
        cdef int k
        for k in range(2):
            own, other = &summary.sides[k], &summary.sides[1 - k]
            if own.side == -INFINITY:
                continue
            gap = own.side + other.peak
            if not other.infinite and (
                gap <= HAIR * fabs(own.side)
                or (other.side == -INFINITY and gap < summary.largest * (1 - HAIR))
            ):
                return True
            if (not own.infinite and own.peak <= own.side) or self._find_wide(i, 1 - 2 * k, None):
                return True
        return False

    def wide_columns(self, Py_ssize_t i, int sign):
        """The columns whose bounds this side of the row just looked at seems to tighten."""
        cdef list wide = []
        self._find_wide(i, sign, wide)
        return wide

    cdef bint _find_wide(self, Py_ssize_t i, int sign, list wide) except -1:
        """Add them to `wide`. If that is None, say whether there is one."""
        cdef Outlook* outlook = &self.summaries[i].sides[sign < 0]
        cdef const Shadow* column
        cdef Line row = self.matrix.row(i)
        cdef double c, floor
        if outlook.infinite > 1:
            return False
        if self.summaries[i].is_unit and outlook.peak - outlook.side >= 1:
            return False
        while advance(&row):
            c, column = sign * row.value, &self.matrix.columns[row.index]
            floor = (outlook.side - rest_of(outlook, c, column.lower, column.upper)) / fabs(c)
            if is_gain(
                floor,
                column.lower if c > 0 else -column.upper,
                column.upper if c > 0 else -column.lower,
                self.matrix.is_integer(row.index),
            ):
                if wide is None:
                    return True
                wide.append(row.index)
        return False

    def packing_rows(self):
        """The rows that seem to allow at most one of some binaries and complements of binaries."""
        self._reserve()
        cdef Py_ssize_t i
        cdef Outlook* sides
        cdef list found = []
        for i in range(self.matrix.row_count()):
            sides = self.summaries[i].sides
            if self.summaries[i].is_unit and self.matrix.row(i).size and (
                sides[0].peak - sides[0].side == 1 or sides[1].peak - sides[1].side == 1
            ):
                found.append(i)
        return found

    def knapsack_rows(self):
        """The rows that seem to have one side, and terms too small for the others' divisor."""
        self._reserve()
        cdef Py_ssize_t i
        return [
            i for i in range(self.matrix.row_count())
            if self.summaries[i].largest > 1
            and min(self.summaries[i].sides[0].side, self.summaries[i].sides[1].side) == -INFINITY
            and self.matrix.row(i).size > 2
            and self._has_small_terms(i)
        ]

    cdef bint _has_small_terms(self, Py_ssize_t i) noexcept:
        """Try the largest coefficient as the divisor, and then ever smaller divisors of it."""
        cdef double a, spread, largest_other, divisor = self.summaries[i].largest
        cdef const Shadow* column
        cdef Line row
        cdef bint is_integer
        while 1 < divisor < WHOLE:
            row, spread, largest_other = self.matrix.row(i), 0, 0
            while advance(&row):
                a, is_integer = fabs(row.value), self.matrix.is_integer(row.index)
                if not is_integer or fmod(a, divisor):
                    column = &self.matrix.columns[row.index]
                    spread += a * (column.upper - column.lower)
                    largest_other = max(largest_other, a * is_integer)
            if spread < divisor:
                return True
            divisor = word_gcd(<int64_t>divisor, <int64_t>largest_other) if largest_other else 1
        return divisor > 1


cdef inline void _add_term(Outlook* outlook, double term) noexcept:
    if term == INFINITY:
        outlook.infinite += 1
    else:
        outlook.peak += term
