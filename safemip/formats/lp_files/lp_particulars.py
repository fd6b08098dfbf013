"""The particulars of an LP file that show only in whole sections."""

from __future__ import annotations

from safemip.formats import dialects
from safemip.formats.columns import Columns
from safemip.formats.lp_files.lp_tokens import Section
from safemip.formats.numerals import Numerals
from safemip.formats.source import Source
from safemip.model.numbers import ONE, ZERO

_LISTING = ("minimize", "maximize", "bounds", "integers", "binaries")


class LpParticulars:
    def __init__(self, source: Source, columns: Columns, semis: dict[int, int]) -> None:
        self._source = source
        self._columns = columns
        self._semis = semis
        self._binaries: set[str] = set()
        self._integers: dict[str, int] = {}
        self._bound_lines: dict[str, int] = {}

    def take(self, section: Section) -> None:
        """Call once the section has been read."""
        source, columns, tokens = self._source, self._columns, section.tokens
        if source.particulars is None or section.kind not in _LISTING:
            return
        lines = {
            token: section.line_of(at)
            for at, token in enumerate(tokens)
            if token in columns and tokens[at + 1] != ":"
        }
        source.particulars.listings.append([columns[name] for name in lines])
        if section.kind in ("integers", "binaries"):
            for name in (name for name in lines if columns[name] in self._semis):
                source.mark(dialects.INTEGER_AFTER_SEMI, lines[name], name)
                if section.kind == "binaries":
                    source.mark(dialects.BINARY_AFTER_SEMI, lines[name], name)
        if section.heading == "maximise":
            source.mark(dialects.BRITISH_SENSE, section.line)
        elif section.heading.startswith("int"):
            self._integers |= lines
        elif section.kind == "binaries":
            self._binaries |= lines.keys()
        elif section.kind == "bounds":
            self._bound_lines |= lines
            for name in self._binaries & lines.keys():
                source.mark(dialects.BOUND_AFTER_BINARIES, lines[name], name)

    def finish(self, numerals: Numerals) -> None:
        """Call before the bounds of the binaries are cut down."""
        source, columns = self._source, self._columns
        if source.particulars is None:
            return
        numerals.mark_rare_forms()
        for j, line in self._semis.items():
            low, high = columns.lower.get(j, ZERO), columns.upper.get(j)
            if low is None or low < 0:
                source.mark(dialects.SEMI_BELOW_ZERO, line, columns.names[j])
            if high is not None and high < 0:
                source.mark(dialects.NEGATIVE_SEMI, line, columns.names[j])
        for name, line in self._integers.items():
            if name not in self._bound_lines and name not in self._binaries:
                source.mark(dialects.INTEGERS_HEADING, line, name)
        for name in self._binaries & self._bound_lines.keys():
            low, high = (
                columns.lower.get(columns[name], ZERO),
                columns.upper.get(columns[name], ONE),
            )
            if low is None or low < 0 or (high is not None and high > 1):
                source.mark(dialects.WIDE_BINARY, self._bound_lines[name], name)
            elif high is None:
                source.mark(dialects.BINARY_WITHOUT_UPPER, self._bound_lines[name], name)
