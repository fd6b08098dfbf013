"""Cover cuts on the binaries of single rows, lifted in the order of Gu, Nemhauser and Savelsbergh.

While a proof is logged, a cover is only extended by heavier items, which is one rounding.
"""

from libc.math cimport fabs, floor, isfinite
from libc.stdlib cimport free, qsort

from safemip.runtime.memory cimport allocate
from safemip.bounds.readonly cimport RowsView, row_size
from safemip.search.cuts.judge.knapsack cimport (
    Packings, add_item, best_profit, conclude_by_packing, start_packings
)
from safemip.search.cuts.judge.cut_prover cimport DOWN, CutProver
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.judge.sparse_vector cimport Vector, add, clear
from safemip.search.cuts.separators.vertex cimport Variable, is_binary, is_fractional_binary
from safemip.search.cuts.separators.workshop cimport Workshop

cdef double NEAR = 1e-6
cdef double LEAST_VIOLATION = 1e-3


# A binary, complemented if need be so that its weight is positive.
ctypedef struct Item:
    int column
    bint complemented, in_cover
    double weight, value
    double profit  # negative until the item is in the cut


cdef class CoverSeparator(Separator):
    name = "cover"

    cdef Item* items
    cdef int count, next_row
    cdef double capacity
    cdef Vector cut

    def __cinit__(self, Workshop workshop):
        self.items = <Item*> allocate(self.vertex.columns, sizeof(Item))
        self.cut = Vector(self.vertex.columns)

    def __dealloc__(self):
        free(self.items)

    cdef int separate(self) except -1:
        cdef int row, upper
        for _ in range(self.vertex.model_rows):
            if not self.may_go_on():
                break
            row = self.next_row
            self.next_row = (row + 1) % self.vertex.model_rows
            for upper in range(2):
                if self.read(row, upper) and self.find_cover() and self.prove(row, upper):
                    self.workshop.submit()
        return 0

    cdef bint prove(self, int row, bint upper) except -1:
        if self.workshop.prover.is_logging():
            return self.extend(row, upper)
        if not self.lift():
            return False
        self.write_cut()
        return conclude_by_packing(self.workshop.prover, row, upper, self.cut)

    cdef bint read(self, int row, bint upper) noexcept:
        """Set the items and the capacity. False if no cover of them can be violated."""
        cdef RowsView rows = self.vertex.rows
        cdef Variable* variable
        cdef double weight, load = 0, heaviest = 0
        cdef bint uniform = True
        cdef int k
        self.capacity = rows.rhs[row] if upper else -rows.lhs[row]
        self.count = 0
        if not isfinite(self.capacity):
            return False
        self.vertex.work += 5 * row_size(rows, row)
        for k in range(rows.start[row], rows.start[row + 1]):
            variable = &self.vertex.variables[rows.index[k]]
            weight = rows.value[k] if upper else -rows.value[k]
            self.capacity -= weight * (variable.lower if weight > 0 else variable.upper)
            if is_binary(variable):
                self.items[self.count] = Item(
                    rows.index[k], weight < 0, False, fabs(weight),
                    variable.value if weight > 0 else 1 - variable.value, -1,
                )
                load += fabs(weight) * self.items[self.count].value
                uniform = uniform and fabs(weight) == self.items[0].weight
                self.count += 1
                if is_fractional_binary(variable):
                    heaviest = max(heaviest, fabs(weight))
        return not uniform and heaviest > 0 and load + heaviest > self.capacity >= 0

    cdef bint find_cover(self) noexcept:
        """Mark a minimal cover among the items of highest value."""
        cdef double excess = -self.capacity
        cdef int k, size = 0
        qsort(self.items, self.count, sizeof(Item), by_value)
        self.vertex.work += 150 * self.count
        while size < self.count and excess <= 0:
            excess += self.items[size].weight
            size += 1
        for k in range(size - 1, -1, -1):
            self.items[k].in_cover = self.items[k].weight >= excess
            if not self.items[k].in_cover:
                excess -= self.items[k].weight
        return excess > 0

    cdef bint lift(self) noexcept:
        """Start from the cover's fractional items, with its other items packed.

        Lift the remaining fractional items, then release the packed ones, then lift the rest.
        """
        cdef Packings packings
        cdef Item* item
        cdef double room = self.capacity, rhs = -1, activity = 0
        cdef int k
        start_packings(&packings)
        for k in range(self.count):
            item = &self.items[k]
            if item.in_cover and item.value > 1 - NEAR:
                room -= item.weight
            elif item.in_cover:
                rhs += 1
                if not self.enter(&packings, item, 1):
                    return False
        if rhs < 0 or room < 0:
            return False
        for k in range(self.count):
            item = &self.items[k]
            if not item.in_cover and item.value > NEAR and item.weight <= room:
                self.enter(&packings, item, rhs - best_profit(&packings, room - item.weight))
        for k in range(self.count - 1, -1, -1):
            item = &self.items[k]
            if item.in_cover and item.profit < 0:
                room += item.weight
                if not self.enter(&packings, item, max(0, best_profit(&packings, room) - rhs)):
                    return False
                rhs += item.profit
        for k in range(self.count):
            item = &self.items[k]
            if item.profit < 0:
                if item.value <= NEAR and activity < rhs + LEAST_VIOLATION:
                    return False
                self.enter(&packings, item, rhs - best_profit(&packings, room - item.weight))
            activity += max(0, item.profit) * item.value
        return activity >= rhs + LEAST_VIOLATION

    cdef bint enter(self, Packings* packings, Item* item, double profit) noexcept:
        self.vertex.work += 10 + (packings.profit if profit > 0 else 0)
        if not add_item(packings, profit, item.weight):
            return False
        item.profit = profit
        return True

    cdef bint extend(self, int row, bint upper) except -1:
        """Divide by the cover's largest weight, rounding its items up and the others down."""
        cdef CutProver prover = self.workshop.prover
        cdef Item* item
        cdef double heaviest = 0, shortfall = 1
        cdef int k
        for k in range(self.count):
            if self.items[k].in_cover:
                heaviest = max(heaviest, self.items[k].weight)
        for k in range(self.count):
            item = &self.items[k]
            item.profit = 1 if item.in_cover else floor(item.weight / heaviest)
            shortfall += item.profit * item.value - item.in_cover
        if not shortfall > LEAST_VIOLATION:
            return False
        self.write_cut()
        prover.begin()
        prover.weigh_row(DOWN, row, -1 if upper else 1)
        return prover.conclude(self.cut, heaviest)

    cdef void write_cut(self) noexcept:
        cdef Item item
        clear(self.cut)
        for item in self.items[: self.count]:
            if item.profit > 0:
                add(self.cut, item.column, item.profit if item.complemented else -item.profit)


cdef int by_value(const void* first, const void* second) noexcept nogil:
    """High values first, then heavy items. The column makes the order the same everywhere."""
    cdef const Item* a = <const Item*> first
    cdef const Item* b = <const Item*> second
    if a.value != b.value:
        return -1 if a.value > b.value else 1
    if a.weight != b.weight:
        return -1 if a.weight > b.weight else 1
    return a.column - b.column
