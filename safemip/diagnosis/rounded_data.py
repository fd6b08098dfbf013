"""Whether a floating-point solver would answer otherwise than a finished solve has.

Only advice rests on this. An exact test on the solve's own proof clears most LPs. A MIP is searched
again for a short while, with room in the rows and bounds whose data look rounded. What is not
cleared is put to a floating-point solver, with the integers fixed. That solver knows no logic, so
each condition is held to one case.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from safemip.bounds.float_lp import FloatLp
from safemip.diagnosis.disagreement import Cause, Disagreement, in_place_of
from safemip.diagnosis.fragility import HAIR, with_choices_at
from safemip.diagnosis.members import Kind, Member, unmet
from safemip.diagnosis.rivals import Mark, any_point, search_past
from safemip.lp.checks import ExactLp
from safemip.lp.vector import Vector
from safemip.model.float_state import standard_floats
from safemip.model.logic.conditions import Indicator
from safemip.model.numbers import from_double
from safemip.model.outcome import Outcome, Snapshot, Status
from safemip.model.problem import Problem
from safemip.model.quotients import total_size
from safemip.oracle.second_opinion import second_opinion
from safemip.remedies.doubles import Places
from safemip.remedies.widening import widened
from safemip.runtime.budget import Allotment, Budget, LimitReached
from safemip.runtime.interrupts import stopping_on_interrupt

_OVERLOOKED = fmpq(1, 10**7)  # HiGHS's feasibility tolerance
_TOLERANCE_DIGITS = (9, 8, 7, 6)
_FAR = 10**9  # A point of this size may owe its place to the last digits of a coefficient.
# Seconds, and a share of the solve's own. More is spent where the user would be left with nothing,
# or where the duals have given cause.
_BRIEF, _PATIENT = (1.0, 0.05), (10.0, 1.0)


@standard_floats()
def disagreement(
    problem: Problem, places: Places, outcome: Outcome, budget: Budget, nodes: int | None = None
) -> Disagreement | None:
    """`None` if the answers agree, or if the time or the `nodes` run out first."""
    has_bound = outcome.status in (Status.OPTIMAL, Status.GAP_LIMIT)
    if not (has_bound or outcome.status.proven):
        return None
    seconds, share = _BRIEF if has_bound and _has_choices(problem) else _PATIENT
    with stopping_on_interrupt(budget), suppress(LimitReached):
        allotment = Allotment(budget, seconds + share * outcome.seconds)
        return _Comparison(problem, places, outcome, allotment).run(nodes)
    return None


def _has_choices(problem: Problem) -> bool:
    return any(problem.integer) or bool(problem.logic)


class _Comparison:
    def __init__(self, problem: Problem, places: Places, outcome: Outcome, budget: Budget) -> None:
        self._problem, self._places, self._outcome, self._budget = problem, places, outcome, budget
        bound = outcome.dual_bound
        self._mark = None if bound is None else Mark.beyond(problem, bound)

    def run(self, nodes: int | None) -> Disagreement | None:
        problem, point = self._problem, self._outcome.point or ()
        if self._outcome.status is Status.UNBOUNDED:
            return self._if_floats_fall_short(problem.relaxation())
        is_far = total_size(point, range(len(point))) > _FAR
        if is_far and (found := self._if_floats_fall_short(with_choices_at(problem, point))):
            return found
        if _has_choices(problem):
            return self._by_search(nodes)
        return None if self._proof_has_room() else self._if_floats_go_further(())

    def _proof_has_room(self) -> bool:
        outcome, places = self._outcome, self._places
        if self._mark is None:
            loose = ExactLp(widened(self._problem, _OVERLOOKED, *places))
            return outcome.farkas is not None and loose.proves_infeasible(Vector.of(outcome.farkas))
        assert outcome.duals is not None and outcome.reduced_costs is not None
        weight = total_size(outcome.duals, places.rows)
        weight += total_size(outcome.reduced_costs, places.columns)
        return HAIR * weight <= abs(self._mark.value - (outcome.dual_bound or 0))

    def _by_search(self, nodes: int | None) -> Disagreement | None:
        problem = self._problem
        # Here the bounds of integers move too, as floats round those with a tolerance.
        binaries = {one.binary for one in problem.logic if isinstance(one, Indicator)}
        columns = [j for j in self._places.columns if j not in binaries]
        continuous = replace(problem.relaxation(), logic=problem.logic)
        loose = widened(continuous, _OVERLOOKED, self._places.rows, columns)
        loose.integer = problem.integer
        found: Disagreement | None = None

        def suffices(state: Snapshot) -> bool:
            nonlocal found
            if found is None and state.new_point is not None:
                found = self._if_floats_go_further(state.new_point)
            return found is not None

        if self._mark is not None:
            search_past(loose, self._mark, self._outcome.point, self._budget, suffices, nodes)
        elif (point := any_point(loose, self._budget, nodes).point) is not None:
            found = self._if_floats_go_further(point)
        return found

    def _if_floats_fall_short(self, lp: Problem) -> Disagreement | None:
        status, objective = self._opinion(lp)
        exact, differs = self._outcome, status is Status.INFEASIBLE
        if objective is not None:
            mark = Mark.beyond(lp, objective)
            differs = exact.status is Status.UNBOUNDED or mark.is_passed_by(exact.objective)
        if not differs:
            return None
        return Disagreement(Cause.RAY, in_place_of(exact.status, status, objective))

    def _if_floats_go_further(self, integers: Sequence[fmpq]) -> Disagreement | None:
        problem, mark = self._problem, self._mark
        status, objective = self._opinion(with_choices_at(problem, integers))
        is_better = objective is not None and (mark is None or mark.is_passed_by(objective))
        if not (is_better or status is Status.UNBOUNDED):
            return None
        answer = in_place_of(self._outcome.status, status, objective)
        if mark is not None and objective is None:
            return Disagreement(Cause.RAY, answer)
        columns = [j for j in self._places.columns if problem.integer[j]]
        bounds = [Member(kind, j) for j in columns for kind in (Kind.LOWER, Kind.UPPER)]
        if unmet(problem, bounds, list(integers)):
            return Disagreement(Cause.INTEGER_BOUND, answer)
        for digits in _TOLERANCE_DIGITS:
            loose = widened(problem, fmpq(1, 10**digits))
            if self._may_change(with_choices_at(loose, integers)):
                return Disagreement(Cause.MISS, answer, f"1e-{digits}")
        return None

    def _may_change(self, lp: Problem) -> bool:
        """False only if it is proven that `lp` has the answer of the solve."""
        if self._mark is None:
            return any_point(lp, self._budget).status is not Status.INFEASIBLE
        return self._mark.is_passed_in(search_past(lp, self._mark, None, self._budget)) is not False

    def _opinion(self, lp: Problem) -> tuple[Status | None, fmpq | None]:
        status, value = second_opinion(FloatLp.from_problem(lp.minimization()), self._budget)
        if value is None:
            return status, None
        return status, from_double(-value if lp.maximize else value) + lp.offset
