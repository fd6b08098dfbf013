"""Proves that a certificate's problem is a given model.

Under some pairing of the variables, both must have the same integers, the same function to minimise
and the same half-spaces. Any pairing that passes is a proof, so names only suggest which to try.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.numbers import ONE
from safemip.verify.program import Program
from safemip.verify.tokens import Number, brief
from safemip.verify.verification import Rejected

if TYPE_CHECKING:  # Its methods are compiled, and the checker reads only its fields.
    from safemip.model.problem import Problem

Range = tuple[str, Iterable[tuple[int, Number]], Number | None, Number | None]
"""A name, the columns and coefficients of a form, and its least and greatest value."""

_ESCAPE = re.compile(r"\\([0-9a-f]{1,5});")


def match_model(program: Program, model: Problem, constant: Number | None) -> None:
    """Raise `Rejected` unless `program`, with its objective `constant` if stated, is `model`."""
    direction = -1 if model.maximize else 1
    if len(program.names) != model.num_cols:
        raise Rejected(f"it has {len(program.names)} variables, and the model {model.num_cols}")
    names = model.col_names or [f"column {j}" for j in range(model.num_cols)]
    differences = []
    for columns in _pairings(program.names, names):
        differences.append(next(_differences(program, model, names, columns), None))
        if differences[-1] is None:
            break
    else:
        raise Rejected(differences[0])
    if constant is not None and program.direction * constant != direction * model.offset:
        raise Rejected("the objective's constant differs")


def _pairings(stated: list[str], names: list[str]) -> Iterator[list[int]]:
    """The model's column for each variable: by name, by SCIP's name for it, and by position."""
    column = {name: j for j, name in enumerate(names)}
    stated = [_ESCAPE.sub(lambda match: chr(int(match[1], 16)), name) for name in stated]
    in_order = list(range(len(names)))
    for prefix in ("", "t_"):
        columns = [column.get(name.removeprefix(prefix), -1) for name in stated]
        if sorted(columns) == in_order and columns != in_order:
            yield columns
    yield in_order


def _differences(
    program: Program, model: Problem, names: list[str], columns: list[int]
) -> Iterator[str]:
    factor = program.direction * (-1 if model.maximize else 1)
    for k, j in enumerate(columns):
        if (k in program.integers) != model.integer[j]:
            yield f"the integrality of {brief(names[j])} differs"
        if factor * program.objective.get(k, 0) != model.cost[j]:
            yield f"the objective's sense or its coefficient of {brief(names[j])} differs"
    stated = _half_spaces(_stated_ranges(program, columns), model)
    actual = _half_spaces(_model_ranges(model, names), model)
    for form, (side, name) in actual.items():
        if form not in stated or stated[form][0] != side:
            yield f"the model's {name} is missing or differs"
    for form, (_, name) in stated.items():
        if form not in actual:
            yield f"its {name} is not in the model"


def _stated_ranges(program: Program, columns: list[int]) -> Iterator[Range]:
    for label, constraint in zip(program.labels, program.constraints, strict=True):
        coefs, sense, rhs = constraint.coefs, constraint.sense, constraint.rhs
        entries = [(columns[k], a) for k, a in coefs.items()]
        low, high = rhs if sense >= 0 else None, rhs if sense <= 0 else None
        yield f"constraint {brief(label)}", entries, low, high


def _model_ranges(model: Problem, names: list[str]) -> Iterator[Range]:
    for j, name in enumerate(names):
        yield f"bound on {brief(name)}", [(j, ONE)], model.lower[j], model.upper[j]
    for i, name in enumerate(model.row_names or map(str, range(model.num_rows))):
        entries = zip(model.row_cols[i], model.row_coefs[i], strict=True)
        yield f"row {brief(name)}", entries, model.lhs[i], model.rhs[i]


def _half_spaces(
    ranges: Iterable[Range], model: Problem
) -> dict[tuple[str, int], tuple[fmpq, str]]:
    """The strongest `b`, and its source, for each `sign * form >= b` whose form starts with 1."""
    strongest: dict[tuple[str, int], tuple[fmpq, str]] = {}
    for name, pairs, low, high in ranges:
        entries = sorted((j, a) for j, a in pairs if a)
        scale = 1 / fmpq(entries[0][1]) if entries else ONE
        if scale != 1:
            entries = [(j, scale * a) for j, a in entries]
        form = " ".join([f"{j} {a}" for j, a in entries])
        for sign, value in ((1, low), (-1, high)):
            if value is None:
                continue
            key, side = (form, sign if scale > 0 else -sign), sign * value * abs(scale)
            if not entries and side <= 0:
                continue
            if len(entries) == 1 and model.integer[entries[0][0]]:
                side = fmpq(side.ceil())
            if key not in strongest or side > strongest[key][0]:
                strongest[key] = side, name
    return strongest
