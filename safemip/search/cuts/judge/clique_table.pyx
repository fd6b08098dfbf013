"""Which literals exclude each other: those in a clique of a row, and those that probing has found.

Literal `2 * j + v` says that binary column j is `v`. In a row `a'x >= b`, a literal that costs
`|a_j|` of the slack excludes any other whose cost exceeds what is left. Cliques are stored whole,
so a row of n literals takes n places and not n squared.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free

from safemip.bounds.rounding cimport below
from safemip.bounds.sums cimport Sum, add_product, sum_above
from safemip.runtime.memory cimport allocate, resize
from safemip.search.cuts.judge.implications cimport Implication
from safemip.search.cuts.judge.sparse_vector cimport add, clear

cdef int SHORT = 8  # A short clique has its members marked, and a long one is marked itself.


@cython.final
cdef class CliqueTable:
    def __cinit__(self, CutProver prover not None, int model_rows):
        cdef Vector scratch = Vector(2 * prover._box.columns)
        cdef int row
        self._box, self._implications, self._cliques = prover._box, prover._table, Rows()
        self._literals = <Literal*> allocate(2 * self._box.columns, sizeof(Literal))
        for row in range(min(model_rows, prover._rows.count)):
            self._read_side(prover._rows, row, 1, scratch)
            self._read_side(prover._rows, row, -1, scratch)
        self._index()

    def __dealloc__(self):
        free(self._literals)
        free(self._homes)
        free(self._stamps)
        free(self._probed)

    cdef int _read_side(self, Rows rows, int row, double sign, Vector scratch) except -1:
        """Any two literals that each cost over half of the slack exclude each other."""
        cdef Box box = self._box
        cdef Sum total = Sum(-rows.lhs[row] if sign > 0 else rows.rhs[row], 0)
        cdef double a, bound, least = INFINITY, next_cost = 0
        cdef int j, k, literal, runner_up = -1
        if total.value == INFINITY:
            return 0
        for k in range(rows.start[row], rows.start[row + 1]):
            j, a = rows.index[k], sign * rows.value[k]
            bound = box.upper[j] if a > 0 else box.lower[j]
            if fabs(bound) == INFINITY:
                return 0
            add_product(&total, a, bound)
        cdef double slack = sum_above(total)
        clear(scratch)
        for k in range(rows.start[row], rows.start[row + 1]):
            j, a = rows.index[k], sign * rows.value[k]
            if box.integer[j] and box.lower[j] == 0 and box.upper[j] == 1:
                literal, a = 2 * j + (a < 0), below(fabs(a))
                if 2 * a > slack:
                    add(scratch, literal, 0)
                    least = min(least, a)
                elif a > next_cost:
                    runner_up, next_cost = literal, a
        if runner_up >= 0 and scratch.count and below(least + next_cost) > slack:
            add(scratch, runner_up, 0)
        if scratch.count > 1:
            # Only the list matters, and all of `value` is zero.
            self._cliques.append(scratch.count, scratch.index, scratch.value, 0, 0, -1, -1, True)
            self._cliques.id[self._cliques.count - 1] = 2 * row + (sign < 0)
        return 0

    cdef int _index(self) except -1:
        cdef Rows cliques = self._cliques
        cdef Literal* literal
        cdef int clique, k, size, end = 0
        cdef bint short
        self._homes = <int*> allocate(cliques.start[cliques.count], sizeof(int))
        self._stamps = <long long*> allocate(cliques.count, sizeof(long long))
        for k in range(cliques.start[cliques.count]):
            self._literals[cliques.index[k]].cliques.end += 1
        for k in range(2 * self._box.columns):
            size = self._literals[k].cliques.end
            self._literals[k].cliques, self._literals[k].short_first = Span(end, end), end
            end += size
        for short in range(2):
            for clique in range(cliques.count):
                size = cliques.start[clique + 1] - cliques.start[clique]
                if (size <= SHORT) == short:
                    for k in range(cliques.start[clique], cliques.start[clique + 1]):
                        literal = &self._literals[cliques.index[k]]
                        self._homes[literal.cliques.end] = clique
                        literal.cliques.end += 1
                        literal.short_first += not short
                        literal.reach = min(literal.reach + size - 1, 1 << 29)
        return 0

    cdef int _mark(self, int literal) except -1:
        """Make `_is_marked` true of its neighbours, and of nothing else but perhaps itself."""
        if not 0 <= literal < 2 * self._box.columns:
            raise IndexError(f"there is no literal {literal}")
        cdef Literal* own = &self._literals[literal]
        cdef Rows cliques = self._cliques
        cdef int k, clique, other
        self._now += 1
        for k in range(own.cliques.first, own.short_first):
            self._stamps[self._homes[k]] = self._now
        for clique in self._homes[own.short_first : own.cliques.end]:
            for other in cliques.index[cliques.start[clique] : cliques.start[clique + 1]]:
                self._literals[other].stamp = self._now
        if not own.is_digested and self._implications._probed[literal]:
            self._digest(literal)
        for k in range(own.probed.first, own.probed.end):
            self._literals[self._probed[k]].stamp = self._now
        self.work += 10 + 8 * (own.cliques.end - own.cliques.first)
        self.work += 2 * (own.probed.end - own.probed.first)
        return 0

    cdef int _digest(self, int literal) except -1:
        """Note the literals that it implies to be false, but for those that are marked."""
        cdef Implications table = self._implications
        cdef Literal* own = &self._literals[literal]
        cdef Implication entry
        cdef int needed = self._probed_count + table._end[literal] - table._first[literal]
        if needed > self._probed_capacity:
            self._probed = <int*> resize(self._probed, 2 * needed, sizeof(int))
            self._probed_capacity = 2 * needed
        own.probed.first = self._probed_count
        for entry in table._entries[table._first[literal] : table._end[literal]]:
            if (
                (entry.bound < 1 if entry.upper else entry.bound > 0)
                and is_within_binary(self._box, entry.column)
                and not self._is_marked(2 * entry.column + entry.upper)
            ):
                self._probed[self._probed_count] = 2 * entry.column + entry.upper
                self._probed_count += 1
        own.probed.end, own.is_digested = self._probed_count, True
        return 0

    cdef bint _is_marked(self, int literal) noexcept:
        cdef const Literal* other = &self._literals[literal]
        cdef int k
        for k in range(other.cliques.first, other.short_first):
            if self._stamps[self._homes[k]] == self._now:
                return True
        return other.stamp == self._now

    cdef int reach(self, int literal) except -1:
        """About how long it takes to list the literal's neighbours."""
        self._mark(literal)
        cdef const Literal* own = &self._literals[literal]
        return own.reach + own.probed.end - own.probed.first

    cdef int keep_neighbours(self, int literal, const int* others, int count, int* kept) except -1:
        """Copy those of the others that the literal excludes, and return their number."""
        cdef int other, size = 0
        self._mark(literal)
        self.work += 10 * count
        for other in others[:count]:
            if 0 <= other < 2 * self._box.columns and other >> 1 != literal >> 1:
                if self._is_marked(other):
                    kept[size] = other
                    size += 1
        return size

    cdef int list_neighbours(self, int literal, Vector found) except -1:
        cdef Rows cliques = self._cliques
        cdef int clique, other
        self.work += 3 * self.reach(literal)
        cdef const Literal* own = &self._literals[literal]
        clear(found)
        for clique in self._homes[own.cliques.first : own.cliques.end]:
            for other in cliques.index[cliques.start[clique] : cliques.start[clique + 1]]:
                if other != literal:
                    add(found, other, 0)
        for other in self._probed[own.probed.first : own.probed.end]:
            add(found, other, 0)
        return 0


cdef inline bint is_within_binary(Box box, int column) noexcept:
    return box.integer[column] and box.lower[column] >= 0 and box.upper[column] <= 1


cdef bint conclude_clique(CutProver prover, CliqueTable table, const int* members, int count) except -1:
    """Conclude that at most one member holds, if each excludes all later ones."""
    cdef int k, other
    if table._box is not prover._box:
        return False
    for k in range(count):
        table._mark(members[k])
        if not is_within_binary(prover._box, members[k] >> 1):
            return False
    for k in range(count):
        table._mark(members[k])
        table.work += 6 * (count - k)
        for other in members[k + 1 : count]:
            if other >> 1 == members[k] >> 1 or not table._is_marked(other):
                return False
    clear(prover._proven)
    prover._rhs = -1
    for other in members[:count]:
        add(prover._proven, other >> 1, -1 if other & 1 else 1)
        prover._rhs += not other & 1
    if prover._logging:
        from safemip.search.cuts.judge.clique_derivation import CliqueDerivation

        prover._derivation = CliqueDerivation(table, prover._rows, [other for other in members[:count]])
    return True
