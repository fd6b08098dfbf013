"""Merges interchangeable assignment rows, such as those of identical items or slots, into one.

Take `k` rows on disjoint integer columns, with the same whole sides and the same coefficients of 1
and -1. Let matching columns have the same cost, whole bounds and entries in all other rows. Each
set of matching columns gives way to its sum, with `k` times the bounds, and the rows to theirs.

The sums of a feasible point are feasible, at the same cost. Conversely, deal the units of the sums
to the `k` copies in turn. Each copy gets a `k`-th of every sum and of the row's activity, rounded
up or down, and so stays within the whole bounds and sides.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import FloatLp
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.symmetry.automorphisms.twins import Twins, may_have_twins, suspect_twins

Entries = dict[int, dict[int, fmpq]]


class Group(NamedTuple):
    copies: list[list[int]]
    """The columns of each row. Those of the first become the sums, and the others go."""
    signs: list[int]


class Merge(NamedTuple):
    """The way back from the sums."""

    inputs: int
    groups: list[Group]
    first_defined: int = 0
    """The log's number for the first sum."""
    objective_link: Fact = NO_FACT

    @property
    def scale(self) -> fmpq:
        return ONE

    @property
    def sums(self) -> list[tuple[int, ...]]:
        """The columns of each sum, which takes the place of the first."""
        return [part for group in self.groups for part in zip(*group.copies, strict=True)]

    @property
    def columns(self) -> list[int]:
        gone = {j for group in self.groups for copy in group.copies[1:] for j in copy}
        return [j for j in range(self.inputs) if j not in gone]

    def restore(self, point: Point) -> Point:
        sums, exact = dict(zip(self.columns, point, strict=True)), cache(fmpq)
        restored = [sums.get(j, ZERO) for j in range(self.inputs)]
        for copies, signs in self.groups:
            count, dealt = len(copies), 0
            for columns, sign in zip(zip(*copies, strict=True), signs, strict=True):
                before, dealt = dealt, dealt + sign * int(sums[columns[0]].floor())
                for k, j in enumerate(columns):
                    restored[j] = exact(sign * ((dealt + k) // count - (before + k) // count))
        return restored

    def project(self, point: Point) -> Point:
        sums = list(point)
        for columns in self.sums:
            sums[columns[0]] = sum(filter(None, map(point.__getitem__, columns)), ZERO)
        return [sums[j] for j in self.columns]

    def view(self, log: ProofLog, cost: Sequence[fmpq]) -> ProofLog:
        defined = {columns[0]: self.inputs + k for k, columns in enumerate(self.sums)}
        log = log.with_defined(self.first_defined, len(defined))
        return log.restrict([defined.get(j, j) for j in self.columns], cost)


class Merged(NamedTuple):
    problem: Problem
    merge: Merge
    rows: list[list[int]]
    """The input's rows that each row is the sum of."""


def merge_twins(problem: Problem) -> Merged | None:
    """The merged problem, if there is much to merge."""
    lengths = np.fromiter(map(len, problem.row_cols), np.int32, problem.num_rows)
    index = np.fromiter(chain.from_iterable(problem.row_cols), np.int32, int(lengths.sum()))
    if not (any(problem.integer) and may_have_twins(lengths, index, problem.num_cols)):
        return None
    suspects = suspect_twins(FloatLp.from_problem(problem), list(problem.integer))
    if not suspects:
        return None
    free: Entries = {j: {} for j in range(problem.num_cols)}
    for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        for j, a in zip(cols, coefs, strict=True):
            free[j][i] = a
    lower, upper, lhs, rhs = map(list, (problem.lower, problem.upper, problem.lhs, problem.rhs))
    groups, rows = [], {i: [i] for i in range(problem.num_rows)}
    for twins in suspects:
        if not _are_twins(problem, twins, free):
            continue
        (row, *others), copies = twins, [list(copy) for copy in twins.values()]
        groups.append(Group(copies, [int(free[j][row]) for j in copies[0]]))
        rows[row] = list(twins)
        for i in others:
            del rows[i]
        for limits, places in ((lower, copies[0]), (upper, copies[0]), (lhs, [row]), (rhs, [row])):
            for k in places:
                limits[k] = None if (limit := limits[k]) is None else limit * len(copies)
        for j in (j for copy in copies for j in copy):
            del free[j]
    if not groups:
        return None
    merge = Merge(problem.num_cols, groups)
    widened = replace(problem, lower=lower, upper=upper, lhs=lhs, rhs=rhs)
    return Merged(_restricted(widened, list(rows), merge.columns), merge, list(rows.values()))


def _are_twins(problem: Problem, twins: Twins, free: Entries) -> bool:
    """`free` has the entries of the columns that no other group has taken."""
    columns = [j for copy in twins.values() for j in copy]
    if len(twins) < 2 or len(set(columns)) < len(columns) or not free.keys() >= set(columns):
        return False
    if any(i < 0 or sorted(copy) != sorted(problem.row_cols[i]) for i, copy in twins.items()):
        return False

    def described(i: int) -> list[object]:
        """Everything but the numbers of the row and of its columns."""
        return [(problem.lhs[i], problem.rhs[i])] + [
            (problem.cost[j], problem.lower[j], problem.upper[j], problem.integer[j],
             {None if row == i else row: a for row, a in free[j].items()})
            for j in twins[i]
        ]  # fmt: skip

    row, *others = twins
    limits = [problem.lhs[row], problem.rhs[row]]
    limits += [bounds[j] for bounds in (problem.lower, problem.upper) for j in twins[row]]
    first = described(row)
    return (
        all(limit is None or limit.q == 1 for limit in limits)
        and all(problem.integer[j] and abs(free[j][row]) == 1 for j in twins[row])
        and all(described(i) == first for i in others)
    )


def _restricted(problem: Problem, rows: list[int], columns: list[int]) -> Problem:
    place = {j: k for k, j in enumerate(columns)}
    entries = [zip(problem.row_cols[i], problem.row_coefs[i], strict=True) for i in rows]
    return Problem(
        cost=[problem.cost[j] for j in columns],
        lower=[problem.lower[j] for j in columns],
        upper=[problem.upper[j] for j in columns],
        integer=[problem.integer[j] for j in columns],
        row_cols=[[place[j] for j in problem.row_cols[i] if j in place] for i in rows],
        row_coefs=[[a for j, a in row if j in place] for row in entries],
        lhs=[problem.lhs[i] for i in rows],
        rhs=[problem.rhs[i] for i in rows],
        offset=problem.offset,
    )
