"""How many logical conditions of each kind a problem has, in words."""

from __future__ import annotations

from collections import Counter

from safemip.model.logic.conditions import Condition, Indicator, Semi, Sos
from safemip.model.problem import Problem

_NOUNS = {
    "indicators": "indicator constraint",
    "sos": "SOS",
    "semicontinuous": "semi-continuous variable",
    "semiinteger": "semi-integer variable",
    "general": "general constraint",
}


def count_logic(problem: Problem) -> dict[str, int]:
    """The number of conditions of each kind that occurs."""
    counts = Counter(_kind(problem, condition) for condition in problem.logic)
    return {kind: counts[kind] for kind in _NOUNS if kind in counts}


def describe_logic(problem: Problem) -> str:
    """Like "2 indicator constraints, 1 SOS and 3 semi-continuous variables", or else empty."""
    return describe_counts(count_logic(problem))


def describe_counts(counts: dict[str, int]) -> str:
    """The result of `count_logic` in words."""
    parts = [
        f"{count:,} {_NOUNS[kind]}{'' if count == 1 or kind == 'sos' else 's'}"
        for kind, count in counts.items()
    ]
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def describe_dropped(counts: dict[str, int]) -> str:
    return f"the relaxation leaves out the model's {describe_counts(counts)}"


def _kind(problem: Problem, condition: Condition) -> str:
    if isinstance(condition, Semi):
        return "semiinteger" if problem.integer[condition.column] else "semicontinuous"
    if isinstance(condition, Indicator):
        return "indicators"
    return "sos" if isinstance(condition, Sos) else "general"
