"""A sparse matrix of integers that can be edited in place, at 32 bytes for each entry.

A coefficient under 2^53 is held in a machine word. Rows and columns keep their entries in the order
in which they came.
"""

from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from math import gcd

from flint import fmpq

from safemip.model.short_numbers cimport rational, word_gcd
from safemip.runtime.memory cimport allocate, resize
from safemip.search.presolve.arithmetic cimport EXACT, guess
from safemip.search.presolve.links cimport attach, detach

cdef extern from *:
    """
    #if defined(__linux__)
    #include <sys/mman.h>
    #endif
    static void prefer_large_pages(void* block, size_t size) {
    #if defined(MADV_HUGEPAGE)
        size_t page = 4096, start = ((size_t)block + page - 1) / page * page;
        if (size >= (size_t)1 << 22) madvise((void*)start, size - page, MADV_HUGEPAGE);
    #endif
    }
    """
    # A hint. A walk down a column jumps about, and on small pages each step needs a new address.
    void prefer_large_pages(void* block, size_t size)


cdef class Entries:
    def __init__(self, int rows, int columns, int entries):
        """With room for so many rows and entries, but none as yet."""
        self.column_count, self.used, self.capacity = columns, 1, _grown(entries, 16)
        self.entries = <Entry*>allocate(self.capacity, sizeof(Entry))
        prefer_large_pages(self.entries, self.capacity * sizeof(Entry))
        self.cols = <Line*>allocate(columns, sizeof(Line))
        self.marks = <int*>allocate(columns, sizeof(int))
        self.entries[0].row = self.marked_row = self.searched_row = -1
        self.wide = {}
        self.reserve_rows(_grown(rows, 64))

    def __dealloc__(self):
        free(self.entries)
        free(self.rows)
        free(self.cols)
        free(self.marks)

    cdef int reserve_rows(self, int capacity) except -1:
        self.rows = <Line*>resize(self.rows, capacity, sizeof(Line))
        self.row_capacity = capacity
        return 0

    cdef int new_row(self) except -1:
        if self.row_count == self.row_capacity:
            self.reserve_rows(_grown(self.row_count, 4))
        self.rows[self.row_count] = Line(0, 0, 0, 0)
        self.row_count += 1
        return self.row_count - 1

    cdef int insert(self, int i, int j) except -1:
        """A new entry where there is none, which is still to be given its value."""
        cdef int e = self.spare
        if not (0 <= i < self.row_count and 0 <= j < self.column_count):
            raise IndexError("an entry is outside the matrix")
        if e:
            self.spare = self.entries[e].right
        else:
            if self.used == self.capacity:
                self.entries = <Entry*>resize(self.entries, _grown(self.used, 4), sizeof(Entry))
                self.capacity = _grown(self.used, 4)
            e = self.used
            self.used += 1
        self.entries[e].row, self.entries[e].column, self.entries[e].value = i, j, 0
        attach(self.entries, e, &self.rows[i], &self.cols[j])
        self.entry_count += 1
        if i == self.marked_row:
            self.marks[j] = e
        return e

    cdef int store(self, int e, double value, exact) except -1:
        """Give an entry the int `exact`, or if that is None, the whole `value` under `EXACT`."""
        if fabs(self.entries[e].value) >= EXACT:
            del self.wide[e]
        if exact is not None:
            value = guess(exact)
            if fabs(value) >= EXACT:
                self.wide[e] = exact
        self.entries[e].value = value
        return 0

    cdef int erase(self, int e) except -1:
        self.store(e, 0, None)
        cdef Entry* entry = &self.entries[e]
        detach(self.entries, e, &self.rows[entry.row], &self.cols[entry.column])
        entry.row, entry.right = -1, self.spare
        self.spare = e
        self.entry_count -= 1
        return 0

    cdef int find(self, int i, int j) except -1:
        """The entry at this place, or 0. A row that is searched again and again gets an index."""
        cdef int e = 0
        if not (0 <= i < self.row_count and 0 <= j < self.column_count):
            raise IndexError("an entry is outside the matrix")
        if i != self.marked_row:
            if i != self.searched_row:
                self.searched_row, self.searched = i, 0
            self.searched += self.cols[j].size
            if self.searched <= self.rows[i].size:
                while (e := down(self, j, e)) and self.entries[e].row != i:
                    pass
                return e
            self.marked_row, self.searched = i, 0
            while e := along(self, i, e):
                self.marks[self.entries[e].column] = e
        e = self.marks[j]
        return e if self.entries[e].row == i and self.entries[e].column == j else 0

    cdef int locate(self, int i, int j) except -1:
        """An entry that must exist."""
        cdef int e = self.find(i, j)
        if not e:
            raise KeyError(j)
        return e

    cdef object coefficient(self, int e):
        cdef double value = self.entries[e].value
        return <int64_t>value if fabs(value) < EXACT else self.wide[e]

    def entry(self, int i, int j):
        """A coefficient, which may be zero."""
        return self.coefficient(self.find(i, j))

    cpdef dict row(self, int i):
        """A copy of the row's coefficients, by column."""
        cdef int e = 0
        cdef dict row = {}
        while e := along(self, i, e):
            row[self.entries[e].column] = self.coefficient(e)
        return row

    cpdef dict column(self, int j):
        """A copy of the column's coefficients, by row."""
        cdef int e = 0
        cdef dict column = {}
        while e := down(self, j, e):
            column[self.entries[e].row] = self.coefficient(e)
        return column

    def row_size(self, int i):
        return self.rows[i].size

    def column_size(self, int j):
        return self.cols[j].size

    def live_rows(self):
        cdef int i
        return [i for i in range(self.row_count) if self.rows[i].size]

    cpdef divisor(self, int i):
        """The greatest common divisor of the row's coefficients."""
        cdef int e = 0
        cdef int64_t short_part = 0
        wide_part = 0
        while (e := along(self, i, e)) and short_part != 1:
            if fabs(self.entries[e].value) < EXACT:
                short_part = word_gcd(<int64_t>fabs(self.entries[e].value), short_part)
            else:
                wide_part = gcd(wide_part, self.wide[e])
        return gcd(wide_part, short_part) if wide_part else short_part

    cdef double largest(self, int i) noexcept:
        cdef int e = 0
        cdef double size = 0
        while e := along(self, i, e):
            size = max(size, fabs(self.entries[e].value))
        return size

    def rows_reaching(self, double size):
        """The rows with a coefficient of this size or more, which must be under `EXACT`."""
        cdef int i
        return [i for i in range(self.row_count) if self.largest(i) >= size]

    def export(self, list rows, list columns):
        """These rows as a `Problem` has them, with each column named by its place in the list."""
        cdef list cols, coefs, row_cols = [], row_coefs = [], places = [None] * self.column_count
        cdef int i, k, e = 0
        cdef double value
        for k in range(len(columns)):
            places[columns[k]] = k
        for i in rows:
            cols, coefs, k = [None] * self.rows[i].size, [None] * self.rows[i].size, 0
            while e := along(self, i, e):
                value = self.entries[e].value
                cols[k] = places[self.entries[e].column]
                coefs[k] = rational(<int64_t>value) if fabs(value) < EXACT else fmpq(self.wide[e])
                k += 1
            row_cols.append(cols)
            row_coefs.append(coefs)
        return row_cols, row_coefs


cdef int _grown(int64_t count, int parts) except -1:
    count += count // parts + 16
    if count > INT_MAX // 2:
        raise MemoryError("too many nonzeros")
    return count
