cimport cython
from safemip.proof.words.buffer cimport Buffer
from safemip.proof.log cimport Fact
from safemip.proof.writing.stated_fact cimport Assumptions, Statement


# One derived line: this, the lines that it cites as ints, its head up to the name of its reason,
# and its multipliers if it has any, each followed by a blank.
cdef struct Line:
    int size
    int cited
    int head_size
    int weighted


@cython.final
cdef class Spool:
    cdef readonly object file      # None if lines are only counted
    cdef readonly int first, stop  # the numbers of the derived lines
    cdef int first_pending
    cdef Buffer pending
    cdef Buffer head, cited, multipliers  # of the line being made
    cdef Buffer assumed            # the fact of each assumption
    cdef Buffer seen               # for each assumption, the last line that took it over
    cdef Buffer gathered           # the assumptions of the line being made
    cdef Assumptions largest       # among those of the lines that it cites

    cdef int cite(self, Statement premise) except -1
    cdef int inherit(self, Assumptions assumptions, int without) except -1
    cdef int close_line(self, Statement statement, bytes reason, bint weighted) except -1
    cdef int assume(self, Statement statement, Fact fact) except -1
    cdef Statement join(self, Statement left, Statement left_assumption, Statement right, Statement right_assumption)
    cpdef flush(self)
