"""A model's size, the ranges of its numbers, and what in it may trouble a float solver."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from flint import fmpq

from safemip.analysis.figures import Range, range_json
from safemip.bounds.float_lp import nearest_doubles
from safemip.model.numbers import from_double, nearest_double
from safemip.model.problem import Problem
from safemip.model.scalars import public
from safemip.runtime.budget import Budget

_BIG_M_RATIO = 10**5
_PARALLEL_DISTANCE = 1e-6
_NEIGHBOURS = 8


@dataclass(frozen=True)
class Hazard:
    kind: str
    """`big_m`, `beyond_doubles`, `rounded_integer` or `nearly_parallel`."""
    rows: list[str]
    columns: list[str]
    detail: str


@dataclass(frozen=True)
class Overview:
    size: dict[str, int]
    ranges: dict[str, Range]
    """The least and greatest nonzero magnitude of the matrix, costs, bounds and sides."""
    inexact_numbers: int
    """How many of the model's numbers change when they are rounded to doubles."""
    hazards: list[Hazard]

    def to_json(self) -> dict[str, Any]:
        return {
            "size": self.size,
            "ranges": {name: range_json(ends) for name, ends in self.ranges.items()},
            "inexact_numbers": self.inexact_numbers,
            "hazards": [asdict(hazard) for hazard in self.hazards],
        }


def survey(problem: Problem, budget: Budget) -> Overview:
    groups: dict[str, list] = {
        "matrix": list(chain.from_iterable(problem.row_coefs)),
        "costs": problem.cost,
        "bounds": problem.lower + problem.upper,
        "sides": problem.lhs + problem.rhs,
    }
    numbers = [*chain.from_iterable(groups.values()), problem.offset]
    faults = {id(x): fault for x in _distinct(numbers) if (fault := _rounding_fault(x))}
    size = {
        "rows": problem.num_rows,
        "equations": sum(
            a is not None and a == b for a, b in zip(problem.lhs, problem.rhs, strict=True)
        ),
        "columns": problem.num_cols,
        "integer_columns": sum(problem.integer),
        "nonzeros": problem.num_nonzeros,
    }
    return Overview(
        size,
        {name: _magnitudes(values) for name, values in groups.items()},
        sum(id(x) in faults for x in numbers),
        [*_big_m_rows(problem), *_unholdable(problem, faults), *_parallel_rows(problem, budget)],
    )


def _distinct(values: Iterable[fmpq | None]) -> list[fmpq]:
    """The nonzero objects. Readers share one among equal numbers."""
    return [x for x in {id(x): x for x in values}.values() if x]


def _magnitudes(values: list) -> tuple[Fraction | None, Fraction | None]:
    sizes = [abs(x) for x in _distinct(values)]
    return (public(min(sizes)), public(max(sizes))) if sizes else (None, None)


def _rounding_fault(value: fmpq) -> str | None:
    near = nearest_double(value)
    if math.isfinite(near) and from_double(near) == value:
        return None
    if not sys.float_info.min <= abs(near) < math.inf:
        return "beyond_doubles"
    return "rounded_integer" if value.q == 1 else "rounded"


def _unholdable(problem: Problem, faults: dict[int, str]) -> Iterator[Hazard]:
    details = {
        "beyond_doubles": "holds a number past the range of doubles",
        "rounded_integer": "holds an integer that no double equals",
    }
    if set(faults.values()).isdisjoint(details):
        return
    rows = zip(problem.row_names, problem.row_coefs, problem.lhs, problem.rhs, strict=False)
    cols = zip(problem.col_names, problem.cost, problem.lower, problem.upper, strict=False)
    places: list[tuple[list[str], list[str], list]] = [
        *(([name], [], [*coefs, lhs, rhs]) for name, coefs, lhs, rhs in rows),
        *(([], [name], data) for name, *data in cols),
        ([problem.objective_name], [], [problem.offset]),
    ]
    for row, column, data in places:
        found = {faults.get(id(x)) for x in data}
        yield from (
            Hazard(kind, row, column, text) for kind, text in details.items() if kind in found
        )


def _big_m_rows(problem: Problem) -> Iterator[Hazard]:
    """Rows in which an integrality tolerance on one column is worth a whole unit of another."""
    for name, cols, coefs in zip(
        problem.row_names, problem.row_cols, problem.row_coefs, strict=False
    ):
        on_integers = [(abs(a), j) for j, a in zip(cols, coefs, strict=True) if problem.integer[j]]
        if on_integers:
            largest, column = max(on_integers)
            ratio = largest / min(map(abs, coefs))
            if ratio >= _BIG_M_RATIO:
                power = len(str(ratio.floor())) - 1
                detail = f"an integer column's coefficient is at least 1e{power} times another"
                yield Hazard("big_m", [name], [problem.col_names[column]], detail)


def _parallel_rows(problem: Problem, budget: Budget) -> Iterator[Hazard]:
    """Rows at a tiny angle that is not zero. Such rows are neighbours along any one direction."""
    probe = np.random.default_rng(0).uniform(-1, 1, problem.num_cols)
    directions = {}
    for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        budget.check()
        values = nearest_doubles(coefs)
        if len(cols) > 1 and 0 < (largest := np.abs(values).max()) < math.inf:
            values /= largest
            directions[i] = values / math.sqrt(values @ values)
    ranked = sorted((abs(v @ probe[problem.row_cols[i]]), i) for i, v in directions.items())
    for position, (height, i) in enumerate(ranked):
        budget.check()
        for other_height, k in ranked[position + 1 : position + 1 + _NEIGHBOURS]:
            if other_height - height > 10 * _PARALLEL_DISTANCE:
                break
            first, second = (
                dict(zip(problem.row_cols[r], directions[r].tolist(), strict=True)) for r in (i, k)
            )
            if _distance(first, second) <= _PARALLEL_DISTANCE and not _multiples(problem, i, k):
                names = [problem.row_names[r] for r in sorted((i, k))]
                detail = f"their angle is not zero, but estimated under {_PARALLEL_DISTANCE:g}"
                yield Hazard("nearly_parallel", names, [], detail)
                break


def _distance(first: dict[int, float], second: dict[int, float]) -> float:
    pairs = [(first.get(j, 0.0), second.get(j, 0.0)) for j in first.keys() | second.keys()]
    return min(math.hypot(*(a - sign * b for a, b in pairs)) for sign in (1, -1))


def _multiples(problem: Problem, i: int, k: int) -> bool:
    first, second = (
        sorted(zip(problem.row_cols[r], problem.row_coefs[r], strict=True)) for r in (i, k)
    )
    factor = second[0][1] / first[0][1]
    return [(j, a * factor) for j, a in first] == second
