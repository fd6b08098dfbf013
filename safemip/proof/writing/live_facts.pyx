"""Holds the statement of each fact from its record until its last use."""

cimport cython

from safemip.model.errors import ProofError


@cython.final
cdef class LiveFacts:
    """A fact's entry in `usage.last_use` is `-1 - slot` while it is held, and zero afterwards."""

    def __init__(self, originals, Usage usage):
        self.originals = originals
        self.usage = usage
        self.original_statements = [False] * usage.originals
        self.held, self.held_until, self.free_slots = [], [], []
        self.number = usage.records

    cpdef Statement statement(self, Fact fact):
        """What a held fact states."""
        cdef Statement found = self.find(fact)
        if found is None:
            raise ProofError(f"fact {fact} is an infinite bound or side")
        return found

    cdef Statement find(self, Fact fact):
        if 0 <= fact < self.usage.originals:
            if self.original_statements[fact] is False:
                self.original_statements[fact] = self.originals.statement(fact)
            return <Statement> self.original_statements[fact]
        cdef Fact place = self.usage.place(fact)
        if place < 0 or self.usage.last_use[place] >= 0:
            raise ProofError(f"it cites fact {fact}, which was not recorded before it")
        return <Statement> self.held[-1 - self.usage.last_use[place]]

    cdef int hold(self, Fact fact, Statement statement) except -1:
        cdef int* entry = self.usage.last_use + self.usage.place(fact)
        if not self.free_slots:
            self.free_slots.append(len(self.held))
            self.held.append(None)
            self.held_until.append(None)
        cdef int slot = self.free_slots.pop()
        self.held[slot], self.held_until[slot] = statement, entry[0]
        entry[0] = -1 - slot
        return 0

    cdef int end_record(self, const Fact* cited, int count) except -1:
        """Forget the facts that the current record was the last to use."""
        cdef int* entry
        cdef int k, slot
        for k in range(count):
            if cited[k] >= self.usage.originals:
                entry = self.usage.last_use + self.usage.place(cited[k])
                slot = -1 - entry[0]
                if slot >= 0 and <int> self.held_until[slot] == self.number:
                    self.held[slot] = None
                    self.free_slots.append(slot)
                    entry[0] = 0
        self.number += 1
        return 0
