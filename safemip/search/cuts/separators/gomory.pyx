"""Gomory mixed-integer cuts: roundings of the tableau rows of fractional basic variables."""

from libc.math cimport fabs, floor
from libc.stdlib cimport free

from safemip.runtime.memory cimport resize
from safemip.oracle.simplex cimport DualSimplex
from safemip.search.cuts.separators.mir cimport Mir
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.judge.sparse_vector cimport Vector, clear
from safemip.search.cuts.separators.vertex cimport Variable, add_identity
from safemip.search.cuts.separators.workshop cimport Workshop

cdef double LEAST_FRACTION = 0.005
cdef int MOST_ROWS = 200
cdef int MOST_FAILURES = 15  # in a row
cdef double NOISE = 1e-10


cdef class GomorySeparator(Separator):
    name = "gomory"

    cdef Mir mir
    cdef int* index
    cdef double* weight

    def __cinit__(self, Workshop workshop):
        self.mir = Mir(workshop)

    def __dealloc__(self):
        free(self.index)
        free(self.weight)

    cdef int separate(self) except -1:
        cdef DualSimplex simplex = self.workshop.simplex
        cdef Vector equation = Vector(self.vertex.columns + self.vertex.rows.count)
        cdef Variable* activities = self.vertex.variables + self.vertex.columns
        cdef int position, k, count, failures = 0
        self.index = <int*> resize(self.index, simplex.rows, sizeof(int))
        self.weight = <double*> resize(self.weight, simplex.rows, sizeof(double))
        self.mir.prepare()
        for _, position in self.ranking(simplex)[:MOST_ROWS]:
            if failures == MOST_FAILURES or not self.may_go_on():
                break
            count = simplex.basis_inverse_row(position, self.index, self.weight)
            clear(equation)
            for k in range(count):
                if fabs(self.weight[k]) * activities[self.index[k]].length > NOISE:
                    add_identity(self.vertex, equation, self.index[k], self.weight[k])
            failures = 0 if self.mir.separate(equation, True) else failures + 1
        return 0

    cdef list ranking(self, DualSimplex simplex):
        """Basis positions, by the depth that their cut would have in the space of the slacks."""
        cdef Variable* activities = self.vertex.variables + self.vertex.columns
        cdef Variable* variable
        cdef double fraction, squares, size
        cdef int position, k, count
        cdef list fractional = [], ranking = [], norms = simplex.row_weights().tolist()
        cdef double share = (self.work_limit - self.vertex.work - self.workshop.prover.work) / 4
        cdef double limit = self.vertex.work + share
        for position in range(simplex.rows):
            variable = &self.vertex.variables[simplex.basic_variable(position)]
            fraction = variable.value - floor(variable.value)
            if variable.integer and LEAST_FRACTION < fraction < 1 - LEAST_FRACTION:
                depth = -fraction * (1 - fraction)
                fractional.append((depth / max(NOISE, norms[position]), depth, position))
        for _, fraction, position in sorted(fractional)[: 2 * MOST_ROWS]:
            if self.vertex.work > limit:
                break
            count = simplex.basis_inverse_row(position, self.index, self.weight)
            self.vertex.work += 60 * count + 2 * simplex.rows + 500
            squares = 0
            for k in range(count):
                size = self.weight[k] * activities[self.index[k]].length
                squares += size * size
            if squares > 0:
                ranking.append((fraction / squares, position))
        return sorted(ranking)
