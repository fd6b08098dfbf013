"""The model under reduction, and the few edits from which every reduction is built.

Rows have integer coefficients, and integer columns have whole bounds. Rows and columns keep their
input numbers: a removed row is empty and free, and a removed column is missing from `alive`.
An edit that is linear in the rows keeps the ledger in step. Any other takes the fact behind it.
"""

from __future__ import annotations

from safemip.model.problem import Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.runtime.budget import Budget
from safemip.search.presolve.arithmetic import (
    SIGNS,
    Number,
    ceil,
    integer_row,
    is_whole,
    narrow,
    narrow_all,
    ratio,
    sign_of,
)
from safemip.search.presolve.ledger import Ledger
from safemip.search.presolve.matrix import Matrix
from safemip.search.presolve.matrix_view import MatrixView
from safemip.search.presolve.postsolve import Postsolve, Recovery
from safemip.search.presolve.scouts.scout import Scout

# A unit of work is about one exact operation on one entry.
_BASE_WORK = 100_000
_WORK_PER_ENTRY = 40


class Infeasible(Exception):
    """Unwinds presolve with an absurd fact."""

    def __init__(self, refutation: Fact) -> None:
        super().__init__(refutation)
        self.refutation = refutation


class Workspace(Matrix):
    """A minimisation that is edited in place. `proof` is None unless the log is active."""

    def __init__(self, problem: Problem, facts: Facts, log: ProofLog, budget: Budget) -> None:
        lower, upper = narrow_all(problem.lower), narrow_all(problem.upper)
        super().__init__(narrow_all(problem.cost), lower, upper, list(problem.integer))
        self.offset: Number = narrow(problem.offset)
        self.budget = budget
        self.proof = Ledger(self, facts, log) if log.active else None
        self.postsolve = Postsolve(problem.num_cols)
        self.view = MatrixView(self)
        self.scout = Scout(self.view)
        self.fixed: list[int] = []
        """Columns whose bounds have met, and that wait for `remove_fixed_columns`."""
        self.tightenings = [0] * problem.num_cols
        """How often each column's bounds have moved."""
        self.progress = 0
        """How many rows, columns and coefficients have been reduced."""
        self.narrowings = 0
        """How many bounds and sides have been set."""
        self._load_rows(problem)
        self._work_limit = _BASE_WORK + _WORK_PER_ENTRY * (self.work + problem.num_cols)
        for j, (low, high) in enumerate(zip(lower, upper, strict=True)):
            if type(low) is not int or type(high) is not int or low >= high:
                self._check_bounds(j)
                if self.integer[j]:
                    self.make_integer(j)

    def _load_rows(self, problem: Problem) -> None:
        known: dict[int, tuple[int, int]] = {}
        sides = narrow_all(problem.lhs), narrow_all(problem.rhs)
        for cols, coefs, lhs, rhs in zip(problem.row_cols, problem.row_coefs, *sides, strict=True):
            self.budget.check()
            entries, scale = integer_row(cols, coefs, known)
            i = self.append_row(entries, lhs, rhs)
            if scale > 1:
                self._scale_sides(i, scale, 1)

    def may_go_on(self) -> bool:
        """Whether work is left, which keeps presolve linear. Raises if the budget is spent."""
        self.budget.check()
        return self.work < self._work_limit

    def tighten(self, j: int, sign: int, value: Number, fact: Fact = NO_FACT) -> None:
        """Impose `sign * x >= sign * value` if that is news. It is whole on an integer column."""
        old = self.bounds[sign][j]
        if old is not None and sign * old >= sign * value:
            return
        self.set_bound(j, sign, value)
        if self.proof:
            self.proof.bounds[sign][j] = fact
        self.tightenings[j] += 1
        self.narrowings += 1
        self._check_bounds(j)

    def _check_bounds(self, j: int) -> None:
        lower, upper = self.lower[j], self.upper[j]
        if lower is None or upper is None or lower < upper:
            return
        if lower == upper:
            self.fixed.append(j)
            return
        proof = self.proof
        raise Infeasible(proof.refute([(fact, 1) for fact in proof.box([j])]) if proof else NO_FACT)

    def make_integer(self, j: int) -> None:
        """Mark a column as integer and round its bounds."""
        self.integer[j] = True
        self.touched_rows.update(dict.fromkeys(self.cols[j]))
        for sign in SIGNS:
            bound = self.bounds[sign][j]
            if bound is not None and not is_whole(bound):
                whole, fact = ceil(sign * bound), NO_FACT
                if proof := self.proof:
                    premise = [(proof.bounds[sign][j], 1)]
                    fact = proof.derive({j: sign}, whole, premise, rounded=True)
                self.tighten(j, sign, sign * whole, fact)

    def set_side(self, i: int, sign: int, value: Number | None, fact: Fact = NO_FACT) -> None:
        self.sides[sign][i] = narrow(value)
        self.narrowings += 1
        self.touched_rows[i] = None
        self.touched_cols.update(dict.fromkeys(self.rows[i]))
        self.work += len(self.rows[i]) // 4
        if self.proof:
            self.proof.set_side(i, sign, fact)

    def add_equation(
        self, entries: dict[int, int], side: Number, facts: tuple[Fact, Fact] = (NO_FACT, NO_FACT)
    ) -> int:
        """Append a row. `facts` stand behind its left and its right side."""
        i = self.append_row(entries, side, side)
        for sign, fact in zip(SIGNS, facts, strict=True):
            self.set_side(i, sign, side, fact)
        return i

    def remove_row(self, i: int) -> None:
        self.clear_row(i)
        self.progress += 1

    def scale_row(self, i: int, multiplier: int, divisor: int = 1) -> None:
        """Scale by a positive fraction that leaves the coefficients whole."""
        self.scale_entries(i, multiplier, divisor)
        self._scale_sides(i, multiplier, divisor)

    def _scale_sides(self, i: int, multiplier: int, divisor: int) -> None:
        if self.proof:
            self.proof.note_scaling(i, ratio(multiplier, divisor))
        for sides in self.sides.values():
            if (side := sides[i]) is not None:
                sides[i] = ratio(side * multiplier, divisor)

    def add_multiple(self, i: int, equation: int, factor: int) -> None:
        """Add `factor` times an equation to another row."""
        if self.proof:
            self.proof.note_addition(i, equation, factor)
        self.add_entries(i, equation, factor)
        constant: Number = self.lhs[equation]
        for sides in self.sides.values():
            if (side := sides[i]) is not None:
                sides[i] = narrow(side + factor * constant)

    def cancel_cost(self, j: int, equation: int) -> None:
        """Subtract from the objective the multiple of an equation that leaves a column no cost."""
        factor = ratio(self.cost[j], self.rows[equation][j])
        if factor:
            for k, a in self.rows[equation].items():
                self.set_cost(k, self.cost[k] - factor * a)
            self.work += 4 * len(self.rows[equation])
            self.offset += factor * self.lhs[equation]
            if self.proof:
                self.proof.objective_weights.append(self.proof.multiple(equation, factor))

    def remove_fixed_columns(self) -> None:
        while self.fixed:
            j = self.fixed.pop()
            if j in self.alive:
                self.remove_at(j, self.lower[j])

    def remove_at(self, j: int, value: Number) -> None:
        """Remove a column that is fixed, or has no cost and suits every row best at `value`."""
        if cost := self.cost[j]:
            if value:
                self.offset += cost * value
            if self.proof:
                bound = self.proof.bounds[sign_of(cost)][j]
                self.proof.objective_weights.append((bound, abs(cost)))
        self.postsolve.constants[j] = value
        self._remove_column(j)

    def project_out(self, j: int) -> None:
        """Remove a column without cost, given that its rows, widened, always leave it a value."""
        rows = [(dict(self.rows[i]), self.lhs[i], self.rhs[i]) for i in self.cols[j]]
        self.work += sum(len(entries) for entries, _, _ in rows) // 8
        recovery = Recovery(j, self.integer[j], self.lower[j], self.upper[j], rows)
        self.postsolve.recoveries.append(recovery)
        self._remove_column(j)

    def _remove_column(self, j: int) -> None:
        if self.proof:
            self.proof.note_release(j)
        self.release_column(j)
        self.progress += 1
