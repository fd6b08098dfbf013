"""The model that `--snap` and `--tolerance` make, for `solve` and `verify` alike."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from safemip.formats.screen import rounded, with_decimal
from safemip.model.outcome import Change
from safemip.model.problem import Problem

_VALUES_SHOWN = 20
_PLACES = {
    "coefficient": "the coefficient of {column} in {row}",
    "lhs": "the left side of {row}",
    "rhs": "the right side of {row}",
    "lower": "the lower bound of {column}",
    "upper": "the upper bound of {column}",
    "cost": "the cost of {column}",
    "constant": "the objective's constant",
    "operand": "the constant in {row}",
    "breakpoint": "a breakpoint's {column} in {row}",
}


def remedied(
    problem: Problem, tolerance: fmpq | None, snap: bool
) -> tuple[Problem, list[Change] | None]:
    """The problem snapped and then widened, and with `snap` the numbers that changed."""
    changes = None
    if snap:
        from safemip.remedies.simple_fractions import snapped

        problem, changes = snapped(problem)
    if tolerance:
        from safemip.remedies.widening import widened

        problem = widened(problem, tolerance)
    return problem, changes


def describe_changes(changes: list[Change] | None) -> Iterator[str]:
    """A line for each of the first few values, with its first place."""
    if changes is None:
        return
    by_value: dict[str, list[Change]] = {}
    for change in changes:
        by_value.setdefault(str(change.old), []).append(change)
    yield f"snapped {len(changes) or 'no'} number{'s' * (len(changes) != 1)}"
    for first, *others in list(by_value.values())[:_VALUES_SHOWN]:
        place = _PLACES[first.kind].format(row=first.row, column=first.column)
        more = f" and {len(others)} more" if others else ""
        yield f"  {rounded(first.old, 20)} to {with_decimal(first.new)}: {place}{more}"
    if len(by_value) > _VALUES_SHOWN:
        yield f"  ... and {len(by_value) - _VALUES_SHOWN} more values, which the JSON lists"
