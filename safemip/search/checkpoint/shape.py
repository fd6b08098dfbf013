"""Checks that a checkpoint's data has the form that the search relies on, before any is used.

The checksum only shows that the file is as its writer left it. Compiled code indexes by these
numbers without looking, so their types, lengths and ranges are checked too.
"""

from __future__ import annotations

import math
import struct
from collections import Counter
from collections.abc import Callable
from typing import Any

from safemip.search.packing.exact import Plain

_DECISION = struct.Struct("=idq")


def check_shape(data: Plain, columns: int) -> None:
    """Raise `ValueError` unless `data` could be a checkpoint of a model with so many columns."""
    mark = _optional({"length": _below(1 << 62), "tail": str})
    _check(data, {"model": str, "proof": mark, "solve": _optional(dict)})
    if (solve := data["solve"]) is None:
        return
    shape = {
        "release": str,
        "point": _optional(_exactly(columns, str)),
        "bound": _optional(str),
        "fact": _fact,
        "splits": [(_fact, _fact, [(_fact, str)])],
        "segments": _below(1 << 19),
        "finished": bool,
        "stage": _optional({"problem": {"cost": list, "lhs": list}, "steps": [dict]}),
        "nodes": _below(1 << 62),
        "closed": lambda counts: type(counts) is dict and _check([*counts.values()], [int]),
    }
    _check(solve, shape, "solve")
    if (stage := solve["stage"]) is None:
        return
    for step in stage["steps"]:
        if "groups" in step:
            columns = _check_merge(step, columns)
        else:
            columns = (_check_change if "forms" in step else _check_step)(step, columns)
    _check_stage(stage, columns)
    history = {"width": _below(100), "columns": [_below(columns)], "rows": bytes}
    _check(solve, {"history": _optional(history), "search": _optional(dict)})
    if solve["search"] is not None:
        _check_search(solve["search"], stage["problem"]["integer"])


def _check_step(step: Plain, columns: int) -> int:
    """Returns the number of columns that the step of presolve left."""
    column, side = _below(columns), _optional(str)
    terms = _sparse(column, str)
    shape = {
        "input_columns": lambda count: type(count) is int and count == columns,
        "columns": [column],
        "objective_link": _fact,
        "constants": terms,
        "recoveries": [(column, bool, (side, side), [(terms, (side, side))])],
    }
    _check(step, shape, "steps")
    for recovered, _, _, rows in step["recoveries"]:
        for (entries, coefs), _ in rows:
            _require(recovered in entries and "0" not in coefs, "recoveries")
    return len(step["columns"])


def _check_change(step: Plain, columns: int) -> int:
    """Returns the number of columns after a change of them."""
    _check(step, {"forms": list, "gone": [(_below(columns), list)]}, "steps")
    after = columns + len(step["forms"]) - len({column for column, _ in step["gone"]})
    shape = {
        "input_columns": lambda count: type(count) is int and count == columns,
        "forms": [(_sparse(_below(columns), str), str)],
        "gone": [(int, (_sparse(_below(after), str), str))],
        "first_defined": _below(1 << 30),
        "objective_link": _fact,
        "scale": str,
    }
    _check(step, shape, "steps")
    return after


def _check_merge(step: Plain, columns: int) -> int:
    """Returns the number of columns once rows have been merged."""
    shape = {
        "input_columns": lambda count: type(count) is int and count == columns,
        "groups": [([[_below(columns)]], [lambda sign: type(sign) is int and abs(sign) == 1])],
    }
    _check(step, shape, "steps")
    _check(step.get("proof", [0, -1]), (_below(1 << 30), _fact), "proof")
    merged = [j for copies, _ in step["groups"] for copy in copies for j in copy]
    _require(len(set(merged)) == len(merged), "groups")
    for copies, signs in step["groups"]:
        _require({len(copy) for copy in copies} == {len(signs)}, "groups")
    return columns - len(merged) + sum(len(signs) for _, signs in step["groups"])


def _check_stage(stage: Plain, columns: int) -> None:
    problem, rows, side = stage["problem"], len(stage["problem"]["lhs"]), _optional(str)
    shape = {
        "cost": _exactly(columns, str),
        "integer": _exactly(columns, bool),
        **dict.fromkeys(("lower", "upper"), _exactly(columns, side)),
        **dict.fromkeys(("lhs", "rhs"), _exactly(rows, side)),
        **dict.fromkeys(("row_cols", "row_coefs"), _exactly(rows, list)),
        "offset": str,
    }
    facts = tuple(_exactly(count, _fact) for count in (columns, columns, rows, rows))
    _check(stage, {"problem": shape, "facts": facts})
    switch = (_below(columns), _below(2), _below(columns), bool, _below(1 << 30))
    _check(problem.get("switches", []), [switch], "switches")
    entries = list(map(list, zip(problem["row_cols"], problem["row_coefs"], strict=True)))
    _check(entries, [_sparse(_below(columns), str)], "rows")


def _check_search(search: Plain, integer: list[bool]) -> None:
    columns, fact_or_none = len(integer), _optional(_fact)
    terms = _sparse(_below(columns), _finite)

    def row(entry: Any) -> bool:
        return _check(entry, (list, list, _double, _double, _fact, _fact)) and terms(entry[:2])

    def decisions(packed: Any) -> bool:
        if type(packed) is not bytes or len(packed) % _DECISION.size:
            return False
        return all(
            0 <= bound < 2 * columns and _double(value) and _fact(fact)
            for bound, value, fact in _DECISION.iter_unpack(packed)
        )

    root = {
        "bounds": _exactly(2, _exactly(columns, _double)),
        "bound_facts": _exactly(2, _exactly(columns, _fact)),
        "cuts": [row],
        "conflicts": [row],
        "duals": _optional([float]),
    }
    hints = _optional((_optional(bytes), float, float, float))
    node = (int, int, bool, int, _double, _fact, _fact, _optional((_fact, _fact)), decisions, hints)
    shape = {"root": root, "paths": [node], "closed_share": _finite, "conclusion": fact_or_none}
    _check(search, shape, "search")
    _require(bool(search["paths"]) == (search["conclusion"] is None), "conclusion")
    _check_tree(search["paths"], integer)


def _check_tree(paths: list[Any], integer: list[bool]) -> None:
    """Parents come first, and each side of a split is either on a path or closed."""
    children = Counter(node[0] for node in paths)
    for place, (parent, column, _, value, *_, closed_child, _, hints) in enumerate(paths):
        if place:
            _require(0 <= parent < place and 0 <= column < len(integer), "paths")
            _require(integer[column] and value.bit_length() < 1024, "paths")
        sides = children[place] + (closed_child is not None)
        _require(sides == (2 if hints is None else 0) and (place > 0 or parent == -1), "paths")


def _check(value: Any, shape: Any, name: str = "data") -> bool:
    """A shape is a type, a test, `[each item]`, `(first, second, ...)` or `{key: shape}`."""
    if isinstance(shape, type):
        _require(type(value) is shape, name)
    elif isinstance(shape, dict):
        _require(type(value) is dict, name)
        for key, part in shape.items():
            _require(key in value, key)
            _check(value[key], part, key)
    elif isinstance(shape, list):
        _require(type(value) is list, name)
        for item in value:
            _check(item, shape[0], name)
    elif isinstance(shape, tuple):
        _require(type(value) is list and len(value) == len(shape), name)
        for item, part in zip(value, shape, strict=True):
            _check(item, part, name)
    else:
        _require(shape(value), name)
    return True


def _require(holds: bool, name: str) -> None:
    if not holds:
        raise ValueError(f"its {name!r} has the wrong form")


def _optional(shape: Any) -> Callable[[Any], bool]:
    return lambda value: value is None or _check(value, shape)


def _exactly(count: int, shape: Any) -> Callable[[Any], bool]:
    return lambda value: _check(value, [shape]) and len(value) == count


def _sparse(column: Any, coefficient: Any) -> Callable[[Any], bool]:
    """A list of distinct columns, and as many coefficients."""
    shape = ([column], [coefficient])
    return lambda pair: _check(pair, shape) and len(set(pair[0])) == len(pair[0]) == len(pair[1])


def _below(limit: int) -> Callable[[Any], bool]:
    return lambda value: type(value) is int and 0 <= value < limit


def _fact(value: Any) -> bool:
    return type(value) is int and -1 <= value < 1 << 62


def _double(value: Any) -> bool:
    return type(value) is float and not math.isnan(value)


def _finite(value: Any) -> bool:
    return type(value) is float and math.isfinite(value)
