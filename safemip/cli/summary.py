"""A model and the end of its solve, in words."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence

from flint import fmpq

from safemip.formats.outcomes import range_tables
from safemip.formats.screen import percent, table, with_decimal
from safemip.model.logic.census import describe_logic
from safemip.model.outcome import Outcome, Status, relative_gap
from safemip.model.problem import Point, Problem

_VALUES_ON_A_TERMINAL = 40
_POINTS_ON_A_TERMINAL = 5


def describe_problem(problem: Problem) -> str:
    logic = f", {describe_logic(problem)}" if problem.logic else ""
    return (
        f"{'maximize' if problem.maximize else 'minimize'}: {problem.num_rows} rows, "
        f"{problem.num_cols} columns ({sum(problem.integer)} integer), "
        f"{problem.num_nonzeros} nonzeros{logic}"
    )


def describe_outcome(problem: Problem, outcome: Outcome) -> Iterator[str]:
    facts = [("status:", str(outcome.status))]
    if outcome.objective is not None:
        facts.append(("objective:", with_decimal(outcome.objective)))
    if not outcome.status.proven:
        bound, gap = outcome.dual_bound, relative_gap(outcome.objective, outcome.dual_bound)
        if outcome.objective is None:
            facts.append(("objective:", "no feasible point found yet"))
        facts.append(("dual bound:", "none yet" if bound is None else with_decimal(bound)))
        if gap is not None:
            facts.append(("gap:", percent(gap)))
    if outcome.tolerance is not None:
        facts.append(("tolerance:", with_decimal(outcome.tolerance)))
    if outcome.snapped is not None:
        facts.append(("snapped:", str(len(outcome.snapped))))
    if outcome.solutions is not None:
        facts.append(("solutions:", f"{len(outcome.solutions)}{_whether_more(outcome)}"))
    facts += [("nodes:", str(outcome.nodes)), ("seconds:", f"{outcome.seconds:.2f}")]
    yield from table(facts)
    title = "feasible point" if outcome.status is Status.UNBOUNDED else "solution"
    if outcome.solutions:
        yield from _listed(problem.col_names, outcome.solutions, outcome.solution_values)
    else:
        yield from nonzero_values(title, problem.col_names, outcome.point)
    yield from nonzero_values("improving ray", problem.col_names, outcome.ray)
    yield from nonzero_values("Farkas multipliers", problem.row_names, outcome.farkas)
    if outcome.ranges is not None:
        yield from range_tables(problem.col_names, problem.row_names, outcome.ranges, _most_shown())


def _whether_more(outcome: Outcome) -> str:
    if outcome.exhausted:
        return ", and there are no more"
    return ", and there are more" if outcome.status is Status.OPTIMAL else ""


def _listed(names: list[str], points: list[Point], values: Sequence[fmpq]) -> Iterator[str]:
    shown = points if _most_shown() is None else points[:_POINTS_ON_A_TERMINAL]
    for number, (point, value) in enumerate(zip(shown, values, strict=False), 1):
        yield from nonzero_values(
            f"solution {number}, objective {with_decimal(value)}", names, point
        )
    if len(shown) < len(points):
        yield f"... and {len(points) - len(shown)} more solutions: use --json"


def _most_shown() -> int | None:
    return _VALUES_ON_A_TERMINAL if sys.stdout is not None and sys.stdout.isatty() else None


def nonzero_values(title: str, names: list[str], values: Sequence[fmpq] | None) -> Iterator[str]:
    """A titled list. On a terminal a long one is cut, so that the status stays in view."""
    if values is None:
        return
    nonzero = [(name, value) for name, value in zip(names, values, strict=True) if value]
    shown = nonzero[: _most_shown()]
    yield f"{title} ({len(nonzero)} of {len(names)} nonzero):"
    yield from table(((name, with_decimal(value)) for name, value in shown), indent="  ")
    if len(shown) < len(nonzero):
        yield f"  ... and {len(nonzero) - len(shown)} more: use --solution FILE or --json"
