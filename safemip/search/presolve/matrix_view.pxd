cimport cython
from libc.math cimport INFINITY

from safemip.search.presolve.arithmetic cimport guess
from safemip.search.presolve.links cimport Entry, Line as Header
from safemip.search.presolve.matrix cimport Matrix, Shadow


cdef struct Line:  # a walk along a row or a column, while the matrix does not change
    int size
    int index     # of the entry that it has come to,
    double value  # and its coefficient
    int _next
    bint _is_row
    const Entry* _entries


cdef inline bint advance(Line* line) noexcept:
    """Go to the next entry. False if there is none."""
    if not line._next:
        return False
    cdef const Entry* entry = &line._entries[line._next]
    line.index, line.value = entry.column if line._is_row else entry.row, entry.value
    line._next = entry.right if line._is_row else entry.down
    return True


@cython.final
cdef class MatrixView:
    cdef const Shadow* columns
    cdef Py_ssize_t column_count
    cdef Matrix _matrix

    cdef inline Py_ssize_t row_count(self) noexcept:
        return self._matrix.row_count

    cdef inline Line row(self, Py_ssize_t i) noexcept:
        cdef const Header* row = &self._matrix.rows[i]
        return Line(row.size, -1, 0, row.first, True, self._matrix.entries)

    cdef inline Line column(self, Py_ssize_t j) noexcept:
        cdef const Header* column = &self._matrix.cols[j]
        return Line(column.size, -1, 0, column.first, False, self._matrix.entries)

    cdef inline double entry(self, Py_ssize_t i, Py_ssize_t j) except? -1:
        """A coefficient, which may be zero."""
        cdef int e = self._matrix.find(i, j)
        return self._matrix.entries[e].value

    cdef inline bint has_side(self, Py_ssize_t i, int sign) noexcept:
        return (self._matrix.lhs if sign > 0 else self._matrix.rhs)[i] is not None

    cdef inline double side(self, Py_ssize_t i, int sign) except? -1:
        """`sign` times the side, or minus infinity if there is none."""
        side = (self._matrix.lhs if sign > 0 else self._matrix.rhs)[i]
        return -INFINITY if side is None else sign * guess(side)

    cdef inline bint is_integer(self, Py_ssize_t j) noexcept:
        return self._matrix.integer[j] is True

    cdef inline void charge(self, long long work) noexcept:
        self._matrix.work += work
