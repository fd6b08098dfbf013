"""The entry to the warning on rounded data, which loads nothing more where the data are short."""

from __future__ import annotations

from safemip.model.outcome import Outcome
from safemip.model.problem import Problem
from safemip.remedies.doubles import rounded_places
from safemip.runtime.budget import Budget


def rounded_data_warning(
    problem: Problem, outcome: Outcome, budget: Budget, on_command_line: bool
) -> str | None:
    """One sentence, if the `outcome` of `problem` would surprise a user of floats."""
    if outcome.tolerance is not None or budget.exhausted():
        return None
    if (places := rounded_places(problem)) is None:
        return None
    from safemip.diagnosis.rounded_data import disagreement

    found = disagreement(problem, places, outcome, budget)
    return found.sentence(on_command_line) if found else None
