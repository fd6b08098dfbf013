"""Where a float cut gets whole coefficients of a modest range, its proof, and a place in the pool.

Every right side that reaches the pool is the prover's.
"""

from libc.math cimport INFINITY, ceil, copysign, fabs, floor, frexp, ldexp, sqrt

from safemip.search.cuts.judge.cut_prover cimport DOWN, UP
from safemip.search.cuts.separators.snapping cimport clearing_factor, greatest_divisor, nearest
from safemip.search.cuts.judge.sparse_vector cimport add, assign, clear
from safemip.search.cuts.separators.vertex cimport Variable, is_fixed
from safemip.search.views.node_view cimport NodeView

cdef double LEAST_EFFICACY = 2e-5
cdef double NOISE = 1e-11  # like the next, relative to the largest coefficient
cdef double SMALLEST = 1e-6
cdef int FINE_BITS = 30  # of the largest coefficient, when there is no natural unit
cdef double LARGEST_NATURAL = 1e8
# A proof grows with the digits of a cut, and shrinks with the room that the cut leaves it.
cdef double COARSE = 0.0005  # a unit, relative to a coefficient or to the violation
cdef double GIVEN_UP = 2e-5  # of the violation
cdef int LONG = 60  # coefficients; a shorter cut costs little, and is more often exact


cdef class Workshop:
    def __cinit__(self, NodeView node, CutProver prover):
        cdef Vertex vertex = Vertex(node.root, node.model_rows)
        self.vertex = vertex
        self.prover = prover
        self.simplex = node.simplex
        self.longest_cut = 300 + vertex.columns // 7
        self.whole = Vector(vertex.columns)
        self.form = Vector(vertex.columns)
        self.proven = Vector(vertex.columns)

    cdef bint finish(self, Vector cut, double rhs) except -1:
        """Submit a cut near `cut'x >= rhs`, whose premises the prover holds. `cut` is spent."""
        cdef int exponent
        cdef double unit, finest, largest = self.thin_out(cut, rhs)
        if not 0 < largest < INFINITY:
            return False
        unit = self.natural_unit(cut, rhs, largest)
        if not (
            unit > 0 and self.round_to(cut, unit, 0) and self.prover.conclude(self.whole, unit)
        ):
            frexp(largest, &exponent)
            finest = unit = ldexp(1, exponent - FINE_BITS)
            is_costly = self.prover.is_logging() and nonzeros(cut) >= LONG
            if is_costly:
                unit = max(finest, coarsest_unit(self, cut, rhs))
            if not (self.round_to(cut, unit, finest) and self.prover.conclude(self.whole, unit)):
                return False
            if is_costly:
                self.prover.give_up(GIVEN_UP * violation(self, cut, rhs) / unit)
        self.tighten()
        return self.submit()

    cdef bint submit(self) except -1:
        """Pool the prover's last conclusion if it cuts the vertex off."""
        cdef double rhs = self.prover.last_conclusion(self.proven)
        if not self.efficacy(self.proven, rhs) > LEAST_EFFICACY:
            return False
        self.prover.submit(self.origin)
        self.submitted += 1
        return True

    cdef double efficacy(self, Vector cut, double rhs) noexcept:
        cdef double squares = 0
        cdef int column
        for column in cut.index[: cut.count]:
            rhs -= cut.value[column] * self.vertex.variables[column].value
            squares += cut.value[column] * cut.value[column]
        return rhs / sqrt(squares) if squares > 0 else 0

    cdef double thin_out(self, Vector cut, double rhs) noexcept:
        """Remove fixed columns and tiny coefficients. Returns the largest coefficient."""
        cdef Variable* variable
        cdef double value, loss, largest = 0, violation = rhs
        cdef int column
        self.vertex.work += 40 * cut.count
        for column in cut.index[: cut.count]:
            variable = &self.vertex.variables[column]
            violation -= cut.value[column] * variable.value
            if is_fixed(variable):
                cut.value[column] = 0
            largest = max(largest, fabs(cut.value[column]))
        for column in cut.index[: cut.count]:
            variable, value = &self.vertex.variables[column], cut.value[column]
            if fabs(value) < SMALLEST * largest:
                loss = value * ((variable.upper if value > 0 else variable.lower) - variable.value)
                if fabs(value) <= NOISE * largest or loss <= 0.01 * violation:
                    cut.value[column] = 0
                else:
                    cut.value[column] = copysign(SMALLEST * largest, value)
        return largest if violation > 0 else 0

    cdef double natural_unit(self, Vector cut, double rhs, double largest) noexcept:
        """A number of which every coefficient is a small multiple, or zero."""
        cdef double value, divisor = 0, smallest = largest, factor = 1
        cdef bint whole = largest < 1e15, mixed = False
        cdef int column
        for column in cut.index[: cut.count]:
            value = fabs(cut.value[column])
            if value != 0:
                smallest = min(smallest, value)
                mixed = mixed or not self.vertex.variables[column].integer
                whole = whole and value == floor(value)
                if whole and divisor != 1:
                    divisor = greatest_divisor(value, divisor)
        if whole and mixed and rhs == floor(rhs):
            divisor = greatest_divisor(rhs, divisor)
        if whole and largest <= LARGEST_NATURAL * divisor:
            return divisor
        for column in cut.index[: cut.count]:
            if factor > 0 and cut.value[column] != 0:
                factor = clearing_factor(factor, cut.value[column] / smallest, 1e4)
        return smallest / factor if 0 < factor * largest <= LARGEST_NATURAL * smallest else 0

    cdef bint round_to(self, Vector cut, double unit, double finest) noexcept:
        """Set `whole` to about `cut / unit`, such that the prover needs no infinite bound.

        A natural unit, which has no `finest`, is too large to be given away for that.
        """
        cdef bint fine = finest > 0
        cdef const int* touched
        cdef Variable* variable
        cdef double value, whole, least, most, smallest = ceil(ldexp(SMALLEST, FINE_BITS) * finest / unit)
        cdef int k, column, count = self.prover.touch(cut, &touched)
        clear(self.whole)
        for k in range(count):
            column = touched[k]
            variable, value = &self.vertex.variables[column], cut.value[column] / unit
            whole = nearest(value)
            if fine and fabs(value - whole) > 1e-4:
                if variable.value - variable.lower <= variable.upper - variable.value:
                    whole = ceil(value)
                else:
                    whole = floor(value)
            least, most = self.prover.admissible(column)
            if not least <= whole * unit <= most:
                if not fine or least > most:
                    return False
                whole = ceil(least / unit) if whole * unit < least else floor(most / unit)
                if 0 < fabs(whole) < smallest / 2:
                    whole = copysign(smallest, whole)
            if not fabs(whole) <= ldexp(2, FINE_BITS):
                return False
            if whole != 0:
                add(self.whole, column, whole)
        return self.whole.count <= self.longest_cut

    cdef int tighten(self) except -1:
        """Shrink the coefficients of integer columns that meet the cut alone with one step.

        With all columns counted from their worst bound, the cut asks for `need`. The split is on
        whether any of the large columns leaves its bound.
        """
        cdef CutProver prover = self.prover
        cdef Vector cut = self.proven
        cdef Variable* variable
        cdef double value, sign, need = prover.last_conclusion(cut), largest = 0, threshold = 0
        cdef int column
        for column in cut.index[: cut.count]:
            variable, value = &self.vertex.variables[column], cut.value[column]
            need -= value * (variable.lower if value > 0 else variable.upper)
            if variable.integer:
                largest = max(largest, fabs(value))
        need = ceil(need)
        if not 1e-4 * largest < need < largest - 1e-6 * largest:
            return 0
        assign(self.whole, cut)
        clear(self.form)
        for column in cut.index[: cut.count]:
            variable, value = &self.vertex.variables[column], cut.value[column]
            if variable.integer and fabs(value) > need:
                sign = copysign(1, value)
                add(self.form, column, sign)
                threshold += sign * (variable.lower if value > 0 else variable.upper)
                self.whole.value[column] = sign * need
        prover.begin_split(self.form, threshold)
        prover.weigh_split(UP, need)
        prover.weigh_proven(DOWN, 1)
        prover.weigh_split(DOWN, largest - need)
        prover.conclude(self.whole, 1)
        return 0


cdef int nonzeros(Vector cut) noexcept:
    cdef int column, count = 0
    for column in cut.index[: cut.count]:
        count += cut.value[column] != 0
    return count


cdef double violation(Workshop self, Vector cut, double rhs) noexcept:
    cdef int column
    for column in cut.index[: cut.count]:
        rhs -= cut.value[column] * self.vertex.variables[column].value
    return rhs


cdef double coarsest_unit(Workshop self, Vector cut, double rhs) except? -1:
    """A power of two whose multiples stay near the cut, at the vertex and over the box."""
    cdef const int* touched
    cdef Variable* variable
    cdef double depth = violation(self, cut, rhs), unit = INFINITY, distances = 0
    cdef int column, exponent, count = self.prover.touch(cut, &touched)
    for column in touched[:count]:
        variable = &self.vertex.variables[column]
        if cut.value[column] != 0:
            unit = min(unit, max(fabs(cut.value[column]), depth / (variable.upper - variable.lower)))
        if cut.value[column] != 0 or variable.upper - variable.lower == INFINITY:
            distances += min(variable.value - variable.lower, variable.upper - variable.value)
    unit = COARSE * min(unit, depth / max(distances, 1e-9))
    frexp(unit, &exponent)
    return ldexp(1, exponent) if 0 < unit < INFINITY else 0
