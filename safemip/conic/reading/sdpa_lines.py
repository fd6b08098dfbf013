"""How a line of an SDPA file falls into fields."""

from __future__ import annotations

import re

_UNUSUAL = re.compile(r'[,(){}="*]')
_PUNCTUATION = str.maketrans(",(){}", "     ")
_COMMENT = re.compile(r'(?<!\S)["*]')
"""It starts a word, so that Fortran's `3*1.0` is refused, and not taken for 3."""


def sdpa_fields(line: str) -> list[str]:
    """Without punctuation and comments. An equals sign starts a field, as in `2=mDIM`."""
    if _UNUSUAL.search(line):
        line = _COMMENT.split(line.translate(_PUNCTUATION), 1)[0].replace("=", " =")
    return line.split()


def leading_numbers(fields: list[str]) -> list[str]:
    """The fields up to the first that is text, such as `= mDIM`. A damaged number is no text."""
    for k, field in enumerate(fields):
        if field[0] == "=" or field[0].isalpha() or field[0] in "#%!:;":
            return fields[:k]
    return fields
