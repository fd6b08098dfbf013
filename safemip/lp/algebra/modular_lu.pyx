"""LU factors of an integer matrix modulo a word-size prime.

Any nonzero is a stable pivot in a finite field, so Markowitz's rule looks at fill alone. It peels
the singletons first, as they cause none. A matrix of full rank modulo the prime has full rank.
"""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.lp.algebra.modular cimport add_row_product, invert, multiply_add, residue
from safemip.lp.algebra.modular_updates cimport add_update, undo_updates
from safemip.lp.wide_sums cimport wide_addmul, wide_from, wide_t
from safemip.oracle.lu.lines cimport Line, Lines, allocate_lines, append, free_lines, relist, remove
from safemip.oracle.lu.triplets cimport Triplets, free_rows, free_triplets, push_triplet, sort_rows

cdef enum:
    CANDIDATES = 4  # lines that the pivot search compares
    WORK_BETWEEN_POLLS = 5000000


cdef inline int64_t _residue_of(number, int64_t prime) except -1:
    cdef int overflow
    cdef int64_t word = PyLong_AsLongLongAndOverflow(number, &overflow)
    if overflow:
        return number % <object>prime
    return residue(wide_from(word), prime)


cdef inline int64_t _with_product(
    int64_t start, int64_t* left, int64_t* right, int count, int64_t prime
) noexcept:
    cdef wide_t total = wide_from(start)
    cdef int k
    for k in range(count):
        total = wide_addmul(total, left[k], right[k])
    return residue(total, prime)


cdef class _Elimination:
    """The active submatrix. An entry that cancels stays until it is tried as a pivot."""

    cdef Lines rows, cols
    cdef int64_t prime, work
    cdef int longest
    cdef int* position  # of each column in the pivot row, counted from one
    cdef int* updated  # for each entry of the pivot row, the last row that held its column
    cdef Triplets lower, upper

    def __cinit__(self, list row_cols, list row_coefs, int width, prime):
        cdef int i, j
        self.prime = prime
        self.longest = max(len(row_cols), width)
        allocate_lines(&self.rows, len(row_cols), self.longest)
        allocate_lines(&self.cols, width, self.longest)
        self.position = <int*>allocate(width, sizeof(int))
        self.updated = <int*>allocate(width, sizeof(int))
        for i in range(self.rows.count):
            for j, coef in zip(row_cols[i], row_coefs[i]):
                append(&self.rows.line[i], j, _residue_of(coef, self.prime), True)
                append(&self.cols.line[j], i, 0, False)
            relist(&self.rows, i)
        for j in range(width):
            relist(&self.cols, j)

    def __dealloc__(self):
        free_lines(&self.rows)
        free_lines(&self.cols)
        free(self.position)
        free(self.updated)
        free_triplets(&self.lower)
        free_triplets(&self.upper)

    cdef bint choose_pivot(self, int* pivot) noexcept:
        """Set `pivot` to a row and a column. False if no entry is left."""
        cdef int64_t fill, best = -1
        cdef int size, side, i, k, seen = 0
        cdef Line* lines[2]
        lines[0], lines[1] = self.rows.line, self.cols.line
        for size in range(1, self.longest + 1):
            for side in range(2):
                i = self.cols.first[size] if side else self.rows.first[size]
                while i >= 0:
                    for k in range(size):
                        fill = <int64_t>(size - 1) * (
                            lines[1 - side][lines[side][i].index[k]].size - 1
                        )
                        if best < 0 or fill < best:
                            best = fill
                            pivot[side], pivot[1 - side] = i, lines[side][i].index[k]
                    seen += 1
                    if seen == CANDIDATES or best <= <int64_t>(size - 1) * (size - 1):
                        return True
                    i = lines[side][i].next
        return best >= 0

    cdef int64_t eliminate(self, int row, int col) except -1:
        """Pivot, and return the pivot's inverse. A zero is only dropped, which returns zero."""
        cdef Line* source = &self.rows.line[row]
        cdef Line* column = &self.cols.line[col]
        cdef int64_t factor, inverse = remove(source, col)
        cdef int i, k
        remove(column, row)
        if inverse:
            inverse = invert(inverse, self.prime)
            for k in range(source.size):
                source.value[k] = multiply_add(0, -source.value[k], inverse, self.prime)
                push_triplet(&self.upper, row, source.index[k], source.value[k])
                remove(&self.cols.line[source.index[k]], row)
                self.position[source.index[k]] = k + 1
                self.updated[k] = -1
            for k in range(column.size):
                i = column.index[k]
                factor = remove(&self.rows.line[i], col)
                if factor:
                    push_triplet(&self.lower, i, col, multiply_add(0, -factor, inverse, self.prime))
                    self.add_multiple(i, factor, source)
                relist(&self.rows, i)
            for k in range(source.size):
                self.position[source.index[k]] = 0
                relist(&self.cols, source.index[k])
            source.size = column.size = 0
        relist(&self.rows, row)
        relist(&self.cols, col)
        return inverse

    cdef int add_multiple(self, int row, int64_t factor, Line* source) except -1:
        cdef Line* target = &self.rows.line[row]
        cdef int64_t prime = self.prime
        cdef int k, at
        if source.size == 0:
            return 0
        self.work += target.size + source.size
        for k in range(target.size):
            at = self.position[target.index[k]] - 1
            if at >= 0:
                target.value[k] = multiply_add(target.value[k], factor, source.value[at], prime)
                self.updated[at] = row
        for k in range(source.size):
            if self.updated[k] != row:
                append(target, source.index[k], multiply_add(0, factor, source.value[k], prime), 1)
                append(&self.cols.line[source.index[k]], row, 0, False)
        return 0


cdef class ModularLu:
    """The factors of a largest nonsingular submatrix, which is all of a nonsingular matrix."""

    def __cinit__(self, list row_cols, list row_coefs, int width, prime, budget):
        self.prime = prime
        self.order[0] = <int*>allocate(width, sizeof(int))
        self.order[1] = <int*>allocate(width, sizeof(int))
        self.inverse_pivot = <int64_t*>allocate(width, sizeof(int64_t))
        self.work = <int64_t*>allocate(width, sizeof(int64_t))
        entries = sum(map(len, row_cols))
        self.is_dense = len(row_cols) == width and 2 * entries > <int64_t>width * width
        if not (self.is_dense and self._factor_densely(row_cols, row_coefs, budget)):
            self._factor_sparsely(row_cols, row_coefs, width, budget)
        self.factored = self.rank

    cdef int _factor_sparsely(self, list row_cols, list row_coefs, int width, budget) except -1:
        cdef _Elimination active = _Elimination(row_cols, row_coefs, width, self.prime)
        cdef int pivot[2]
        while active.choose_pivot(pivot):
            self.inverse_pivot[self.rank] = active.eliminate(pivot[0], pivot[1])
            if self.inverse_pivot[self.rank]:
                self.order[0][self.rank], self.order[1][self.rank] = pivot[0], pivot[1]
                self.rank += 1
            if active.work > WORK_BETWEEN_POLLS:
                active.work = 0
                budget.check()
        if self.rank == width == len(row_cols):
            self._keep(&active.lower, &active.upper, active.position, active.updated)
        return 0

    cdef bint _factor_densely(self, list row_cols, list row_coefs, budget) except -1:
        """Crout's method, which reduces each entry only once. False if the matrix is singular."""
        cdef int i, j, k, r, size = len(row_cols)
        cdef int64_t factor, inverse, prime = self.prime
        cdef int* rows = self.order[0]
        # Only its storage is used. Row `j` of `upper` is column `j` of that triangle.
        cdef _Elimination found = _Elimination([], [], size, prime)
        cdef int64_t* matrix = <int64_t*>allocate(2 * <size_t>size * size, sizeof(int64_t))
        cdef int64_t* upper = matrix + <size_t>size * size
        cdef int64_t* row
        try:
            for i in range(size):
                rows[i] = self.order[1][i] = i
                for j, coef in zip(row_cols[i], row_coefs[i]):
                    if not 0 <= j < size:
                        raise IndexError("a row holds a column that does not exist")
                    matrix[<size_t>i * size + j] = _residue_of(coef, prime)
            for k in range(size):
                if k % 16 == 15:
                    budget.check()
                r = -1
                for i in range(size - 1, k - 1, -1):
                    row = matrix + <size_t>rows[i] * size
                    row[k] = _with_product(row[k], row, upper + <size_t>k * size, k, prime)
                    r = i if row[k] else r
                if r < 0:
                    return False
                rows[k], rows[r] = rows[r], rows[k]
                row = matrix + <size_t>rows[k] * size
                self.inverse_pivot[k] = inverse = invert(row[k], prime)
                for j in range(k + 1, size):
                    row[j] = _with_product(row[j], row, upper + <size_t>j * size, k, prime)
                    if row[j]:
                        upper[<size_t>j * size + k] = multiply_add(0, -row[j], inverse, prime)
                        push_triplet(&found.upper, rows[k], j, upper[<size_t>j * size + k])
                for i in range(k + 1, size):
                    if factor := matrix[<size_t>rows[i] * size + k]:
                        factor = multiply_add(0, -factor, inverse, prime)
                        push_triplet(&found.lower, rows[i], k, factor)
        finally:
            free(matrix)
        self.rank = size
        self._keep(&found.lower, &found.upper, found.position, found.updated)
        return True

    cdef int _keep(self, Triplets* lower, Triplets* upper, int* rows, int* cols) except -1:
        """The last two arguments are scratch space."""
        _renumber(lower, self.order, self.rank, rows, cols)
        _renumber(upper, self.order, self.rank, rows, cols)
        sort_rows(&self.forward[0], self.rank, lower, False)
        sort_rows(&self.backward[0], self.rank, upper, False)
        sort_rows(&self.forward[1], self.rank, upper, True)
        return sort_rows(&self.backward[1], self.rank, lower, True)

    def __dealloc__(self):
        for side in range(2):
            free(self.order[side])
            free_rows(&self.forward[side])
            free_rows(&self.backward[side])
        free_triplets(&self.updates.heads)
        free_triplets(&self.updates.entries)
        free(self.inverse_pivot)
        free(self.work)

    @property
    def nonsingular(self):
        return self.forward[0].start != NULL

    @property
    def pivots(self):
        """The row and column of each pivot, before any update."""
        return [(self.order[0][k], self.order[1][k]) for k in range(self.factored)]

    def add_row(self, dict entries):
        """Add a row, and a column that has a one in it and nothing else."""
        cdef int64_t* row = self.spread(entries, self.rank + 1)
        try:
            row[self.rank] = 1
            add_update(&self.updates, self.rank, row, self.rank + 1, True, self.prime)
            self.rank += 1
        finally:
            free(row)

    def replace_column(self, int place, dict entries):
        """False, and nothing changes, if the matrix would be singular modulo the prime."""
        cdef int64_t* column = self.spread(entries, 2 * self.rank)
        cdef int64_t* solved = column + self.rank
        try:
            self.solve(column, solved, False)
            if not (0 <= place < self.rank and solved[place]):
                return False
            add_update(&self.updates, place, solved, self.rank, False, self.prime)
            return True
        finally:
            free(column)

    cdef int64_t* spread(self, dict entries, int size) except NULL:
        """A new dense array of their residues."""
        cdef int64_t* dense
        if not self.nonsingular or set(entries).difference(range(self.rank)):
            raise ValueError("only a nonsingular matrix can be updated, and only within its size")
        residues = {k: entry % <object>self.prime for k, entry in entries.items()}
        dense = <int64_t*>allocate(size, sizeof(int64_t))
        for k, entry in residues.items():
            dense[<int>k] = entry
        return dense

    cdef void solve(self, int64_t* rhs, int64_t* solution, bint transposed) noexcept nogil:
        """It may overwrite `rhs`."""
        cdef int* equation = self.order[<int>transposed]
        cdef int* unknown = self.order[1 - transposed]
        cdef SparseRows* forward = &self.forward[<int>transposed]
        cdef SparseRows* backward = &self.backward[<int>transposed]
        cdef int64_t* work = self.work
        cdef int64_t scaled, prime = self.prime
        cdef int k
        if transposed:
            undo_updates(&self.updates, rhs, True, prime)
        for k in range(self.factored):
            work[k] = residue(add_row_product(wide_from(rhs[equation[k]]), forward, k, work), prime)
        for k in range(self.factored - 1, -1, -1):
            scaled = multiply_add(0, work[k], self.inverse_pivot[k], prime)
            work[k] = residue(add_row_product(wide_from(scaled), backward, k, work), prime)
            solution[unknown[k]] = work[k]
        for k in range(self.factored, self.rank):
            solution[k] = rhs[k]
        if not transposed:
            undo_updates(&self.updates, solution, False, prime)


cdef void _renumber(
    Triplets* entries, int** order, int size, int* row_step, int* col_step
) noexcept:
    """Number the rows and columns in pivot order. The last two arguments are scratch space."""
    cdef int k
    for k in range(size):
        row_step[order[0][k]] = k
        col_step[order[1][k]] = k
    for k in range(entries.size):
        entries.row[k] = row_step[entries.row[k]]
        entries.col[k] = col_step[entries.col[k]]
