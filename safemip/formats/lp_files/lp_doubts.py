"""Words of an LP file that are legal, but may not mean what their author thinks."""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Iterable, Iterator
from itertools import pairwise

from safemip.formats import dialects
from safemip.formats.lp_files.lp_scanner import is_name
from safemip.formats.source import Source, quoted

_FUNCTION = r"(?:abs|min|max|sqrt|exp|log)\("
_ORDINARY = re.compile(rf"(?!{_FUNCTION})[\w.#]+(?:\([\w,]*\)|\[[\w,-]*\])?", re.ASCII)
_TYPESET_OPERATOR = re.compile(
    "[\N{MINUS SIGN}\N{MULTIPLICATION SIGN}\N{DIVISION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}"
    "\N{EN DASH}\N{SUPERSCRIPT TWO}\N{SUPERSCRIPT THREE}]"
)
_OPERANDS = re.compile(r"[^-+*/|(),\s]+")
_NUMBER = re.compile(r"[0-9.]+")
_EXPONENT = re.compile(r"[0-9.]+([eE])([+-]?[0-9]+)")


def looks_like_arithmetic(name: str, columns: Container[str] = ()) -> bool:
    """Such as `x/2`, either half of `(x + y)`, or `abs(x)` where `x` is one of the `columns`."""
    if _ORDINARY.fullmatch(name):
        return False
    if name[0] == "(" or name.count("(") != name.count(")") or _TYPESET_OPERATOR.search(name):
        return True
    head, slash, tail = name.rpartition("/")
    if slash and _NUMBER.fullmatch(tail):
        return True
    if re.match(_FUNCTION, name) or re.fullmatch(r"[^(]*\(.*[-+*].*", name[:300]):
        name = name.partition("(")[2]
    elif not (head or name[0] == name[-1] == "|"):
        return False
    operands = [word for word in _OPERANDS.findall(name) if not _NUMBER.fullmatch(word)]
    return bool(operands) and all(word in columns for word in operands)


def note_arithmetic(source: Source, columns: Collection[str]) -> None:
    odd = (name for name in columns if not (name.isascii() and name.isidentifier()))
    doubtful = [name for name in odd if looks_like_arithmetic(name, columns)]
    for name, line in _with_lines(source, doubtful):
        message = (
            f"{quoted(name)} looks like arithmetic, but is read as the name of a variable: "
            "LP format has only sums of terms like 0.5 x"
        )
        source.note("names like arithmetic", message, line)


def note_joined_words(source: Source, words: dict[str, list[str]], columns: Container[str]) -> None:
    """`words` have the tokens into which they fall. `2e1_a` is 20 `_a`, even if `e1_a` exists."""
    doubtful: dict[str, str] = {}
    joined, exponents = [], []
    for word, tokens in words.items():
        for token, after in pairwise(tokens):
            if (token[0] in "0123456789." and is_name(after)) or (
                is_name(token) and after in ("+", "-")
            ):
                joined.append(word)
            if (match := _EXPONENT.fullmatch(token)) and is_name(after):
                signed = match[2][0] in "+-"
                if not signed:
                    exponents.append(word)
                if (other := match[1] if signed else f"{match[1]}{match[2]}{after}") in columns:
                    doubtful[word] = f"{token} times {after}, and does not mention {quoted(other)}"
    for word, line in _with_lines(source, doubtful):
        message = f"{quoted(word)} is read as {doubtful[word]}: put a blank after a coefficient"
        source.note("numbers joined to names", message, line)
    if source.particulars is not None:
        source.mark_words(dialects.JOINED_WORDS, joined)
        source.mark_words(dialects.JOINED_EXPONENT, exponents)


def _with_lines(source: Source, words: Iterable[str]) -> Iterator[tuple[str, int | None]]:
    """Only the first few notes are shown, so only theirs are looked for."""
    for count, word in enumerate(words):
        yield word, source.line_of(word) if count < source.NOTES_OF_ONE_KIND else None
