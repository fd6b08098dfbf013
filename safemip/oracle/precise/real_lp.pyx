"""An LP rounded to multi-word floats, as `[A -I] z = 0` with bounds on every variable of `z`.

Scaling would not change a digit of the arithmetic, so the data stay as they are. Each variable has
a `unit` instead, a power of two by which the choices of pivots measure it.
"""

cimport cython
from libc.math cimport floor
from libc.stdlib cimport free

from safemip.oracle.lu.triplets cimport Triplets, free_rows, free_triplets, push_triplet, sort_rows
from safemip.oracle.precise.multiword cimport assign_word, bits_of
from safemip.oracle.precise.reals cimport at
from safemip.runtime.memory cimport allocate

cdef enum:
    SCALING_PASSES = 4


@cython.final
cdef class Bounds:
    def __cinit__(self, Arithmetic arithmetic, int size):
        self.lower, self.upper = Reals(arithmetic, size), Reals(arithmetic, size)
        self.kind = <char*>allocate(size, sizeof(char))

    def __dealloc__(self):
        free(self.kind)


@cython.final
cdef class RealLp:
    """The activity of a row is that of its integers, so its sides are multiplied by its scale."""

    def __cinit__(self, lp, int bits, budget):
        cdef list lower = lp.lower, upper = lp.upper, rows = lp.rows
        cdef int k
        self.arithmetic = Arithmetic(bits, budget)
        self.num_rows, self.num_cols = len(rows), len(lp.cost)
        self.size = self.num_rows + self.num_cols
        if not len(lower) == len(upper) == self.size:
            raise ValueError("every variable needs two bounds")
        self.load_matrix(lp.row_cols, rows)
        self.find_units()
        self.cost = Reals(self.arithmetic, self.size)
        for k, cost in enumerate(lp.cost):
            self.arithmetic.convert(at(self.cost, k), cost, 1)
        self.bounds = Bounds(self.arithmetic, self.size)
        for k in range(self.size):
            scale = 1 if k < self.num_cols else rows[k - self.num_cols][1]
            low, high = lower[k], upper[k]
            if low is not None:
                self.bounds.kind[k] |= HAS_LOWER | (FIXED if low == high else 0)
                self.arithmetic.convert(at(self.bounds.lower, k), low[0] * scale, low[1])
            if high is not None:
                self.bounds.kind[k] |= HAS_UPPER
                self.arithmetic.convert(at(self.bounds.upper, k), high[0] * scale, high[1])

    def __dealloc__(self):
        free_rows(&self.rows)
        free_rows(&self.cols)
        free(self.unit)

    cdef int load_matrix(self, row_cols, rows) except -1:
        cdef Triplets triplets = Triplets(0, 0, NULL, NULL, NULL)
        cdef Py_ssize_t slot
        cdef int i, j
        self.entries = Reals(self.arithmetic, 1)
        assign_word(self.entries.data, 1, 0, -1)
        try:
            for i in range(self.num_rows):
                for j, coef in zip(row_cols[i], rows[i][0]):
                    if not 0 <= j < self.num_cols:
                        raise IndexError("a row holds a column that does not exist")
                    if coef:
                        slot = self.entries.grow()
                        self.arithmetic.convert(at(self.entries, slot), coef, 1)
                        push_triplet(&triplets, i, j, slot)
                push_triplet(&triplets, i, self.num_cols + i, 0)
            sort_rows(&self.rows, self.num_rows, &triplets, False)
            sort_rows(&self.cols, self.size, &triplets, True)
        finally:
            free_triplets(&triplets)
        return 0

    cdef int find_units(self) except -1:
        """Centre the magnitudes in each row and column on one, by geometric means."""
        cdef int* unit = <int*>allocate(self.size, sizeof(int))
        cdef int* row_unit = unit + self.num_cols
        cdef int i, j, k, first, last
        cdef double total
        self.unit = unit
        for _ in range(SCALING_PASSES):
            for i in range(self.num_rows):
                total, first, last = 0, self.rows.start[i], self.rows.start[i + 1] - 1
                for k in range(first, last):
                    total += bits_of(at(self.entries, self.rows.value[k]))
                    total += unit[self.rows.index[k]]
                row_unit[i] = <int>floor(total / max(1, last - first) + 0.5)
            for j in range(self.num_cols):
                total, first, last = 0, self.cols.start[j], self.cols.start[j + 1]
                for k in range(first, last):
                    total -= bits_of(at(self.entries, self.cols.value[k]))
                    total += row_unit[self.cols.index[k]]
                unit[j] = <int>floor(total / max(1, last - first) + 0.5)
        return 0

    cdef Bounds ray_box(self):
        """The rays of at most a unit each way. A basis that is optimal there is dual feasible."""
        cdef Bounds box = Bounds(self.arithmetic, self.size)
        cdef int k
        for k in range(self.size):
            box.kind[k] = BOXED | (FIXED if self.bounds.kind[k] & BOXED == BOXED else 0)
            if not self.bounds.kind[k] & HAS_LOWER:
                assign_word(at(box.lower, k), 1, self.unit[k], -1)
            if not self.bounds.kind[k] & HAS_UPPER:
                assign_word(at(box.upper, k), 1, self.unit[k], 1)
        return box
