"""Finds the groups of columns on which splits of single columns may be hopeless.

They hang together by rows that are narrower than one step of a column, or that set wide integer
columns against each other with unlike coefficients.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import Doubles, FloatLp, Indices, row_of_entries
from safemip.model.numbers import ZERO, from_double
from safemip.model.problem import Problem
from safemip.search.lattice.plan import MOST_COLUMNS

WIDE = 16
_WHOLE_MODEL = 24
_CHEAP = 64
_MOST_OF_A_MODEL = 0.8
_SHARPNESS = (1024, 16, 2)


class Hints(NamedTuple):
    """What the search so far suggests."""

    lp: FloatLp
    """With the root's bounds."""
    duals: Doubles
    gap: float


def find_blocks(problem: Problem, hints: Hints) -> list[list[int]]:
    """Lists of columns, in the order in which to try them. They may overlap."""
    priced = _blocks(problem.integer, hints)
    blocks = [block for block in priced if is_shaped_by_costs(problem, block)]
    if hints.gap < np.inf:
        priced = _blocks(problem.integer, Hints(hints.lp, hints.duals, np.inf))
    return blocks + [block for block in priced if block not in blocks]


def _blocks(integer: list[bool], hints: Hints) -> list[list[int]]:
    """Those that the sharpest rows join come first."""
    lp, whole = hints.lp, np.array(integer, bool)
    rows, count = row_of_entries(lp), len(lp.lhs)
    reduced = lp.cost - np.bincount(lp.index, hints.duals[rows] * lp.value, len(whole))
    ranges = np.fmin(lp.upper - lp.lower, hints.gap / np.abs(reduced))
    moves = (lp.upper > lp.lower)[lp.index]
    steps = np.where(whole[lp.index] & moves, np.abs(lp.value), 0)
    blur = np.where(whole[lp.index], 0, np.abs(lp.value) * ranges[lp.index])
    # Any better point lies anywhere in the gap, but the best lies in a small part of it.
    widths = np.fmin(lp.rhs - lp.lhs, hints.gap / np.abs(hints.duals) / 4)
    widths += np.bincount(rows, blur, count) / 4
    largest, least = np.zeros(count), np.full(count, np.inf)
    np.maximum.at(largest, rows, steps)
    np.minimum.at(least, rows, np.where(steps > 0, steps, np.inf))
    unit = np.where(np.bincount(rows, steps % 1, count) > 0, 0, 1)
    wide_steps = np.where(ranges[lp.index] > WIDE, steps, 0)
    is_askew, widest = np.bincount(rows, wide_steps > 0, count) > 1, np.zeros(count)
    np.maximum.at(widest, rows, wide_steps)
    sharpness = np.fmax(is_askew * widest / np.fmax(unit, 1e-9), largest / (widths + unit))
    sharpness[~(largest > least)] = 0
    # Rows can also be thin together, which in a small model it is cheap to find out.
    is_small = len(whole) <= _CHEAP and count <= len(whole) / 2
    if (is_small and (largest > _SHARPNESS[0] * unit)[largest > least].any()) or (
        len(whole) <= _WHOLE_MODEL and (sharpness >= _SHARPNESS[-1]).any()
    ):
        return [list(range(len(whole)))]
    blocks: dict[tuple[int, ...], None] = {}
    for threshold in _SHARPNESS:
        joined = (sharpness[rows] >= threshold) & moves
        blocks |= dict.fromkeys(map(tuple, _components(rows[joined], lp.index[joined])))
    # A part is worth a try of its own only if the whole is dear.
    cheap = {j: block for block in blocks if len(block) <= _CHEAP for j in block}
    return [
        list(block)
        for block in blocks
        if len(block) <= MOST_COLUMNS and (len(block) > _CHEAP or cheap[block[0]] is block)
    ]


def is_shaped_by_costs(problem: Problem, block: list[int]) -> bool:
    """The root's prices say little of a few binaries among many: splits elsewhere move them."""
    ends = ((problem.lower[j], problem.upper[j]) for j in block if problem.integer[j])
    wide = [low is None or high is None or high - low > WIDE for low, high in ends]
    return 2 * sum(wide) > len(wide) or len(wide) >= _MOST_OF_A_MODEL * sum(problem.integer)


def _components(rows: Indices, columns: Indices) -> list[list[int]]:
    parent: dict[int, int] = {}

    def root(j: int) -> int:
        while (above := parent.setdefault(j, j)) != j:
            parent[j] = j = parent[above]
        return j

    first: dict[int, int] = {}
    for i, j in zip(rows.tolist(), columns.tolist(), strict=True):
        parent[root(j)] = root(first.setdefault(i, j))
    groups = defaultdict(list)
    for j in sorted(parent):
        groups[root(j)].append(j)
    return list(groups.values())


def block_problem(problem: Problem, block: list[int], duals: Doubles) -> tuple[Problem, list[int]]:
    """The rows that lie in the block, and their numbers. The others are priced into the costs."""
    place = {j: k for k, j in enumerate(block)}
    part = Problem(
        [problem.cost[j] for j in block],
        [problem.lower[j] for j in block],
        [problem.upper[j] for j in block],
        [problem.integer[j] for j in block],
        [], [], [], [],
    )  # fmt: skip
    numbers, priced = [], [ZERO] * len(block)
    for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        if place.keys().isdisjoint(cols):
            continue
        inside = {place[j]: a for j, a in zip(cols, coefs, strict=True) if j in place}
        used = _fixed_part(problem, i, place)
        if used is None:
            for k, a in inside.items():
                part.cost[k] -= from_double(duals[i]) * a
                priced[k] += abs(from_double(duals[i]) * a)
            continue
        numbers.append(i)
        part.row_cols.append(list(inside))
        part.row_coefs.append(list(inside.values()))
        for sides, side in ((part.lhs, problem.lhs[i]), (part.rhs, problem.rhs[i])):
            sides.append(None if side is None else side - used)
    # What is left of a cost that the prices cancel is their rounding error.
    part.cost = [
        cost if abs(cost) * 2**30 > abs(problem.cost[j]) + size else ZERO
        for cost, j, size in zip(part.cost, block, priced, strict=True)
    ]
    return part, numbers


def _fixed_part(problem: Problem, i: int, block: dict[int, int]) -> fmpq | None:
    """What the other columns add to a row, if they are all fixed."""
    total = ZERO
    for j, a in zip(problem.row_cols[i], problem.row_coefs[i], strict=True):
        if j not in block:
            if (value := problem.lower[j]) is None or value != problem.upper[j]:
                return None
            total += a * value
    return total
