"""The facts behind the bounds, sides and objective of a model under reduction.

Scaling a row, adding an equation to it and taking a column out of it are linear steps. They are
gathered in a recipe, and reach the log as one derivation when the side is next needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.presolve.arithmetic import SIGNS, Number, sign_of
from safemip.search.presolve.matrix import Matrix

Terms = Mapping[int, Number]
Weights = list[tuple[Fact, Number]]


@dataclass
class _Recipe:
    weights: Weights
    bounds: list[Fact] = field(default_factory=list)


def signed(terms: Terms, sign: int) -> Terms:
    """`sign` times the terms."""
    return terms if sign > 0 else {j: -a for j, a in terms.items()}


class Ledger:
    """Speaks to an active log about the current state of `matrix`."""

    def __init__(self, matrix: Matrix, facts: Facts, log: ProofLog) -> None:
        self.log = log
        self.bounds = {1: list(facts.lower), -1: list(facts.upper)}
        self.objective_weights: Weights = []
        """Their sum is the input's objective less the current one."""
        self._matrix = matrix
        self._sides = {1: dict(enumerate(facts.lhs)), -1: dict(enumerate(facts.rhs))}
        self._recipes: dict[tuple[int, int], _Recipe] = {}

    def derive(
        self,
        terms: Terms,
        rhs: Number,
        weights: Weights,
        bounds: Iterable[Fact] = (),
        rounded: bool = False,
    ) -> Fact:
        """The fact `terms'x >= rhs`."""
        return self.log.derive(terms, terms.values(), rhs, weights, bounds, rounded)

    def refute(self, weights: Weights, bounds: Iterable[Fact] = ()) -> Fact:
        return self.log.refute(weights, bounds)

    def assume(self, terms: Terms, rhs: Number) -> Fact:
        return self.log.assume(terms, terms.values(), rhs)

    def box(self, columns: Iterable[int]) -> list[Fact]:
        """The facts of every finite bound of these columns."""
        columns = list(columns)
        return [
            self.bounds[sign][j]
            for sign, bounds in self._matrix.bounds.items()
            for j in columns
            if bounds[j] is not None
        ]

    def side(self, i: int, sign: int) -> Fact:
        """The fact of a finite side, as the row now stands."""
        recipe = self._recipes.pop((i, sign), None)
        if recipe is not None:
            terms = signed(self._matrix.row(i), sign)
            side = self._matrix.sides[sign][i]
            self._sides[sign][i] = self.derive(terms, sign * side, recipe.weights, recipe.bounds)
        return self._sides[sign][i]

    def side_or_nothing(self, i: int, sign: int) -> Fact:
        return NO_FACT if self._matrix.sides[sign][i] is None else self.side(i, sign)

    def multiple(self, equation: int, factor: Number) -> tuple[Fact, Number]:
        """The premise that stands for `factor` times an equation."""
        return self.side(equation, sign_of(factor)), abs(factor)

    def rounded_bound(self, j: int, sign: int, whole: int) -> Fact:
        return self.derive({j: sign}, whole, [(self.bounds[sign][j], 1)], rounded=True)

    def rounded_side(self, i: int, sign: int, whole: int) -> Fact:
        terms = signed(self._matrix.row(i), sign)
        return self.derive(terms, whole, [(self.side(i, sign), 1)], rounded=True)

    def crossed_bounds(self, j: int) -> Fact:
        return self.refute([(fact, 1) for fact in self.box([j])])

    def crossed_sides(self, i: int) -> Fact:
        return self.refute([(self.side(i, sign), 1) for sign in SIGNS])

    def out_of_reach(self, i: int, sign: int) -> Fact:
        """The absurd fact from a side that no point within the bounds meets."""
        return self.refute([(self.side(i, sign), 1)], self.box(self._matrix.row(i)))

    def note_objective(self, equation: int, factor: Number) -> None:
        self.objective_weights.append(self.multiple(equation, factor))

    def note_fixed_cost(self, j: int) -> None:
        cost = self._matrix.cost[j]
        self.objective_weights.append((self.bounds[sign_of(cost)][j], abs(cost)))

    def set_side(self, i: int, sign: int, fact: Fact) -> None:
        self._recipes.pop((i, sign), None)
        self._sides[sign][i] = fact

    def note_scaling(self, i: int, factor: Number) -> None:
        for _, recipe in self._open_recipes(i):
            recipe.weights = [(fact, weight * factor) for fact, weight in recipe.weights]

    def note_addition(self, i: int, equation: int, factor: int) -> None:
        for sign, recipe in self._open_recipes(i):
            recipe.weights.append(self.multiple(equation, sign * factor))

    def note_release(self, j: int) -> None:
        box = self.box([j])
        for i in self._matrix.column(j):
            for _, recipe in self._open_recipes(i):
                recipe.bounds += box

    def _open_recipes(self, i: int) -> list[tuple[int, _Recipe]]:
        recipes = []
        for sign in SIGNS:
            if self._matrix.sides[sign][i] is not None:
                if (i, sign) not in self._recipes:
                    self._recipes[i, sign] = _Recipe([(self._sides[sign][i], 1)])
                recipes.append((sign, self._recipes[i, sign]))
        return recipes
