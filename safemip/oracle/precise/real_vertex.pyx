"""A basis with its point and reduced costs, and the pivot that both simplex methods share."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MIN
from libc.stdlib cimport free

from safemip.oracle.precise.multiword cimport (
    add_product, assign, assign_word, bits_of, log_of, multiply, sign_of,
)
from safemip.oracle.precise.real_dots cimport add_dot
from safemip.oracle.precise.real_factors cimport MAX_UPDATES
from safemip.oracle.precise.real_lp cimport (
    AT_LOWER, AT_UPPER, AT_ZERO, BASIC, FIXED, HAS_LOWER, HAS_UPPER,
)
from safemip.oracle.precise.reals cimport at, poll
from safemip.runtime.memory cimport allocate


@cython.final
cdef class RealVertex:
    def __cinit__(self, RealLp lp not None):
        self.lp, self.bounds = lp, lp.bounds
        self.format, self.factors = &lp.arithmetic.format, RealFactors(lp)
        self.dormant = self.factors.lu.dormant
        self.cost, self.x = Reals(lp.arithmetic, lp.size), Reals(lp.arithmetic, lp.size)
        self.reduced, self.row = Reals(lp.arithmetic, lp.size), Reals(lp.arithmetic, lp.size)
        self.column = Reals(lp.arithmetic, lp.num_rows)
        self.vector, self.spare = Reals(lp.arithmetic, lp.num_rows), Reals(lp.arithmetic, 3)
        self.status = <signed char*>allocate(lp.size, sizeof(char))
        self.row_list = <int*>allocate(lp.size, sizeof(int))
        self.column_list = <int*>allocate(lp.num_rows, sizeof(int))
        self.excess = <double*>allocate(lp.num_rows, sizeof(double))

    def __dealloc__(self):
        free(self.status)
        free(self.row_list)
        free(self.column_list)
        free(self.excess)

    cdef int factorise(self) except -1:
        """Returns 0 if the basis seems singular or the work runs out."""
        cdef int64_t started = self.format.work
        cdef int regular = self.factors.factorise(self.status)
        self.factor_work = self.format.work - started
        return regular

    cdef bint is_stale(self) noexcept:
        """Whether the updates have cost as much as a fresh start would."""
        cdef int64_t solves = 40 * self.factors.lu.values.count + 10 * self.lp.entries.count
        return self.factors.updates == MAX_UPDATES or (
            self.factors.update_work > self.factor_work + solves
        )

    cdef void rest(self, int k, int side) noexcept:
        """Put a nonbasic variable on that side if it has one, and else where it can be."""
        cdef char kind = self.bounds.kind[k]
        if kind & HAS_UPPER and (side == AT_UPPER or not kind & HAS_LOWER):
            self.status[k] = AT_UPPER
            assign(at(self.x, k), at(self.bounds.upper, k))
        else:
            self.status[k] = AT_LOWER if kind & HAS_LOWER else AT_ZERO
            assign(at(self.x, k), at(self.bounds.lower, k))

    cdef void add_column(self, Reals vector, int k, const Real* weight, int sign) except *:
        cdef RealLp lp = self.lp
        cdef Real* entry
        cdef int e, i
        if weight.size:
            poll(lp.arithmetic)
            for e in range(lp.cols.start[k], lp.cols.start[k + 1]):
                i, entry = lp.cols.index[e], at(lp.entries, lp.cols.value[e])
                if not self.dormant[i]:
                    add_product(self.format, at(vector, i), entry, weight, sign)

    cdef void compute_point(self) except *:
        cdef int k
        self.vector.clear()
        for k in range(self.lp.size):
            if self.status[k] == BASIC:
                at(self.x, k).size = 0
            else:
                self.rest(k, self.status[k])
                self.add_column(self.vector, k, at(self.x, k), -1)
        self.move_basics()

    cdef void move_basics(self) except *:
        """Add the solution for the right side in `vector` to the basic variables."""
        cdef Real* one = self.lp.arithmetic.one
        cdef int i
        self.factors.solve(self.vector)
        for i in range(self.lp.num_rows):
            add_product(self.format, at(self.x, self.factors.head[i]), at(self.vector, i), one, 1)
            self.measure(i)

    cdef bint evaluate(self) except -1:
        """Solve the basis for the true costs. False if that takes more precision."""
        cdef int k
        for k in range(self.lp.size):
            assign(at(self.cost, k), at(self.lp.cost, k))
        self.compute_point()
        self.compute_reduced_costs()
        return not self.is_noise()

    cdef bint is_noise(self) except -1:
        """Whether most of the point would be lost to errors in a quarter of the rows' bits."""
        cdef RealLp lp = self.lp
        cdef int64_t most, spared = 3 * self.format.trusted_bits // 2
        cdef int votes = 0, i, e
        cdef Real* x
        for i in range(lp.num_rows):
            most = INT64_MIN
            if self.status[lp.num_cols + i] != BASIC:
                for e in range(lp.rows.start[i], lp.rows.start[i + 1]):
                    x = at(self.x, lp.rows.index[e])
                    if x.size:
                        most = max(most, bits_of(x) + bits_of(at(lp.entries, lp.rows.value[e])))
            at(self.vector, i).size = 0
            if most > INT64_MIN:
                assign_word(at(self.vector, i), 256 + i * 157 % 256, most - spared - 9, 1)
        self.factors.solve(self.vector)
        for i in range(lp.num_rows):
            x = at(self.x, self.factors.head[i])
            if x.size and self.factors.head[i] < lp.num_cols:
                votes += 1 if log_of(at(self.vector, i)) > log_of(x) else -1
        return votes > 0

    cdef void compute_reduced_costs(self) except *:
        cdef RealLp lp = self.lp
        cdef int i, k
        for i in range(lp.num_rows):
            assign(at(self.vector, i), at(self.cost, self.factors.head[i]))
        self.factors.solve_transposed(self.vector)
        for k in range(lp.size):
            at(self.reduced, k).size = 0
            if self.status[k] != BASIC:
                assign(at(self.reduced, k), at(self.cost, k))
                self.price(at(self.reduced, k), k, -1)

    cdef void price(self, Real* z, int k, int sign) except *:
        """Add or subtract the product of `vector` and a variable's column."""
        add_dot(self.format, z, &self.lp.cols, k, self.lp.entries.data, self.vector.data, sign)
        poll(self.lp.arithmetic)

    cdef int gap(self, Real* z, int k, int side) noexcept:
        """Set `z` to a variable less its bound on that side, and return the sign."""
        cdef Real* bound = at(self.bounds.upper if side == AT_UPPER else self.bounds.lower, k)
        assign(z, at(self.x, k))
        add_product(self.format, z, bound, self.lp.arithmetic.one, -1)
        return sign_of(z)

    cdef int measure(self, int position) noexcept:
        """Note the excess of a basic variable, and return the side that it violates, or `BASIC`."""
        cdef int k = self.factors.head[position], side = BASIC
        cdef Real* distance = at(self.spare, 0)
        if self.dormant[position]:
            pass
        elif self.bounds.kind[k] & HAS_LOWER and self.gap(distance, k, AT_LOWER) < 0:
            side = AT_LOWER
        elif self.bounds.kind[k] & HAS_UPPER and self.gap(distance, k, AT_UPPER) > 0:
            side = AT_UPPER
        self.excess[position] = -INFINITY if side == BASIC else log_of(distance)
        return side

    cdef bint is_feasible(self) noexcept:
        cdef int i
        for i in range(self.lp.num_rows):
            if self.excess[i] > -INFINITY:
                return False
        return True

    cdef bint may_move(self, int k, int direction) noexcept:
        """Whether a nonbasic variable has room that way."""
        if self.bounds.kind[k] & FIXED:
            return False
        return self.status[k] != (AT_UPPER if direction > 0 else AT_LOWER)

    cdef bint is_improving(self, int k) noexcept:
        return at(self.reduced, k).size != 0 and self.may_move(k, -at(self.reduced, k).size)

    cdef void compute_column(self, int k) except *:
        cdef int i
        self.column.clear()
        self.add_column(self.column, k, self.lp.arithmetic.one, 1)
        self.factors.solve(self.column)
        self.column_count = 0
        for i in range(self.lp.num_rows):
            if at(self.column, i).size:
                self.column_list[self.column_count] = i
                self.column_count += 1

    cdef void compute_row(self, int position) except *:
        cdef RealLp lp = self.lp
        cdef int k
        self.row_count = 0
        self.vector.clear()
        assign(at(self.vector, position), lp.arithmetic.one)
        self.factors.solve_transposed(self.vector)
        for k in range(lp.size):
            at(self.row, k).size = 0
            if self.status[k] != BASIC and not lp.bounds.kind[k] & FIXED:
                self.price(at(self.row, k), k, 1)
                self.row_list[self.row_count] = k
                self.row_count += at(self.row, k).size != 0

    cdef bint is_accurate(self, int position, int entering) noexcept:
        """Whether the row and the column agree on the pivot. Rounding noise does not."""
        cdef Real* pivot = at(self.column, position)
        cdef Real* error = at(self.spare, 0)
        if not pivot.size:
            return False
        assign(error, at(self.row, entering))
        add_product(self.format, error, pivot, self.lp.arithmetic.one, -1)
        return not error.size or bits_of(error) < bits_of(pivot) - self.format.trusted_bits // 2

    cdef void step(self, int k, const Real* length) except *:
        """Move the nonbasic variable whose column was computed."""
        cdef int e, i
        if not length.size:
            return
        add_product(self.format, at(self.x, k), length, self.lp.arithmetic.one, 1)
        for e in range(self.column_count):
            i = self.column_list[e]
            add_product(
                self.format, at(self.x, self.factors.head[i]), at(self.column, i), length, -1
            )
            self.measure(i)
            poll(self.lp.arithmetic)

    cdef int exchange(self, int position, int entering, int side) except -1:
        """Pivot on the row and column that were computed. The leaving variable goes to `side`."""
        cdef int leaving = self.factors.head[position], e, k
        cdef Real* inverse = at(self.spare, 1)
        cdef Real* length = at(self.spare, 2)
        self.lp.arithmetic.invert(inverse, at(self.column, position))
        self.gap(length, leaving, side)
        multiply(self.format, length, length, inverse)
        self.step(entering, length)
        multiply(self.format, length, at(self.reduced, entering), inverse)
        for e in range(self.row_count):
            k = self.row_list[e]
            add_product(self.format, at(self.reduced, k), at(self.row, k), length, -1)
            poll(self.lp.arithmetic)
        assign(at(self.reduced, leaving), length)
        at(self.reduced, leaving).size *= -1
        at(self.reduced, entering).size = 0
        self.status[entering] = BASIC
        self.rest(leaving, side)
        self.factors.replace(position, entering, self.column, inverse)
        self.measure(position)
        return 0
