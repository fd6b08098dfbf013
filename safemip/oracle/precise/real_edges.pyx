"""Devex's estimates (Harris) of the norms of the tableau's rows, or of its columns.

They are kept as logarithms, so they have the range of the data. The norms count only the variables
that were basic, or nonbasic, at the last reset, and one follows as soon as an estimate is far off.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free

from safemip.oracle.precise.multiword cimport log_of
from safemip.oracle.precise.real_lp cimport BASIC
from safemip.oracle.precise.reals cimport at
from safemip.runtime.memory cimport allocate

cdef enum:
    DRIFT_BITS = 3


@cython.final
cdef class EdgeNorms:
    def __cinit__(self, RealVertex vertex not None):
        self.vertex, self.lp = vertex, vertex.lp
        self.log = <double*>allocate(self.lp.size, sizeof(double))
        self.metric = <double*>allocate(self.lp.size, sizeof(double))
        self.entries = <double*>allocate(self.lp.size, sizeof(double))
        self.variables = <int*>allocate(self.lp.size, sizeof(int))

    def __dealloc__(self):
        free(self.log)
        free(self.metric)
        free(self.entries)
        free(self.variables)

    cdef void reset(self, bint primal) noexcept:
        cdef bint is_basic
        cdef int k
        self.primal = primal
        for k in range(self.lp.size):
            self.log[k] = -self.lp.unit[k] if primal else self.lp.unit[k]
            is_basic = self.vertex.status[k] == BASIC
            self.metric[k] = -INFINITY if is_basic == primal else self.log[k]

    cdef void update(self, int position, int entering) noexcept:
        """Call it when the vertex has the row and the column of this pivot."""
        cdef RealVertex v = self.vertex
        cdef int leaving = v.factors.head[position], count = v.row_count + v.column_count, e, k
        cdef int pivotal = entering if self.primal else leaving
        cdef double norm = self.metric[pivotal], pivot = log_of(at(v.column, position))
        for e in range(v.row_count):
            self.variables[e], self.entries[e] = v.row_list[e], log_of(at(v.row, v.row_list[e]))
        for e in range(v.row_count, count):
            k = v.column_list[e - v.row_count]
            self.variables[e], self.entries[e] = v.factors.head[k], log_of(at(v.column, k))
        for e in range(v.row_count if self.primal else 0, count if self.primal else v.row_count):
            norm = max(norm, self.entries[e] + self.metric[self.variables[e]])
        if self.log[pivotal] > norm + DRIFT_BITS:
            self.reset(self.primal)
            norm = self.log[pivotal]
        for e in range(0 if self.primal else v.row_count, v.row_count if self.primal else count):
            k = self.variables[e]
            self.log[k] = max(self.log[k], norm + self.entries[e] - pivot)
        k = leaving if self.primal else entering
        self.log[k] = max(norm - pivot, -self.lp.unit[k] if self.primal else self.lp.unit[k])
