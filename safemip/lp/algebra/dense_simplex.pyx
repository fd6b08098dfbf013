"""The simplex method on a whole tableau of integers, for tiny LPs. Callers check what comes back.

Row `i` of the tableau says that `determinant` times a basic variable is a combination of the
nonbasic ones, and a last row says the same of the objective. Every entry is a minor of the matrix,
so the divisions of a pivot are exact (Edmonds). A row's variable is its activity times its scale.
The tableau depends on no bound, and so serves the next solve as it is.
"""

import numpy as np

from safemip.bounds import float_lp
from safemip.lp.integer_matrix cimport IntegerMatrix
from safemip.lp.loops cimport place_in, same_length, split
from safemip.lp.vector cimport Vector, vector
from safemip.model.outcome import Status

cdef enum:
    MOST_VARIABLES = 64
    MOST_WORK = 800  # for a pivot, in operations on short entries
    SHORT_BITS = 300
    MOST_BOUND_BITS = 2000
    PIVOTS_BEFORE_BLAND = 60
    MOST_PIVOTS = 200
    MOST_LOST = 2  # rows, each of which may cost pivots that a new tableau does not need

TINY = MOST_VARIABLES

cdef int AT_LOWER = float_lp.AT_LOWER, BASIC = float_lp.BASIC
cdef int AT_UPPER = float_lp.AT_UPPER, AT_ZERO = float_lp.AT_ZERO
cdef object OPTIMAL = Status.OPTIMAL, INFEASIBLE = Status.INFEASIBLE, UNBOUNDED = Status.UNBOUNDED
cdef object frombuffer = np.frombuffer, INT8 = np.dtype(np.int8)


def is_tiny(IntegerMatrix matrix not None):
    """Whether a whole tableau is quicker than floats would be."""
    cdef Py_ssize_t i, bits = 0, height = matrix.num_rows, width = matrix.num_cols
    if height + width > MOST_VARIABLES:
        return False
    for i in range(height):
        coefs, scale = matrix.row(i)
        bits = max(bits, <Py_ssize_t>scale.bit_length())
        for coef in <list>coefs:
            bits = max(bits, <Py_ssize_t>coef.bit_length())
    bits = min(bits, 1 << 16) * min(height, width)
    return (height + 1) * width * (SHORT_BITS**2 + bits * bits) <= MOST_WORK * SHORT_BITS**2


cdef class DenseSimplex:
    cdef readonly int pivots  # of the last solve
    cdef int height, width
    cdef list table, scales, cost
    cdef object determinant
    cdef int head[MOST_VARIABLES]  # the variable of each row
    cdef int tail[MOST_VARIABLES]  # and of each column
    cdef char status[MOST_VARIABLES]
    # Of a solve: bounds times `unit`, and values times `unit * determinant`.
    cdef list lower, upper, values
    cdef list placed  # the nonbasic values from which `values` were found
    cdef Vector duals  # for the cost's numerators
    cdef object unit
    cdef object packed, basis  # the last statuses that were returned

    def __init__(self, IntegerMatrix matrix not None, start):
        """It takes as much of the basis `start` as is independent."""
        cdef int i, j, k
        cdef list row, cols, coefs
        self.height, self.width = matrix.num_rows, matrix.num_cols
        if self.height + self.width > MOST_VARIABLES:
            raise ValueError("the LP is not tiny")
        self.table, self.scales, self.determinant = [], [], 1
        for i in range(self.height):
            row, cols = [0] * self.width, matrix.row_cols[i]
            coefs, scale = matrix.row(i)
            for k in range(same_length(cols, coefs)):
                row[place_in(cols[k], self.width)] = coefs[k]
            self.table.append(row)
            self.scales.append(scale)
            self.head[i], self.status[self.width + i] = self.width + i, BASIC
        for j in range(self.width):
            self.tail[j], self.status[j] = j, AT_LOWER
        if start is not None:
            self.install(start.tolist())

    cdef int install(self, list start) except -1:
        cdef int i, j
        if len(start) != self.height + self.width:
            raise ValueError("a basis has a status for each variable")
        for j in range(self.width):
            if start[j] == AT_UPPER:
                self.status[j] = AT_UPPER
            for i in range(self.height if start[j] == BASIC else 0):
                if start[self.head[i]] != BASIC and self.entry(i, j):
                    self.pivot(i, j, AT_UPPER if start[self.head[i]] == AT_UPPER else AT_LOWER)
                    break
        return 0

    def follow(self, IntegerMatrix matrix not None):
        """After a solve, go to a matrix that has lost or gained a few rows. False uses it up."""
        cdef int i, j, width = self.width
        cdef list cols, coefs, row, places = list(range(width)) + [-1] * self.height
        if matrix.num_cols != width or matrix.num_rows + width > MOST_VARIABLES:
            return False
        cdef list added = [i for i in range(matrix.num_rows) if matrix.sources[i] < 0]
        for i in range(matrix.num_rows):
            if matrix.sources[i] >= 0:
                places[width + place_in(matrix.sources[i], self.height)] = width + i
        cdef int lost = places.count(-1)
        are_distinct = self.height - lost + len(added) == matrix.num_rows
        if lost > MOST_LOST or not are_distinct or self.cost is None:
            return False
        if lost and not self.make_basic(places):
            return False
        self.renumber(places)
        self.scales = [matrix.row(i)[1] for i in range(matrix.num_rows)]
        for i in added:
            row, cols, coefs = [0] * width, matrix.row_cols[i], matrix.row(i)[0]
            for j in range(same_length(cols, coefs)):
                row[place_in(cols[j], width)] = coefs[j]
            self.table.insert(self.height, self.in_nonbasic_terms(row))
            self.head[self.height], self.status[width + i] = width + i, BASIC
            self.height += 1
        self.values = self.duals = None
        return True

    cdef bint make_basic(self, list places) except -1:
        """Each variable without a place loses its bounds, and enters by a primal step."""
        cdef int i, j
        for i in range(self.height):
            if places[self.head[i]] < 0:
                self.lower[self.head[i]] = self.upper[self.head[i]] = None
        for j in range(self.width):
            if places[self.tail[j]] < 0:
                self.find_values()
                self.lower[self.tail[j]] = self.upper[self.tail[j]] = None
                if not self.primal_step(j):
                    return False
        return True

    cdef int renumber(self, list places) except -1:
        """The rows of the basic variables that have no place go."""
        cdef bytes old = self.status[: self.height + self.width]
        cdef int i, k, kept = 0
        for k in range(len(places)):
            if places[k] >= 0:
                self.status[<int>places[k]] = old[k]
        for k in range(self.width):
            self.tail[k] = places[self.tail[k]]
        for i in range(self.height):
            if (k := places[self.head[i]]) >= 0:
                self.head[kept], self.table[kept] = k, self.table[i]
                kept += 1
        del self.table[kept : self.height]
        self.height = kept
        return 0

    cdef inline object entry(self, int i, int j):
        return (<list>self.table[i])[j]

    def solve(self, lp):
        """A status, the basis, the point, and the duals, Farkas multipliers or ray.

        `None` if it gives up. The matrix of `lp` is the one that the tableau was made of.
        """
        cdef Vector cost = lp.cost
        cdef int i, j, side
        if not self.take_bounds(lp.lower, lp.upper):
            return None
        if cost.numerators != self.cost:
            self.table[self.height :] = [self.in_nonbasic_terms(cost.numerators)]
            self.cost, self.duals = cost.numerators, None
        # The dual method follows the costs only from a dual feasible basis.
        cdef bint is_priced = self.place_on_bounds()
        for self.pivots in range(MOST_PIVOTS):
            self.find_values()
            if (i := self.most_violated(&side)) >= 0:
                if (j := self.dual_ratio_test(i, side, is_priced)) < 0:
                    return self.answer(INFEASIBLE, self.farkas(i, side))
                self.pivot(i, j, side)
            elif (j := self.most_improving()) < 0:
                if self.duals is None:
                    self.duals = self.on_rows(self.height)
                y = vector(self.duals.numerators, self.determinant * cost.denominator)
                return self.answer(OPTIMAL, y)
            elif not self.primal_step(j):
                return self.answer(UNBOUNDED, self.ray(j))
        return None

    cdef bint take_bounds(self, list lower, list upper) except -1:
        cdef list numerators, bounds = lower + upper
        cdef int k, taken = 0, count = self.height + self.width
        if same_length(lower, upper) != count:
            raise ValueError("the LP has another shape")
        numerators, self.unit = split([bound for bound in bounds if bound is not None])
        for k in range(2 * count):
            if bounds[k] is not None:
                bounds[k] = bound = numerators[taken]
                taken += 1
                if bound and bound.bit_length() > MOST_BOUND_BITS:
                    return False
                if bound and k % count >= self.width:
                    bounds[k] = bound * self.scales[k % count - self.width]
        self.lower, self.upper = bounds[:count], bounds[count:]
        return True

    cdef list in_nonbasic_terms(self, list form):
        cdef int i, j
        cdef list source, row = [0] * self.width
        same_length(form, row)
        for j in range(self.width):
            if self.tail[j] < self.width:
                row[j] = form[self.tail[j]] * self.determinant
        for i in range(self.height):
            if self.head[i] < self.width and (weight := form[self.head[i]]):
                source = self.table[i]
                for j in range(self.width):
                    row[j] += weight * source[j]
        return row

    cdef bint place_on_bounds(self) except -1:
        """Each nonbasic variable on the bound that its cost prefers. True if all have that one."""
        cdef int j, k
        for j in range(self.width):
            k, rate = self.tail[j], self.entry(self.height, j)
            if self.upper[k] is None:
                self.status[k] = AT_ZERO if self.lower[k] is None else AT_LOWER
            elif self.lower[k] is None or (rate < 0 if rate else self.status[k] == AT_UPPER):
                self.status[k] = AT_UPPER
            else:
                self.status[k] = AT_LOWER
        return self.most_improving() < 0

    cdef inline object nonbasic_value(self, int k):
        if self.status[k] == AT_ZERO:
            return 0
        return self.upper[k] if self.status[k] == AT_UPPER else self.lower[k]

    cdef int find_values(self) except -1:
        cdef int i, j
        if self.values is None:
            self.values, self.placed = [0] * self.height, [0] * self.width
        for j in range(self.width):
            if (value := self.nonbasic_value(self.tail[j])) != self.placed[j]:
                step, self.placed[j] = value - self.placed[j], value
                for i in range(self.height):
                    self.values[i] += self.entry(i, j) * step
        return 0

    cdef inline bint can_move(self, int k, bint upwards) except -1:
        if self.status[k] == AT_ZERO:
            return True
        return self.status[k] == (AT_LOWER if upwards else AT_UPPER) and (
            self.lower[k] is None or self.upper[k] is None or self.lower[k] != self.upper[k]
        )

    cdef inline bint prefers(self, int k, merit, int best_k, best_merit) except -1:
        return k < best_k if self.pivots >= PIVOTS_BEFORE_BLAND else merit > best_merit

    cdef inline object room(self, int i, bound):
        return bound * self.determinant - self.values[i] if bound else -self.values[i]

    cdef int most_violated(self, int* side) except -2:
        cdef int i, k, passed, best = -1
        cdef object worst = 0
        for i in range(self.height):
            k = self.head[i]
            if self.lower[k] is not None and (miss := self.room(i, self.lower[k])) > 0:
                passed = AT_LOWER
            elif self.upper[k] is not None and (miss := self.room(i, self.upper[k])) < 0:
                passed, miss = AT_UPPER, -miss
            else:
                continue
            if k >= self.width:
                miss //= self.scales[k - self.width]
            if best < 0 or self.prefers(k, miss, self.head[best], worst):
                best, worst, side[0] = i, miss, passed
        return best

    cdef int most_improving(self) except -2:
        cdef int j, k, best = -1
        cdef object steepest = 0
        for j in range(self.width):
            k, rate = self.tail[j], self.entry(self.height, j)
            if rate and self.can_move(k, rate < 0):
                rate = abs(rate) * self.scales[k - self.width] if k >= self.width else abs(rate)
                if best < 0 or self.prefers(k, rate, self.tail[best], steepest):
                    best, steepest = j, rate
        return best

    cdef int dual_ratio_test(self, int i, int side, bint is_priced) except -2:
        cdef int j, best = -1
        cdef object least = 0, divisor = 1
        for j in range(self.width):
            rate = self.entry(i, j)
            if rate and self.can_move(self.tail[j], (rate > 0) == (side == AT_LOWER)):
                price, rate = abs(self.entry(self.height, j)) if is_priced else 0, abs(rate)
                excess = price * divisor - least * rate
                if best < 0 or excess < 0 or (not excess and self.tail[j] < self.tail[best]):
                    best, least, divisor = j, price, rate
        return best

    cdef bint primal_step(self, int j) except -1:
        """False if no bound stops it."""
        cdef int i, k = self.tail[j], best = -1, side = AT_LOWER
        cdef bint rises, upwards = self.entry(self.height, j) < 0
        cdef object least = None, divisor = 1
        if self.lower[k] is not None and self.upper[k] is not None:
            least = self.upper[k] - self.lower[k]
        for i in range(self.height):
            rate = self.entry(i, j)
            rises = (rate > 0) == upwards
            bound = self.upper[self.head[i]] if rises else self.lower[self.head[i]]
            if rate and bound is not None:
                room, rate = abs(self.room(i, bound)), abs(rate)
                excess = -1 if least is None else room * divisor - least * rate
                if excess < 0 or (not excess and best >= 0 and self.head[i] < self.head[best]):
                    best, least, divisor, side = i, room, rate, AT_UPPER if rises else AT_LOWER
        if best >= 0:
            self.pivot(best, j, side)
        elif least is not None:
            self.status[k] = AT_UPPER if upwards else AT_LOWER
        return least is not None

    cdef int pivot(self, int r, int c, int side) except -1:
        cdef list row, source = self.table[r]
        cdef int i, j
        cdef bint is_negative = source[c] < 0
        last, pivot = self.determinant, abs(source[c])
        # The pivot row solved for the entering variable, over the new determinant.
        source[c] = -last
        if not is_negative:
            source = self.table[r] = [-entry for entry in source]
        for i in range(len(self.table)):
            if i != r:
                row = self.table[i]
                factor, row[c] = row[c], 0
                for j in range(self.width):
                    row[j] = (pivot * row[j] + factor * source[j]) // last
        self.determinant, self.values, self.duals = pivot, None, None
        self.status[self.head[r]], self.status[self.tail[c]] = side, BASIC
        self.head[r], self.tail[c] = self.tail[c], self.head[r]
        return 0

    cdef Vector on_rows(self, int i):
        """The weights that a line of the tableau has on the activities."""
        cdef list y = [0] * self.height
        cdef int j, k
        for j in range(self.width):
            if (k := self.tail[j] - self.width) >= 0:
                y[k] = self.entry(i, j) * self.scales[k]
        return vector(y, self.determinant)

    cdef Vector farkas(self, int i, int side):
        cdef Vector y = self.on_rows(i)
        cdef int k = self.head[i] - self.width
        if k >= 0:
            y.numerators[k] = -self.determinant * self.scales[k]
        return -y if side == AT_LOWER else y

    cdef Vector on_columns(self, list basic, list nonbasic, denominator):
        cdef list x = [0] * self.width
        cdef int k
        for k in range(self.height):
            if self.head[k] < self.width:
                x[self.head[k]] = basic[k]
        for k in range(self.width):
            if self.tail[k] < self.width and nonbasic[k]:
                x[self.tail[k]] = nonbasic[k] * self.determinant
        return vector(x, self.determinant * denominator)

    cdef Vector ray(self, int j):
        cdef int i
        cdef list unit = [0] * self.width
        unit[j] = 1
        cdef Vector ray = self.on_columns([self.entry(i, j) for i in range(self.height)], unit, 1)
        return ray if self.entry(self.height, j) < 0 else -ray

    cdef tuple answer(self, status, Vector proof):
        if (packed := self.status[: self.height + self.width]) != self.packed:
            self.packed, self.basis = packed, frombuffer(packed, INT8)
        return status, self.basis, self.on_columns(self.values, self.placed, self.unit), proof
