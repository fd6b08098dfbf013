"""Sparse rows in doubles that enclose exact rows, each side with the fact behind it."""

from libc.stdlib cimport free
from libc.string cimport memcpy, memmove

import numpy as np

from safemip.runtime.memory cimport allocate, resize
from safemip.bounds.rounding cimport is_tame, tame_above, tame_below
from safemip.model.short_numbers cimport round_down, round_up, short_form


cdef class Rows:
    """Every coefficient is tame, and every side is tame or infinite."""

    def __cinit__(self):
        self.start = <int*>allocate(1, sizeof(int))

    def __dealloc__(self):
        free(self.start)
        free(self.index)
        free(self.value)
        free(self.lhs)
        free(self.rhs)
        free(self.lhs_fact)
        free(self.rhs_fact)
        free(self.exact)
        free(self.id)

    @staticmethod
    def enclosing(problem, facts, lp):
        """The rows of `problem`, whose nearest doubles are `lp`."""
        cdef Rows rows = Rows()
        cdef const int* start = <int*><size_t>lp.start.ctypes.data
        cdef const int* index = <int*><size_t>lp.index.ctypes.data
        cdef const double* value = <double*><size_t>lp.value.ctypes.data
        cdef int i
        if not lp.value.all():
            raise OverflowError("a coefficient is too small for a double")
        for i in range(problem.num_rows):
            rows.append(
                start[i + 1] - start[i], index + start[i], value + start[i],
                round_down(problem.lhs[i]), round_up(problem.rhs[i]),
                facts.lhs[i], facts.rhs[i], _are_doubles(problem.row_coefs[i]),
            )
        return rows

    cdef int reserve(self, int rows, int entries) except -1:
        """Make room for this many more rows and entries."""
        cdef size_t needed = self.count + rows
        if needed > <size_t>self.row_capacity:
            needed += needed // 2
            self.start = <int*>resize(self.start, needed + 1, sizeof(int))
            self.lhs = <double*>resize(self.lhs, needed, sizeof(double))
            self.rhs = <double*>resize(self.rhs, needed, sizeof(double))
            self.lhs_fact = <Fact*>resize(self.lhs_fact, needed, sizeof(Fact))
            self.rhs_fact = <Fact*>resize(self.rhs_fact, needed, sizeof(Fact))
            self.exact = <char*>resize(self.exact, needed, sizeof(char))
            self.id = <long long*>resize(self.id, needed, sizeof(long long))
            self.row_capacity = needed
        needed = <size_t>self.start[self.count] + entries + 1
        if needed > <size_t>self.entry_capacity:
            needed += needed // 2
            if needed >= 2147483647:
                raise MemoryError("too many nonzeros")
            self.index = <int*>resize(self.index, needed, sizeof(int))
            self.value = <double*>resize(self.value, needed, sizeof(double))
            self.entry_capacity = needed
        return 0

    cdef int append(
        self, int count, const int* index, const double* value,
        double lhs, double rhs, Fact lhs_fact, Fact rhs_fact, bint exact,
    ) except -1:
        """Add a row whose entries lie outside this object, and return its number."""
        cdef int k, row = self.count
        for k in range(count):
            if not is_tame(value[k]):
                raise OverflowError("a coefficient is outside the range of the error bounds")
        self.reserve(1, count)
        memcpy(self.index + self.start[row], index, count * sizeof(int))
        memcpy(self.value + self.start[row], value, count * sizeof(double))
        self.start[row + 1] = self.start[row] + count
        self.lhs[row] = tame_below(lhs)
        self.rhs[row] = tame_above(rhs)
        self.lhs_fact[row] = lhs_fact
        self.rhs_fact[row] = rhs_fact
        self.exact[row] = exact
        self.id[row] = row
        self.count += 1
        return row

    cpdef int copy_row(self, Rows source, int row) except -1:
        cdef int first = source.start[row]
        cdef int copy = self.append(
            source.start[row + 1] - first, source.index + first, source.value + first,
            source.lhs[row], source.rhs[row], source.lhs_fact[row], source.rhs_fact[row],
            source.exact[row],
        )
        self.id[copy] = source.id[row]
        return copy

    cpdef int keep(self, mask) except -1:
        """Drop the rows that `mask` does not mark."""
        cdef bytes marks = np.asarray(mask, np.uint8).tobytes()
        cdef const char* kept = marks
        if len(marks) != self.count:
            raise ValueError("the mask must cover every row")
        cdef int row, first, length, count = 0, end = 0
        for row in range(self.count):
            if not kept[row]:
                continue
            first = self.start[row]
            length = self.start[row + 1] - first
            memmove(self.index + end, self.index + first, length * sizeof(int))
            memmove(self.value + end, self.value + first, length * sizeof(double))
            self.start[count] = end
            self.lhs[count] = self.lhs[row]
            self.rhs[count] = self.rhs[row]
            self.lhs_fact[count] = self.lhs_fact[row]
            self.rhs_fact[count] = self.rhs_fact[row]
            self.exact[count] = self.exact[row]
            self.id[count] = self.id[row]
            end += length
            count += 1
        self.start[count] = end
        self.count = count
        return count

    @property
    def nonzeros(self):
        return self.start[self.count]

    def ids(self):
        cdef int row
        return [self.id[row] for row in range(self.count)]

    def row(self, int row):
        """A row as its columns, coefficients, left side, right side, and the sides' facts."""
        cdef int k, first = self.start[row], end = self.start[row + 1]
        return (
            [self.index[k] for k in range(first, end)], [self.value[k] for k in range(first, end)],
            self.lhs[row], self.rhs[row], self.lhs_fact[row], self.rhs_fact[row],
        )

    def add_exact_row(self, cols, coefs, double lhs, double rhs, Fact lhs_fact, Fact rhs_fact):
        """The reverse of `row`, for a row whose coefficients are exactly these doubles."""
        index = np.array(cols, np.int32)
        value = np.array(coefs, np.float64)
        return self.append(
            len(index), <int*><size_t>index.ctypes.data, <double*><size_t>value.ctypes.data,
            lhs, rhs, lhs_fact, rhs_fact, True,
        )

    def arrays(self):
        """Copies of the left sides, right sides, row starts, columns and coefficients."""
        cdef int entries = self.start[self.count]
        return (
            _copy(self.lhs, self.count, np.float64), _copy(self.rhs, self.count, np.float64),
            _copy(self.start, self.count + 1, np.int32),
            _copy(self.index, entries, np.int32), _copy(self.value, entries, np.float64),
        )


cdef object _copy(const void* source, size_t count, dtype):
    array = np.empty(count, dtype)
    if count:
        memcpy(<void*><size_t>array.ctypes.data, source, array.nbytes)
    return array


cdef bint _are_doubles(list coefs) except -1:
    """Whether the coefficients are integers that doubles hold."""
    for coef in coefs:
        if short_form(coef).q != 1:
            return False
    return True
