# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Keeps a summary of each row in doubles, and picks the rows that deserve an exact look."""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free
from libc.string cimport memset

from safemip.model.memory cimport resize
from safemip.search.presolve.arithmetic cimport guess
from safemip.search.presolve.matrix cimport Shadow

from math import gcd

cdef double HAIR = 1e-9


cdef class RowScout:
    """A row's summary dates from when the row was last taken off the touched list."""

    def __init__(self, Matrix matrix):
        self.matrix = matrix

    def __dealloc__(self):
        free(self.summaries)

    cdef int _reserve(self) except -1:
        cdef Py_ssize_t needed = len(self.matrix.rows)
        if needed > self.capacity:
            needed += needed // 4
            self.summaries = <Summary*>resize(self.summaries, needed, sizeof(Summary))
            memset(self.summaries + self.capacity, 0, (needed - self.capacity) * sizeof(Summary))
            self.capacity = needed
        return 0

    def promising_rows(self):
        """Take each row that is now touched off that list, and yield it if it may be reduced.

        A row that is not in normal form is always yielded.
        """
        self._reserve()
        for i in list(self.matrix.touched_rows):
            del self.matrix.touched_rows[i]
            if self._summarize(i) or self._is_promising(i):
                yield i

    cdef bint _summarize(self, Py_ssize_t i) except -1:
        """Refresh the summary. True if the row may be out of normal form, by exact tests."""
        cdef Matrix matrix = self.matrix
        cdef dict row = matrix.rows[i]
        cdef Summary* summary = &self.summaries[i]
        cdef Shadow* column
        cdef Py_ssize_t j
        cdef double a
        cdef bint has_one = False, is_whole = True
        lhs, rhs = matrix.lhs[i], matrix.rhs[i]
        memset(summary, 0, sizeof(Summary))
        summary.sides[0].side = -INFINITY if lhs is None else guess(lhs)
        summary.sides[1].side = -INFINITY if rhs is None else -guess(rhs)
        summary.is_unit = True
        for j, entry in row.items():
            a, column = guess(entry), &matrix.shadows[j]
            _add_term(&summary.sides[0], a * (column.upper if a > 0 else column.lower))
            _add_term(&summary.sides[1], -a * (column.lower if a > 0 else column.upper))
            a = fabs(a)
            has_one |= a == 1
            if not matrix.integer[j]:
                is_whole = summary.is_unit = False
                continue
            summary.largest = max(summary.largest, a)
            if column.lower == 0 and column.upper == 1:
                summary.switches[1] = max(summary.switches[1], min(summary.switches[0], a))
                summary.switches[0] = max(summary.switches[0], a)
            summary.is_unit &= a == 1 and column.lower == 0 and column.upper == 1
        matrix.work += 1 + len(row) // 4
        if lhs is None and rhs is None:
            return len(row) > 0
        return (
            len(row) < 2
            or (lhs is not None and rhs is not None and lhs > rhs)
            or (is_whole and not (_is_int_or_none(lhs) and _is_int_or_none(rhs)))
            or (not has_one and gcd(*row.values()) > 1)
        )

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
            if (not own.infinite and own.peak <= own.side) or self.wide_columns(i, 1 - 2 * k):
                return True
        return False

    cpdef list wide_columns(self, Py_ssize_t i, int sign):
        """The columns whose bounds this side of the row just yielded seems to tighten."""
        cdef Outlook* outlook = &self.summaries[i].sides[sign < 0]
        cdef Shadow* column
        cdef Py_ssize_t j
        cdef double c, floor
        cdef list wide = []
        if outlook.infinite > 1:
            return wide
        if self.summaries[i].is_unit and outlook.peak - outlook.side >= 1:
            return wide
        for j, entry in (<dict>self.matrix.rows[i]).items():
            c, column = sign * guess(entry), &self.matrix.shadows[j]
            floor = (outlook.side - rest_of(outlook, c, column.lower, column.upper)) / fabs(c)
            if is_gain(
                floor,
                column.lower if c > 0 else -column.upper,
                column.upper if c > 0 else -column.lower,
                self.matrix.integer[j],
            ):
                wide.append(j)
        return wide

    def unit_rows(self):
        """The rows that seem to have only binary columns, with coefficients 1 and -1."""
        self._reserve()
        cdef list rows = self.matrix.rows
        cdef Py_ssize_t i
        return [i for i in range(len(rows)) if self.summaries[i].is_unit and rows[i]]

    def knapsack_rows(self):
        """The rows that seem to have one side, and an integer column with a coefficient over 1."""
        self._reserve()
        cdef Py_ssize_t i
        return [
            i for i in range(len(self.matrix.rows))
            if self.summaries[i].largest > 1
            and min(self.summaries[i].sides[0].side, self.summaries[i].sides[1].side) == -INFINITY
            and len(self.matrix.rows[i]) > 2
        ]


cdef inline void _add_term(Outlook* outlook, double term) noexcept:
    if term == INFINITY:
        outlook.infinite += 1
    else:
        outlook.peak += term


cdef inline bint _is_int_or_none(side) noexcept:
    return side is None or type(side) is int
