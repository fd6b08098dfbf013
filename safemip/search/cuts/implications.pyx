# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The clique and implication table: the bounds that propagation proves from each literal.

Literal `2 * j + v` says that binary column j is `v`. Literals are probed when first asked for, so
the table covers little more than the columns that were ever fractional. Entries stay valid as the
global bounds tighten.
"""

from libc.stdlib cimport free

from safemip.model.memory cimport allocate, resize
from safemip.proof.log cimport Fact
from safemip.search.domain cimport Change

cdef int MOST_ENTRIES = 2_000_000
cdef double WORK_PER_LOGGED_BOUND = 2000


cdef class Implications:
    def __cinit__(self, Domain domain):
        self.domain = domain
        self.first = <int*> allocate(2 * domain.columns, sizeof(int))
        self.end = <int*> allocate(2 * domain.columns, sizeof(int))
        self.probed = <char*> allocate(2 * domain.columns, sizeof(char))

    def __dealloc__(self):
        free(self.entries)
        free(self.first)
        free(self.end)
        free(self.probed)

    cdef bint probe(self, int literal) except -1:
        """Whether the literal's entries are in the table, if need be after probing it now.

        A literal that proves impossible is excluded from the domain.
        """
        cdef Domain domain = self.domain
        cdef int column = literal >> 1, value = literal & 1, since
        cdef double started = domain.work
        cdef Fact assumption, conflict
        cdef bint possible
        if self.probed[literal]:
            return True
        if self.allowance <= 0 or self.count > MOST_ENTRIES or not domain.propagate():
            return False
        if not (domain.integer[column] and domain.lower[column] == 0 and domain.upper[column] == 1):
            return False
        since = domain.trail_size
        domain.push()
        try:
            assumption = domain.assume(column, value == 0, value)
            possible = domain.propagate()
            conflict = domain.conflict
            if possible:
                self.store(literal, assumption, since)
            if domain.recording:
                self.allowance -= WORK_PER_LOGGED_BOUND * (domain.trail_size - since)
        finally:
            domain.pop()
        if not possible and domain.exclude(column, value == 0, value, assumption, conflict):
            domain.propagate()
        self.allowance -= domain.work - started
        return possible

    cdef int store(self, int literal, Fact assumption, int since) except -1:
        """Keep the last change of each bound on the trail from `since`."""
        cdef Domain domain = self.domain
        cdef Change change
        cdef int needed = self.count + domain.trail_size - since
        if needed > self.capacity:
            needed += needed // 2
            self.entries = <Implication*> resize(self.entries, needed, sizeof(Implication))
            self.capacity = needed
        self.first[literal] = self.count
        for change in domain.trail[since : domain.trail_size]:
            if change.column != literal >> 1 and change.value == (
                domain.upper[change.column] if change.upper else domain.lower[change.column]
            ):
                self.entries[self.count] = Implication(
                    literal, change.column, change.upper, change.value, change.fact, assumption
                )
                self.count += 1
        self.end[literal] = self.count
        self.probed[literal] = True
        return 0
