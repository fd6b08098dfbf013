"""Whether a floating-point solver would answer otherwise than a finished solve has.

Only a warning rests on this. An exact test on the solve's own proof clears most LPs. A MIP is
searched again for a short while, with room in the rows and bounds whose data look rounded. What is
not cleared is put to a floating-point solver, with the integers fixed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import fmpq

from safemip.bounds.float_lp import FloatLp
from safemip.diagnosis.fragility import HAIR, with_integers_at
from safemip.diagnosis.members import Kind, Member, unmet
from safemip.diagnosis.rivals import Mark, any_point, search_past
from safemip.formats.screen import rounded
from safemip.lp.checks import ExactLp
from safemip.lp.vector import Vector
from safemip.model.float_state import standard_floats
from safemip.model.numbers import from_double
from safemip.model.outcome import Outcome, Snapshot, Status
from safemip.model.problem import Point, Problem
from safemip.model.quotients import total_size
from safemip.oracle.second_opinion import second_opinion
from safemip.remedies.doubles import Places
from safemip.remedies.simple_fractions import simple_neighbour
from safemip.remedies.widening import widened
from safemip.runtime.budget import Allotment, Budget, LimitReached
from safemip.runtime.interrupts import stopping_on_interrupt

_OVERLOOKED = fmpq(1, 10**7)  # HiGHS's feasibility tolerance
# Seconds, and a share of the solve's own. More is spent where the user would be left with nothing,
# or where the duals have given cause.
_BRIEF, _PATIENT = (1.0, 0.05), (10.0, 1.0)


class Disagreement(NamedTuple):
    objective: fmpq | None
    """What floats reach, if the exact model has an optimum too."""
    tolerance: str | None
    """One that admits their point, or `None` if it takes snapping an integer's bound."""

    def sentence(self, on_command_line: bool) -> str:
        answer = "call this model feasible"
        if self.objective is not None:
            answer = f"reach an objective of {rounded(self.objective, 10)}"
        if on_command_line:
            remedy = f"--tolerance {self.tolerance}" if self.tolerance else "--snap"
            more = "run 'safemip explain'"
        else:
            remedy = f'tolerance="{self.tolerance}"' if self.tolerance else "snap=True"
            more = "call safemip.explain"
        return (
            f"the data look like rounded doubles, and a floating-point solver would {answer}: "
            f"solve with {remedy} to allow for the rounding, or {more} to see where it matters"
        )


@standard_floats()
def disagreement(
    problem: Problem, places: Places, outcome: Outcome, budget: Budget
) -> Disagreement | None:
    """`None` if the answers agree, or if time runs out first."""
    mark = None
    if outcome.status in (Status.OPTIMAL, Status.GAP_LIMIT) and outcome.dual_bound is not None:
        mark = Mark.beyond(problem, outcome.dual_bound)
    elif outcome.status is not Status.INFEASIBLE:
        return None
    is_mixed = any(problem.integer)
    seconds, share = _BRIEF if is_mixed and mark else _PATIENT
    with stopping_on_interrupt(budget):
        try:
            allotment = Allotment(budget, seconds + share * outcome.seconds)
            if is_mixed:
                return _of_mip(problem, places, outcome, mark, allotment)
            if _proof_has_room(problem, places, outcome, mark):
                return None
            return _in_floats(problem, mark, allotment)
        except LimitReached:
            return None


def _proof_has_room(problem: Problem, places: Places, outcome: Outcome, mark: Mark | None) -> bool:
    if mark is None:
        loose = ExactLp(widened(problem, _OVERLOOKED, *places))
        return outcome.farkas is not None and loose.proves_infeasible(Vector.of(outcome.farkas))
    assert outcome.duals is not None and outcome.reduced_costs is not None
    weight = total_size(outcome.duals, places.rows)
    weight += total_size(outcome.reduced_costs, places.columns)
    return HAIR * weight <= abs(mark.value - (outcome.dual_bound or 0))


def _of_mip(
    problem: Problem, places: Places, outcome: Outcome, mark: Mark | None, budget: Budget
) -> Disagreement | None:
    loose = widened(problem, _OVERLOOKED, *places)
    integer_bounds = []  # No tolerance moves these, so they are snapped.
    for kind, bounds in ((Kind.LOWER, loose.lower), (Kind.UPPER, loose.upper)):
        for j in places.columns:
            if problem.integer[j] and (bound := bounds[j]) is not None:
                bounds[j] = simple_neighbour(bound)
                integer_bounds.append(Member(kind, j))
    found: Disagreement | None = None

    def confirms(point: Point) -> bool:
        nonlocal found
        found = _in_floats(with_integers_at(problem, point), mark, budget)
        if found and unmet(problem, integer_bounds, point):
            found = found._replace(tolerance=None)
        return found is not None

    def suffices(state: Snapshot) -> bool:
        return found is not None or (state.new_point is not None and confirms(state.new_point))

    if mark is not None:
        search_past(loose, mark, outcome.point, budget, suffices)
    elif (point := any_point(loose, budget).point) is not None:
        confirms(list(point))
    return found


def _in_floats(lp: Problem, mark: Mark | None, budget: Budget) -> Disagreement | None:
    opinion = second_opinion(FloatLp.from_problem(lp.minimization()), budget)
    if opinion is None:
        return None
    tolerance = f"1e{math.ceil(math.log10(max(2 * opinion.violation, 0.9e-9)))}"
    if mark is None:
        return Disagreement(None, tolerance)
    if not math.isfinite(opinion.objective):
        return None
    objective = from_double(-opinion.objective if lp.maximize else opinion.objective) + lp.offset
    return Disagreement(objective, tolerance) if mark.is_passed_by(objective) else None
