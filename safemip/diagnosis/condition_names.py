"""What reports call a logical condition."""

from __future__ import annotations

from collections.abc import Iterable

from safemip.model.logic.conditions import Condition, Extremum, Indicator, Piecewise, Semi, Sos
from safemip.model.problem import Problem

_KEYS = {
    "indicator": "indicators",
    "sos": "sos",
    "semicontinuous": "semicontinuous",
    "general": "general",
}


def kind_and_name(problem: Problem, condition: Condition) -> tuple[str, str]:
    """A semi-continuous or semi-integer column lends its own name."""
    if isinstance(condition, Semi):
        return "semicontinuous", problem.col_names[condition.column]
    if isinstance(condition, Indicator):
        return "indicator", condition.name
    if isinstance(condition, Sos):
        return "sos", condition.name
    assert isinstance(condition, Extremum | Piecewise)
    return "general", condition.name


def names_by_key(problem: Problem, places: Iterable[int]) -> dict[str, list[str]]:
    """The conditions at these places of `problem.logic`, under the keys that a conflict has."""
    names: dict[str, list[str]] = {key: [] for key in _KEYS.values()}
    for k in places:
        kind, name = kind_and_name(problem, problem.logic[k])
        names[_KEYS[kind]].append(name)
    return names
