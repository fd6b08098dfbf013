cimport cython
from cpython.ref cimport PyObject

from safemip.search.presolve.matrix cimport Matrix, Shadow


cdef struct Line:  # a walk along a row or a column, which must not change meanwhile
    Py_ssize_t size
    Py_ssize_t index  # of the entry that it has come to
    Py_ssize_t _place
    PyObject* _entries
    PyObject* _value


cdef bint advance(Line* line) except -1
cdef double entry(const Line* line) except? -1


@cython.final
cdef class MatrixView:
    cdef const Shadow* columns
    cdef Py_ssize_t column_count
    cdef Matrix _matrix

    cdef Py_ssize_t row_count(self) noexcept
    cdef Line row(self, Py_ssize_t i) noexcept
    cdef Line column(self, Py_ssize_t j) noexcept
    cdef bint has_entry(self, Py_ssize_t i, Py_ssize_t j) except -1
    cdef bint has_side(self, Py_ssize_t i, int sign) noexcept
    cdef double side(self, Py_ssize_t i, int sign) except? -1
    cdef bint is_integer(self, Py_ssize_t j) except -1
    cdef void charge(self, long long work) noexcept
