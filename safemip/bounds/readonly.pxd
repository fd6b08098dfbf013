cimport cython

from safemip.bounds.box cimport Box, Switch
from safemip.bounds.rows cimport Rows


@cython.final
cdef class BoxView:
    cdef readonly int columns
    cdef const double* lower
    cdef const double* upper
    cdef const char* integer
    cdef const Switch* switches
    cdef int switch_count
    cdef Box _box


@cython.final
cdef class RowsView:
    cdef readonly int count
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef const double* lhs
    cdef const double* rhs
    cdef const char* exact
    cdef const long long* id
    cdef Rows _rows


cdef inline int row_size(RowsView rows, int row) noexcept:
    return rows.start[row + 1] - rows.start[row]
