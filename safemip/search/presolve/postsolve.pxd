cimport cython

from safemip.search.presolve.matrix cimport Matrix


@cython.final
cdef class Postsolve:
    cdef readonly Py_ssize_t num_cols
    cdef list values   # by column, that at which it was removed, or None
    cdef list numbers  # for each recovery its bounds, and for each of its rows the sides and entries
    cdef int* indices  # its column, integrality and rows; for each of those its size and columns
    cdef Py_ssize_t size, capacity

    cdef int _append(self, Py_ssize_t index) except -1
    cdef int _end(self, Py_ssize_t indices, Py_ssize_t numbers) except -1
    cdef int note_projection(self, Matrix model, int j) except -1
    cdef object _recover(self, list point, const int* indices, Py_ssize_t at)
