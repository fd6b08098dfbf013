"""Solves the small independent parts of a problem one by one, and removes each at its optimum.

No row joins two parts, so their optima add up, where one tree over all of them would multiply. In
a proof, the bound on a part's objective links the stage to the one without that part.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT
from safemip.runtime.budget import Budget
from safemip.search.presolve.postsolve import Postsolve
from safemip.search.state.part import Part
from safemip.search.state.stage import Refuted, Stage, Step

_WORK_FOR_ONE = 2e9
_WORK_FOR_ALL = 1e10
# Parts are solved together up to so many integer columns, as each search takes time to set up.
_BATCH = 24

_Search = Callable[[Stage, None, float, Budget], Part]


class Components:
    def __init__(self, search: _Search, budget: Budget) -> None:
        self.solved = 0
        self._search = search
        self._budget = budget
        self._too_hard = math.inf
        """The number of columns of a part that has outlasted its work."""

    def without_parts(self, stage: Stage) -> Stage | None:
        """The stage less the parts that can be solved, if any. Raises `Refuted` if one is empty."""
        problem = stage.problem
        if not problem.is_plain or not any(problem.integer) or not all(problem.row_cols):
            return None
        label = _labels(problem)
        if not label.any():
            return None
        row_label = label[[cols[0] for cols in problem.row_cols]]
        solved: list[int] = []
        values: dict[int, fmpq] = {}
        optima, work = [], 0.0
        for batch in _batches(label, np.array(problem.integer, bool)):
            columns = np.flatnonzero(np.isin(label, batch)).tolist()
            if len(columns) >= self._too_hard or work > _WORK_FOR_ALL:
                break
            piece = _cut_out(stage, columns, np.flatnonzero(np.isin(row_label, batch)).tolist())
            part = self._search(piece, None, _WORK_FOR_ONE, self._budget)
            work += part.work
            if not part.is_solved:
                self._too_hard = len(columns)
                break
            if part.point is None:
                raise Refuted(part.fact)
            solved += batch
            values.update(zip(columns, part.point, strict=True))
            if any(piece.problem.cost):
                optima.append(part.fact)
        self.solved += len(solved)
        rows = np.flatnonzero(~np.isin(row_label, solved)).tolist()
        return _without(stage, values, rows, optima) if solved else None


def _without(stage: Stage, values: dict[int, fmpq], rows: list[int], optima: list[Fact]) -> Stage:
    """The stage with only these rows. `optima` show that no values cost less than `values`."""
    problem = stage.problem
    columns = [j for j in range(problem.num_cols) if j not in values]
    costs = {j: problem.cost[j] for j in values}
    value = sum((cost * values[j] for j, cost in costs.items()), ZERO)
    premises = [(fact, ONE) for fact in optima]
    link = stage.log.derive(costs, costs.values(), value, premises) if optima else NO_FACT
    step = Step(columns, Postsolve(problem.num_cols, values), link)
    rest = _cut_out(stage, columns, rows)
    smaller = replace(rest.problem, offset=problem.offset + value)
    return Stage(smaller, rest.facts, rest.log, (*stage.steps, step))


def _labels(problem: Problem) -> NDArray[np.intp]:
    """A number for each column, such that all columns of a row have the same."""
    label = np.arange(problem.num_cols)
    sizes = np.fromiter(map(len, problem.row_cols), np.intp, problem.num_rows)
    index = np.fromiter(chain.from_iterable(problem.row_cols), np.int32, int(sizes.sum()))
    starts = np.cumsum(sizes) - sizes
    while len(index):
        own = label[index]
        least = np.repeat(np.minimum.reduceat(own, starts), sizes)
        if (own == least).all():
            break
        np.minimum.at(label, own, least)
        while (label[label] != label).any():
            label = label[label]
    return label


def _batches(label: NDArray[np.intp], integer: NDArray[np.bool_]) -> Iterator[list[int]]:
    """The labels of all parts but the one with the most integer columns, easiest first."""
    sizes, integers = np.bincount(label), np.bincount(label, integer)
    parts = np.flatnonzero(sizes)
    batch: list[int] = []
    load = 0
    for part in parts[np.lexsort((sizes[parts], integers[parts]))][:-1].tolist():
        if batch and load + integers[part] > _BATCH:
            yield batch
            batch, load = [], 0
        batch.append(part)
        load += integers[part]
    if batch:
        yield batch


def _cut_out(stage: Stage, columns: list[int], rows: list[int]) -> Stage:
    """These columns and rows as a problem of their own, in the same proof."""
    problem, facts = stage.problem, stage.facts
    place = {j: k for k, j in enumerate(columns)}
    piece = Problem(
        cost=[problem.cost[j] for j in columns],
        lower=[problem.lower[j] for j in columns],
        upper=[problem.upper[j] for j in columns],
        integer=[problem.integer[j] for j in columns],
        row_cols=[[place[j] for j in problem.row_cols[i]] for i in rows],
        row_coefs=[problem.row_coefs[i] for i in rows],
        lhs=[problem.lhs[i] for i in rows],
        rhs=[problem.rhs[i] for i in rows],
    )
    bounds = ([names[j] for j in columns] for names in (facts.lower, facts.upper))
    sides = ([names[i] for i in rows] for names in (facts.lhs, facts.rhs))
    return Stage(piece, Facts(*bounds, *sides), stage.log.restrict(columns, piece.cost))
