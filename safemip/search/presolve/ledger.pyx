"""The facts behind the bounds, sides and objective of a model under reduction.

Scaling a row, adding an equation to it and taking a column out of it are linear steps. They are
gathered in a recipe, and reach the log as one derivation when the side is next needed.
"""

cimport cython

from safemip.search.presolve.arithmetic cimport sign_of
from safemip.search.presolve.entries cimport down, entry_sign
from safemip.search.presolve.matrix cimport Matrix, side_of

from safemip.proof.log import NO_FACT


@cython.final
@cython.no_gc
cdef class _Recipe:
    cdef list weights, bounds


cpdef dict signed(terms, int sign):
    """`sign` times the terms."""
    return terms if sign > 0 else {j: -a for j, a in (<dict?>terms).items()}


@cython.final
cdef class Ledger:
    """Speaks to an active log about the current state of `matrix`."""

    cdef readonly object log
    cdef readonly dict bounds
    cdef readonly list objective_weights  # their sum is the input's objective less the current one
    cdef Matrix matrix
    cdef list lower, upper
    cdef list sides  # at `2 * row + is_right`, a fact or a recipe

    def __init__(self, Matrix matrix not None, facts, log):
        self.log, self.matrix = log, matrix
        self.lower, self.upper = list(facts.lower), list(facts.upper)
        self.bounds = {1: self.lower, -1: self.upper}
        self.objective_weights = []
        self.sides = [fact for pair in zip(facts.lhs, facts.rhs) for fact in pair]

    cpdef derive(self, dict terms, rhs, weights, bounds=(), bint rounded=False):
        """The fact `terms'x >= rhs`."""
        return self.log.derive(terms, terms.values(), rhs, weights, bounds, rounded)

    def refute(self, weights, bounds=()):
        return self.log.refute(weights, bounds)

    def assume(self, dict terms, rhs):
        return self.log.assume(terms, terms.values(), rhs)

    cpdef list box(self, columns):
        """The facts of every finite bound of these columns."""
        cdef list facts = []
        cdef int j
        for j in columns:
            if self.matrix.lower[j] is not None:
                facts.append(self.lower[j])
            if self.matrix.upper[j] is not None:
                facts.append(self.upper[j])
        return facts

    cpdef side(self, int i, int sign):
        """The fact of a finite side, as the row now stands."""
        cdef Py_ssize_t place = 2 * i + (sign < 0)
        cdef _Recipe recipe
        if type(self.sides[place]) is _Recipe:
            recipe, side = self.sides[place], sign * side_of(self.matrix, i, sign)
            terms = signed(self.matrix.row(i), sign)
            self.sides[place] = self.derive(terms, side, recipe.weights, recipe.bounds)
        return self.sides[place]

    def side_or_nothing(self, int i, int sign):
        return NO_FACT if side_of(self.matrix, i, sign) is None else self.side(i, sign)

    cpdef tuple multiple(self, int equation, factor):
        """The premise that stands for `factor` times an equation."""
        return self.side(equation, sign_of(factor)), abs(factor)

    def rounded_bound(self, j, sign, whole):
        return self.derive({j: sign}, whole, [(self.bounds[sign][j], 1)], (), True)

    def rounded_side(self, i, sign, whole):
        terms = signed(self.matrix.row(i), sign)
        return self.derive(terms, whole, [(self.side(i, sign), 1)], (), True)

    def crossed_bounds(self, j):
        return self.refute([(fact, 1) for fact in self.box([j])])

    def crossed_sides(self, i):
        return self.refute([(self.side(i, 1), 1), (self.side(i, -1), 1)])

    def out_of_reach(self, i, sign):
        """The absurd fact from a side that no point within the bounds meets."""
        return self.refute([(self.side(i, sign), 1)], self.box(self.matrix.row(i)))

    def note_objective(self, equation, factor):
        self.objective_weights.append(self.multiple(equation, factor))

    def note_fixed_cost(self, j):
        cost = self.matrix.cost[j]
        self.objective_weights.append((self.bounds[sign_of(cost)][j], abs(cost)))

    def set_side(self, int i, int sign, fact):
        while len(self.sides) < 2 * i + 2:
            self.sides.append(NO_FACT)
        self.sides[2 * i + (sign < 0)] = fact

    def note_scaling(self, int i, factor):
        cdef _Recipe recipe
        cdef int sign
        for sign in range(1, -2, -2):
            if side_of(self.matrix, i, sign) is not None:
                recipe = self._open_recipe(i, sign)
                recipe.weights = [(fact, weight * factor) for fact, weight in recipe.weights]

    def note_addition(self, int i, int equation, factor):
        cdef int sign
        for sign in range(1, -2, -2):
            if side_of(self.matrix, i, sign) is not None:
                self._open_recipe(i, sign).weights.append(self.multiple(equation, sign * factor))

    def note_release(self, int j):
        """Each side loses the column's term by the bound at which that is greatest."""
        cdef Matrix matrix = self.matrix
        cdef int i, sign, e = 0
        while e := down(matrix, j, e):
            i = matrix.entries[e].row
            for sign in range(1, -2, -2):
                if side_of(matrix, i, sign) is not None:
                    facts = self.upper if sign == entry_sign(matrix, e) else self.lower
                    self._open_recipe(i, sign).bounds.append(facts[j])

    cdef _Recipe _open_recipe(self, int i, int sign):
        cdef Py_ssize_t place = 2 * i + (sign < 0)
        cdef _Recipe recipe
        if type(self.sides[place]) is not _Recipe:
            recipe = _Recipe.__new__(_Recipe)
            recipe.weights, recipe.bounds = [(self.sides[place], 1)], []
            self.sides[place] = recipe
        return self.sides[place]
