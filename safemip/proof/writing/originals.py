"""The bounds and sides of the original problem: their statements and their certificate lines."""

from __future__ import annotations

from flint import fmpq

from safemip.model.numbers import ONE
from safemip.model.problem import Problem
from safemip.proof.writing.form import Form
from safemip.proof.writing.stated_fact import Statement

Constraint = tuple[bool, int, str, fmpq]
"""A line of the CON section: whether it is a bound, its column or else row, sense and side."""


class Originals:
    """Numbers the finite bounds and sides, bounds first. An equation is one line for two facts."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._negatives: dict[int, fmpq] = {}
        cost = {j: c for j, c in enumerate(problem.cost) if c}
        self.objective = Form(cost, is_objective=True)
        self.negated_objective = Form({j: self._negated(c) for j, c in cost.items()}, True)
        self.constraints: list[Constraint] = []
        self._lines: list[int | None] = []
        self._equations: dict[int, Statement] = {}
        for j, (low, high) in enumerate(zip(problem.lower, problem.upper, strict=True)):
            self._add(True, j, "G", low)
            self._add(True, j, "L", high)
        self.bounds = len(self.constraints)
        for i, (low, high) in enumerate(zip(problem.lhs, problem.rhs, strict=True)):
            if low is not None and high is not None and low == high:
                self._add(False, i, "E", low)
                self._lines.append(self._lines[-1])
            else:
                self._add(False, i, "G", low)
                self._add(False, i, "L", high)

    @property
    def lines(self) -> int:
        """The size of the CON section, which viprchk refuses to find empty."""
        return max(1, len(self.constraints))

    def statement(self, fact: int) -> Statement | None:
        """What an original fact states, or `None` if its bound or side is infinite."""
        line = self._lines[fact]
        if line is None:
            return None
        is_bound, number, sense, side = self.constraints[line]
        sign = -1 if fact % 2 else 1
        if is_bound:
            coefs = {number: ONE if sign > 0 else self._negated(ONE)}
        else:
            row = self.problem.row_coefs[number]
            signed = row if sign > 0 else map(self._negated, row)
            coefs = dict(zip(self.problem.row_cols[number], signed, strict=True))
        statement = Statement(Form(coefs), side if sign > 0 else self._negated(side))
        statement.line, statement.sign = line, sign
        if sense == "E":
            statement.is_equation, statement.twin = True, self._equations.get(line)
            self._equations.setdefault(line, statement)
        return statement

    def _add(self, is_bound: bool, number: int, sense: str, side: fmpq | None) -> None:
        self._lines.append(None if side is None else len(self.constraints))
        if side is not None:
            self.constraints.append((is_bound, number, sense, side))

    def _negated(self, number: fmpq) -> fmpq:
        """One object for each of the problem's, which are few and outlive this."""
        if id(number) not in self._negatives:
            self._negatives[id(number)] = -number
        return self._negatives[id(number)]
