"""The choice of the pooled cuts that enter the LP."""

from libc.math cimport sqrt

from safemip.bounds.readonly cimport row_size
from safemip.search.cuts.judge.sparse_vector cimport add, clear
from safemip.search.cuts.separators.vertex cimport Variable

cdef double MAX_COSINE = 0.5
cdef double LEAST_EFFICACY = 1e-5
cdef double LEAST_RELATIVE_SCORE = 0.01


cdef class Selection:
    def __cinit__(self, Vertex vertex):
        self.vertex = vertex
        self.scattered = Vector(vertex.columns)

    cdef list select(self, RowsView cuts, int most_cuts, int most_entries):
        """The ids of the best cuts that point in different directions."""
        cdef int row
        cdef double score
        cdef list ranking = [], chosen = []
        for row in range(cuts.count):
            score = self.score(cuts, row)
            if score > 0:
                ranking.append((-score, row))
        ranking.sort()
        cdef double typical = ranking[len(ranking) // 10][0] if ranking else 0
        for score, row in ranking:
            if len(chosen) >= most_cuts or score > LEAST_RELATIVE_SCORE * typical:
                break
            if row_size(cuts, row) <= most_entries and not self.is_parallel(cuts, row, chosen):
                chosen.append(row)
                most_entries -= row_size(cuts, row)
        return [cuts.id[row] for row in chosen]

    cdef double score(self, RowsView cuts, int row) noexcept:
        """The distance that the cut moves the vertex, discounted for density. Zero if none.

        Columns that sit at the bound which the cut pushes them against cannot help to meet it, and
        are left out of its norm.
        """
        cdef Variable* column
        cdef double value, violation = cuts.lhs[row], squares = 0, movable_squares = 0
        cdef int k, movable = 0
        for k in range(cuts.start[row], cuts.start[row + 1]):
            column, value = &self.vertex.variables[cuts.index[k]], cuts.value[k]
            violation -= value * column.value
            squares += value * value
            if (column.upper - column.value if value > 0 else column.value - column.lower) > 1e-6:
                movable_squares += value * value
                movable += 1
        self.vertex.work += 4 * row_size(cuts, row) + 100
        if not violation > LEAST_EFFICACY * sqrt(squares):
            return 0
        if movable == 0:
            return violation / sqrt(squares) if squares > 0 else 0
        return violation / sqrt(movable_squares * movable)

    cdef bint is_parallel(self, RowsView cuts, int row, list chosen) except -1:
        cdef double* own = self.scattered.value
        cdef double product, squares, own_squares = 0
        cdef int k, other
        clear(self.scattered)
        for k in range(cuts.start[row], cuts.start[row + 1]):
            add(self.scattered, cuts.index[k], cuts.value[k])
            own_squares += cuts.value[k] * cuts.value[k]
        for other in chosen:
            product = squares = 0
            for k in range(cuts.start[other], cuts.start[other + 1]):
                product += cuts.value[k] * own[cuts.index[k]]
                squares += cuts.value[k] * cuts.value[k]
            self.vertex.work += row_size(cuts, other) + 5
            if product > 0 and product * product > MAX_COSINE * MAX_COSINE * squares * own_squares:
                return True
        return False
