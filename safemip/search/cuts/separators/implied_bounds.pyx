"""Implied-bound cuts: the line between a column's bounds at the two values of a binary."""

from libc.math cimport fabs, isfinite

from safemip.search.cuts.judge.implications cimport Implication, Implications
from safemip.search.cuts.judge.cut_prover cimport DOWN, UP, CutProver
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.separators.snapping cimport snapped
from safemip.search.cuts.judge.sparse_vector cimport Vector, add, clear
from safemip.search.cuts.separators.vertex cimport Variable, is_binary, is_fractional_binary
from safemip.search.cuts.separators.workshop cimport Workshop

cdef double LEAST_VIOLATION = 1e-3  # relative to the distance between the two bounds


cdef class ImpliedBoundSeparator(Separator):
    name = "implied"

    cdef Implications table
    cdef Vector cut
    cdef Vector entry_at_zero  # by `2 * column + upper`: one more than its place in the table

    def __cinit__(self, Workshop workshop):
        self.table = workshop.prover.table
        self.cut = Vector(self.vertex.columns)
        self.entry_at_zero = Vector(2 * self.vertex.columns)

    cdef int separate(self) except -1:
        cdef int column
        for column in range(self.vertex.columns):
            if is_fractional_binary(&self.vertex.variables[column]) and self.may_go_on():
                if self.table.probe(2 * column + 1) and self.table.probe(2 * column):
                    self.pair_up(column)
        return 0

    cdef int pair_up(self, int switch) except -1:
        """Try each bound that either value of the binary implies. Cliques take the binary ones."""
        cdef Implications table = self.table
        cdef const Implication* entry
        cdef const Implication* at_zero
        cdef int k, bound, partner
        clear(self.entry_at_zero)
        self.vertex.work += 5 * (table.end[2 * switch] - table.first[2 * switch])
        self.vertex.work += 5 * (table.end[2 * switch + 1] - table.first[2 * switch + 1])
        for k in range(table.first[2 * switch], table.end[2 * switch]):
            entry = &table.entries[k]
            if not is_binary(&self.vertex.variables[entry.column]):
                add(self.entry_at_zero, 2 * entry.column + entry.upper, k + 1)
        for k in range(table.first[2 * switch + 1], table.end[2 * switch + 1]):
            entry = &table.entries[k]
            if not is_binary(&self.vertex.variables[entry.column]):
                bound = 2 * entry.column + entry.upper
                partner = <int> self.entry_at_zero.value[bound] - 1
                self.entry_at_zero.value[bound] = 0
                at_zero = &table.entries[partner] if partner >= 0 else NULL
                self.suggest(switch, bound, at_zero, entry)
        for bound in self.entry_at_zero.index[: self.entry_at_zero.count]:
            partner = <int> self.entry_at_zero.value[bound] - 1
            if partner >= 0:
                self.suggest(switch, bound, &table.entries[partner], NULL)
        return 0

    cdef int suggest(
        self, int switch, int bound, const Implication* at_zero, const Implication* at_one
    ) except -1:
        """The cut `sign * x + (t0 - t1) * switch >= t0`, where `sign * x >= t` in each case."""
        cdef CutProver prover = self.workshop.prover
        cdef Variable* variable = &self.vertex.variables[bound >> 1]
        cdef double sign = -1 if bound & 1 else 1
        cdef double always = -variable.upper if bound & 1 else variable.lower
        if at_zero != NULL and sign * at_zero.bound <= always:
            at_zero = NULL
        if at_one != NULL and sign * at_one.bound <= always:
            at_one = NULL
        cdef double rhs = always if at_zero == NULL else snapped(sign * at_zero.bound)
        cdef double step = rhs - (always if at_one == NULL else snapped(sign * at_one.bound))
        cdef double activity = sign * variable.value + step * self.vertex.variables[switch].value
        if not (isfinite(step) and rhs - activity > LEAST_VIOLATION * fabs(step) > 0):
            return 0
        prover.begin_binary_split(switch)
        prover.weigh_split(UP if step > 0 else DOWN, fabs(step))
        if at_zero != NULL:
            prover.weigh_implication(at_zero - self.table.entries, 1)
        if at_one != NULL:
            prover.weigh_implication(at_one - self.table.entries, 1)
        clear(self.cut)
        add(self.cut, bound >> 1, sign)
        add(self.cut, switch, step)
        return self.workshop.finish(self.cut, rhs)
