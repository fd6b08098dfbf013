"""The clique and implication table: the bounds that propagation proves from each literal.

Literal `2 * j + v` says that binary column j is `v`. Literals are probed when first asked for, so
the table covers little more than the columns that were ever fractional. Entries hold at every node, so
probing happens only at the root: below it, what follows from a literal rests on the node's bounds.
"""

cimport cython
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate, resize
from safemip.search.propagation.domain cimport Change

cdef int MOST_ENTRIES = 2_000_000


@cython.final
cdef class Implications:
    def __cinit__(self, Domain domain):
        self._domain = domain
        self._first = <int*> allocate(2 * domain.columns, sizeof(int))
        self._end = <int*> allocate(2 * domain.columns, sizeof(int))
        self._probed = <char*> allocate(2 * domain.columns, sizeof(char))
        self.first, self.end = self._first, self._end

    def __dealloc__(self):
        free(self._entries)
        free(self._first)
        free(self._end)
        free(self._probed)

    cpdef bint probe(self, int literal) except -1:
        """Whether the literal's entries are in the table, if need be after probing it now.

        A literal that proves impossible is excluded from the domain.
        """
        cdef Domain domain = self._domain
        cdef int column = literal >> 1, value = literal & 1, since
        cdef double started = domain.work
        cdef Fact assumption, conflict
        cdef bint possible
        if not 0 <= column < domain.columns:
            raise IndexError(f"there is no literal {literal}")
        if self._probed[literal]:
            return True
        if domain.depth or self.allowance <= 0 or self._count > MOST_ENTRIES or not domain.propagate():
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
                self._store(literal, assumption, since)
        finally:
            domain.pop()
        if not possible and domain.exclude(column, value == 0, value, assumption, conflict):
            domain.propagate()
        self.allowance -= domain.work - started
        return possible

    cdef int _store(self, int literal, Fact assumption, int since) except -1:
        """Keep the last change of each bound on the trail from `since`."""
        cdef Domain domain = self._domain
        cdef Change change
        cdef int needed = self._count + domain.trail_size - since
        if needed > self._capacity:
            needed += needed // 2
            self._entries = <Implication*> resize(self._entries, needed, sizeof(Implication))
            self._capacity = needed
            self.entries = self._entries
        self._first[literal] = self._count
        for change in domain.trail[since : domain.trail_size]:
            if change.column != literal >> 1 and change.value == (
                domain.upper[change.column] if change.upper else domain.lower[change.column]
            ):
                self._entries[self._count] = Implication(
                    literal, change.column, change.upper, change.value, change.fact, assumption
                )
                self._count += 1
        self._end[literal] = self._count
        self._probed[literal] = True
        return 0
