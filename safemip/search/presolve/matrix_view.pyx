"""The matrix as the scouts get it: to read, and in doubles."""

cimport cython
from cpython.dict cimport PyDict_Next
from libc.math cimport INFINITY

from safemip.search.presolve.arithmetic cimport guess


cdef bint advance(Line* line) except -1:
    """Go to the next entry. False if there is none."""
    cdef PyObject* key
    if not PyDict_Next(<object>line._entries, &line._place, &key, &line._value):
        return False
    line.index = <object>key
    return True


cdef double entry(const Line* line) except? -1:
    return guess(<object>line._value)


cdef inline Line _line(dict entries) noexcept:
    return Line(len(entries), -1, 0, <PyObject*>entries, NULL)


@cython.final
cdef class MatrixView:
    def __cinit__(self, Matrix matrix not None):
        self._matrix = matrix
        self.columns, self.column_count = matrix.shadows, len(matrix.cols)

    cdef Py_ssize_t row_count(self) noexcept:
        return len(self._matrix.rows)

    cdef Line row(self, Py_ssize_t i) noexcept:
        return _line(<dict>self._matrix.rows[i])

    cdef Line column(self, Py_ssize_t j) noexcept:
        return _line(<dict>self._matrix.cols[j])

    cdef bint has_entry(self, Py_ssize_t i, Py_ssize_t j) except -1:
        return j in <dict>self._matrix.rows[i]

    cdef bint has_side(self, Py_ssize_t i, int sign) noexcept:
        return (self._matrix.lhs[i] if sign > 0 else self._matrix.rhs[i]) is not None

    cdef double side(self, Py_ssize_t i, int sign) except? -1:
        """`sign` times the side, or minus infinity if there is none."""
        side = self._matrix.lhs[i] if sign > 0 else self._matrix.rhs[i]
        return -INFINITY if side is None else sign * guess(side)

    cdef bint is_integer(self, Py_ssize_t j) except -1:
        return self._matrix.integer[j]

    cdef void charge(self, long long work) noexcept:
        self._matrix.work += work
