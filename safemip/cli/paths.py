"""Checks on the files of a command line, made before any work."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from safemip.model.errors import FileError
from safemip.runtime.files import check_writable


def check_outputs(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    used = [(path, "an input") for path in inputs if path is not None]
    for path in outputs:
        if path is None:
            continue
        for other, role in used:
            if _same_file(path, other):
                raise FileError(path, f"this file is also {role}, and would be overwritten")
        check_writable(path)
        used.append((path, "another output"))


def _same_file(first: Path, second: Path) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.isfile(first) and os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)
