"""Turn the oracle's guesses into a proof, by exact basis solves and iterative refinement."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from safemip.bounds.float_lp import BASIC, Doubles, FloatLp, Statuses, row_of_entries
from safemip.lp.algebra.linear_system import TooLong
from safemip.lp.algebra.reconstruction import from_approximation
from safemip.lp.basis_solve import Basis
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.refinement import Refinement
from safemip.lp.solution import LpSolution, if_infeasible, if_optimal, if_unbounded
from safemip.lp.vector import Vector
from safemip.model.outcome import Status
from safemip.oracle import highs, simplex
from safemip.oracle.presolved_start import solve_in_floats
from safemip.oracle.revision import solve_from
from safemip.runtime.budget import Budget

_RECONSTRUCTION_ROUNDS = (3, 6, 12)
_FARKAS_TRIES = 3
_BITS_PER_DIGIT = 16  # Lifting needs twice a solution's bits, in digits of 52, and some to spare.
# A basic solution of more words than this costs more than the refinement that would vet its basis.
CHEAP_DIGITS = 100


class Attempt:
    """Methods return a checked solution, or `None` and leave the best basis so far in `basis`."""

    def __init__(self, lp: ExactLp, budget: Budget) -> None:
        self.lp, self.budget = lp, budget
        self.basis: Statuses | None = None
        self.floats: simplex.DualSimplex | None = None
        self.expected_bits = 0
        """The length of a similar LP's denominators."""
        self.suits_doubles = True
        """False once the LP is known for one of the kinds that the multi-word simplex is for."""
        self._factored: Basis | None = None
        self._too_long: tuple[Basis | None, int] = None, 0
        self._vertex: tuple[Vector, Vector] | None = None

    @cached_property
    def rounded(self) -> FloatLp:
        return FloatLp.from_problem(self.lp.problem)

    def with_basis(self, statuses: Statuses, max_digits: int | None = None) -> LpSolution | None:
        """Solve a basis exactly. It may be optimal, or a row of its tableau a Farkas proof."""
        basis = self.factor(statuses)
        self._vertex = None
        if max_digits and self._too_long[0] is basis and max_digits < 2 * self._too_long[1]:
            return None  # a few more digits are unlikely to do
        try:
            self._vertex = x, y = basis.guess_vertex(max_digits)
        except TooLong:
            self._too_long = basis, max_digits or 0
            return None
        primal = Primal(self.lp, x)
        if primal.feasible:
            return if_optimal(self.lp, primal, y, basis.statuses)
        violated = [k for k, side in enumerate(primal.violations()) if side]
        return self._with_tableau_rows(basis, violated) if len(violated) <= _FARKAS_TRIES else None

    def with_row(
        self, statuses: Statuses, variable: int, max_digits: int | None
    ) -> LpSolution | None:
        """Try a basic variable's row of the tableau as a Farkas proof."""
        try:
            return self._with_tableau_rows(self.factor(statuses), [variable], max_digits)
        except TooLong:
            return None

    def with_column(
        self, statuses: Statuses, variable: int, max_digits: int | None
    ) -> LpSolution | None:
        """Try a nonbasic variable's column of the tableau as a ray from the basic solution."""
        basis = self.factor(statuses)
        try:
            primal = Primal(self.lp, basis.point(max_digits))
            ray = basis.tableau_column(variable, max_digits)
        except TooLong:
            return None
        return if_unbounded(self.lp, primal, ray if self.lp.cost.dot(ray) < 0 else -ray, statuses)

    def with_simplex(self, start: Statuses | None = None) -> LpSolution | None:
        """The basis at which our own simplex ends, if its solution is not unexpectedly long."""
        if start is None:
            status, floats = solve_in_floats(self.rounded, self.budget)
        else:
            status, floats = solve_from(start, self.rounded, self.floats, self.budget)
        self.floats, max_digits = floats, CHEAP_DIGITS + self.expected_bits // _BITS_PER_DIGIT
        if status in (simplex.LpStatus.FAILED, simplex.LpStatus.ITERATION_LIMIT):
            return None
        self.basis = basis = floats.get_basis()
        if status == simplex.LpStatus.INFEASIBLE:
            ray = np.nan_to_num(floats.farkas())
            return self._with_farkas_guess(highs.Guess(Status.INFEASIBLE, basis, farkas=ray))
        return self.with_basis(basis, max_digits) if status == simplex.LpStatus.OPTIMAL else None

    def with_oracle(self, rounds: int) -> LpSolution | None:
        """HiGHS's basis, and at most that many rounds of refinement."""
        guess = highs.HighsLp(self.rounded, self.budget).solve(self.basis)
        if guess.basis is None:
            return None
        self.basis = guess.basis
        if guess.status == Status.INFEASIBLE:
            return self._with_farkas_guess(guess)
        if guess.status != Status.OPTIMAL:
            return None
        return self.with_basis(guess.basis, CHEAP_DIGITS) or self._refine(guess, rounds)

    def _refine(self, start: highs.Guess, rounds: int) -> LpSolution | None:
        assert self.basis is not None
        refinement = Refinement(self.lp, self.rounded, self.basis, self.budget)
        if start.x is not None and start.y is not None:
            refinement.restart(Vector.of_doubles(start.x), Vector.of_doubles(start.y))
        for round_number in range(1, rounds + 1):
            from_vertex, self._vertex = self._vertex, None
            if from_vertex:
                refinement.restart(*from_vertex, exact=True)
            before = refinement.basis
            guess = refinement.correct()
            if guess.basis is None or guess.status in (Status.UNBOUNDED, None):
                return None
            self.basis = guess.basis
            if guess.status == Status.INFEASIBLE:
                return self._with_farkas_guess(guess)
            repeated = self._same_vertex(before, guess.basis)
            if repeated and from_vertex:
                return None  # the oracle cannot see what is wrong with this basis
            solution = None
            if repeated or from_vertex:
                solution = self.with_basis(guess.basis, None if repeated else CHEAP_DIGITS)
            elif round_number in _RECONSTRUCTION_ROUNDS:
                solution = self._with_reconstruction(refinement)
            if solution:
                return solution
        return None

    def _same_vertex(self, first: Statuses, second: Statuses) -> bool:
        """Whether two bases differ at most in the side on which a fixed variable sits."""
        return all(
            BASIC not in (first[k], second[k]) and self.lp.lower[k] == self.lp.upper[k]
            for k in np.flatnonzero(first != second).tolist()
        )

    def _with_reconstruction(self, refinement: Refinement) -> LpSolution | None:
        x = from_approximation(refinement.x, max(0, refinement.primal_bits))
        y = from_approximation(refinement.y, max(0, refinement.dual_bits))
        if x is None or y is None:
            return None
        return if_optimal(self.lp, Primal(self.lp, x), y, refinement.basis)

    def _with_farkas_guess(self, guess: highs.Guess) -> LpSolution | None:
        """The dual simplex's ray is a row of the basis inverse, which can be had exactly."""
        if guess.basis is None or guess.farkas is None:
            return None
        basis = self.factor(guess.basis)
        weights = np.where(basis.statuses == BASIC, self._tableau_sizes(guess.farkas), -1)
        return self._with_tableau_rows(basis, [int(weights.argmax())]) or if_infeasible(
            self.lp, Vector.of_doubles(guess.farkas), basis.statuses
        )

    def _tableau_sizes(self, y: Doubles) -> Doubles:
        lp = self.rounded
        with np.errstate(all="ignore"):
            on_cols = np.bincount(lp.index, lp.value * y[row_of_entries(lp)], len(lp.cost))
        return np.abs(np.nan_to_num(np.concatenate([on_cols, y])))

    def _with_tableau_rows(
        self, basis: Basis, variables: list[int], max_digits: int | None = None
    ) -> LpSolution | None:
        for variable in variables:
            y = basis.tableau_row(variable, max_digits)
            for farkas in (y, -y):
                if solution := if_infeasible(self.lp, farkas, basis.statuses):
                    return solution
        return None

    def factor(self, statuses: Statuses) -> Basis:
        """The nearest basis that is not singular."""
        if self._factored is None or not self._same_vertex(statuses, self._factored.statuses):
            self._factored = Basis(self.lp, statuses, self.budget).repaired()
            self._factored.expect(self.expected_bits)
        self.basis = self._factored.statuses
        return self._factored
