"""Gaussian elimination of the basic columns, by Markowitz's rule with a threshold on the pivots.

A row whose activity is basic is a pivot at once, so only the kernel is ever active. A matrix entry
is an index into `values`, where the factors also stay.
"""

cimport cython
from libc.stdlib cimport free

from safemip.oracle.lu.lines cimport allocate_lines, append, free_lines, relist, remove
from safemip.oracle.lu.triplets cimport free_triplets, push_triplet
from safemip.oracle.precise.multiword cimport (
    Format, Real, add_product, assign, assign_word, bits_of, multiply,
)
from safemip.oracle.precise.real_lp cimport BASIC
from safemip.oracle.precise.reals cimport at, poll
from safemip.runtime.memory cimport allocate

cdef enum:
    CANDIDATES = 4  # lines that the pivot search compares


@cython.final
cdef class Elimination:
    def __cinit__(self, RealLp lp not None):
        cdef int longest = max(lp.num_rows, lp.num_cols)
        self.lp = lp
        self.leeway = lp.arithmetic.format.trusted_bits // 16
        allocate_lines(&self.rows, lp.num_rows, longest)
        allocate_lines(&self.cols, lp.num_cols, longest)
        self.dormant = <char*>allocate(lp.num_rows, sizeof(char))
        self.order = <int*>allocate(lp.num_rows, sizeof(int))
        self.head = <int*>allocate(lp.num_rows, sizeof(int))
        self.position = <int*>allocate(lp.num_cols, sizeof(int))
        self.updated = <int*>allocate(lp.num_cols, sizeof(int))
        self.values = Reals(lp.arithmetic, 0)
        self.inverse_pivot = Reals(lp.arithmetic, lp.num_rows)

    def __dealloc__(self):
        free_lines(&self.rows)
        free_lines(&self.cols)
        free(self.dormant)
        free(self.order)
        free(self.head)
        free(self.position)
        free(self.updated)
        free_triplets(&self.lower)
        free_triplets(&self.upper)

    cdef int load(self, const signed char* status) except -1:
        """Take the basic columns, however many. No entry may be left from an earlier run."""
        cdef RealLp lp = self.lp
        cdef int i, j, k
        cdef int64_t slot
        self.rank = self.lower.size = self.upper.size = self.values.count = 0
        for i in range(lp.num_rows):
            self.head[i] = -1
            if status[lp.num_cols + i] == BASIC:
                assign_word(at(self.inverse_pivot, i), 1, 0, 0 if self.dormant[i] else -1)
                self.head[i], self.order[self.rank] = lp.num_cols + i, i
                self.rank += 1
                if self.dormant[i]:
                    continue
            for k in range(lp.rows.start[i], lp.rows.start[i + 1] - 1):
                j = lp.rows.index[k]
                if status[j] != BASIC:
                    continue
                slot = self.values.grow()
                assign(at(self.values, slot), at(lp.entries, lp.rows.value[k]))
                if self.head[i] >= 0:
                    push_triplet(&self.upper, i, j, slot)
                else:
                    append(&self.rows.line[i], j, slot, True)
                    append(&self.cols.line[j], i, 0, False)
            relist(&self.rows, i)
        for j in range(lp.num_cols):
            relist(&self.cols, j)
        lp.arithmetic.format.work += 20 * (self.values.count + lp.size)
        return 0

    cdef int run(self) except -1:
        cdef Format* format = &self.lp.arithmetic.format
        cdef int pivot[2]
        while format.work <= format.work_limit and self.choose_pivot(pivot):
            self.eliminate(pivot[0], pivot[1])
        return 0

    cdef int64_t shortfall(self, int row, int col) noexcept:
        """By how many bits an entry is below the largest in its row."""
        cdef Line* line = &self.rows.line[row]
        cdef int64_t bits, own = 0, most = 0
        cdef int k
        for k in range(line.size):
            bits = bits_of(at(self.values, line.value[k])) + self.lp.unit[line.index[k]]
            most = max(most, bits) if k else bits
            if line.index[k] == col:
                own = bits
        self.lp.arithmetic.format.work += line.size
        return most - own

    cdef bint choose_pivot(self, int* pivot) noexcept:
        """Set `pivot` to a row and a column. False if no entry is left."""
        cdef int64_t fill, best = -1
        cdef int size, side, i, k, seen = 0
        cdef int entry[2]
        cdef Line* lines[2]
        lines[0], lines[1] = self.rows.line, self.cols.line
        for size in range(1, max(self.rows.count, self.cols.count) + 1):
            for side in range(2):
                i = self.cols.first[size] if side else self.rows.first[size]
                while i >= 0:
                    for k in range(size):
                        entry[side], entry[1 - side] = i, lines[side][i].index[k]
                        fill = <int64_t>(size - 1) * (lines[1 - side][entry[1 - side]].size - 1)
                        if (best < 0 or fill < best) and (
                            fill == 0 or self.shortfall(entry[0], entry[1]) <= self.leeway
                        ):
                            best, pivot[0], pivot[1] = fill, entry[0], entry[1]
                    seen += 1
                    if best >= 0 and (seen >= CANDIDATES or best <= <int64_t>(size - 1) ** 2):
                        return True
                    i = lines[side][i].next
        return best >= 0

    cdef int eliminate(self, int row, int col) except -1:
        cdef Line* source = &self.rows.line[row]
        cdef Line* column = &self.cols.line[col]
        cdef int64_t factor
        cdef int i, k
        self.lp.arithmetic.invert(at(self.inverse_pivot, row), at(self.values, remove(source, col)))
        poll(self.lp.arithmetic)
        remove(column, row)
        self.head[row], self.order[self.rank] = col, row
        self.rank += 1
        for k in range(source.size):
            push_triplet(&self.upper, row, source.index[k], source.value[k])
            remove(&self.cols.line[source.index[k]], row)
            self.position[source.index[k]] = k + 1
            self.updated[k] = -1
        for k in range(column.size):
            poll(self.lp.arithmetic)
            i = column.index[k]
            factor = remove(&self.rows.line[i], col)
            multiply(
                &self.lp.arithmetic.format,
                at(self.values, factor), at(self.values, factor), at(self.inverse_pivot, row),
            )
            push_triplet(&self.lower, i, row, factor)
            if source.size:
                self.subtract_multiple(i, factor, source)
            relist(&self.rows, i)
        for k in range(source.size):
            self.position[source.index[k]] = 0
            relist(&self.cols, source.index[k])
        source.size = column.size = 0
        relist(&self.rows, row)
        relist(&self.cols, col)
        return 0

    cdef int subtract_multiple(self, int row, int64_t factor, Line* source) except -1:
        cdef Format* format = &self.lp.arithmetic.format
        cdef Reals values = self.values
        cdef Line* target = &self.rows.line[row]
        cdef int k, col, place, kept = 0
        cdef Real* entry
        cdef int64_t slot
        for k in range(target.size):
            col, slot = target.index[k], target.value[k]
            place = self.position[col] - 1
            if place >= 0:
                self.updated[place] = row
                entry = at(values, source.value[place])
                add_product(format, at(values, slot), at(values, factor), entry, -1)
                if not at(values, slot).size:
                    remove(&self.cols.line[col], row)
                    continue
            target.index[kept], target.value[kept] = col, slot
            kept += 1
        target.size = kept
        for k in range(source.size):
            if self.updated[k] != row:
                slot = values.grow()
                entry = at(values, source.value[k])
                add_product(format, at(values, slot), at(values, factor), entry, -1)
                append(target, source.index[k], slot, True)
                append(&self.cols.line[source.index[k]], row, 0, False)
        return 0
