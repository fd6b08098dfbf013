"""What a format cannot say, said so that other solvers read an equivalent model and we the same.

A name that the format forbids gets a stand-in, and a range that it cannot state becomes two rows.
In LP format, where solvers disagree on a bare number in the objective, the constant becomes the
cost of a column that is fixed at 1. A comment records each change, and `restore` undoes it:

    safemip ["column", "x3", "stock of week 3"]
    safemip ["range", "demand", "demand_upper"]

A comment that no longer fits the model is ignored, so none can change what the model means.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from flint import fmpq

from safemip.formats.logic_sections.comment_records import Record, Records, first_columns
from safemip.formats.logic_sections.portable_logic import KINDS, restored, simplified
from safemip.formats.names import fresh_name, usable_names
from safemip.formats.source import Source
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem

_COMMENT = re.compile(r'^[*\\] safemip (\[".*"\])[ \t]*$', re.MULTILINE)
_KINDS = ("model", "column", "row", "range", "constant", *KINDS)
CONSTANT = "Constant"
"""Gurobi's name for the column that carries the objective's constant."""


def make_portable(
    problem: Problem,
    is_usable_column: Callable[[str], bool],
    is_usable: Callable[[str], bool],
    splits: Callable[[fmpq, fmpq], bool],
    has_semi_integers: bool,
) -> tuple[Problem, list[str]]:
    """The problem with usable names and each range that `splits` as two rows, and the comments."""
    old_cols = problem.col_names or [""] * problem.num_cols
    old_rows = [problem.objective_name, *(problem.row_names or [""] * problem.num_rows)]
    cols = usable_names(old_cols, is_usable_column, "x")
    rows = usable_names(old_rows, is_usable, "r")
    title = problem.name if is_usable(problem.name) else "model"
    records = [
        (kind, new, old)
        for kind, news, olds in (("column", cols, old_cols), ("row", rows, old_rows))
        for new, old in zip(news, olds, strict=True)
        if old and new != old
    ]
    if problem.name not in (title, ""):
        records.append(("model", title, problem.name))
    portable = replace(problem, row_cols=[], row_coefs=[], lhs=[], rhs=[], row_names=[])
    portable.col_names, portable.objective_name = cols, rows[0]
    portable.name = problem.name and title
    taken = set(rows)
    for i, (name, low, high) in enumerate(zip(rows[1:], problem.lhs, problem.rhs, strict=True)):
        parts = [(name, low, high)]
        if low is not None and high is not None and splits(low, high):
            twin = fresh_name(f"{name[:80]}_upper", taken)
            parts = [(name, low, None), (twin, None, high)]
            records.append(("range", name, twin))
        for part, part_low, part_high in parts:
            portable.row_names.append(part)
            portable.row_cols.append(problem.row_cols[i])
            portable.row_coefs.append(problem.row_coefs[i])
            portable.lhs.append(part_low)
            portable.rhs.append(part_high)
    portable, more_records = simplified(portable, is_usable, has_semi_integers)
    return portable, list(map(_comment, records + more_records))


def constant_as_column(problem: Problem) -> tuple[Problem, list[str]]:
    """The problem with no objective constant, and the comments."""
    if not problem.offset:
        return problem, []
    name = fresh_name(CONSTANT, set(problem.col_names))
    widened = replace(
        problem,
        offset=ZERO,
        cost=[*problem.cost, problem.offset],
        lower=[*problem.lower, ONE],
        upper=[*problem.upper, ONE],
        integer=[*problem.integer, False],
        col_names=[*problem.col_names, name],
    )
    return widened, [_comment(("constant", name, ""))]


def _comment(record: Record) -> str:
    return f"safemip {json.dumps(record)}"


def recorded_changes(source: Source) -> Records:
    """What the comments of `make_portable` say. It is empty if there are none."""
    if 'safemip ["' not in source.text:
        return {}
    records: Records = {kind: {} for kind in _KINDS}
    for match in _COMMENT.finditer(source.text):
        try:
            kind, new, old = json.loads(match[1])
            records[kind][new] = old.encode().decode()
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise source.error(
                "this safemip comment is damaged", source.line_at(match.start())
            ) from None
    return records


def restore(problem: Problem, records: Records) -> Problem:
    """Undo `make_portable`, as far as its comments still fit the model."""
    if not records:
        return problem
    problem = _joined(problem, records["range"])
    if problem.num_cols and problem.col_names[-1] in records["constant"]:
        problem = _last_column_as_constant(problem)
    problem = restored(problem, records)
    return replace(
        problem,
        name=records["model"].get(problem.name, problem.name),
        objective_name=records["row"].get(problem.objective_name, problem.objective_name),
        col_names=_renamed(problem.col_names, records["column"]),
        row_names=_renamed(problem.row_names, records["row"]),
    )


def _last_column_as_constant(problem: Problem) -> Problem:
    last = problem.num_cols - 1
    fixed = problem.lower[last] == ONE == problem.upper[last]
    uses = chain(problem.row_cols, (condition.columns() for condition in problem.logic))
    if not fixed or any(last in cols for cols in uses):
        return problem
    return replace(first_columns(problem, last), offset=problem.offset + problem.cost[last])


def _renamed(names: list[str], originals: dict[str, str]) -> list[str]:
    renamed = [originals.get(name, name) for name in names]
    return renamed if len(set(renamed)) == len(renamed) else names


def _joined(problem: Problem, twins: dict[str, str]) -> Problem:
    names, cols, coefs, lhs = problem.row_names, problem.row_cols, problem.row_coefs, problem.lhs
    rhs = list(problem.rhs)
    kept: list[int] = []
    for i, name in enumerate(names):
        if (
            kept
            and twins.get(names[first := kept[-1]]) == name
            and rhs[first] is None
            and lhs[i] is None
            and (cols[first], coefs[first]) == (cols[i], coefs[i])
        ):
            rhs[first] = rhs[i]
        else:
            kept.append(i)
    return replace(
        problem,
        row_names=[names[i] for i in kept],
        row_cols=[cols[i] for i in kept],
        row_coefs=[coefs[i] for i in kept],
        lhs=[lhs[i] for i in kept],
        rhs=[rhs[i] for i in kept],
    )
