"""The backward pass over the records: which facts the targets may rest on, and until when."""

cimport cython
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport put, reserve
from safemip.proof.recording.records cimport SERIAL_BITS, read_facts

from safemip.model.errors import ProofError


@cython.final
cdef class Usage:
    """The last use of each fact in `file`. With `targets` None, every fact is wanted.

    Records are numbered downwards from `KEPT`, so the first one has the number `records`.
    """

    def __init__(self, file, Fact originals, targets, poll):
        sizes = {0: originals}
        for block in file.blocks:
            segment = block.first >> SERIAL_BITS
            sizes[segment] = block.stop - (segment << SERIAL_BITS)
        self.originals = originals
        self.segments = max(sizes) + 1
        self.segment_start = <Fact*> allocate(self.segments + 1, sizeof(Fact))
        cdef Fact k
        for k in range(self.segments):
            self.segment_start[k + 1] = self.segment_start[k] + sizes.get(k, 0)
        self.last_use = <int*> allocate(self.segment_start[self.segments], sizeof(int))
        if targets is None:
            for k in range(self.segment_start[self.segments]):
                self.last_use[k] = KEPT
        for fact in targets or ():
            if self.place(fact) < 0:
                raise ProofError(f"fact {fact} was never recorded")
            self.last_use[self.place(fact)] = KEPT
        self.records = KEPT
        for block in reversed(file.blocks):
            poll()
            self.mark(file.read(block), block.stop)

    def __dealloc__(self):
        free(self.segment_start)
        free(self.last_use)
        free(self.cited.data)
        free(self.starts.data)

    cdef Fact place(self, Fact fact) noexcept:
        """The position of a fact among all of them, or -1 if there is no such fact."""
        cdef Fact segment = fact >> SERIAL_BITS
        if fact < 0 or segment >= self.segments:
            return -1
        cdef Fact place = self.segment_start[segment] + fact - (segment << SERIAL_BITS)
        return place if place < self.segment_start[segment + 1] else -1

    cdef Fact* cited_by(self, Record* record) except NULL:
        """The facts that a record cites, valid until the next call."""
        cdef Fact* cited = <Fact*> reserve(&self.cited, record.cited * sizeof(Fact))
        read_facts(record, cited)
        return cited

    cdef bint wanted(self, Record* record, Fact place) noexcept:
        """Whether any fact of a record is used, given the place of its first."""
        cdef int k
        for k in range(record.facts):
            if self.last_use[place + k]:
                return True
        return False

    cdef int mark(self, bytes data, Fact stop) except -1:
        cdef char* start = data
        cdef char* end = start + len(data)
        cdef Record* record
        cdef Fact* cited
        cdef Fact place
        cdef int k
        while start < end:
            put(&self.starts, &start, sizeof(char*))
            start += (<Record*> start).size
        while self.starts.size:
            self.starts.size -= sizeof(char*)
            record = (<Record**> (self.starts.data + self.starts.size))[0]
            stop -= record.facts
            if not self.wanted(record, self.place(stop)):
                continue
            self.records -= 1
            cited = self.cited_by(record)
            for k in range(record.cited):
                if cited[k] >= self.originals:
                    place = self.place(cited[k])
                    if place >= 0 and not self.last_use[place]:
                        self.last_use[place] = self.records
        return 0
