"""The matrix as the scouts get it: to read, and in doubles."""

cimport cython


@cython.final
cdef class MatrixView:
    def __cinit__(self, Matrix matrix not None):
        self._matrix = matrix
        self.columns, self.column_count = matrix.shadows, matrix.column_count
