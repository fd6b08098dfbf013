"""Clique cuts: at most one of a set of literals holds, if each one excludes all later ones.

A short branch and bound finds a heavy clique of fractional literals, and those at zero then join
it in the order of their reduced costs.
"""

from libc.math cimport fabs
from libc.stdlib cimport free, qsort
from libc.string cimport memcpy, memmove

from safemip.runtime.memory cimport allocate, resize
from safemip.search.cuts.judge.clique_table cimport CliqueTable, conclude_clique
from safemip.search.cuts.judge.implications cimport Implications
from safemip.search.cuts.judge.sparse_vector cimport Vector, add, clear
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.separators.vertex cimport is_binary, is_fractional_binary
from safemip.search.cuts.separators.workshop cimport Workshop

cdef double LEAST_VIOLATION = 0.02
cdef int LARGEST_CORE = 100
cdef int LARGEST_CLIQUE = 500
cdef int MOST_CANDIDATES = 800
cdef int BACKTRACKS = 30


cdef struct Scored:
    double score
    int literal


cdef class CliqueSeparator(Separator):
    name = "clique"
    appetite = 2

    cdef Implications implications
    cdef CliqueTable table
    cdef Vector found, covered
    cdef int* ranked  # the fractional literals, heaviest first
    cdef int* rank    # by literal: one more than its place there, or zero
    cdef int* stack   # the candidates at each depth
    cdef Scored* scored
    cdef int* path
    cdef int* members
    cdef int count, size, backtracks
    cdef double weight

    def __cinit__(self, Workshop workshop):
        cdef int columns = self.vertex.columns
        self.implications = workshop.prover.table
        self.table = CliqueTable(workshop.prover, self.vertex.model_rows)
        self.found = Vector(2 * columns)
        self.covered = Vector(2 * columns)
        self.ranked = <int*> allocate(2 * columns, sizeof(int))
        self.rank = <int*> allocate(2 * columns, sizeof(int))
        self.scored = <Scored*> allocate(2 * columns, sizeof(Scored))
        self.path = <int*> allocate(LARGEST_CLIQUE, sizeof(int))
        self.members = <int*> allocate(LARGEST_CLIQUE, sizeof(int))

    def __dealloc__(self):
        free(self.ranked)
        free(self.rank)
        free(self.stack)
        free(self.scored)
        free(self.path)
        free(self.members)

    cdef int separate(self) except -1:
        cdef int literal
        self.rank_literals()
        clear(self.covered)
        for literal in self.ranked[: self.count]:
            if not self.covered.listed[literal] and self.may_go_on():
                self.size, self.weight, self.backtracks = 0, 1 + LEAST_VIOLATION, BACKTRACKS
                self.path[0] = literal
                self.search(1, self.value(literal), self.stack, self.first_candidates(literal))
                if self.size:
                    self.extend()
                    self.prove()
                self.vertex.work += self.table.work
                self.table.work = 0
        return 0

    cdef inline double value(self, int literal) noexcept:
        cdef double value = self.vertex.variables[literal >> 1].value
        return value if literal & 1 else 1 - value

    cdef int rank_literals(self) except -1:
        cdef int literal
        for literal in self.ranked[: self.count]:
            self.rank[literal] = 0
        fractional = [
            (-self.value(literal), literal)
            for literal in range(2 * self.vertex.columns)
            if is_fractional_binary(&self.vertex.variables[literal >> 1])
        ]
        self.count = 0
        for _, literal in sorted(fractional):
            self.ranked[self.count] = literal
            self.count += 1
            self.rank[literal] = self.count
        self.stack = <int*> resize(
            self.stack, (<size_t> self.count + 1) * LARGEST_CORE + 2 * self.vertex.columns,
            sizeof(int),
        )
        self.vertex.work += 200 * self.count
        return 0

    cdef int first_candidates(self, int literal) except -1:
        """Put the literal's fractional neighbours on the stack, heaviest first."""
        cdef int k, other, count = 0, whole = -1
        self.implications.probe(literal)
        if self.table.reach(literal) > 2 * self.count:
            return self.table.keep_neighbours(literal, self.ranked, self.count, self.stack)
        self.table.list_neighbours(literal, self.found)
        for other in self.found.index[: self.found.count]:
            if self.rank[other]:
                self.stack[count] = self.rank[other] - 1
                count += 1
            elif self.value(other) > 0.5 and is_binary(&self.vertex.variables[other >> 1]):
                whole = other
        qsort(self.stack, count, sizeof(int), _ascending)
        for k in range(count):
            self.stack[k] = self.ranked[self.stack[k]]
        if whole >= 0:  # A neighbour at one is violated already, and is best tried first.
            memmove(self.stack + 1, self.stack, count * sizeof(int))
            self.stack[0] = whole
            count += 1
        return count

    cdef int search(self, int depth, double weight, int* candidates, int count) except -1:
        """Keep in `members` the heaviest clique that starts with `path`, if it beats the best."""
        cdef double rest = 0
        cdef int k, literal, left
        if weight > self.weight + 1e-9:
            memcpy(self.members, self.path, depth * sizeof(int))
            self.size, self.weight = depth, weight
        if depth == LARGEST_CORE:
            return 0
        for k in range(count):
            rest += self.value(candidates[k])
        for k in range(count):
            self.backtracks -= k > 0
            if weight + rest <= self.weight or (k and self.backtracks < 0):
                break
            self.path[depth] = literal = candidates[k]
            self.implications.probe(literal)
            left = self.table.keep_neighbours(
                literal, candidates + k + 1, count - k - 1, candidates + count
            )
            self.search(depth + 1, weight + self.value(literal), candidates + count, left)
            rest -= self.value(literal)
        return 0

    cdef int extend(self) except -1:
        """Add literals until the clique is maximal."""
        cdef const double* reduced = self.workshop.simplex.reduced
        cdef int* candidates = self.stack
        cdef int k, literal, other, count = 0
        cdef double score
        self.table.list_neighbours(self.members[0], self.found)
        for other in self.found.index[: self.found.count]:
            if is_binary(&self.vertex.variables[other >> 1]):
                candidates[count] = other
                count += 1
        for literal in self.members[1 : self.size]:
            count = self.table.keep_neighbours(literal, candidates, count, candidates)
        for k in range(count):
            other = candidates[k]
            score = self.value(other) if self.value(other) > 1e-6 else -fabs(reduced[other >> 1])
            self.scored[k] = Scored(score if score == score else 0, other)
        qsort(self.scored, count, sizeof(Scored), _best_first)
        self.vertex.work += 100 * count
        count = min(count, MOST_CANDIDATES)
        for k in range(count):
            candidates[k] = self.scored[k].literal
        while count and self.size < LARGEST_CLIQUE:
            self.members[self.size] = literal = candidates[0]
            self.size += 1
            if count < LARGEST_CORE:
                self.implications.probe(literal)
            count = self.table.keep_neighbours(literal, candidates, count, candidates)
        return 0

    cdef int prove(self) except -1:
        cdef int literal
        for literal in self.members[: self.size]:
            add(self.covered, literal, 1)
        if conclude_clique(self.workshop.prover, self.table, self.members, self.size):
            self.workshop.submit()
        return 0


cdef int _ascending(const void* a, const void* b) noexcept nogil:
    return (<const int*> a)[0] - (<const int*> b)[0]


cdef int _best_first(const void* a, const void* b) noexcept nogil:
    cdef const Scored* left = <const Scored*> a
    cdef const Scored* right = <const Scored*> b
    if left.score > right.score or left.score < right.score:
        return -1 if left.score > right.score else 1
    return left.literal - right.literal
