cimport cython
from cpython.ref cimport PyObject

from safemip.proof.words.buffer cimport Buffer
from safemip.proof.writing.combination cimport Combination, Wide
from safemip.proof.writing.spool cimport Spool
from safemip.proof.writing.stated_fact cimport Statement


cdef struct Precision:
    int level   # to try first
    int streak  # of claims for which it was enough


cdef struct Multiple:
    PyObject* statement
    Wide multiplier  # of its line


@cython.final
cdef class FixedWidthProver:
    cdef Combination sum
    cdef Spool spool
    cdef list integer
    cdef bint may_round
    cdef Precision precision[2]   # for contradictions and for bounds
    cdef Buffer multiples         # of the line being made
    cdef int* order               # the claimed columns, then the rest of the support
    cdef char* claimed

    cdef bint prove_row(self, Statement claim, bint rounded) except -1
    cdef bint prove_with_slack(self, list claims) except -1
