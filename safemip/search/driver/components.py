"""Solves the small independent parts of a problem one by one, and fixes each at its optimum.

No row joins two parts, so their optima add up, where one tree over all of them would multiply. This
keeps only some optimal point, and states no derivation.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from safemip.model.problem import Problem
from safemip.proof.log import NO_FACT
from safemip.runtime.budget import Budget
from safemip.search.state.part import PartSearch
from safemip.search.state.stage import Refuted

_WORK_FOR_ONE = 2e9
_WORK_FOR_ALL = 1e10
# Parts are solved together up to so many integer columns, as each search takes time to set up.
_BATCH = 24


class Components:
    def __init__(self, search: PartSearch, budget: Budget) -> None:
        self.solved = 0
        self._search = search
        self._budget = budget
        self._too_hard = math.inf
        """The number of columns of a part that has outlasted its work."""

    def fixed(self, problem: Problem) -> Problem | None:
        """The problem with some parts fixed, if any can be. Raises `Refuted` if one is empty."""
        if not any(problem.integer) or not all(problem.row_cols):
            return None
        label = _labels(problem)
        if not label.any():
            return None
        row_label = label[[cols[0] for cols in problem.row_cols]]
        lower, upper, work, solved = list(problem.lower), list(problem.upper), 0.0, self.solved
        for batch in _batches(label, np.array(problem.integer, bool)):
            columns = np.flatnonzero(np.isin(label, batch)).tolist()
            if len(columns) >= self._too_hard or work > _WORK_FOR_ALL:
                break
            rows = np.flatnonzero(np.isin(row_label, batch)).tolist()
            part = self._search(_cut_out(problem, columns, rows), None, _WORK_FOR_ONE, self._budget)
            work += part.work
            if not part.is_solved:
                self._too_hard = len(columns)
                break
            if part.point is None:
                raise Refuted(NO_FACT)
            self.solved += len(batch)
            for j, value in zip(columns, part.point, strict=True):
                lower[j] = upper[j] = value
        return replace(problem, lower=lower, upper=upper) if self.solved > solved else None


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


def _cut_out(problem: Problem, columns: list[int], rows: list[int]) -> Problem:
    place = {j: k for k, j in enumerate(columns)}
    return Problem(
        cost=[problem.cost[j] for j in columns],
        lower=[problem.lower[j] for j in columns],
        upper=[problem.upper[j] for j in columns],
        integer=[problem.integer[j] for j in columns],
        row_cols=[[place[j] for j in problem.row_cols[i]] for i in rows],
        row_coefs=[problem.row_coefs[i] for i in rows],
        lhs=[problem.lhs[i] for i in rows],
        rhs=[problem.rhs[i] for i in rows],
    )
