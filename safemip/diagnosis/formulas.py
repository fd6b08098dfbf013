"""Rows, ranges and logical conditions as a reader would write them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from flint import fmpq

from safemip.formats.screen import rounded
from safemip.model.logic.conditions import Condition, Extremum, Indicator, Piecewise, Row, Semi, Sos

_TERMS_SHOWN = 50
_Item = TypeVar("_Item")


def row_formula(row: Row, names: list[str]) -> str:
    terms = [
        _term(a, names[j])
        for j, a in zip(row.cols[:_TERMS_SHOWN], row.coefs[:_TERMS_SHOWN], strict=True)
    ]
    if len(row.cols) > _TERMS_SHOWN:
        terms.append(f"+ ... ({len(row.cols) - _TERMS_SHOWN} more)")
    return between(row.lhs, " ".join(terms).removeprefix("+ ") or "0", row.rhs)


def condition_formula(condition: Condition, names: list[str]) -> str:
    if isinstance(condition, Indicator):
        row = row_formula(condition.row, names)
        return f"binary {names[condition.binary]} = {condition.value} -> {row}"
    if isinstance(condition, Semi):
        name = names[condition.column]
        return f"{name} = 0 or {between(condition.lower, name, condition.upper)}"
    if isinstance(condition, Sos):
        most = "one is" if condition.type == 1 else "two neighbours are"
        return f"at most {most} nonzero of {_listed(condition.cols, names.__getitem__)}"
    if isinstance(condition, Extremum):
        constant = "" if condition.constant is None else _number(condition.constant)
        parts = filter(None, [_listed(condition.arguments, names.__getitem__), constant])
        return f"{names[condition.result]} = {condition.kind}({', '.join(parts)})"
    assert isinstance(condition, Piecewise)
    path = _listed(condition.points, lambda point: f"({_number(point[0])}, {_number(point[1])})")
    return f"({names[condition.argument]}, {names[condition.result]}) is on the path {path}"


def between(low: fmpq | None, form: str, high: fmpq | None) -> str:
    if low is None:
        return form if high is None else f"{form} <= {_number(high)}"
    if high is None or low == high:
        return f"{form} {'>=' if high is None else '='} {_number(low)}"
    return f"{_number(low)} <= {form} <= {_number(high)}"


def _listed(items: Sequence[_Item], text: Callable[[_Item], str]) -> str:
    more = f", ... ({len(items) - _TERMS_SHOWN} more)" if len(items) > _TERMS_SHOWN else ""
    return ", ".join(map(text, items[:_TERMS_SHOWN])) + more


def _term(coefficient: fmpq, name: str) -> str:
    factor = "" if abs(coefficient) == 1 else f"{_number(abs(coefficient))} "
    return f"{'-' if coefficient < 0 else '+'} {factor}{name}"


def _number(value: fmpq) -> str:
    """Exact unless it is very long, since the last digits may be what is wrong."""
    below, above = (rounded(value, 30, way) for way in ("ROUND_FLOOR", "ROUND_CEILING"))
    if below == above:
        return below
    return str(value) if value.height_bits() <= 100 else f"~{rounded(value, 17)}"
