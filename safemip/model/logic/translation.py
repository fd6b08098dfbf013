"""Replaces a problem's logical conditions by binaries, rows and switches.

The points of the result, cut back to the problem's own columns, are exactly the problem's points.
A certificate speaks of the result, so this translation is a part of its format.
"""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.errors import ModelError
from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Row, Semi, Sos, row_of
from safemip.model.logic.extension import Extension
from safemip.model.numbers import ONE, ZERO

if TYPE_CHECKING:
    from safemip.model.problem import Problem


def translated(problem: Problem) -> Problem:
    """Raises `ModelError` for an indicator on a column that is not binary."""
    translator = _Translator(problem)
    for condition in sorted(problem.logic, key=_place):
        translator.add(condition)
    return translator.finished()


def _place(condition: object) -> tuple[int, int]:
    """A file lists each kind apart, so only the order within a kind may matter."""
    if isinstance(condition, Semi):
        return 1, condition.column
    return 2 if isinstance(condition, Indicator) else 3 if isinstance(condition, Sos) else 0, 0


def _at_zero(column: int) -> Row:
    return Row([column], [ONE], ZERO, ZERO)


class _Translator(Extension):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._supports: dict[int, int] = {}

    def add(self, condition: object) -> None:
        if isinstance(condition, Indicator):
            self._add_indicator(condition)
        elif isinstance(condition, Semi):
            self._add_semi(condition)
        elif isinstance(condition, Sos):
            if len(condition.cols) > condition.type:
                (self._add_sos1 if condition.type == 1 else self._add_sos2)(condition)
        elif isinstance(condition, Extremum):
            self._add_extremum(condition)
        elif isinstance(condition, Piecewise):
            self._add_piecewise(condition)
        else:
            raise TypeError(f"{condition!r} has no translation")

    def _add_indicator(self, indicator: Indicator) -> None:
        if not self.is_binary(indicator.binary):
            raise ModelError(
                f"the indicator constraint {indicator.name!r} needs a binary variable, "
                f"and {self.name_of(indicator.binary)!r} is none"
            )
        self.label = indicator.name
        self.imply([(indicator.binary, indicator.value)], indicator.row)

    def _support(self, column: int) -> int:
        """A binary that may always be taken as one exactly where the column is not zero."""
        if self.is_binary(column):
            return column
        if column not in self._supports:
            self.label = self.name_of(column)
            binary = self._supports[column] = self.add_binary()
            self.imply([(binary, 0)], _at_zero(column))
        return self._supports[column]

    def _add_semi(self, semi: Semi) -> None:
        binary, self.label = self._support(semi.column), self.name_of(semi.column)
        self.imply([(binary, 1)], Row([semi.column], [ONE], semi.lower, semi.upper))

    def _add_sos1(self, sos: Sos) -> None:
        binaries, self.label = [self._support(j) for j in sos.cols], sos.name
        self.add_row(row_of([(binary, ONE) for binary in binaries], None, ONE))

    def _add_sos2(self, sos: Sos) -> None:
        """`past[k]` says that the pair of neighbours begins after member `k`."""
        self.label = sos.name
        past = [self.add_binary() for _ in sos.cols[2:]]
        for earlier, later in pairwise(past):
            self.add_row(Row([earlier, later], [ONE, -ONE], ZERO, None))
        for k, column in enumerate(sos.cols):
            begins_after = [(past[k], 1)] if k < len(past) else []
            ends_before = [(past[k - 2], 0)] if k >= 2 else []
            self.imply(begins_after + ends_before, _at_zero(column))

    def _add_extremum(self, extremum: Extremum) -> None:
        self.label, margins = extremum.name, extremum.margins()
        sign = 1 if extremum.kind == "min" else -1
        ends = [self.limits[sign][j] for j in extremum.arguments]
        if extremum.kind == "abs":
            ends += [end and -end for end in (self.limits[1][j] for j in extremum.arguments)]
        if extremum.constant is not None:
            ends.append(extremum.constant)
        if len(finite := [end for end in ends if end is not None]) == len(ends):
            self.bound(extremum.result, sign, min(finite) if sign > 0 else max(finite))
        if len(margins) == 2:
            binary = self.add_binary()
            triggers = [(binary, 0), (binary, 1)]
        else:
            triggers = [(self.add_binary(), 1) for _ in margins]
            self.add_row(row_of([(binary, ONE) for binary, _ in triggers], ONE, ONE))
        for margin, trigger in zip(margins, triggers, strict=True):
            self.add_row(margin)
            self.imply([trigger], margin._replace(lhs=None, rhs=margin.lhs))

    def _add_piecewise(self, path: Piecewise) -> None:
        """A column says how much of each piece is gone, and a binary that the next has begun."""
        self.label, points = path.name, path.points
        steps = [(x1 - x0, y1 - y0) for (x0, y0), (x1, y1) in pairwise(points)]
        lower: list[fmpq | None] = [ZERO] * len(steps)
        upper: list[fmpq | None] = [ONE] * len(steps)
        least, most = (self.limits[sign][path.argument] for sign in (1, -1))
        lower[0] = upper[-1] = None
        if least is not None and steps[0][0]:
            lower[0] = min((least - points[0][0]) / steps[0][0], ONE)
        if most is not None and steps[-1][0]:
            upper[-1] = max((most - points[-2][0]) / steps[-1][0], ZERO)
        shares = [
            self.add_column(low, high) if run or path.fills_jumps else self.add_binary()
            for low, high, (run, _) in zip(lower, upper, steps, strict=True)
        ]
        for axis, column in enumerate((path.argument, path.result)):
            gone = [(share, -step[axis]) for share, step in zip(shares, steps, strict=True)]
            self.add_row(row_of([(column, ONE), *gone], points[0][axis], points[0][axis]))
        for share, following in pairwise(shares):
            has_begun = self.add_binary()
            self.imply([(has_begun, 1)], Row([share], [ONE], ONE, None))
            self.imply([(has_begun, 0)], Row([following], [ONE], None, ZERO))
