"""Lines of text into a file."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from safemip.runtime.files import StrPath, atomic_write

_BATCH = 10_000


def write_lines(path: StrPath, lines: Iterable[str]) -> None:
    """Write UTF-8 with `\\n` after each line, atomically, compressed if the suffix says so."""
    remaining = iter(lines)
    with atomic_write(path) as file:
        while batch := list(islice(remaining, _BATCH)):
            file.write("\n".join([*batch, ""]).encode(errors="backslashreplace"))
