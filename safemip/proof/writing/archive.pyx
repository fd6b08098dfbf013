"""The records of a log, mapped into memory so that any fact can be looked up."""

cimport cython
from libc.stdlib cimport free

import mmap

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport reserve
from safemip.proof.recording.records cimport (
    ABSURD, ASSUMED_BOUND, ASSUMED_ROW, JOIN, OBJECTIVE, ROUNDED_ROW, SERIAL_BITS, read_facts,
)


@cython.final
cdef class Archive:
    """The `blocks` of the open file `descriptor`. Each fact has a *place*, counted from zero."""

    def __init__(self, int descriptor, list blocks, Fact originals):
        sizes = {0: originals}
        for block in blocks:
            segment = block.first >> SERIAL_BITS
            sizes[segment] = block.stop - (segment << SERIAL_BITS)
        self.originals, self.blocks = originals, blocks
        self.segments = max(sizes) + 1
        self.segment_start = <Fact*> allocate(self.segments + 1, sizeof(Fact))
        cdef int k
        for k in range(self.segments):
            self.segment_start[k + 1] = self.segment_start[k] + sizes.get(k, 0)
        self.places = self.segment_start[self.segments]
        self.offset = <long long*> allocate(self.places, sizeof(long long))
        self.absurd = <char*> allocate(self.places, sizeof(char))
        if blocks:
            self.data = self.mapping = mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ)
        for k, block in enumerate(blocks):
            index(self, self.place(block.first), block.offset, block.offset + block.size)
            self.rest(k)

    def __dealloc__(self):
        free(self.segment_start)
        free(self.offset)
        free(self.absurd)

    def rest(self, int blocks_done):
        """Now and then, hand back the pages that have been read."""
        if blocks_done % 32 == 31 and hasattr(mmap, "MADV_DONTNEED"):
            self.mapping.madvise(mmap.MADV_DONTNEED)

    def fact_at(self, Fact place):
        cdef Fact segment = 0
        while place >= self.segment_start[segment + 1]:
            segment += 1
        return (segment << SERIAL_BITS) + place - self.segment_start[segment]

    def leaves(self, Fact conclusion):
        """The claims that close the tree behind `conclusion`, those of a subtree side by side."""
        cdef list found = [], stack = [conclusion]
        cdef set seen = set()
        cdef Buffer space = Buffer(NULL, 0, 0)
        cdef Record* record
        cdef Fact* cited
        cdef int member
        try:
            while stack:
                fact = stack.pop()
                if fact < self.originals or self.place(fact) < 0 or fact in seen:
                    continue
                seen.add(fact)
                record = self.record_at(self.place(fact), &member)
                cited = cited_by(record, &space)
                if record.kind == JOIN:
                    stack += (cited[0], cited[2])
                elif restates_a_bound(record):
                    stack.append(cited[0])
                elif record.kind != ASSUMED_BOUND and record.kind != ASSUMED_ROW:
                    found.append(fact)
        finally:
            free(space.data)
        return found

    cdef Fact place(self, Fact fact) noexcept:
        """-1 if there is no such fact."""
        cdef Fact segment = fact >> SERIAL_BITS
        if fact < 0 or segment >= self.segments:
            return -1
        cdef Fact place = self.segment_start[segment] + fact - (segment << SERIAL_BITS)
        return place if place < self.segment_start[segment + 1] else -1

    cdef Record* record_at(self, Fact place, int* member) noexcept:
        """The record of a derived fact, and which of its facts that is."""
        member[0] = max(0, -self.offset[place])
        return <Record*> &self.data[self.offset[place - member[0]]]


cdef int index(Archive archive, Fact place, long long offset, long long end) except -1:
    cdef Record* record
    cdef Fact cited[4]
    cdef int k
    while offset < end:
        record = <Record*> &archive.data[offset]
        archive.offset[place] = offset
        for k in range(1, record.facts):
            archive.offset[place + k] = -k
        if record.kind == ABSURD:
            archive.absurd[place] = True
        elif record.kind == JOIN and record.cited == 4:
            read_facts(record, cited)
            archive.absurd[place] = is_absurd(archive, cited[0]) and is_absurd(archive, cited[2])
        place += record.facts
        offset += record.size
    return 0


cdef inline bint restates_a_bound(Record* record) noexcept:
    if record.kind == OBJECTIVE:  # which cites its objective last
        return record.exact and record.cited == record.weighted + 1 > 1
    return record.kind == ROUNDED_ROW and record.exact and record.cited == record.weighted == 1


cdef inline bint is_absurd(Archive archive, Fact fact) noexcept:
    return archive.place(fact) >= 0 and archive.absurd[archive.place(fact)]


cdef Fact* cited_by(Record* record, Buffer* space) except NULL:
    """The facts that a record cites, valid until `space` is used again."""
    cdef Fact* cited = <Fact*> reserve(space, record.cited * sizeof(Fact))
    read_facts(record, cited)
    return cited
