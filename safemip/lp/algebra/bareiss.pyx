"""Exact solutions of a small integer system, by fraction-free elimination (Bareiss).

After `k` steps each entry is a minor of order `k + 1`, so every division is exact. The same factors
serve the transpose. Up to a dozen unknowns, that is quicker than lifting and reconstruction.
"""

from flint import fmpz

from safemip.lp.vector import Vector

cdef enum:
    LONG_BITS = 500  # From this length of the determinant on, flint's integers are the faster.
    SHORT_BITS = 4000  # Up to this one, Python's multiply the matrix's entries faster.


cdef class SmallSystem:
    """It answers as a `LinearSystem` does, but never finds a solution too long."""

    cdef readonly bint nonsingular
    cdef list matrix, rows, cols  # the factors, and the row and column of each of their places
    cdef readonly int rank
    cdef object budget

    def __init__(self, list row_cols, list row_coefs, int width, budget):
        cdef int bits = 0, i, j
        cdef list row
        self.matrix, self.budget = [[0] * width for _ in row_cols], budget
        self.rows, self.cols = list(range(len(row_cols))), list(range(width))
        for coefs in row_coefs:
            bits += max(map(int.bit_length, coefs), default=0)
        for i in range(len(row_cols)):
            row = self.matrix[i]
            for j, coef in zip(row_cols[i], row_coefs[i]):
                if not 0 <= j < width:
                    raise IndexError("a row holds a column that does not exist")
                row[j] = fmpz(coef) if bits > LONG_BITS else coef
        while self.find_pivot():
            budget.check()
            self.eliminate()
        self.nonsingular = self.rank == width == len(row_cols)

    @property
    def pivots(self):
        """The row and column of each pivot."""
        return list(zip(self.rows[:self.rank], self.cols[:self.rank]))

    def exact_rank(self):
        return self.rank

    cdef bint find_pivot(self) except -1:
        cdef int k = self.rank, i, j
        cdef list row
        for j in range(k, len(self.cols)):
            for i in range(k, len(self.rows)):
                if (<list>self.matrix[i])[j]:
                    self.matrix[k], self.matrix[i] = self.matrix[i], self.matrix[k]
                    self.rows[k], self.rows[i] = self.rows[i], self.rows[k]
                    self.cols[k], self.cols[j] = self.cols[j], self.cols[k]
                    for row in self.matrix:
                        row[k], row[j] = row[j], row[k]
                    return True
        return False

    cdef int eliminate(self) except -1:
        cdef int k = self.rank, i, j
        cdef list source = self.matrix[k], row
        pivot, last = source[k], self.entry(k - 1, k - 1, False) if k else 1
        for i in range(k + 1, len(self.rows)):
            row = self.matrix[i]
            for j in range(k + 1, len(self.cols)):
                row[j] = (pivot * row[j] - row[k] * source[j]) // last
        self.rank += 1
        return 0

    cdef inline object entry(self, int i, int j, bint transposed):
        return (<list>self.matrix[j])[i] if transposed else (<list>self.matrix[i])[j]

    def solve(self, rhs, bint transposed=False, max_digits=None):
        cdef int size = self.rank, i, k
        if not self.nonsingular or len(rhs) != size:
            raise ValueError("only a nonsingular system can be solved")
        cdef list x = [rhs.numerators[i] for i in (self.cols if transposed else self.rows)]
        cdef list solution = [0] * size
        if not any(x):
            return Vector(solution)
        last = 1
        for k in range(size):
            self.budget.check()
            pivot = self.entry(k, k, False)
            for i in range(k + 1, size):
                x[i] = (pivot * x[i] - self.entry(i, k, transposed) * x[k]) // last
            last = pivot
        determinant = abs(last)
        for i in range(size - 1, -1, -1):
            total = determinant * x[i]
            for k in range(i + 1, size):
                total -= self.entry(i, k, transposed) * x[k]
            x[i] = total // self.entry(i, i, False)
            solution[(self.rows if transposed else self.cols)[i]] = x[i]
        if determinant.bit_length() < SHORT_BITS:
            solution, determinant = list(map(int, solution)), int(determinant)
        return Vector(solution, determinant * rhs.denominator)
