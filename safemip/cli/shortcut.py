"""Reads the commonest `solve` command lines without typer, whose import outlasts a small solve.

Whatever is not plainly valid is left to typer, which alone gives help and words the errors.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from safemip.cli.solve_request import Request

_SWITCHES = {"--json": "as_json", "--quiet": "quiet", "-q": "quiet", "--relax": "relax"}
_PATH = r"[^-].*"
_VALUES: dict[str, tuple[str, Callable[[str], object]]] = {
    "--time-limit": (r"[0-9]{1,9}(\.[0-9]+)?", float),
    "--node-limit": (r"[0-9]{1,18}", int),
    "--workers": (r"[1-9][0-9]{0,3}", int),
    "--solution": (_PATH, Path),
    "--certificate": (_PATH, Path),
}


def plain_request(arguments: Sequence[str]) -> Request | None:
    """What the arguments after `solve` ask for, or `None` if typer must say."""
    fields: dict[str, Any] = {}
    words = iter(arguments)
    for word in words:
        if word in _SWITCHES:
            fields[_SWITCHES[word]] = True
        elif word in _VALUES:
            pattern, convert = _VALUES[word]
            if not re.fullmatch(pattern, text := next(words, "")):
                return None
            fields[word[2:].replace("-", "_")] = convert(text)
        elif "model" in fields or not re.fullmatch(_PATH, word):
            return None
        else:
            fields["model"] = Path(word)
    return Request(**fields) if "model" in fields else None
