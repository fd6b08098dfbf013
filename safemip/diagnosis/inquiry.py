"""The course of `explain`: solve, and then ask why."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from flint import fmpq

from safemip.diagnosis.caution import compare_with_floats
from safemip.diagnosis.conflict_proof import certify_conflict
from safemip.diagnosis.disagreement import Disagreement
from safemip.diagnosis.fragility import HAIR, decisive_members
from safemip.diagnosis.least_tolerance import LeastTolerance
from safemip.diagnosis.members import Member, Part, all_on_their_columns
from safemip.diagnosis.rivals import Mark, along_ray, any_point, search_past
from safemip.diagnosis.shrinking import Shrinker
from safemip.model.float_state import standard_floats
from safemip.model.outcome import Outcome, Status
from safemip.model.problem import Problem
from safemip.remedies.doubles import rounded_places
from safemip.remedies.widening import widened
from safemip.runtime.budget import Allotment, Budget, LimitReached
from safemip.runtime.interrupts import stopping_on_interrupt
from safemip.search.solver import solve
from safemip.search.state.settings import Settings

_FIRST_NODES, _GROWTH = 200, 8
_NODES_FOR_THE_OPTIMUM = 1000
"""A search that has shown an optimum fragile may use this many in all to find the other one."""
_SHARE_BEFORE_THE_PROOF = 0.8


@dataclass
class Inquiry:
    """What is established so far. Whatever is set stays true if a limit cuts it short."""

    problem: Problem
    outcome: Outcome = field(default_factory=lambda: Outcome(Status.INTERRUPTED))
    shrinker: Shrinker | None = None
    least: LeastTolerance | None = None
    fragile: bool | None = None
    rival: fmpq | None = None
    """An objective that a `HAIR` of tolerance allows, and that makes the optimum fragile."""
    decisive: set[Member] | None = None
    disagreement: Disagreement | None = None
    """For an answer that is not fragile, but that floats would still not give."""
    certificate: Path | None = None
    certifies_conflict: bool = False
    stopped: Status | None = None
    """The limit that left something open."""

    def cut_short(self, limit: Status) -> Inquiry:
        """What is known now, for a caller that will not wait for `investigate` to end."""
        status = self.outcome.status if self.outcome.status.proven else limit
        return replace(self, outcome=replace(self.outcome, status=status), stopped=limit)


@standard_floats()
def investigate(
    inquiry: Inquiry,
    certificate: Path | None,
    budget: Budget,
    announce: Callable[[str], None] = lambda _: None,
) -> None:
    """Fill `inquiry` in. A limit or Ctrl-C raises nothing."""
    problem = inquiry.problem
    with stopping_on_interrupt(budget):
        try:
            inquiry.outcome = outcome = solve(problem, Settings(certificate=certificate), budget)
            if outcome.statistics.get("certificate_written", True):
                inquiry.certificate = certificate
            if outcome.status is Status.INFEASIBLE:
                _why_infeasible(inquiry, budget, announce)
            elif outcome.status is Status.OPTIMAL:
                announce("solved; solving again with a tolerance")
                _how_firm(inquiry, budget)
            elif outcome.status is Status.UNBOUNDED:
                inquiry.fragile = False
            else:
                inquiry.stopped = outcome.status
            if inquiry.fragile is False:
                inquiry.disagreement = compare_with_floats(problem, outcome, budget)
        except LimitReached as limit:
            inquiry.stopped = limit.status


def _how_firm(inquiry: Inquiry, budget: Budget) -> None:
    problem, outcome = inquiry.problem, inquiry.outcome
    assert outcome.objective is not None
    mark = Mark.beyond(problem, outcome.objective)
    loose = search_past(
        widened(problem, HAIR), mark, outcome.point, budget,
        lambda state: state.nodes >= _NODES_FOR_THE_OPTIMUM,
    )  # fmt: skip
    inquiry.fragile = mark.is_passed_in(loose)
    if inquiry.fragile is None:
        raise LimitReached(loose.status)
    if inquiry.fragile:
        assert loose.point is not None
        rival = list(loose.point)
        if loose.ray is not None:  # The tolerance has opened a case that is unbounded.
            rival = along_ray(problem, rival, loose.ray, mark)
        inquiry.rival = problem.objective_value(rival)
        inquiry.decisive = decisive_members(problem, rival, budget)


def _why_infeasible(inquiry: Inquiry, budget: Budget, announce: Callable[[str], None]) -> None:
    inquiry.shrinker = shrinker = Shrinker(inquiry.problem, inquiry.outcome.farkas)
    inquiry.least = least = LeastTolerance(inquiry.problem)
    share = _SHARE_BEFORE_THE_PROOF if inquiry.certificate else 1
    try:
        _narrow(inquiry, shrinker, least, Allotment(budget, share * budget.remaining()), announce)
    except LimitReached as limit:
        inquiry.stopped = limit.status
    _read_fragility(inquiry, least)
    if inquiry.certificate and not (part := Part(inquiry.problem, shrinker.members).problem).logic:
        certify_conflict(part, inquiry.certificate, budget)  # At a limit, the whole model's stays.
        inquiry.certifies_conflict = True


def _narrow(
    inquiry: Inquiry,
    shrinker: Shrinker,
    least: LeastTolerance,
    budget: Budget,
    announce: Callable[[str], None],
) -> None:
    """The searches take turns under a growing limit on nodes, so that no hard one blocks the rest.

    A model may hold both a modelling error and a miss by rounding. The first is the one to show.
    """
    problem = inquiry.problem
    worst = least.relax(budget)
    if worst:
        shrinker.restart(worst, None, budget)
    for turn in count():
        nodes = max(_FIRST_NODES, 2 * inquiry.outcome.nodes) * _GROWTH**turn
        _read_fragility(inquiry, least)
        if inquiry.fragile is None:
            loose = any_point(widened(problem, HAIR), budget, nodes)
            inquiry.fragile = loose.point is not None if loose.status.proven else None
        may_be_rounding = not turn and inquiry.fragile is False and least.lower <= HAIR
        if not least.is_known:
            least.search(None if shrinker.is_irreducible else nodes, budget)
        if may_be_rounding and rounded_places(problem):
            coarse = Shrinker(widened(problem, HAIR))
            coarse.shrink(nodes, budget)
            shrinker.restart(coarse.members, nodes, budget)
        shrinker.shrink(nodes, budget)
        if problem.logic and not least.is_known:
            # A variable tolerance takes the bounds off the logic, so a part is far easier.
            part = Part(problem, all_on_their_columns(problem, shrinker.members))
            least.bound_by(part.problem, nodes, budget)
        if shrinker.is_irreducible and least.is_known:
            return
        task = "the least tolerance" if shrinker.is_irreducible else "a smaller one"
        announce(f"a conflict of {len(shrinker.members)} members; searching for {task}")


def _read_fragility(inquiry: Inquiry, least: LeastTolerance) -> None:
    if least.is_infinite or least.lower > HAIR:
        inquiry.fragile = False
    elif least.upper is not None and least.upper <= HAIR:
        inquiry.fragile = True
