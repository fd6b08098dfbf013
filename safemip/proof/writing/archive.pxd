cimport cython

from safemip.proof.log cimport Fact
from safemip.proof.recording.records cimport Record
from safemip.proof.words.buffer cimport Buffer


@cython.final
cdef class Archive:
    cdef readonly Fact originals
    cdef readonly list blocks
    cdef object mapping
    cdef const unsigned char[::1] data
    cdef int segments
    cdef Fact* segment_start  # the place of each segment's first fact, and the end of the last
    cdef Fact places
    cdef long long* offset    # by place: that of the record, or `-k` for its fact k
    cdef char* absurd         # by place: a contradiction, or a join of two

    cdef Fact place(self, Fact fact) noexcept
    cdef Record* record_at(self, Fact place, int* member) noexcept


cdef Fact* cited_by(Record* record, Buffer* space) except NULL
