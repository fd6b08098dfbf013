"""The demands of a model as a set, and the model that a subset makes.

A logical condition means the same in any subset. So an indicator itself says that its binary is 0
or 1, and a semi-continuous range holds without the column's bounds.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from flint import fmpq

from safemip.model.evaluation import products, within
from safemip.model.logic.conditions import Condition, Extremum, Indicator, Piecewise, Semi, Sos
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem


class Kind(IntEnum):
    ROW = 0
    INTEGER = 1
    LOWER = 2
    UPPER = 3
    CONDITION = 4


class Member(NamedTuple):
    """A row with both of its sides, a logical condition, or one demand on a column."""

    kind: Kind
    place: int


def members_of(problem: Problem) -> set[Member]:
    members = {Member(Kind.ROW, i) for i in range(problem.num_rows)}
    members.update(Member(Kind.CONDITION, k) for k in range(len(problem.logic)))
    members.update(Member(Kind.INTEGER, j) for j, flag in enumerate(problem.integer) if flag)
    for kind, bounds in ((Kind.LOWER, problem.lower), (Kind.UPPER, problem.upper)):
        members.update(Member(kind, j) for j, bound in enumerate(bounds) if bound is not None)
    return members


def places(members: Iterable[Member], *kinds: Kind) -> list[int]:
    return sorted({place for kind, place in members if kind in kinds})


def columns_in(problem: Problem, members: Collection[Member]) -> set[int]:
    """Those of the rows and conditions among `members`."""
    columns = {j for i in places(members, Kind.ROW) for j in problem.row_cols[i]}
    return columns.union(*(problem.logic[k].columns() for k in places(members, Kind.CONDITION)))


def all_on_their_columns(problem: Problem, members: Collection[Member]) -> set[Member]:
    """These members, and every other that speaks of no further column."""

    def columns(member: Member) -> list[int]:
        kind, k = member
        if kind is Kind.CONDITION:
            return problem.logic[k].columns()
        return problem.row_cols[k] if kind is Kind.ROW else [k]

    named = {j for member in members for j in columns(member)}
    return {member for member in members_of(problem) if named.issuperset(columns(member))}


def unmet(problem: Problem, members: Sequence[Member], point: Point) -> list[Member]:
    """Those that `point` breaks, in their order."""
    rows = places(members, Kind.ROW)
    cols, coefs = [problem.row_cols[i] for i in rows], [problem.row_coefs[i] for i in rows]
    activity = dict(zip(rows, products(cols, coefs, point), strict=True))

    def is_met(kind: Kind, k: int) -> bool:
        if kind is Kind.ROW:
            return within([problem.lhs[k]], [activity[k]], [problem.rhs[k]])
        if kind is Kind.CONDITION:
            return problem.logic[k].holds(point)
        if kind is Kind.INTEGER:
            return point[k].q == 1
        low, high = (problem.lower[k], None) if kind is Kind.LOWER else (None, problem.upper[k])
        return within([low], [point[k]], [high])

    return [member for member in members if not is_met(*member)]


class Part:
    """`problem` asks for the `members` of `whole` alone, over the columns that they speak of."""

    def __init__(self, whole: Problem, members: Collection[Member]) -> None:
        self.whole = whole
        self.rows = rows = places(members, Kind.ROW)
        named = places(members, Kind.INTEGER, Kind.LOWER, Kind.UPPER)
        self.columns = columns = sorted(columns_in(whole, members).union(named))
        position = {j: k for k, j in enumerate(columns)}
        self.problem = Problem(
            cost=[ZERO] * len(columns),
            lower=[whole.lower[j] if (Kind.LOWER, j) in members else None for j in columns],
            upper=[whole.upper[j] if (Kind.UPPER, j) in members else None for j in columns],
            integer=[(Kind.INTEGER, j) in members for j in columns],
            row_cols=[[position[j] for j in whole.row_cols[i]] for i in rows],
            row_coefs=[whole.row_coefs[i] for i in rows],
            lhs=[whole.lhs[i] for i in rows],
            rhs=[whole.rhs[i] for i in rows],
            col_names=[whole.col_names[j] for j in columns] if whole.col_names else [],
            row_names=[whole.row_names[i] for i in rows] if whole.row_names else [],
            name=whole.name,
            objective_name=whole.objective_name,
            logic=tuple(
                _renumbered(whole.logic[k], position) for k in places(members, Kind.CONDITION)
            ),
        )
        for condition in self.problem.logic:
            if isinstance(condition, Indicator):
                self.problem.integer[condition.binary] = True
                self._confine(condition.binary, ZERO, ONE)
            elif isinstance(condition, Semi):
                self._confine(condition.column, *condition.hull())

    def _confine(self, j: int, low: fmpq | None, high: fmpq | None) -> None:
        lower, upper = self.problem.lower, self.problem.upper
        lower[j] = max((x for x in (lower[j], low) if x is not None), default=None)
        upper[j] = min((x for x in (upper[j], high) if x is not None), default=None)

    def in_whole(self, member: Member) -> Member:
        """For a part without logic."""
        order = self.rows if member.kind is Kind.ROW else self.columns
        return Member(member.kind, order[member.place])

    def extended(self, values: Iterable[fmpq]) -> Point:
        """A point of the whole, with zero for the other columns."""
        point = [ZERO] * self.whole.num_cols
        for j, value in zip(self.columns, values, strict=True):
            point[j] = value
        return point


def _renumbered(old: Condition, new: dict[int, int]) -> Condition:
    if isinstance(old, Indicator):
        row = old.row._replace(cols=[new[j] for j in old.row.cols])
        return replace(old, binary=new[old.binary], row=row)
    if isinstance(old, Sos):
        return replace(old, cols=[new[j] for j in old.cols])
    if isinstance(old, Semi):
        return replace(old, column=new[old.column])
    if isinstance(old, Extremum):
        return replace(old, result=new[old.result], arguments=[new[j] for j in old.arguments])
    assert isinstance(old, Piecewise)
    return replace(old, argument=new[old.argument], result=new[old.result])
