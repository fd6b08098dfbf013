"""The optimal face: which variables leave their bounds in some optimal solution."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

from safemip.analysis.complementary_pair import (
    Pair,
    by_exact_lp,
    by_projection,
    is_only_point,
    off_bounds,
)
from safemip.analysis.interior.interior_point import guess_faces
from safemip.analysis.interior.newton_systems import SparseSystem
from safemip.bounds.float_lp import FloatLp
from safemip.lp.checks import ExactLp
from safemip.lp.solve import solve_lp
from safemip.lp.vector import Vector
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.model.scalars import public
from safemip.runtime.budget import Budget

_GUESSES = 3
# Past these sizes a factorisation takes too long to do without a look at the budget.
_MAX_GUESS_ROWS = 2500
_MAX_GUESS_NONZEROS = 40_000


@dataclass
class Face:
    """The proven optimal partition. Only `status` is set if there is no optimum."""

    status: Status
    positive: list[str] | None = None
    """The columns that are off their bounds in some optimal solution."""
    zero: list[str] | None = None
    """The columns that are on the same bound in every optimal solution."""
    positive_slacks: list[str] | None = None
    zero_slacks: list[str] | None = None
    unique: bool | None = None
    method: str | None = None
    """What led to the proof: `projection` from an interior point, or an `exact_lp`."""
    _columns: tuple[list[str], Vector] | None = field(default=None, repr=False)
    _rows: tuple[list[str], Vector] | None = field(default=None, repr=False)

    @cached_property
    def point(self) -> dict[str, Fraction] | None:
        """An exact point in the relative interior of the face."""
        return _fractions(self._columns)

    @cached_property
    def duals(self) -> dict[str, Fraction] | None:
        """Row duals that are strictly complementary to `point`."""
        return _fractions(self._rows)

    def to_json(self) -> dict[str, Any]:
        plain = ("positive", "zero", "positive_slacks", "zero_slacks", "unique", "method")
        return {
            "status": str(self.status),
            **{name: getattr(self, name) for name in plain},
            "point": _texts(self._columns),
            "duals": _texts(self._rows),
        }


def _fractions(named: tuple[list[str], Vector] | None) -> dict[str, Fraction] | None:
    return named and dict(zip(named[0], map(public, named[1].values()), strict=False))


def _texts(named: tuple[list[str], Vector] | None) -> dict[str, str] | None:
    return named and dict(zip(named[0], map(str, named[1].values()), strict=False))


def find_face(problem: Problem, budget: Budget, guess: bool = True) -> Face:
    """Prove the optimal partition of the relaxation. Raises `LimitReached`."""
    lp = ExactLp(problem.minimization())
    pair, method = _guessed_pair(lp, budget) if guess else None, "projection"
    if pair is None:
        optimum = solve_lp(lp.problem, budget)
        if optimum.status != Status.OPTIMAL:
            return Face(optimum.status)
        pair, method = by_exact_lp(lp, optimum, budget), "exact_lp"
    primal, y = pair
    inside, width = off_bounds(primal), problem.num_cols
    positive, zero = _split(problem.col_names, inside[:width])
    positive_slacks, zero_slacks = _split(problem.row_names, inside[width:])
    return Face(
        Status.OPTIMAL,
        positive,
        zero,
        positive_slacks,
        zero_slacks,
        is_only_point(lp, inside, budget),
        method,
        (problem.col_names, primal.x),
        (problem.row_names, -y if problem.maximize else y),
    )


def _guessed_pair(lp: ExactLp, budget: Budget) -> Pair | None:
    small = lp.num_rows <= _MAX_GUESS_ROWS and 0 < lp.problem.num_nonzeros <= _MAX_GUESS_NONZEROS
    if not (small and SparseSystem.is_available()):
        return None
    guesses = islice(guess_faces(FloatLp.from_problem(lp.problem), SparseSystem, budget), _GUESSES)
    return next(filter(None, (by_projection(lp, guess, budget) for guess in guesses)), None)


def _split(names: list[str], flags: list[bool]) -> tuple[list[str], list[str]]:
    pairs = list(zip(names, flags, strict=False))
    return [name for name, flag in pairs if flag], [name for name, flag in pairs if not flag]
