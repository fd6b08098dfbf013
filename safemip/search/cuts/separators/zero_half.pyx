"""Zero-half cuts: half a sum of integer rows and bounds with even coefficients and an odd side.

Such a cut is violated when the slacks of its rows and bounds add up to less than one. Sums are
found by elimination modulo two, which cancels the columns that are farthest from their bounds.
"""

from libc.math cimport fmod
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.bounds.readonly cimport RowsView, row_size
from safemip.search.cuts.judge.cut_prover cimport DOWN, CutProver
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.judge.sparse_vector cimport Vector, add, clear
from safemip.search.cuts.separators.vertex cimport Variable, add_row, is_fixed, slack
from safemip.search.cuts.separators.workshop cimport Workshop

cdef int MOST_ROWS = 2000
cdef int MOST_COLUMNS = 2000
cdef int MOST_CUTS = 100
cdef double MOST_SLACK = 0.9
cdef double NEAR = 1e-6


# A sum modulo two. Its bits say which variables add their slack: odd columns, and summed rows.
ctypedef struct Parity:
    uint64_t* bits
    double row_slack  # an upper estimate
    int summands
    bint odd_side, pivoted


cdef class ZeroHalfSeparator(Separator):
    name = "zerohalf"

    cdef Vector cut
    cdef Vector bit_of  # the variables that have a bit, in order; a column's value is its bit
    cdef Parity* sums
    cdef uint64_t* bits
    cdef int count, words, column_bits

    def __cinit__(self, Workshop workshop):
        self.cut = Vector(self.vertex.columns)

    cdef int separate(self) except -1:
        cdef int k
        if not self.choose_variables():
            return 0
        try:
            self.sums = <Parity*> allocate(self.count, sizeof(Parity))
            self.bits = <uint64_t*> allocate(self.count * self.words, sizeof(uint64_t))
            for k in range(self.count):
                self.read_row(k)
            for k in range(self.column_bits):
                if self.may_go_on():
                    self.eliminate(k)
            violated = [
                (self.total_slack(&self.sums[k]) + 1e-3 * self.sums[k].summands, k)
                for k in range(self.count)
                if self.sums[k].odd_side and self.total_slack(&self.sums[k]) < MOST_SLACK
            ]
            for _, k in sorted(violated)[:MOST_CUTS]:
                if self.may_go_on():
                    self.suggest(&self.sums[k])
        finally:
            free(self.sums)
            free(self.bits)
            self.sums, self.bits = NULL, NULL
        return 0

    cdef bint choose_variables(self) except -1:
        """Give bits to the integer rows of least slack, and to their columns that are off bound."""
        cdef RowsView rows = self.vertex.rows
        cdef Variable* variables = self.vertex.variables
        cdef int k, row, column, columns = self.vertex.columns
        cdef list chosen = []
        cdef bint useful
        clear(self.cut)
        for row in range(rows.count):
            if variables[columns + row].integer and slack(&variables[columns + row]) < MOST_SLACK:
                useful = False
                self.vertex.work += 4 * row_size(rows, row)
                for k in range(rows.start[row], rows.start[row + 1]):
                    if slack(&variables[rows.index[k]]) > NEAR:
                        add(self.cut, rows.index[k], 1)
                        useful = True
                if useful:
                    row_slack = max(NEAR, slack(&variables[columns + row]))
                    chosen.append((row_slack, row_size(rows, row), row))
        farthest = [(-slack(&variables[k]), k) for k in self.cut.index[: self.cut.count]]
        self.vertex.work += 300 * (len(chosen) + len(farthest))
        self.bit_of = Vector(columns + rows.count)
        for _, column in sorted(farthest)[:MOST_COLUMNS]:
            add(self.bit_of, column, self.bit_of.count)
        self.column_bits = self.bit_of.count
        for _, _, row in sorted(chosen)[:MOST_ROWS]:
            add(self.bit_of, columns + row, 0)
        self.count = self.bit_of.count - self.column_bits
        self.words = self.bit_of.count // 64 + 1
        return self.count > 0

    cdef void read_row(self, int place) noexcept:
        cdef RowsView rows = self.vertex.rows
        cdef int k, column, variable = self.bit_of.index[self.column_bits + place]
        cdef int row = variable - self.vertex.columns
        cdef Variable* activity = &self.vertex.variables[variable]
        cdef Parity* parity = &self.sums[place]
        parity.bits = self.bits + place * self.words
        parity.row_slack = max(0, slack(activity))
        parity.summands = 1
        parity.odd_side = is_odd(nearer_bound(activity))
        set_bit(parity, self.column_bits + place)
        for k in range(rows.start[row], rows.start[row + 1]):
            column = rows.index[k]
            if is_odd(rows.value[k]):
                parity.odd_side ^= is_odd(nearer_bound(&self.vertex.variables[column]))
                if self.bit_of.listed[column]:
                    set_bit(parity, <int> self.bit_of.value[column])
        self.vertex.work += 8 * row_size(rows, row) + self.words

    cdef void eliminate(self, int bit) noexcept:
        """Cancel a column with the tightest unused sum, if that has less slack than the column."""
        cdef Variable* column = &self.vertex.variables[self.bit_of.index[bit]]
        cdef Parity* pivot = NULL
        cdef Parity* parity
        cdef int k, word
        for k in range(self.count):
            parity = &self.sums[k]
            if not parity.pivoted and has_bit(parity, bit):
                if pivot == NULL or pivot_cost(parity) < pivot_cost(pivot):
                    pivot = parity
        self.vertex.work += 3 * self.count
        if pivot == NULL or pivot.row_slack >= slack(column):
            return
        pivot.pivoted = True
        for k in range(self.count):
            parity = &self.sums[k]
            if parity != pivot and has_bit(parity, bit):
                for word in range(self.words):
                    parity.bits[word] ^= pivot.bits[word]
                parity.odd_side ^= pivot.odd_side
                parity.row_slack += pivot.row_slack
                parity.summands = min(parity.summands + pivot.summands, self.count)
                self.vertex.work += self.words

    cdef double total_slack(self, const Parity* parity) noexcept:
        """The slack of a sum's rows and odd columns, or a value past `MOST_SLACK`."""
        cdef double total = 0
        cdef int word, bit
        for word in range(self.words):
            if parity.bits[word] != 0 and total < MOST_SLACK:
                self.vertex.work += 64
                for bit in range(64 * word, 64 * word + 64):
                    if has_bit(parity, bit):
                        total += slack(&self.vertex.variables[self.bit_of.index[bit]])
        return total

    cdef int suggest(self, const Parity* parity) except -1:
        cdef CutProver prover = self.workshop.prover
        cdef Variable* variable
        cdef double sign, rhs = 1
        cdef int bit, row, column
        clear(self.cut)
        prover.begin()
        for bit in range(self.column_bits, self.bit_of.count):
            if has_bit(parity, bit):
                variable = &self.vertex.variables[self.bit_of.index[bit]]
                row = self.bit_of.index[bit] - self.vertex.columns
                sign = self.cancelling_sign(row) if is_fixed(variable) else inward(variable)
                prover.weigh_row(DOWN, row, sign)
                add_row(self.vertex, self.cut, row, sign)
                rhs += sign * nearer_bound(variable)
        for column in self.cut.index[: self.cut.count]:
            if is_odd(self.cut.value[column]):
                variable = &self.vertex.variables[column]
                self.cut.value[column] += inward(variable)
                rhs += inward(variable) * nearer_bound(variable)
        return self.workshop.finish(self.cut, rhs)

    cdef double cancelling_sign(self, int row) noexcept:
        """The sign with which an equation keeps the cut short."""
        cdef RowsView rows = self.vertex.rows
        cdef double product = 0
        cdef int k
        for k in range(rows.start[row], rows.start[row + 1]):
            product += rows.value[k] * self.cut.value[rows.index[k]]
        return 1 if product < 0 else -1


cdef inline double inward(const Variable* variable) noexcept:
    """One if the lower bound is the nearer, and else minus one."""
    return 1 if variable.value - variable.lower <= variable.upper - variable.value else -1


cdef inline double nearer_bound(const Variable* variable) noexcept:
    return variable.lower if inward(variable) > 0 else variable.upper


cdef inline bint is_odd(double whole) noexcept:
    return whole != 0 and (whole == 1 or whole == -1 or fmod(whole, 2) != 0)


cdef inline double pivot_cost(const Parity* parity) noexcept:
    return parity.row_slack + NEAR * parity.summands


cdef inline bint has_bit(const Parity* parity, int bit) noexcept:
    return (parity.bits[bit >> 6] >> (bit & 63)) & 1


cdef inline void set_bit(Parity* parity, int bit) noexcept:
    parity.bits[bit >> 6] |= (<uint64_t> 1) << (bit & 63)
