"""The lines of a conic file that hold data, as fields."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from safemip.formats.numerals import is_index
from safemip.formats.source import Malformed, Source, quoted


class DataLines:
    """One pass over a source. `split` gives a line's fields, and none for a comment."""

    def __init__(self, source: Source, split: Callable[[str], list[str]]) -> None:
        self._source = source
        self._rest = self._scan(split)
        self.line = 1
        """The number of the line that was given out last."""

    def __iter__(self) -> Iterator[list[str]]:
        return self._rest

    def take(self, what: str) -> list[str]:
        """The next line, which must be there."""
        fields = next(self._rest, None)
        if fields is None:
            raise self._source.truncated(what)
        return fields

    def count(self, token: str, what: str) -> int:
        """The number of things that the file goes on to list, each with a blank after it."""
        count = natural(token, f"the number of {what}")
        if 2 * count > len(self._source.text):
            raise Malformed(f"the file is too short for {count:,} {what}: it seems to be truncated")
        return count

    def note_open_end(self) -> None:
        """Neither format marks its end, and what is left of a number may be a number."""
        text = self._source.text
        if text[text.rfind("\n") + 1 :].strip():
            message = "the last line has no line end: check that the file is not truncated"
            self._source.note("the end", message, self._source.line_at(len(text)))

    def _scan(self, split: Callable[[str], list[str]]) -> Iterator[list[str]]:
        for number, text in self._source.lines():
            if fields := split(text):
                self.line = number
                yield fields


def natural(token: str, what: str) -> int:
    if not is_index(token.removeprefix("+")):
        raise Malformed(f"expected {what}, found {quoted(token)}")
    return int(token)


def unexpected(fields: list[str], what: str) -> Malformed:
    return Malformed(f"expected {what}, found {quoted(' '.join(fields[:30]))}")
