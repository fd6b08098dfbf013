"""How an LP file falls into sections and a section into tokens."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import chain

from safemip.formats.columns import Columns
from safemip.formats.lp_files.lp_scanner import take_lines
from safemip.formats.source import Source, quoted

HEADINGS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "rows": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints(?:\s+[123]\s*$)?",
    "cuts": r"user\s+cuts",
    "bounds": r"bounds?",
    "general_constraints": r"general\s+constraints?|gencons|g\.c\.",
    "integers": r"generals?|gen|integers?|int",
    "binaries": r"binary|binaries|bin",
    "semi_integers": r"semi-integers?|semi\s+integers?\s*$",
    "semi_continuous": r"semi-?continuous|semi\s+continuous\s*$|semis?",
    "sos": r"sos[12]?",
    "piecewise_costs": r"pwlobj",
    "piecewise": r"pwl",
    "scenarios": r"scenario",
    "end": r"end",
}
HEADING = re.compile(
    r"(\s*)(?:"
    + "|".join(f"(?P<{kind}>{words})" for kind, words in HEADINGS.items())
    + r")(?::\s*$|(?!\S)(?!\s*(?:[:<>=]|free\s*$)))",
    re.IGNORECASE,
)

TITLE = re.compile(r"\s*prob(?:lem)?(?:\s+(\S+))?\s*", re.IGNORECASE)
"""QSopt_ex opens a file with this, and the model's name on the same line or the next."""

Words = dict[str, list[str]]

END = ""
"""The token that follows the last one of a section."""

_TOKEN = re.compile(
    r"""^[^:]+(?=:(?![^\[(]*[\])]))                         # a row's name may be anything
    | [0-9]+/[0-9]+
    | (?:[0-9]+\.?[0-9]*|\.[0-9]+)
      (?: [eE][+-]?[0-9]+ | [dD][+-]?[0-9]+(?![^-+<>=*]) )?    # 2d1_a and 3d+2y hold a name
    | <-> | -> | [<>=]+
    | [^-+<>=:*^\[\]./,;] (?: \[[^][]*\] | \([^()<>=]*\) | [^-+<>=:*^] )*    # x[-1] is one name
    | .""",
    re.VERBOSE,
)

_ARGUMENT_TOKEN = re.compile(r"[^(),:=]+|.")

LISTS = ("sos", "general_constraints", "piecewise", "piecewise_costs")
"""The kinds of section that hold no sums, and in which a sign is part of its number."""


@dataclass
class Section:
    """The tokens under one heading."""

    kind: str
    line: int
    heading: str = ""
    """As it is spelled, in lower case."""
    tokens: list[str] = field(default_factory=list)
    starts: array[int] = field(default_factory=lambda: array("q"))
    """The position of each line's first token."""
    lines: array[int] = field(default_factory=lambda: array("q"))

    def add_line(self, number: int, text: str, lexicon: Words) -> None:
        self.starts.append(len(self.tokens))
        self.lines.append(number)
        self.tokens += chain.from_iterable(map(lexicon.__getitem__, text.split()))

    def add_plain_lines(
        self, lines: Iterator[tuple[int, str]], lexicon: Words, columns: Columns
    ) -> tuple[int, str] | None:
        """Add lines up to one with a comment or perhaps a heading, and return that."""
        return take_lines(lines, lexicon, columns, self.tokens, self.starts, self.lines)

    def line_of(self, position: int) -> int:
        return self.lines[bisect_right(self.starts, position) - 1] if self.lines else self.line


class Lexicon(Words):
    """The tokens of each word that has been met."""

    def __init__(self) -> None:
        self.compounds: dict[str, list[str]] = {}
        """The words of several tokens, other than a sign and what it belongs to."""

    def __missing__(self, word: str) -> list[str]:
        if word.isidentifier():
            return [word]
        if word[-1] == ":" and word[:-1].isidentifier():
            return [word[:-1], ":"]
        tokens = self[word] = _TOKEN.findall(word)
        if len(tokens) > 1 + (tokens[0] in ("+", "-")):
            self.compounds[word] = tokens
        return tokens


class _ListLexicon(Words):
    """The same for one of the `LISTS`, where brackets and commas are tokens but within a name."""

    def __init__(self, kind: str, columns: Container[str]) -> None:
        self._is_sos = kind == "sos"
        self._columns = columns

    def __missing__(self, word: str) -> list[str]:
        if word in self._columns:
            return [word]
        if self._is_sos:
            name, colon, weight = word.rpartition(":")
            if name in self._columns and weight:
                return [name, colon, *_ARGUMENT_TOKEN.findall(weight)]
            return re.findall(r"[^:]+|:", word) if colon else re.findall(r".*[^,]|,", word)
        if word[1:] and word[-1] == ":":
            return [word[:-1], ":"]
        return _ARGUMENT_TOKEN.findall(word)


def sections(source: Source, columns: Columns, lexicon: Lexicon) -> Iterator[Section]:
    """Each section up to End, with `END` twice after its tokens to allow for looking ahead.

    A keyword opens a section at the start of a line only. A variable may bear the same name:
    `columns` holds those of the sections that have been handed out.
    """
    section: Section | None = None
    indent = 0
    words: Words = lexicon
    lines: Iterator[tuple[int, str]] = source.lines()
    title, first = _take_title(lines)
    if title is not None:
        yield title
    lines = chain(first, lines)
    while (
        numbered := section.add_plain_lines(lines, words, columns) if section else next(lines, None)
    ):
        number, line = numbered
        text = line.partition("\\")[0]
        heading = HEADING.match(text)
        if heading and (section is None or _opens(heading, section, indent, columns)):
            if section is None:
                indent = len(heading[1])
            else:
                section.tokens += (END, END)
                yield section
                if (word := heading[0].strip()) in columns:
                    message = (
                        f"{quoted(word)} is taken as a heading; indent it to mean the variable"
                    )
                    source.note("keywords", message, number)
            section = Section(heading.lastgroup or "", number, heading[0].strip(" \t:").lower())
            words = _ListLexicon(section.kind, columns) if section.kind in LISTS else lexicon
            text = text[heading.end() :]
            if section.kind == "end":
                _check_trailer(source, chain([(number, text)], lines))
                return
        if text and not text.isspace():
            if section is None:
                hint = " (lp_solve's format is not supported)" if ";" in source.text else ""
                found = quoted(text.strip())
                raise source.error(f"expected Minimize or Maximize, found {found}{hint}", number)
            section.add_line(number, text, words)
    raise source.truncated("End")


def _take_title(
    lines: Iterator[tuple[int, str]],
) -> tuple[Section | None, list[tuple[int, str]]]:
    """The section that names the model, if there is one, and the line that was read past it."""
    title = None
    for number, line in lines:
        text = line.partition("\\")[0]
        words = text.split()
        if title is None and (match := TITLE.fullmatch(text)):
            title = Section("title", number, tokens=[match[1]] if match[1] else [])
        elif title and not title.tokens and len(words) == 1 and not _opens_objective(text):
            title.tokens = words
        elif words:
            return title, [(number, line)]
    return title, []


def _opens_objective(text: str) -> bool:
    heading = HEADING.match(text)
    return heading is not None and heading.lastgroup in ("minimize", "maximize")


def _opens(heading: re.Match[str], section: Section, indent: int, columns: Container[str]) -> bool:
    kind, last = heading.lastgroup, section.tokens[-1] if section.tokens else END
    if last in ("+", "-") or (last == ":" and section.kind == "rows"):
        return False
    if last in ("=", "(") and section.kind in LISTS:
        return False
    signed = heading.string[heading.end() :].lstrip()[:1] in ("+", "-")
    in_objective = section.kind in ("minimize", "maximize")
    if signed and kind != "bounds" and not (in_objective and kind == "rows"):
        return False
    if len(heading[1]) <= indent:
        return True
    return kind == "rows" if in_objective else heading[0].strip() not in columns


def _check_trailer(source: Source, lines: Iterator[tuple[int, str]]) -> None:
    for number, line in lines:
        if text := line.partition("\\")[0].strip():
            raise source.error(f"found {quoted(text)} after End", number)
