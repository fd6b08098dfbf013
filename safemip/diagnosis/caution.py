"""The entry to the warning on rounded data, which loads nothing more where the data are short."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING

from safemip.model.logic.conditions import Condition, Extremum, Sos
from safemip.model.numbers import ZERO
from safemip.model.outcome import Outcome, Status
from safemip.model.problem import Problem
from safemip.model.quotients import size_bits
from safemip.remedies.doubles import Places, any_rounded, rounded_places
from safemip.runtime.budget import Budget

if TYPE_CHECKING:
    from safemip.diagnosis.disagreement import Disagreement

# Within the limits of `rounded_data`, on a point's size and on the duals' beside the objective.
_POINT_BITS, _DUAL_BITS = 29, 9


def compare_with_floats(
    problem: Problem, outcome: Outcome, budget: Budget, nodes: int | None = None
) -> Disagreement | None:
    """Whether rounded data give `problem` an `outcome` that would surprise a user of floats."""
    if outcome.tolerance is not None or _is_plainly_firm(outcome) or budget.exhausted():
        return None
    places = rounded_places(problem)
    # The last digits of a cost move an optimum little, but can decide whether a ray improves.
    if places is None and outcome.status is Status.UNBOUNDED and any_rounded(problem.cost):
        places = Places([], [])
    if places is None and any(map(_has_rounded_data, problem.logic)):
        places = Places([], [])
    if places is None:
        return None
    from safemip.diagnosis.rounded_data import disagreement

    started = budget.elapsed()
    found = disagreement(problem, places, outcome, budget, nodes)
    outcome.statistics.setdefault("seconds", {})["warning"] = budget.elapsed() - started
    return found


def _has_rounded_data(condition: Condition) -> bool:
    if isinstance(condition, Sos):  # It has many cases, and no numbers in them.
        return False
    cases = condition.cases()
    rows = next(cases) if isinstance(condition, Extremum) else chain.from_iterable(cases)
    return any(any_rounded([*row.coefs, row.lhs or ZERO, row.rhs or ZERO]) for row in rows)


def _is_plainly_firm(outcome: Outcome) -> bool:
    """Whether an LP's proof would have room even if all data were rounded. None are looked at."""
    if not (value := outcome.objective) or size_bits(outcome.point) > _POINT_BITS:
        return False
    below_value = value.p.bit_length() - value.q.bit_length() - 1
    most = below_value + _DUAL_BITS - 1
    return size_bits(outcome.duals) <= most and size_bits(outcome.reduced_costs) <= most
