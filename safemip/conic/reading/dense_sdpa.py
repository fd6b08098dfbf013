"""Tells SDPA's dense format, which is not read, from its sparse one.

They have the same header. A dense file goes on with every entry of every matrix, in any layout, and
with only the diagonal of a diagonal block. So it can look like lines of five numbers.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from safemip.conic.reading.sdpa_lines import sdpa_fields
from safemip.formats.numerals import Numerals
from safemip.formats.source import Malformed, Source
from safemip.verify.conic.cones import Cone, Kind


def dense_length(variables: int, blocks: list[Cone]) -> int:
    """The numbers that a dense file has after its header."""
    squares = (size * size if kind is Kind.SEMIDEFINITE else size for kind, size in blocks)
    return (variables + 1) * sum(squares)


def reads_as_dense(source: Source, header_end: int, variables: int, blocks: list[Cone]) -> bool:
    """Whether the lines after `header_end` hold just the symmetric matrices that it announces."""
    length = dense_length(variables, blocks)
    if not 0 < length <= len(source.text):
        return False
    if length != sum(1 for _ in islice(_fields(source, header_end), length + 1)):
        return False
    numbers = map(Numerals(source).__getitem__, _fields(source, header_end))
    filled = [block for block in blocks if block.size]
    try:
        for _ in range(variables + 1):
            for kind, size in filled:
                height = size if kind is Kind.SEMIDEFINITE else 1
                rows = [tuple(islice(numbers, size)) for _ in range(height)]
                if height > 1 and rows != list(zip(*rows, strict=True)):
                    return False
    except Malformed:
        return False
    return True


def _fields(source: Source, header_end: int) -> Iterator[str]:
    for _, line in islice(source.lines(), header_end, None):
        yield from sdpa_fields(line)
