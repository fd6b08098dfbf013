"""CPLEX's pool of lazy constraints, which its Python API can fill but not list.

Its text formats round to 15 digits. Its binary format SAV, written to memory, holds the doubles in
the encoding rules of ASN.1 (ITU-T X.690). The layout is not documented, so the rows found there are
only a guess, until CPLEX is given them in place of its pool and writes the very same bytes again.
"""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, TypeAlias

from safemip.live.holdings import unsupported

LazyRow: TypeAlias = tuple[str, list[int], list[float], str, float]
"""The name, columns, coefficients, sense and side."""

_PATH_TO_POOL = (0x61, 0x65, 0x6E)
_ROWS, _NAMING, _NAMES = 0x6B, 0x74, 0x73
_UNTIL_TWO_ZEROS = 0x80


def lazy_rows(model: Any, count: int) -> list[LazyRow]:
    """The `count` rows in the pool of `model`, which must be a copy that may be edited."""
    if not count:
        return []
    if model.get_problem_type() == model.problem_type.LP:  # CPLEX neither obeys nor copies them.
        raise unsupported("CPLEX", "lazy constraints in a problem of type LP")
    pool = model.linear_constraints.advanced
    pool.free_user_cuts()
    saved = _saved(model)
    try:
        rows = _decoded(memoryview(saved))
    except (LookupError, ValueError, OverflowError):
        rows = []
    if len(rows) == count:
        names, cols, coefs, senses, sides = map(list, zip(*rows, strict=True))
        pool.free_lazy_constraints()
        terms = [list(pair) for pair in zip(cols, coefs, strict=True)]
        pool.add_lazy_constraints(terms, senses, sides, names if any(names) else None)
        if _saved(model) == saved:
            return rows
    raise unsupported("CPLEX", "lazy constraints in a binary layout of another release")


def _saved(model: Any) -> bytes:
    stream = io.BytesIO()
    model.write_to_stream(stream, "sav")
    return stream.getvalue()


def _decoded(data: memoryview) -> list[LazyRow]:
    for tag in _PATH_TO_POOL:
        data = dict(_elements(data))[tag]
    sections = dict(_elements(data))
    _, _, *arrays = _contents(sections[_ROWS])
    starts, cols, coefs, senses, sides = map(_contents, arrays)
    names = [""] * len(sides)
    if _NAMING in sections:
        texts = _contents(dict(_elements(sections[_NAMING]))[_NAMES])[-1]
        names = [str(text, "utf-8") for text in _contents(texts)]
    spans = pairwise([*map(_integer, starts), len(cols)])
    return [
        (
            name,
            list(map(_integer, cols[start:end])),
            list(map(_real, coefs[start:end])),
            str(sense, "ascii"),
            _real(side),
        )
        for name, (start, end), sense, side in zip(names, spans, senses, sides, strict=True)
    ]


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    """The tag and the content of each element in turn."""
    position = 0
    while position < len(data):
        start, end, following = _extent(data, position)
        yield data[position], data[start:end]
        position = following


def _extent(data: memoryview, position: int) -> tuple[int, int, int]:
    """Where the content of the element at `position` starts and ends, and where the next is."""
    length, start = data[position + 1], position + 2
    if length == _UNTIL_TWO_ZEROS:
        end = start
        while data[end]:
            end = _extent(data, end)[2]
        return start, end, end + 2
    if length > _UNTIL_TWO_ZEROS:
        digits = data[start : start + length - _UNTIL_TWO_ZEROS]
        length, start = int.from_bytes(digits), start + len(digits)
    return start, start + length, start + length


def _contents(data: memoryview) -> list[memoryview]:
    return [content for _, content in _elements(data)]


def _integer(content: memoryview) -> int:
    return int.from_bytes(content, signed=True)


def _real(content: memoryview) -> float:
    """Zero is empty. Otherwise a byte holds the sign and the length of the binary exponent."""
    if not content:
        return 0.0
    if content[0] in (0x40, 0x41, 0x43):
        return {0x40: math.inf, 0x41: -math.inf, 0x43: -0.0}[content[0]]
    end = 2 + (content[0] & 0x03)
    magnitude = math.ldexp(int.from_bytes(content[end:]), _integer(content[1:end]))
    return -magnitude if content[0] & 0x40 else magnitude
