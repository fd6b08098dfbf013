"""The end of a solve as JSON and as a solution file, with every number exact."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any

from flint import fmpq

from safemip.formats.numerals import spell
from safemip.formats.screen import table, with_decimal
from safemip.formats.sink import write_lines
from safemip.model.outcome import Outcome, Ranges, relative_gap
from safemip.model.problem import Problem
from safemip.model.quotients import texts
from safemip.runtime.files import StrPath, content_suffix

SOLUTION_HEADER = "# safemip solution"
SOLUTION_VERSION = 1


def exact_text(value: fmpq | None) -> str | None:
    """A number as JSON holds it: `"p/q"`, `"p"` or null."""
    return None if value is None else str(value)


def by_name(names: Sequence[str], values: Sequence[fmpq] | None) -> dict[str, str] | None:
    """A vector as JSON holds it: its nonzero entries by name."""
    if values is None:
        return None
    return {name: text for name, text in zip(names, texts(values), strict=True) if text != "0"}


def plain_data(value: Any) -> Any:
    """A report of dataclasses as JSON holds it, without their private fields."""
    if is_dataclass(value):
        names = (item.name for item in fields(value) if not item.name.startswith("_"))
        return {name: plain_data(getattr(value, name)) for name in names}
    if isinstance(value, dict):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(plain_data, value))
    return str(value) if isinstance(value, (Fraction, StrEnum)) else value


def outcome_json(problem: Problem, outcome: Outcome) -> dict[str, Any]:
    """The object that `safemip solve --json` prints."""
    return {
        "status": str(outcome.status),
        "objective": exact_text(outcome.objective),
        "dual_bound": exact_text(outcome.dual_bound),
        "gap": exact_text(relative_gap(outcome.objective, outcome.dual_bound)),
        "solution": by_name(problem.col_names, outcome.point),
        "duals": by_name(problem.row_names, outcome.duals),
        "reduced_costs": by_name(problem.col_names, outcome.reduced_costs),
        "ray": by_name(problem.col_names, outcome.ray),
        "farkas": by_name(problem.row_names, outcome.farkas),
        "nodes": outcome.nodes,
        "seconds": round(outcome.seconds, 4),
        "statistics": outcome.statistics,
        **_remedies_json(outcome),
        **_list_json(problem, outcome),
        **({"ranging": _ranges_json(problem, outcome.ranges)} if outcome.wants_ranges else {}),
    }


def _list_json(problem: Problem, outcome: Outcome) -> dict[str, Any]:
    if outcome.solutions is None:
        return {}
    solutions = [
        {"objective": str(value), "solution": by_name(problem.col_names, point)}
        for point, value in zip(outcome.solutions, outcome.solution_values, strict=True)
    ]
    return {"solutions": solutions, "exhausted": outcome.exhausted}


def _ranges_json(problem: Problem, ranges: Ranges | None) -> dict[str, Any] | None:
    if ranges is None:
        return None
    return {
        key: {name: list(map(exact_text, ends)) for name, ends in zip(names, part, strict=True)}
        for key, names, part in (
            ("cost", problem.col_names, ranges.cost),
            ("side", problem.row_names, ranges.side),
        )
    }


def range_tables(
    col_names: list[str], row_names: list[str], ranges: Ranges, most: int | None = None
) -> Iterator[str]:
    """For people to read, with at `most` so many lines in each table."""
    for title, names, part in ("cost", col_names, ranges.cost), ("side", row_names, ranges.side):
        cells = [
            (
                name,
                "-inf" if lower is None else with_decimal(lower),
                "inf" if upper is None else with_decimal(upper),
            )
            for name, (lower, upper) in zip(names[:most], part, strict=False)
        ]
        yield f"{title} ranges (lower, upper):"
        yield from table(cells, indent="  ")
        if len(cells) < len(names):
            yield f"  ... and {len(names) - len(cells)} more: use --json"


def _remedies_json(outcome: Outcome) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if outcome.dropped:
        keys["dropped"] = outcome.dropped
    if outcome.tolerance is not None:
        keys["tolerance"] = str(outcome.tolerance)
    if outcome.snapped is not None:
        keys["snapped"] = [
            change._asdict() | {"old": str(change.old), "new": str(change.new)}
            for change in outcome.snapped
        ]
    return keys


def write_solution(problem: Problem, outcome: Outcome, path: StrPath) -> None:
    """Write a solution file, or JSON if the name ends in `.json`. `read_solution` reads both."""
    if content_suffix(path) == ".json":
        write_lines(path, [json.dumps(outcome_json(problem, outcome), indent=1)])
    else:
        write_lines(path, _solution_lines(problem, outcome))


def _solution_lines(problem: Problem, outcome: Outcome) -> Iterator[str]:
    """All but the point is in comments, so that other solvers can take the file as a start."""
    yield f"{SOLUTION_HEADER} {SOLUTION_VERSION}"
    yield f"# status {outcome.status}"
    for label in ("objective", "dual_bound", "tolerance"):
        if (value := getattr(outcome, label)) is not None:
            yield f"# {label} {spell(value)}"
    if outcome.snapped is not None:
        yield f"# snapped {len(outcome.snapped)}"
    for label, names, values in (
        ("", problem.col_names, outcome.point),
        ("# dual ", problem.row_names, outcome.duals),
        ("# reduced_cost ", problem.col_names, outcome.reduced_costs),
        ("# ray ", problem.col_names, outcome.ray),
        ("# farkas ", problem.row_names, outcome.farkas),
    ):
        for name, value in zip(names, values or [], strict=False):
            if value or not label:
                yield f"{label}{_as_word(name)} {spell(value)}"
    yield "# end"


def _as_word(name: str) -> str:
    plain = name.isprintable() and " " not in name and name[:1] not in '#"'
    return name if plain else json.dumps(name)
