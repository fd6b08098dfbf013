"""The constraint matrix with each row scaled to integers, and its exact products."""

cimport cython

from math import lcm

from safemip.lp.loops cimport column_products, row_products, same_length, split
from safemip.lp.vector cimport Vector, vector


@cython.final
cdef class IntegerMatrix:
    """Row `i` of `A` is `coefs / scale` for `coefs, scale = row(i)`, converted on first use.

    A row whose two lists are the very objects of a row of an `earlier` matrix is not converted
    again, since problems never change their lists. `sources` has that row, or -1.
    """

    def __init__(self, problem, IntegerMatrix earlier=None):
        self.row_cols, self._row_coefs = list(problem.row_cols), list(problem.row_coefs)
        self.num_rows = same_length(self.row_cols, self._row_coefs)
        self.num_cols = len(problem.cost)
        self._rows, self.sources = [None] * self.num_rows, [-1] * self.num_rows
        if earlier is not None:
            self._inherit(earlier)

    cdef int _inherit(self, IntegerMatrix earlier) except -1:
        cdef Py_ssize_t i, k
        cdef dict places = None
        self.is_unchanged = self.num_rows == earlier.num_rows and self.num_cols == earlier.num_cols
        for i in range(self.num_rows):
            cols, coefs, k = self.row_cols[i], self._row_coefs[i], i
            if not (k < earlier.num_rows and _is_row(earlier, k, cols, coefs)):
                self.is_unchanged = False
                if places is None:
                    places = {id(row): place for place, row in enumerate(earlier._row_coefs)}
                k = places.get(id(coefs), -1)
                if k < 0 or not _is_row(earlier, k, cols, coefs):
                    continue
            self.sources[i], self._rows[i] = k, earlier._rows[k]
        return 0

    cpdef tuple row(self, Py_ssize_t i):
        if not 0 <= i < self.num_rows:
            raise IndexError("no such row")
        if self._rows[i] is None:
            self._rows[i] = split(self._row_coefs[i])
        return self._rows[i]

    def span(self):
        """The most bits by which two entries of a row differ in length."""
        most = 0
        for i in range(self.num_rows):
            if lengths := list(map(int.bit_length, self.row(i)[0])):
                most = max(most, max(lengths) - min(lengths))
        return most

    cpdef Vector times(self, Vector x, rows=None):
        """`Ax`, or those rows of it."""
        cdef list totals, factors, cols = self.row_cols
        cdef Py_ssize_t k
        if rows is None:
            rows = range(self.num_rows)
        else:
            cols = [self.row_cols[i] for i in rows]
        if not any((<Vector?>x).numerators):
            return vector([0] * len(cols), 1)
        coefs, factors, common = self._over_one_denominator(rows)
        totals = row_products(cols, coefs, x.numerators)
        if factors is not None:
            totals = [totals[k] * factors[k] for k in range(len(totals))]
        return vector(totals, x.denominator if common == 1 else x.denominator * common)

    cpdef Vector transposed_times(self, Vector y):
        """`A'y`."""
        cdef list factors, weights = (<Vector?>y).numerators
        cdef Py_ssize_t k
        cdef list support = [k for k in range(same_length(weights, self.row_cols)) if weights[k]]
        coefs, factors, common = self._over_one_denominator(support)
        weights = [weights[k] for k in support]
        if factors is not None:
            weights = [weights[k] * factors[k] for k in range(len(weights))]
        cols = [self.row_cols[k] for k in support]
        return vector(column_products(cols, coefs, weights, self.num_cols), y.denominator * common)

    cdef tuple _over_one_denominator(self, rows):
        """These rows are `coefs * factor / common`. The factors are `None` if all are one."""
        cdef list coefs = [], scales = []
        cdef tuple row
        cdef bint are_equal = True
        cdef object common = 1
        for i in rows:
            row = self.row(i)
            if not scales:
                common = row[1]
            elif row[1] != common:
                are_equal = False
                if common % row[1]:
                    common = lcm(common, row[1])
            coefs.append(row[0])
            scales.append(row[1])
        return coefs, None if are_equal else [common // scale for scale in scales], common


cdef inline bint _is_row(IntegerMatrix matrix, Py_ssize_t k, cols, coefs) noexcept:
    return matrix._row_coefs[k] is coefs and matrix.row_cols[k] is cols
