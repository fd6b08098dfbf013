"""Proves that a certificate's problem is a given model, or a part of one.

Under some pairing of the variables, both must have the same integers, function to minimise,
half-spaces and implications. Any pairing that passes is a proof, so names only
suggest which to try. A model with logical conditions is translated first, with or without
its needless values.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.verify.program import Program
from safemip.verify.rationals import Number
from safemip.verify.relation import Vector
from safemip.verify.verification import Rejected, brief

if TYPE_CHECKING:  # Its methods are compiled, and the checker reads only its fields.
    from safemip.model.problem import Problem

Range = tuple[Vector, Number | None, Number | None]
"""A form, and its least and greatest value."""

Form = int | tuple[tuple[int, ...], str]
"""A single variable's column; or else the columns, and the ratios of the coefficients as text."""

Sides = tuple[dict[Form, tuple[Number, int]], ...]
"""The strongest lower and upper sides, with their places, of forms scaled to start with 1."""

_ESCAPE = re.compile(r"\\([0-9a-f]{1,5});")


def match_model(program: Program, model: Problem, constant: Number | None) -> None:
    """Raise `Rejected` unless `program`, with its objective `constant` if stated, is `model`."""
    if model.logic:
        from safemip.model.logic.needless_values import without_needless_values
        from safemip.model.logic.translation import translated

        try:
            return match_model(program, translated(without_needless_values(model)), constant)
        except Rejected:
            return match_model(program, translated(model), constant)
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


def match_part(program: Program, model: Problem) -> None:
    """Raise `Rejected` unless each point of `model` gives one of `program`, by the names."""
    column = {name: j for j, name in enumerate(model.col_names)}
    columns = [column.get(_ESCAPE.sub(_unescape, name), -1) for name in program.names]
    if -1 in columns or len(set(columns)) < len(columns):
        raise Rejected("its variables are not among the model's")
    for k in program.integers:
        if not model.integer[columns[k]]:
            raise Rejected(f"the integrality of {brief(program.names[k])} differs")
    ranges = (
        ({columns[k]: a for k, a in coefs.items()}, low, high)
        for coefs, low, high in _stated_ranges(program, list(range(len(columns))))
    )
    sides = zip(_sides(ranges), _sides(_model_ranges(model)), (1, -1), strict=True)
    for stated, actual, sign in sides:
        for form, (side, place) in stated.items():
            limit = sign * fmpq(actual[form][0]) if form in actual else None
            if limit is not None and not isinstance(form, tuple) and model.integer[form]:
                limit = fmpq(limit.ceil())
            if limit is None or limit < sign * side:
                raise Rejected(f"its constraint {brief(program.labels[place])} is not in the model")


def _pairings(stated: list[str], names: list[str]) -> Iterator[list[int]]:
    """The model's column for each variable: by name, by SCIP's name for it, and by position."""
    column = {name: j for j, name in enumerate(names)}
    stated = [_ESCAPE.sub(_unescape, name) if "\\" in name else name for name in stated]
    in_order = list(range(len(names)))
    for prefix in ("", "t_"):
        columns = [column.get(name.removeprefix(prefix), -1) for name in stated]
        if sorted(columns) == in_order and columns != in_order:
            yield columns
    yield in_order


def _unescape(match: re.Match[str]) -> str:
    return chr(int(match[1], 16))


def _differences(
    program: Program, model: Problem, names: list[str], columns: list[int]
) -> Iterator[str]:
    objective = program.objective
    factor = fmpq(program.direction * (-1 if model.maximize else 1), objective.scale)
    for k, j in enumerate(columns):
        if (k in program.integers) != model.integer[j]:
            yield f"the integrality of {brief(names[j])} differs"
        if factor * objective.coefs.get(k, 0) != model.cost[j]:
            yield f"the objective's sense or its coefficient of {brief(names[j])} differs"
    switches = {(s.binary, s.off, s.column, -1 if s.upper else 1) for s in model.switches}
    if switches != {(columns[z], at, columns[x], s) for z, at, x, s in program.implications}:
        yield "its implications are not those of the model's logical conditions"
    stated = _sides(_stated_ranges(program, columns))
    actual = _sides(_model_ranges(model))
    for k in sorted(_unmatched(actual, stated, model)):
        i = k - len(names)
        row = model.row_names[i] if model.row_names and i >= 0 else i
        name = f"bound on {brief(names[k])}" if i < 0 else f"row {brief(row)}"
        yield f"the model's {name} is missing or differs"
    if sum(map(len, stated)) != sum(map(len, actual)):
        label = program.labels[min(_unmatched(stated, actual, model))]
        yield f"its constraint {brief(label)} is not in the model"


def _unmatched(these: Sides, those: Sides, model: Problem) -> Iterator[int]:
    """The places of `these` sides that are not among `those`, up to rounding an integer's bound."""
    for mine, theirs, rounded in zip(these, those, (fmpq.ceil, fmpq.floor), strict=True):
        for form, (side, place) in mine.items():
            if form not in theirs:
                yield place
            elif side != (other := theirs[form][0]):
                whole = not isinstance(form, tuple) and model.integer[form]
                if not whole or rounded(fmpq(side)) != rounded(fmpq(other)):
                    yield place


def _stated_ranges(program: Program, columns: list[int]) -> Iterator[Range]:
    in_order = columns == sorted(columns)
    for row in program.constraints:
        coefs = row.coefs if in_order else {columns[k]: a for k, a in row.coefs.items()}
        yield coefs, row.rhs if row.sense >= 0 else None, row.rhs if row.sense <= 0 else None


def _model_ranges(model: Problem) -> Iterator[Range]:
    for j in range(model.num_cols):
        yield {j: 1}, model.lower[j], model.upper[j]
    for i in range(model.num_rows):
        coefs: Vector = dict(zip(model.row_cols[i], model.row_coefs[i], strict=True))
        if len(coefs) < len(model.row_cols[i]):
            raise Rejected(f"the model's row {i} lists a variable twice")
        if not all(coefs.values()):
            coefs = {j: a for j, a in coefs.items() if a}
        yield coefs, model.lhs[i], model.rhs[i]


def _sides(ranges: Iterable[Range]) -> Sides:
    lows: dict[Form, tuple[Number, int]] = {}
    highs: dict[Form, tuple[Number, int]] = {}
    seen: dict[tuple[int, ...], tuple[str, object]] = {}
    for place, (coefs, low, high) in enumerate(ranges):
        form: Form
        if len(coefs) == 1:
            ((form, first),) = coefs.items()
        else:
            form, first = _form(coefs, seen)
        if first != 1:
            ends = (low, high) if first > 0 else (high, low)
            low, high = (None if end is None else fmpq(end) / first for end in ends)
        # An empty row says nothing unless it is false.
        if low is not None and (coefs or low > 0) and (form not in lows or low > lows[form][0]):
            lows[form] = low, place
        if (
            high is not None
            and (coefs or high < 0)
            and (form not in highs or high < highs[form][0])
        ):
            highs[form] = high, place
    return lows, highs


def _form(coefs: Vector, seen: dict[tuple[int, ...], tuple[str, object]]) -> tuple[Form, Number]:
    """What all multiples of `coefs` have in common, and its first coefficient."""
    columns = sorted(coefs)
    values = list(map(coefs.__getitem__, columns))
    first = values[0] if values else 1
    if values.count(first) == len(values):
        return (tuple(columns), ""), first
    # Fractions are slow to hash, and many rows hold the very same objects. `seen` keeps those
    # alive, so that no other number can come to have the identity of one.
    identities = tuple(map(id, values))
    if identities not in seen:
        divisor, distinct = fmpq(first), dict(zip(identities, values, strict=True))
        ratio = {identity: str(a / divisor) for identity, a in distinct.items()}
        seen[identities] = " ".join(map(ratio.__getitem__, identities)), distinct
    return (tuple(columns), seen[identities][0]), first
