"""Gives values back to the columns that presolve removed."""

cimport cython
from libc.stdlib cimport free

from collections import namedtuple
from itertools import islice

from safemip.runtime.memory cimport resize
from safemip.search.presolve.arithmetic cimport ceil, is_less, narrow, narrow_all, ratio, word
from safemip.search.presolve.entries cimport along, down

from safemip.model.short_numbers import rationals

Recovery = namedtuple("Recovery", "column integer lower upper rows")
"""A column with its bounds and rows as they stood when it was projected out.

It had no cost by then, so any value that they admit will do. The reduction that removed it ensures
that there is one. A row is its coefficients by column, and its two sides.
"""


@cython.final
cdef class Postsolve:
    """All that it takes to extend a point of the reduced problem to the input's columns.

    Recoveries lie end to end in two arrays. In `indices` each is followed by how much it takes of
    both, so that they can be read from the last to the first.
    """

    def __init__(self, num_cols, constants=None, recoveries=()):
        self.num_cols, self.values, self.numbers = num_cols, [None] * num_cols, []
        for j, value in (constants or {}).items():
            self.values[_column(self, j)] = narrow(value)
        for j, integer, lower, upper, rows in recoveries:
            indices = [_column(self, j), integer, len(rows)]
            numbers = [lower, upper]
            for entries, lhs, rhs in rows:
                indices += [len(entries), *[_column(self, k) for k in entries]]
                numbers += [lhs, rhs, *entries.values()]
            for index in indices:
                self._append(index)
            self.numbers += narrow_all(numbers)
            self._end(len(indices), len(numbers))

    def __dealloc__(self):
        free(self.indices)

    def __eq__(self, other):
        return isinstance(other, Postsolve) and (self.values, self.recoveries) == (
            (<Postsolve>other).values, other.recoveries
        )

    cdef int _append(self, Py_ssize_t index) except -1:
        if self.size == self.capacity:
            self.indices = <int*>resize(self.indices, 2 * self.size + 64, sizeof(int))
            self.capacity = 2 * self.size + 64
        if <int>index != index:
            raise MemoryError("too many nonzeros")
        self.indices[self.size] = index
        self.size += 1
        return 0

    cdef int _end(self, Py_ssize_t indices, Py_ssize_t numbers) except -1:
        self._append(indices)
        return self._append(numbers)

    cdef int note_projection(self, Matrix model, int j) except -1:
        cdef Py_ssize_t indices = self.size, numbers = len(self.numbers)
        cdef int i, e = 0, f = 0
        self._append(j)
        self._append(model.integer[j] is True)
        self._append(model.cols[j].size)
        self.numbers.append(model.lower[j])
        self.numbers.append(model.upper[j])
        while e := down(model, j, e):
            i = model.entries[e].row
            self._append(model.rows[i].size)
            self.numbers.append(model.lhs[i])
            self.numbers.append(model.rhs[i])
            while f := along(model, i, f):
                self._append(model.entries[f].column)
                self.numbers.append(model.coefficient(f))
        model.work += (self.size - indices) // 8
        return self._end(self.size - indices, len(self.numbers) - numbers)

    @property
    def constants(self):
        return {j: value for j, value in enumerate(self.values) if value is not None}

    @property
    def recoveries(self):
        cdef Py_ssize_t k
        cdef list recoveries = []
        indices, numbers = iter([self.indices[k] for k in range(self.size)]), iter(self.numbers)
        for j in indices:
            recovery = Recovery(j, bool(next(indices)), next(numbers), next(numbers), [])
            for k in range(next(indices)):
                sides = next(numbers), next(numbers)
                columns = list(islice(indices, next(indices)))
                recovery.rows.append((dict(zip(columns, numbers)), *sides))
            recoveries.append(recovery)
            next(indices), next(indices)
        return recoveries

    def restore(self, columns, reduced):
        cdef list point = [0 if value is None else value for value in self.values]
        cdef Py_ssize_t end = self.size, at = len(self.numbers)
        for j, value in zip(columns, narrow_all(reduced), strict=True):
            point[_column(self, j)] = value
        while end:
            at -= self.indices[end - 1]
            end -= self.indices[end - 2] + 2
            point[self.indices[end]] = self._recover(point, self.indices + end, at)
        return rationals(point)

    cdef object _recover(self, list point, const int* indices, Py_ssize_t at):
        """The least value that a recovery admits, or the greatest if there is no least."""
        cdef list numbers = self.numbers
        cdef int j = indices[0], integer = indices[1], rows = indices[2], k
        floor, ceiling = numbers[at], numbers[at + 1]
        indices, at = indices + 3, at + 2
        for _ in range(rows):
            pivot, rest = None, <object>0
            for k in range(1, indices[0] + 1):
                if indices[k] == j:
                    pivot = numbers[at + 1 + k]
                elif word(point[indices[k]]) != 0:
                    rest += numbers[at + 1 + k] * point[indices[k]]
            k = pivot > 0
            low, high = numbers[at + 1 - k], numbers[at + k]
            if low is not None:
                low = ratio(low - rest, pivot)
                floor = low if floor is None or is_less(floor, low) else floor
            if high is not None and floor is None:
                high = ratio(high - rest, pivot)
                ceiling = high if ceiling is None or is_less(high, ceiling) else ceiling
            indices, at = indices + indices[0] + 1, at + indices[0] + 2
        if floor is not None:
            return ceil(floor) if integer else floor
        return 0 if ceiling is None else -ceil(-ceiling) if integer else ceiling


cdef Py_ssize_t _column(Postsolve postsolve, Py_ssize_t j) except -1:
    if not 0 <= j < postsolve.num_cols:
        raise IndexError("a column is out of range")
    return j
