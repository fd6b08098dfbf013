"""Reads the commonest command lines without typer, whose import outlasts a small solve or check.

Whatever is not plainly valid is left to typer, which alone gives help and words the errors.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from safemip.cli import solve_request, verify_request

_SWITCHES = {
    "--json": "as_json",
    "--quiet": "quiet",
    "-q": "quiet",
    "--relax": "relax",
    "--ranging": "ranging",
    "--certify-symmetry": "certify_symmetry",
}
_PATH = r"[^-].*"
_VALUES: dict[str, tuple[str, Callable[[str], object]]] = {
    "--time-limit": (r"[0-9]{1,9}(\.[0-9]+)?", float),
    "--node-limit": (r"[0-9]{1,18}", int),
    "--solutions": (r"[1-9][0-9]{0,8}", int),
    "--workers": (r"[1-9][0-9]{0,3}", int),
    "--solution": (_PATH, Path),
    "--certificate": (_PATH, Path),
    "--model": (_PATH, Path),
}
_OF_SOLVE = {*_SWITCHES, *_VALUES} - {"--model"}
_OF_VERIFY = {"--json", "--relax", "--workers", "--model"}


def plain_request(arguments: Sequence[str]) -> solve_request.Request | None:
    """What the arguments after `solve` ask for, or `None` if typer must say."""
    from safemip.cli.solve_request import Request

    fields = _fields(arguments, "model", _OF_SOLVE)
    return None if fields is None else Request(**fields)


def plain_verify_request(arguments: Sequence[str]) -> verify_request.Request | None:
    """What the arguments after `verify` ask for, or `None` if typer must say."""
    from safemip.cli.verify_request import Request

    fields = _fields(arguments, "certificate", _OF_VERIFY)
    if fields is None or ("relax" in fields and "model" not in fields):
        return None
    return Request(**fields)


def _fields(arguments: Sequence[str], file: str, options: Collection[str]) -> dict[str, Any] | None:
    """`file` names the one argument that is no option."""
    fields: dict[str, Any] = {}
    words = iter(arguments)
    for word in words:
        if word not in options:
            if file in fields or not re.fullmatch(_PATH, word):
                return None
            fields[file] = Path(word)
        elif word in _SWITCHES:
            fields[_SWITCHES[word]] = True
        else:
            pattern, convert = _VALUES[word]
            if not re.fullmatch(pattern, text := next(words, "")):
                return None
            fields[word[2:].replace("-", "_")] = convert(text)
    return fields if file in fields else None
