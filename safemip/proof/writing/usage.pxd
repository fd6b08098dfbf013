cimport cython
from safemip.proof.words.buffer cimport Buffer
from safemip.proof.log cimport Fact
from safemip.proof.recording.records cimport Record


@cython.final
cdef class Usage:
    cdef Fact originals
    cdef int segments
    cdef Fact* segment_start  # the place of each segment's first fact, and the end of the last
    cdef int* last_use        # by place: the number of the last record to cite it, or zero
    cdef int records
    cdef Buffer cited, starts

    cdef Fact place(self, Fact fact) noexcept
    cdef Fact* cited_by(self, Record* record) except NULL
    cdef bint wanted(self, Record* record, Fact place) noexcept
    cdef int mark(self, bytes data, Fact stop) except -1


cdef enum:
    KEPT = 2147483647  # the last use of a fact that the caller wants to see
