"""Complemented mixed-integer rounding of an equation, after Marchand and Wolsey.

Count every variable from one of its bounds, so that `sum a_j z_j >= b` with `z >= 0`. For a divisor
`d` let `r = b mod d`. The cut is `sum c_j z_j >= r * ceil(b / d)`, where

    c_j = r * floor(a_j / d) + min(a_j mod d, r)   on integers,   c_j = max(a_j, 0)   on the others.

It has no division, so whole data give a whole cut. It is the split cut for `p'z >= ceil(b / d)` or
not, where `p_j` is `a_j / d` rounded up if `a_j mod d > r` and down otherwise: the first case has
weight `r`, and the second has weight `d - r` beside the equation.

A variable bound is one more row in the equation, which trades a column for that row's slack.
"""

from libc.math cimport INFINITY, fabs, floor, isfinite, sqrt
from libc.stdlib cimport free

from safemip.runtime.memory cimport resize
from safemip.search.cuts.judge.cut_prover cimport DOWN, UP, CutProver
from safemip.search.cuts.separators.snapping cimport clearing_factor, nearest
from safemip.search.cuts.judge.sparse_vector cimport add, clear
from safemip.search.cuts.separators.vertex cimport (
    Variable, VariableBound, add_identity, add_row, is_fixed, slack
)

cdef enum:
    MOST_DIVISORS = 12
    MOST_FLIPS = 20

cdef double LEAST_EFFICACY = 1e-4
cdef double NEAR = 1e-6
cdef double NOISE = 1e-10
cdef double LEAST_REMAINDER = 1e-4  # relative to the divisor
cdef double LARGEST_FACTOR = 1e7


cdef class Mir:
    def __cinit__(self, Workshop workshop):
        self.workshop = workshop
        self.vertex = workshop.vertex
        self.cut = Vector(self.vertex.columns)
        self.form = Vector(self.vertex.columns)
        self.capacity = -1

    def __dealloc__(self):
        free(self.from_upper)
        free(self.terms)

    cdef int prepare(self) except -1:
        """Make room for the vertex's variables."""
        cdef int size = self.vertex.columns + self.vertex.rows.count
        if size > self.capacity:
            self.from_upper = <char*> resize(self.from_upper, size, sizeof(char))
            self.terms = <Term*> resize(self.terms, size, sizeof(Term))
            self.base = Vector(size)
            self.capacity = size
        return 0

    cdef int separate(self, Vector equation, bint tableau) except -1:
        """Round a sum of row identities. Returns the number of cuts.

        Its two directions give the same cuts unless they choose different bounds. If they do not,
        the one that keeps less of the slacks is the better guide to the cut's norm.
        """
        cdef double divisor
        cdef int side, found = 0
        cdef bint tied
        for side in range(2):
            tied = self.substitute(equation, 1 - 2 * side)
            if self.shift():
                if side == 0 and not tied and self.slack_balance > 0:
                    continue
                divisor = self.best_divisor(tableau)
                if divisor > 0:
                    found += self.build(self.make_whole(divisor))
            if not tied:
                break
        return found

    cdef bint substitute(self, Vector equation, double sign) noexcept:
        """Set `base` to the equation, with variable bounds where they are nearer than plain ones.

        At a tie, the choice is the bound that leaves the column out of the cut. Returns whether
        there was a tie.
        """
        cdef Vertex vertex = self.vertex
        cdef Vector base = self.base
        cdef Variable* variable
        cdef VariableBound* bound
        cdef double value, plain, down, up
        cdef bint upper, tied = False
        cdef int k, position
        clear(base)
        vertex.work += 25 * equation.count
        for position in equation.index[: equation.count]:
            if equation.value[position] != 0:
                add(base, position, sign * equation.value[position])
        for k in range(base.count):
            position = base.index[k]
            if position >= vertex.columns:
                continue
            variable, value = &vertex.variables[position], base.value[position]
            if fabs(value) < NOISE or (variable.integer and slack(variable) <= NEAR):
                continue
            down = min(variable.value - variable.lower, vertex.below[position].distance)
            up = min(variable.upper - variable.value, vertex.above[position].distance)
            upper = up < down if fabs(up - down) > NEAR else value > 0
            bound = &vertex.above[position] if upper else &vertex.below[position]
            plain = variable.upper - variable.value if upper else variable.value - variable.lower
            if is_fixed(variable):
                continue
            tied = tied or fabs(up - down) <= NEAR or fabs(bound.distance - plain) <= NEAR
            if bound.row < 0 or (variable.integer and bound.distance > NEAR):
                continue
            if bound.distance < plain - NEAR or (
                bound.distance <= plain + NEAR and upper == (value > 0)
            ):
                add_identity(vertex, base, bound.row, -value / bound.coefficient)
                base.value[position] = 0
        return tied

    cdef bint shift(self) noexcept:
        """Count each variable of `base` from its nearer bound. Fails if one has none."""
        cdef Variable* variable
        cdef Term term
        cdef double value, down, up
        cdef bint upper
        cdef int position
        self.count = self.off_bound = 0
        self.rhs = self.continuous_value = self.continuous_squares = self.slack_balance = 0
        for position in self.base.index[: self.base.count]:
            variable, value = &self.vertex.variables[position], self.base.value[position]
            down, up = variable.value - variable.lower, variable.upper - variable.value
            upper = up < down
            if not variable.integer and fabs(up - down) <= NEAR * variable.length:
                upper = value > 0
            self.from_upper[position] = upper
            if fabs(value) * variable.length < NOISE:
                continue
            self.rhs -= value * (variable.upper if upper else variable.lower)
            if is_fixed(variable):
                continue
            term = Term(
                position, -value if upper else value, max(0, up if upper else down),
                variable.upper - variable.lower, variable.length,
            )
            if position >= self.vertex.columns:
                self.slack_balance += term.coefficient * term.length
            if variable.integer:
                self.terms[self.count] = term
                if term.value > NEAR:
                    self.terms[self.count] = self.terms[self.off_bound]
                    self.terms[self.off_bound] = term
                    self.off_bound += 1
                self.count += 1
            elif term.coefficient > 0:
                self.continuous_value += term.coefficient * term.value
                self.continuous_squares += (value * term.length) * (value * term.length)
        return isfinite(self.rhs) and self.off_bound > 0

    cdef double best_divisor(self, bint tableau) noexcept:
        """Search divisors, then their halves, then complements. Zero if no cut is violated."""
        cdef double tried[MOST_DIVISORS]
        cdef double divisor, efficacy, best = 0, best_efficacy = LEAST_EFFICACY, largest = 0
        cdef int k, earlier, count = 0
        if tableau:
            tried[0] = 1
            count = 1
        for k in range(self.off_bound):
            divisor = fabs(self.terms[k].coefficient)
            for earlier in range(count):
                if fabs(tried[earlier] - divisor) <= NEAR * divisor:
                    break
            else:
                if count < MOST_DIVISORS - 1:
                    tried[count] = divisor
                    count += 1
        for k in range(self.count):
            largest = max(largest, fabs(self.terms[k].coefficient))
        tried[count] = largest
        for divisor in tried[: count + 1]:
            efficacy = self.efficacy(divisor, best_efficacy)
            if efficacy > best_efficacy:
                best, best_efficacy = divisor, efficacy
        if best == 0:
            return 0
        divisor = best
        for k in range(3):
            divisor /= 2
            efficacy = self.efficacy(divisor, best_efficacy)
            if efficacy > best_efficacy:
                best, best_efficacy = divisor, efficacy
        for k in range(min(self.off_bound, MOST_FLIPS)):
            if self.terms[k].span < INFINITY:
                self.flip(&self.terms[k])
                efficacy = self.efficacy(best, best_efficacy)
                if efficacy > best_efficacy:
                    best_efficacy = efficacy
                else:
                    self.flip(&self.terms[k])
        return best

    cdef double efficacy(self, double divisor, double to_beat) noexcept:
        """The cut's violation over its norm, or zero if that is not clearly past `to_beat`."""
        cdef double quotient = floor(self.rhs / divisor), remainder = self.rhs - quotient * divisor
        cdef double value, violation = remainder * (quotient + 1) - self.continuous_value
        cdef double squares = self.continuous_squares
        cdef int k
        if fabs(quotient) > 1e9 or not LEAST_REMAINDER < remainder / divisor < 1 - LEAST_REMAINDER:
            return 0
        self.vertex.work += 6 * self.off_bound + 20
        for k in range(self.off_bound):
            value = rounded(self.terms[k].coefficient, divisor, remainder)
            violation -= value * self.terms[k].value
            squares += (value * self.terms[k].length) * (value * self.terms[k].length)
        to_beat *= 1 + NEAR
        if not violation > to_beat * sqrt(squares):
            return 0
        self.vertex.work += 6 * (self.count - self.off_bound)
        for k in range(self.off_bound, self.count):
            value = rounded(self.terms[k].coefficient, divisor, remainder) * self.terms[k].length
            squares += value * value
        return violation / sqrt(squares) if violation > to_beat * sqrt(squares) > 0 else 0

    cdef void flip(self, Term* term) noexcept:
        self.rhs -= term.coefficient * term.span
        term.coefficient = -term.coefficient
        term.value = term.span - term.value
        self.from_upper[term.variable] = not self.from_upper[term.variable]

    cdef double make_whole(self, double divisor) noexcept:
        """Scale `base` to whole row weights if small ones exist. Returns the scaled divisor."""
        cdef Vertex vertex = self.vertex
        cdef Vector base = self.base
        cdef double weight, factor = 1, smallest = divisor
        cdef int position
        for position in base.index[: base.count]:
            if position >= vertex.columns:
                if fabs(base.value[position]) * vertex.variables[position].length < NOISE:
                    base.value[position] = 0
                if base.value[position] != 0:
                    smallest = min(smallest, fabs(base.value[position]))
        for position in base.index[: base.count]:
            if position >= vertex.columns and base.value[position] != 0:
                factor = clearing_factor(factor, base.value[position] / smallest, LARGEST_FACTOR)
        factor = clearing_factor(factor, divisor / smallest, LARGEST_FACTOR) / smallest
        if not 0 < factor * divisor < 1e12:
            return divisor
        for position in base.index[: base.count]:
            if position < vertex.columns:
                base.value[position] = 0
        for position in base.index[: base.count]:
            if position >= vertex.columns and base.value[position] != 0:
                weight = nearest(factor * base.value[position])
                base.value[position] = weight
                add_row(vertex, base, position - vertex.columns, -weight)
        return nearest(factor * divisor)

    cdef bint build(self, double divisor) except -1:
        """Write the cut and its split over the columns, and have them proven."""
        cdef Vertex vertex = self.vertex
        cdef Vector base = self.base
        cdef Variable* variable
        cdef double sign, bound, value, coefficient, whole, rhs = 0
        cdef int position, size = 0
        vertex.work += 40 * base.count
        for position in base.index[: base.count]:
            variable = &vertex.variables[position]
            if fabs(base.value[position]) * variable.length < NOISE * divisor:
                base.value[position] = 0
            else:
                bound = variable.upper if self.from_upper[position] else variable.lower
                rhs -= base.value[position] * bound
        cdef double threshold = floor(rhs / divisor), remainder = rhs - threshold * divisor
        if not 0 < remainder < divisor:
            return False
        rhs = remainder * (threshold + 1)
        clear(self.cut)
        clear(self.form)
        for position in base.index[: base.count]:
            variable = &vertex.variables[position]
            sign = -1 if self.from_upper[position] else 1
            value = sign * base.value[position]
            coefficient, whole = cut_and_split(variable, value, divisor, remainder)
            bound = variable.upper if self.from_upper[position] else variable.lower
            if coefficient != 0:
                rhs += sign * coefficient * bound
                add_variable(vertex, self.cut, position, sign * coefficient)
            if whole != 0:
                threshold += sign * whole * bound
                add_variable(vertex, self.form, position, sign * whole)
        for position in self.cut.index[: self.cut.count]:
            size += fabs(self.cut.value[position]) > NOISE * remainder
        if size > 2 * self.workshop.longest_cut:
            return False
        self.state_premises(threshold, divisor, remainder)
        return self.workshop.finish(self.cut, rhs)

    cdef int state_premises(self, double threshold, double divisor, double remainder) except -1:
        """In each branch, a row's weight is what the cut has on its slack beyond the rest."""
        cdef Vertex vertex = self.vertex
        cdef Vector base = self.base
        cdef CutProver prover = self.workshop.prover
        cdef Variable* variable
        cdef double sign, value, coefficient, whole
        cdef int position, row
        prover.begin_split(self.form, threshold)
        prover.weigh_split(UP, remainder)
        prover.weigh_split(DOWN, divisor - remainder)
        for position in base.index[: base.count]:
            if position >= vertex.columns and base.value[position] != 0:
                variable, row = &vertex.variables[position], position - vertex.columns
                sign = -1 if self.from_upper[position] else 1
                value = sign * base.value[position]
                coefficient, whole = cut_and_split(variable, value, divisor, remainder)
                prover.weigh_row(UP, row, sign * (coefficient - remainder * whole))
                prover.weigh_row(
                    DOWN, row,
                    sign * (coefficient - value + (divisor - remainder) * whole),
                )
        return 0


cdef inline double rounded(double coefficient, double divisor, double remainder) noexcept:
    cdef double quotient = floor(coefficient / divisor)
    return remainder * quotient + min(coefficient - quotient * divisor, remainder)


cdef inline (double, double) cut_and_split(
    const Variable* variable, double coefficient, double divisor, double remainder
) noexcept:
    """`c_j` and `p_j` for a variable with this coefficient."""
    if is_fixed(variable):
        return 0, 0
    if not variable.integer:
        return max(coefficient, 0), 0
    cdef double quotient = floor(coefficient / divisor), rest = coefficient - quotient * divisor
    if rest > remainder:
        return remainder * (quotient + 1), quotient + 1
    return remainder * quotient + rest, quotient


cdef inline void add_variable(Vertex vertex, Vector target, int position, double amount) noexcept:
    if position < vertex.columns:
        add(target, position, amount)
    else:
        add_row(vertex, target, position - vertex.columns, amount)
