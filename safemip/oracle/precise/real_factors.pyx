"""Solves with a basis: sparse LU factors, and an update in product form for each pivot since.

A basic variable has the position of its pivot's row, so each solve works in place.
"""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memset

from safemip.oracle.lu.triplets cimport free_rows, free_triplets, push_triplet, sort_rows
from safemip.oracle.precise.multiword cimport add_product, assign, multiply
from safemip.oracle.precise.real_dots cimport add_dot
from safemip.oracle.precise.real_lp cimport BASIC
from safemip.oracle.precise.reals cimport at, poll
from safemip.runtime.memory cimport allocate


@cython.final
cdef class RealFactors:
    def __cinit__(self, RealLp lp not None):
        self.lp, self.format, self.lu = lp, &lp.arithmetic.format, Elimination(lp)
        self.head = self.lu.head
        self.place = <int*>allocate(lp.size, sizeof(int))
        self.eta_values = Reals(lp.arithmetic, 0)
        self.eta_pivots = Reals(lp.arithmetic, MAX_UPDATES)

    def __dealloc__(self):
        self.release()
        free(self.place)
        free_triplets(&self.etas)

    cdef void release(self) noexcept:
        cdef int side
        for side in range(2):
            free_rows(&self.lower[side])
            free_rows(&self.upper[side])
        memset(self.lower, 0, 2 * sizeof(SparseRows))
        memset(self.upper, 0, 2 * sizeof(SparseRows))

    cdef int factorise(self, const signed char* status) except -1:
        """Returns 0 if the basis seems singular or the work runs out. Nothing may follow that."""
        cdef int rows = self.lp.num_rows, basic = 0, i, k, side
        self.lu.load(status)
        self.lu.run()
        for k in range(self.lp.size):
            basic += status[k] == BASIC
        if not basic == self.lu.rank == rows:
            return 0
        for i in range(rows):
            self.place[self.head[i]] = i
        for k in range(self.lu.upper.size):
            self.lu.upper.col[k] = self.place[self.lu.upper.col[k]]
        self.release()
        for side in range(2):
            sort_rows(&self.lower[side], rows, &self.lu.lower, side == 1)
            sort_rows(&self.upper[side], rows, &self.lu.upper, side == 1)
        self.updates = self.etas.size = self.eta_values.count = self.update_work = 0
        return 1

    cdef void sweep(self, Reals vector, SparseRows* triangle, bint backwards, bint divide) except *:
        cdef Reals values = self.lu.values
        cdef int* order = self.lu.order
        cdef int rows = self.lp.num_rows, step, i
        cdef Real* x
        for step in range(rows):
            i = order[rows - 1 - step if backwards else step]
            x = at(vector, i)
            poll(self.lp.arithmetic)
            add_dot(self.format, x, triangle, i, values.data, vector.data, -1)
            if divide and x.size:
                multiply(self.format, x, x, at(self.lu.inverse_pivot, i))
        self.format.work += rows

    cdef void solve(self, Reals vector) except *:
        cdef int64_t started
        cdef int update, k
        cdef Real* x
        self.sweep(vector, &self.lower[0], False, False)
        self.sweep(vector, &self.upper[0], True, True)
        started = self.format.work
        for update in range(self.updates):
            x = at(vector, self.update_position[update])
            poll(self.lp.arithmetic)
            if x.size:
                multiply(self.format, x, x, at(self.eta_pivots, update))
                for k in range(self.update_start[update], self.update_start[update + 1]):
                    add_product(
                        self.format, at(vector, self.etas.col[k]), at(self.eta_values, k), x, -1
                    )
        self.update_work += self.format.work - started

    cdef void solve_transposed(self, Reals vector) except *:
        cdef int64_t started = self.format.work
        cdef SparseRows etas
        cdef int update
        cdef Real* x
        etas.start, etas.index, etas.value = &self.update_start[0], self.etas.col, self.etas.value
        for update in range(self.updates - 1, -1, -1):
            x = at(vector, self.update_position[update])
            poll(self.lp.arithmetic)
            add_dot(self.format, x, &etas, update, self.eta_values.data, vector.data, -1)
            multiply(self.format, x, x, at(self.eta_pivots, update))
        self.update_work += self.format.work - started
        self.sweep(vector, &self.upper[1], False, True)
        self.sweep(vector, &self.lower[1], True, False)

    cdef int replace(self, int position, int variable, Reals column, const Real* inverse) except -1:
        """`column` is that of `variable`, solved, and `inverse` inverts its entry at `position`."""
        cdef Py_ssize_t slot
        cdef int i
        if self.updates == MAX_UPDATES:
            raise IndexError("the factors hold no more updates")
        assign(at(self.eta_pivots, self.updates), inverse)
        self.update_position[self.updates] = position
        for i in range(self.lp.num_rows):
            if at(column, i).size and i != position:
                slot = self.eta_values.grow()
                assign(at(self.eta_values, slot), at(column, i))
                push_triplet(&self.etas, self.updates, i, slot)
        self.updates += 1
        self.update_start[self.updates] = self.etas.size
        self.head[position], self.place[variable] = variable, position
        return 0
