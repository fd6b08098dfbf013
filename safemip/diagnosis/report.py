"""The result of `explain` as callers get it: names, `Fraction`s and words."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from safemip.diagnosis.condition_names import names_by_key
from safemip.diagnosis.inquiry import Inquiry
from safemip.diagnosis.members import Kind, Member, Part, places
from safemip.diagnosis.wording import in_words
from safemip.formats import write_problem
from safemip.formats.outcomes import plain_data
from safemip.model.errors import ModelError
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.model.scalars import public_or_none
from safemip.runtime.files import StrPath


@dataclass(frozen=True)
class Names:
    """Parts of a model, in its order. Each list is an attribute, and a key as in JSON."""

    rows: list[str]
    lower_bounds: list[str]
    upper_bounds: list[str]
    integers: list[str]
    indicators: list[str] = field(default_factory=list)
    sos: list[str] = field(default_factory=list)
    semicontinuous: list[str] = field(default_factory=list)
    """Semi-integer variables are among these."""
    general: list[str] = field(default_factory=list)

    def __getitem__(self, key: str) -> list[str]:
        return vars(self)[key]

    __iter__ = None


@dataclass(frozen=True)
class Explanation:
    """Why a model has its answer. `None` is what does not apply, or what a limit left open."""

    status: Status
    conflict: Names | None = None
    """Parts that are proven unable to hold together."""
    irreducible: bool | None = None
    """Whether the rest is proven feasible without any one of them."""
    least_tolerance: Fraction | None = None
    least_tolerance_range: list[Fraction | None] | None = field(default=None, repr=False)
    """Where a limit left it open, its proven ends. The second may be `None`."""
    fragile: bool | None = None
    """Whether a tolerance of 1e-9 changes the status, or the optimum by a relative 1e-6."""
    objective: Fraction | None = field(default=None, repr=False)
    tolerant_objective: Fraction | None = field(default=None, repr=False)
    """For a fragile optimum, a better value that this tolerance allows."""
    hangs_on: Names | None = field(default=None, repr=False)
    """For a fragile optimum, the parts whose last digits rule that value out."""
    stopped: Status | None = None
    """The limit that came before all of this was settled."""
    explanation: list[str] = field(default_factory=list, repr=False)
    _conflict: Problem | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return "\n".join(self.explanation)

    def to_json(self) -> dict[str, Any]:
        """The object that `safemip explain --json` prints."""
        return plain_data(self)

    def write(self, path: StrPath) -> None:
        """Write the conflict as an `.mps` or `.lp` model of its own."""
        if self._conflict is None:
            raise ModelError(f"there is no conflict to write: the status is {self.status}")
        write_problem(self._conflict, path)


def make_explanation(inquiry: Inquiry) -> Explanation:
    """Another thread may call this while the inquiry goes on."""
    problem, outcome = inquiry.problem, inquiry.outcome
    shrinker, least = inquiry.shrinker, inquiry.least
    members = shrinker.members if shrinker else None
    irreducible = shrinker.is_irreducible and members is shrinker.members if shrinker else None
    tolerance, ends = None if outcome.point is None else ZERO, None
    if least is not None and not least.is_infinite:
        ends = [least.lower, least.upper]
        if ends[0] == ends[1]:
            tolerance, ends = ends[0], None
    return Explanation(
        status=outcome.status,
        conflict=_names(problem, members),
        irreducible=irreducible,
        least_tolerance=public_or_none(tolerance),
        least_tolerance_range=None if ends is None else list(map(public_or_none, ends)),
        fragile=inquiry.fragile,
        objective=public_or_none(outcome.objective),
        tolerant_objective=public_or_none(inquiry.rival),
        hangs_on=_names(problem, inquiry.decisive),
        stopped=inquiry.stopped,
        explanation=list(in_words(inquiry, members, bool(irreducible))),
        _conflict=None if members is None else Part(problem, members).problem,
    )


def _names(problem: Problem, members: Collection[Member] | None) -> Names | None:
    if members is None:
        return None
    columns = (
        [problem.col_names[j] for j in places(members, kind)]
        for kind in (Kind.LOWER, Kind.UPPER, Kind.INTEGER)
    )
    conditions = names_by_key(problem, places(members, Kind.CONDITION))
    return Names([problem.row_names[i] for i in places(members, Kind.ROW)], *columns, **conditions)
