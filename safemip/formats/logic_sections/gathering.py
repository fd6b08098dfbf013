"""The logical conditions of a model while its file is read."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from flint import fmpq, fmpz

from safemip.formats import dialects
from safemip.formats.columns import Columns, is_binary
from safemip.formats.logic_sections.piecewise_costs import cost_column_name
from safemip.formats.logic_sections.portable_paths import NARROWEST_PIECE
from safemip.formats.names import fresh_name
from safemip.formats.numerals import Extended, Infinity
from safemip.formats.source import Malformed, Source, quoted
from safemip.model.errors import ModelError
from safemip.model.logic.conditions import Condition, Extremum, Indicator, Row, Semi, Sos
from safemip.model.logic.general import and_rows, or_rows, piecewise
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem

Path = list[tuple[fmpq, fmpq]]
Arrow = Literal["->", "<-", "<->"]

EXTREMA: dict[str, Literal["max", "min", "abs"]] = {"MAX": "max", "MIN": "min", "ABS": "abs"}
GATES = {"AND": and_rows, "OR": or_rows}


class _Gate(NamedTuple):
    name: str
    kind: str
    result: int
    arguments: list[int]


class _Function(NamedTuple):
    name: str
    argument: int
    result: int
    points: Path
    fills_jumps: bool = True


class Gathering:
    """Each is kept with its line. A name is empty where the file gives none.

    The methods that take one raise `Malformed`, and `add_to` raises `FileError`.
    """

    def __init__(self, source: Source, columns: Columns) -> None:
        self._source = source
        self._columns = columns
        self._indicators: list[tuple[int, Indicator, Arrow]] = []
        self._sets: list[tuple[int, Sos]] = []
        self._gates: list[tuple[int, _Gate]] = []
        self._general: list[tuple[int, Extremum | _Function]] = []
        self._costs: dict[int, tuple[int, Path]] = {}
        self._taken: set[str] = set()
        self._given: set[str] = set()
        self.semis: dict[int, int] = {}
        """The line that makes each column semi-continuous."""

    def indicator(
        self, line: int, name: str, binary: int, value: Extended, arrow: Arrow, row: Row
    ) -> None:
        if isinstance(value, Infinity) or value not in (ZERO, ONE):
            raise Malformed("the variable of an indicator constraint can only equal 0 or 1")
        self._indicators.append((line, Indicator(name, binary, int(value == ONE), row), arrow))

    def sos(self, line: int, name: str, kind: int, members: list[tuple[int, fmpq | None]]) -> None:
        weights = [weight for _, weight in members if weight is not None]
        if not weights:
            weights = [fmpq(k + 1) for k in range(len(members))]
        elif len(weights) < len(members):
            raise Malformed("some members of this SOS have a weight, and some have none")
        if not members and name in self._columns:
            message = f"this SOS has no members, and {quoted(name)} is taken for its name"
            self._source.note("empty sets", message, line)
        cols = [j for j, _ in members]
        for j, k in pairwise(sorted(cols)):
            if j == k:
                raise Malformed(f"{quoted(self._columns.names[j])} is twice in this SOS")
        order = sorted(range(len(cols)), key=weights.__getitem__)
        weights = [weights[k] for k in order]
        if kind == 2 and len(cols) > 2 and any(a == b for a, b in pairwise(weights)):
            message = "members of this SOS2 have equal weights: those stay in the file's order"
            self._source.note("equal weights", message, line)
        self._sets.append((line, Sos(name, kind, [cols[k] for k in order], weights)))

    def general(
        self, line: int, name: str, kind: str, result: int, cols: list[int], numbers: list[Extended]
    ) -> None:
        """`result` is one of the `EXTREMA` or `GATES` of these columns and numbers."""
        if kind == "ABS" and (numbers or len(cols) != 1):
            raise Malformed("ABS takes one variable")
        if kind in GATES:
            if numbers:
                raise Malformed(f"{kind} takes only variables")
            self._gates.append((line, _Gate(name, kind, result, cols)))
            return
        pick, decisive = (max, Infinity.ABOVE) if kind == "MAX" else (min, Infinity.BELOW)
        finite = [number for number in numbers if not isinstance(number, Infinity)]
        if any(number is decisive for number in numbers) or not (cols or finite):
            raise Malformed(f"this {kind} has no finite value")
        constant = pick(finite) if finite else None
        self._general.append((line, Extremum(name, EXTREMA[kind], result, cols, constant)))

    def function(self, line: int, name: str, argument: int, result: int, points: Path) -> None:
        """Gurobi's kind, which at a jump allows only the listed points."""
        for left, right in pairwise(points):
            if 0 < right[0] - left[0] < NARROWEST_PIECE:
                self._source.mark(dialects.NARROW_PIECE, line, name or "here")
        self._general.append((line, _Function(name, argument, result, points, False)))

    def sloped_function(
        self, line: int, name: str, argument: int, result: int, points: Path, slopes: list[fmpq]
    ) -> None:
        """CPLEX's kind, which has the `slopes` before its first point and after its last."""
        if not points:
            raise Malformed("this piecewise-linear function has no points")
        (first, start), (last, end), (before, after) = points[0], points[-1], slopes
        path = [(first - 1, start - before), *points, (last + 1, end + after)]
        self._general.append((line, _Function(name, argument, result, path)))

    def cost(self, line: int, column: int, points: Path) -> None:
        """The objective holds this piecewise-linear function of `column`."""
        if column in self._costs:
            raise Malformed(f"{quoted(self._columns.names[column])} is twice in PWLObj")
        self._costs[column] = line, points

    def add_to(self, problem: Problem) -> None:
        """Complete a problem that has its rows, and its columns with the bounds as stated."""
        named = [each.name for _, each, _ in self._indicators]
        named += [each.name for _, each in self._sets] + [each.name for _, each in self._general]
        if not (named or self._gates or self._costs or self.semis):
            return
        self._given = {problem.objective_name, *problem.row_names}
        self._taken = self._given | set(named)
        for line, gate in self._gates:
            self._add_gate(problem, line, gate)
        semis = [Semi(j, problem.lower[j], problem.upper[j]) for j in sorted(self.semis)]
        for semi in semis:
            problem.lower[semi.column], problem.upper[semi.column] = semi.hull()
        logic: list[Condition] = []
        for count, (line, indicator, arrow) in enumerate(self._indicators, 1):
            name = self._name(indicator.name, f"indicator{count}", line)
            logic += self._implications(problem, line, replace(indicator, name=name), arrow)
        logic += semis
        for count, (line, sos) in enumerate(self._sets, 1):
            logic.append(replace(sos, name=self._name(sos.name, f"set{count}", line)))
        for count, (line, each) in enumerate(self._general, 1):
            name = self._name(each.name, f"general{count}", line)
            if isinstance(each, Extremum):
                logic.append(replace(each, name=name))
            else:
                logic.append(self._piecewise(problem, line, each._replace(name=name)))
        problem.logic = (*logic, *self._cost_functions(problem, logic))

    def _name(self, label: str, default: str, line: int) -> str:
        name = label or fresh_name(default, self._taken)
        if name in self._given:
            name = fresh_name(label, self._taken)
            message = f"another constraint is also called {quoted(label)}: this one is {name}"
            self._source.note("repeated names", message, line)
        self._given.add(name)
        return name

    def _add_gate(self, problem: Problem, line: int, gate: _Gate) -> None:
        for j in (gate.result, *gate.arguments):
            if not is_binary(problem, j):
                low, high = problem.lower[j], problem.upper[j]
                problem.lower[j] = ZERO if low is None else max(low, ZERO)
                problem.upper[j] = ONE if high is None else min(high, ONE)
                problem.integer[j] = True
                message = f"{quoted(problem.col_names[j])} is in an {gate.kind}: made binary"
                self._source.note("binaries", message, line)
        for count, row in enumerate(GATES[gate.kind](gate.result, gate.arguments), 1):
            name = fresh_name(f"{gate.name or gate.kind.lower()}_{count}", self._taken)
            problem.row_names.append(name)
            problem.row_cols.append(row.cols)
            problem.row_coefs.append(row.coefs)
            problem.lhs.append(row.lhs)
            problem.rhs.append(row.rhs)

    def _implications(
        self, problem: Problem, line: int, stated: Indicator, arrow: Arrow
    ) -> list[Indicator]:
        if not is_binary(problem, stated.binary):
            name = quoted(problem.col_names[stated.binary])
            cause = f"{name} switches an indicator constraint, so it must be declared binary"
            raise self._source.error(cause, line)
        if arrow == "->":
            return [stated]
        opposite = _opposite(stated.row, problem.integer)
        if opposite is None:
            cause = (
                f"indicator constraints with {arrow} are supported only for an inequality over "
                "integer variables, since the opposite of any other row is no row"
            )
            raise self._source.error(cause, line)
        name = stated.name if arrow == "<-" else fresh_name(f"{stated.name}_else", self._taken)
        converse = Indicator(name, stated.binary, 1 - stated.value, opposite)
        return [converse] if arrow == "<-" else [stated, converse]

    def _piecewise(self, problem: Problem, line: int, function: _Function) -> Condition:
        j = function.argument
        try:
            return piecewise(
                *function[:4], problem.lower[j], problem.upper[j], function.fills_jumps
            )
        except ModelError as fault:
            raise self._source.error(fault, line) from None

    def _cost_functions(self, problem: Problem, logic: list[Condition]) -> list[Condition]:
        """Each has a free column with the cost 1, which Gurobi's LP files name in the objective."""
        if not self._costs:
            return []
        columns, functions = self._columns, []
        used = {*self._costs, *columns.integer, *columns.lower, *columns.upper}
        used.update(*problem.row_cols, *(condition.columns() for condition in logic))
        for j, (line, points) in self._costs.items():
            name = cost_column_name(problem.col_names[j])
            k = columns[name]  # This adds it to the problem's names, too.
            if k == problem.num_cols:
                problem.cost.append(ONE)
                problem.lower.append(None)
                problem.upper.append(None)
                problem.integer.append(False)
            elif k in used or problem.cost[k] != ONE:
                cause = f"{quoted(name)} may stand only in the objective, with no coefficient"
                raise self._source.error(cause, line)
            if problem.cost[j]:
                message = f"this replaces the cost of {quoted(problem.col_names[j])}"
                self._source.note("piecewise-linear costs", message, line)
            problem.cost[j], problem.lower[k] = ZERO, None
            function = _Function(
                fresh_name(f"cost_{problem.col_names[j]}", self._taken), j, k, points
            )
            functions.append(self._piecewise(problem, line, function))
        return functions


def _opposite(row: Row, integer: list[bool]) -> Row | None:
    """The row that holds just where this one fails, if its activity moves in steps."""
    if not all(integer[j] for j in row.cols):
        return None
    numerator, denominator = fmpz(0), fmpz(1)
    for a in row.coefs:
        numerator, denominator = numerator.gcd(a.p), denominator.lcm(a.q)
    step = fmpq(numerator, denominator) or ONE
    if row.lhs is None and row.rhs is not None:
        return row._replace(lhs=((row.rhs / step).floor() + 1) * step, rhs=None)
    if row.rhs is None and row.lhs is not None:
        return row._replace(lhs=None, rhs=((row.lhs / step).ceil() - 1) * step)
    return None
