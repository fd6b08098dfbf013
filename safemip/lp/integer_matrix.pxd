cimport cython

from safemip.lp.vector cimport Vector


@cython.final
cdef class IntegerMatrix:
    cdef readonly Py_ssize_t num_rows, num_cols
    cdef readonly list row_cols, sources
    cdef readonly bint is_unchanged
    cdef list _row_coefs, _rows

    cpdef tuple row(self, Py_ssize_t i)
    cpdef Vector times(self, Vector x, rows=*)
    cpdef Vector transposed_times(self, Vector y)
    cdef int _inherit(self, IntegerMatrix earlier) except -1
    cdef tuple _over_one_denominator(self, rows)
