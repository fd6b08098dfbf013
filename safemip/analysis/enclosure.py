"""A rigorous lower and upper bound on the optimum, for exact data or for a family of models."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from safemip.analysis.family import Family
from safemip.analysis.figures import Range, exact_json, range_json
from safemip.analysis.interval_file import DataIntervals, collect_intervals, read_intervals
from safemip.analysis.interval_system import Unverified
from safemip.analysis.intervals import Interval
from safemip.analysis.jansson import LowerBound, UpperBound, is_dense, solve_middle
from safemip.analysis.wording import describe_enclosure
from safemip.bounds.float_lp import Statuses
from safemip.formats.source import Warn
from safemip.lp.solve import solve_lp
from safemip.lp.vector import Vector
from safemip.model.errors import ModelError
from safemip.model.float_state import standard_floats
from safemip.model.logic.census import count_logic
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.model.scalars import exact, public, public_or_none
from safemip.runtime.budget import Budget, LimitReached
from safemip.runtime.files import StrPath

_WIDTH_FOR_EXACT_DATA = Fraction(1, 10**9)
_POINT_BITS = 128


@dataclass
class Enclosure:
    """`lower <= optimum <= upper` in every model of the family. `None` is an infinite end."""

    status: str = "unknown"
    """`bounded`, `infeasible` or `unbounded` if every model is so, and otherwise `unknown`."""
    lower: Fraction | None = None
    upper: Fraction | None = None
    reasons: list[str] = field(default_factory=list)
    """Why an end is infinite."""
    method: str = "interval"
    """`interval` for floats with error bounds, `exact` for an exact solve, or `conic`."""
    relaxation: bool = False
    """Whether integrality or logic was dropped. All else then speaks of the LP that is left."""
    dropped: dict[str, int] = field(default_factory=dict)
    """How many logical conditions of each kind."""
    _names: list[str] = field(default_factory=list, repr=False)
    _box: Interval | Vector | None = field(default=None, repr=False, compare=False)

    @cached_property
    def point(self) -> dict[str, Range] | None:
        """A box by column that holds a feasible point of every model."""
        if self._box is None:
            return None
        with standard_floats():
            return dict(zip(self._names, _ranges(self._box), strict=False))

    @property
    def relative_width(self) -> Fraction | None:
        """The width over the mean size of the ends, or over one if that is larger."""
        if self.lower is None or self.upper is None:
            return None
        if self.lower == self.upper:
            return Fraction(0)
        return (self.upper - self.lower) / max(Fraction(1), (abs(self.lower) + abs(self.upper)) / 2)

    def __str__(self) -> str:
        return "\n".join(describe_enclosure(self, "to_json()"))

    def to_json(self) -> dict[str, Any]:
        box = {name: range_json(ends) for name, ends in (self.point or {}).items()}
        return {
            "status": self.status,
            "lower": exact_json(self.lower),
            "upper": exact_json(self.upper),
            "reasons": self.reasons,
            "method": self.method,
            "relaxation": self.relaxation,
            "dropped": self.dropped,
            "point": None if self.point is None else box,
        }


@standard_floats()
def enclose_optimum(
    problem: Problem,
    radius: Any = None,
    intervals: StrPath | Iterable[Sequence[Any]] | None = None,
    budget: Budget | None = None,
    warn: Warn | None = None,
) -> Enclosure:
    """Enclose the optimum of the relaxation, in the problem's own sense.

    Every datum may vary by `radius` times its size, unless `intervals` gives it a range of its own.
    That is a CSV file, or tuples `(kind, row, column, lower, upper)`. If the budget runs out, the
    status is `unknown`.
    """
    budget = budget or Budget()
    radius = ZERO if radius is None else exact(radius)
    if radius < 0:
        raise ModelError("the radius must be zero or more")
    if isinstance(intervals, (str, os.PathLike)):
        own = read_intervals(intervals, problem, warn)
    else:
        own = collect_intervals(intervals, problem) if intervals is not None else {}

    result = Enclosure(dropped=count_logic(problem), _names=problem.col_names)
    result.relaxation = any(problem.integer) or bool(problem.logic)
    problem = replace(problem, logic=())
    try:
        if radius or own:
            _enclose_family(problem, radius, own, result, budget)
        else:
            _enclose_exact_data(problem, result, budget)
    except LimitReached as limit:
        result.status = "unknown"
        result.reasons.append(f"stopped early: {limit.status}")
    if problem.maximize:
        result.lower, result.upper = (x and -x for x in (result.upper, result.lower))
    return result


def _enclose_exact_data(problem: Problem, result: Enclosure, budget: Budget) -> None:
    """Sparse models are mostly degenerate, and solving their basis exactly is the cheaper way."""
    basis = None
    if is_dense(problem.num_rows, problem.num_cols, problem.num_nonzeros):
        basis = _enclose_family(problem, ZERO, {}, result, budget)
        spread = result.relative_width
        if spread is not None and spread <= _WIDTH_FOR_EXACT_DATA:
            return
    solution = solve_lp(problem.minimization(), budget, basis)
    optimal = solution.status == Status.OPTIMAL
    result.status = "bounded" if optimal else str(solution.status)
    result.lower = result.upper = public_or_none(solution.objective if optimal else None)
    result.reasons = [] if optimal else [f"the {_subject(result)} is proven {solution.status}"]
    result.method, result._box = "exact", solution.x_vector


def _enclose_family(
    problem: Problem, radius: fmpq, own: DataIntervals, result: Enclosure, budget: Budget
) -> Statuses | None:
    """Fill in `result` for the minimisation. Returns the float basis of the middle member."""
    ends = ["upper", "lower"] if problem.maximize else ["lower", "upper"]
    with np.errstate(all="ignore"):
        family = Family.around(problem, radius, own)
        if not family.within_doubles():
            result.reasons.append("no bounds: a datum is past the range of doubles")
            return None
        if np.any(family.constraints.lower.lo > family.constraints.upper.hi):
            result.status = "infeasible"
            result.reasons.append("in every model a lower bound or side is above its upper one")
            return None
        guess = solve_middle(family, budget)
        if guess.status != Status.OPTIMAL and _holds(_all_infeasible, family, budget):
            result.status = "infeasible"
            result.reasons.append("every model is proven infeasible")
            return guess.basis
        try:
            result.lower = Fraction(LowerBound(family, budget).prove(guess))
        except Unverified as failure:
            result.reasons.append(f"no {ends[0]} bound: {failure}")
        try:
            upper, result._box = UpperBound(family, budget).prove(guess)
            result.upper = Fraction(upper)
        except Unverified as failure:
            result.reasons.append(f"no {ends[1]} bound: {failure}")
        if not result.reasons:
            result.status = "bounded"
        elif result.lower is None and _holds(_all_unbounded, family, budget):
            result.status, result.upper = "unbounded", None
            result.reasons = [f"every {_subject(result)} is proven unbounded"]
        return guess.basis


def _subject(result: Enclosure) -> str:
    return "relaxation" if result.relaxation else "model"


def _holds(claim: Callable[[Family, Budget], bool], family: Family, budget: Budget) -> bool:
    with suppress(Unverified):
        return claim(family, budget)
    return False


def _all_infeasible(family: Family, budget: Budget) -> bool:
    elastic = family.elastic()
    return LowerBound(elastic, budget).prove(solve_middle(elastic, budget)) > 0


def _all_unbounded(family: Family, budget: Budget) -> bool:
    rays = family.rays()
    if UpperBound(rays, budget).prove(solve_middle(rays, budget))[0] >= 0:
        return False
    feasibility = family.without_costs()
    UpperBound(feasibility, budget).prove(solve_middle(feasibility, budget))
    return True


def _ranges(box: Interval | Vector) -> Iterable[Range]:
    if isinstance(box, Interval):
        return zip(map(Fraction, box.lo.tolist()), map(Fraction, box.hi.tolist()), strict=True)
    if box.denominator.bit_length() <= _POINT_BITS:
        return ((x, x) for x in map(public, box.values()))
    unit = 1 << _POINT_BITS
    cells = (divmod(p * unit, box.denominator) for p in box.numerators)
    return ((public(fmpq(k, unit)), public(fmpq(k + bool(rest), unit))) for k, rest in cells)
