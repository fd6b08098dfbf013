"""The symmetries that a log has used, as the sections of a certificate that declare them."""

from __future__ import annotations

from collections.abc import Iterable

from safemip.model.problem import Problem


def slack_columns(problem: Problem) -> list[int]:
    """Continuous columns without cost that are in one row, or that all their rows push one way."""
    pushes: dict[int, list[set[bool]]] = {
        j: [] for j, cost in enumerate(problem.cost) if not (cost or problem.integer[j])
    }
    rows = zip(problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True)
    for cols, coefs, *sides in rows if pushes else ():
        for j, a in zip(cols, coefs, strict=True):
            if j in pushes:
                pushes[j].append({(a > 0) == k for k, side in enumerate(sides) if side is not None})
    return [j for j, ways in pushes.items() if len(ways) == 1 or len(set().union(*ways)) < 2]


def witness_sections(problem: Problem, witnesses: Iterable[bytes]) -> list[str]:
    """The SLACK and SYM sections. Each stage and worker has recorded the witnesses that it used."""
    slacks, lines = slack_columns(problem), sorted({text.decode().strip() for text in witnesses})
    return [f"SLACK {len(slacks)}", " ".join(map(str, slacks)), f"SYM {len(lines)}", *lines]
