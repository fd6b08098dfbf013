"""Clique cuts: at most one of a set of literals holds, if each one excludes all later ones.

The proof runs backwards with one split for each literal: if it holds, its implications falsify the
later ones, and if not, the cut on the later ones applies.
"""

from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.search.cuts.judge.implications cimport Implication, Implications
from safemip.search.cuts.judge.cut_prover cimport CutProver
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.judge.sparse_vector cimport Vector, add, clear
from safemip.search.cuts.separators.vertex cimport is_binary, is_fractional_binary
from safemip.search.cuts.separators.workshop cimport Workshop

cdef double LEAST_VIOLATION = 0.02
cdef int LARGEST_CLIQUE = 100
cdef int LARGEST_LOGGED_CLIQUE = 30  # the proof is quadratic in size


cdef class CliqueSeparator(Separator):
    name = "clique"

    cdef Implications table
    cdef Vector cut, excluded, covered
    cdef int* members
    cdef int* candidates

    def __cinit__(self, Workshop workshop):
        cdef int columns = self.vertex.columns
        self.table = workshop.prover.table
        self.cut = Vector(columns)
        self.excluded = Vector(2 * columns)
        self.covered = Vector(2 * columns)
        self.members = <int*> allocate(columns, sizeof(int))
        self.candidates = <int*> allocate(2 * columns, sizeof(int))

    def __dealloc__(self):
        free(self.members)
        free(self.candidates)

    cdef int separate(self) except -1:
        cdef int literal, size
        clear(self.covered)
        starts = [
            (self.value(literal), literal)
            for literal in range(2 * self.vertex.columns)
            if is_fractional_binary(&self.vertex.variables[literal >> 1])
        ]
        for _, literal in sorted(starts, reverse=True):
            if not self.covered.listed[literal] and self.may_go_on():
                size = self.grow(literal)
                if size > 0:
                    self.prove(size)
        return 0

    cdef inline double value(self, int literal) noexcept:
        cdef double value = self.vertex.variables[literal >> 1].value
        return value if literal & 1 else 1 - value

    cdef int grow(self, int literal) except -1:
        """Greedily fill `members`, starting with the literal. Returns their number if violated."""
        cdef int limit = LARGEST_LOGGED_CLIQUE if self.workshop.prover.is_logging() else LARGEST_CLIQUE
        cdef int k, kept, count = 0, size = 0
        cdef double total = 0, heaviest
        while True:
            self.members[size] = literal
            size += 1
            total += self.value(literal)
            if size == min(limit, self.vertex.columns) or not self.table.probe(literal):
                break
            self.list_excluded(literal)
            if size == 1:
                count = self.excluded.count
                for k in range(count):
                    self.candidates[k] = self.excluded.index[k]
            kept, heaviest = 0, -1
            for k in range(count):
                if self.excluded.listed[self.candidates[k]]:
                    self.candidates[kept] = self.candidates[k]
                    kept += 1
                    if self.value(self.candidates[k]) > heaviest:
                        literal, heaviest = self.candidates[k], self.value(self.candidates[k])
            count = kept
            if heaviest == -1 or (heaviest < 1e-6 and total < 1 + LEAST_VIOLATION):
                break
        return size if total >= 1 + LEAST_VIOLATION else 0

    cdef void list_excluded(self, int literal) noexcept:
        cdef const Implication* entry
        cdef int k
        clear(self.excluded)
        for k in range(self.table.first[literal], self.table.end[literal]):
            entry = &self.table.entries[k]
            if is_binary(&self.vertex.variables[entry.column]):
                add(self.excluded, 2 * entry.column + entry.upper, 1)
        self.vertex.work += 8 * (self.table.end[literal] - self.table.first[literal])

    cdef int prove(self, int size) except -1:
        cdef CutProver prover = self.workshop.prover
        cdef const Implication* entry
        cdef int k, place, literal
        clear(self.cut)
        for place in range(size - 1, -1, -1):
            literal = self.members[place]
            add(self.covered, literal, 1)
            add(self.cut, literal >> 1, -1 if literal & 1 else 1)
            if place == size - 1:
                continue
            prover.begin_binary_split(literal >> 1)
            prover.weigh_split(1 - (literal & 1), 1)
            if place < size - 2:
                prover.weigh_proven(1 - (literal & 1), 1)
            for k in range(self.table.first[literal], self.table.end[literal]):
                entry = &self.table.entries[k]
                if self.cut.listed[entry.column]:
                    prover.weigh_implication(k, 1)
            if not prover.conclude(self.cut, 1):
                return 0
        return self.workshop.submit()
