cimport cython

from safemip.proof.words.buffer cimport Buffer
from safemip.proof.writing.stated_fact cimport Statement


cdef enum Rule:
    SUM
    COPY         # a sum that restates its one premise, which may stand in for it
    ASSUMPTION
    SOLUTION
    SPLIT        # the first branch may stand in for it, if that did not use its assumption
    EVEN_SPLIT   # so may the second
    GIVEN        # by another spool
    BEYOND_VIPR  # it rests on the assumptions of all that it cites


# One derived line: this, the names that it cites as ints, its head up to the name of its reason,
# and the multipliers of a sum, each followed by a blank.
cdef struct Line:
    long long place  # of its fact, or -1
    int name
    int rule
    int size
    int cited
    int head_size


@cython.final
cdef class Spool:
    cdef readonly object file
    cdef readonly int first, stop  # the names of the derived lines
    cdef long long made
    cdef int filed                 # how many lines the file has
    cdef Buffer pending            # lines for the file, the last of the certificate first
    cdef Buffer staged, starts     # the lines of the current record, in their true order
    cdef Buffer head, cited, multipliers  # of the line being made

    cdef int name(self, Statement statement) except -1
    cdef int cite(self, Statement premise) except -1
    cdef int close_line(self, Statement statement, bytes reason, Rule rule) except -1
    cdef int state(self, Statement statement, bytes reason, Rule rule) except -1
    cpdef int end_record(self) except -1


cdef Line** lines_in(bytes block, Buffer* space) except NULL


cdef inline int* cited_in(Line* line) noexcept:
    return <int*> (line + 1)
