"""Reads a certificate as a stream of words, or of whole lines."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from safemip.model.errors import FileError
from safemip.runtime.files import StrPath
from safemip.verify.verification import Rejected, unexpected

MAX_WORD = 10_000_000
"""Characters in one name or number."""
MAX_EXPANSION = 400
"""Times the size of a compressed file, once its text has passed `_FREE_TEXT` characters."""

_FREE_TEXT = 1 << 24
_PIECE = 1 << 20
_UNREADABLE = (OSError, EOFError, zlib.error, lzma.LZMAError)
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


class Tokens:
    """The words of a file, of which one piece of one line is in memory at a time."""

    def __init__(self, path: StrPath, text: io.TextIOBase, packed: io.BufferedReader | None):
        self.path = path
        self.line = 0
        self.truncation = ""
        """A remark for a message, once the last word has turned out to have nothing after it."""
        self._text = text
        self._packed = packed
        self.characters = 0
        self._allowed = _FREE_TEXT
        self._words: list[str] = []
        self._next = 0
        self._unfinished = ""
        self._line_ended = True

    def take(self, count: int) -> list[str]:
        start = self._next
        self._next = stop = start + count
        words = self._words[start:stop]
        while len(words) < count:
            if not self._read():
                self.truncation = ": it seems to be truncated"
                raise Rejected("the file ends before the certificate does")
            self._next = count - len(words)
            words += self._words[: self._next]
        return words

    def word(self) -> str:
        return self.take(1)[0]

    def peek(self) -> str | None:
        """The next word, or `None` at the end of the file."""
        while self._next == len(self._words):
            if not self._read():
                return None
        return self._words[self._next]

    def expect(self, *keywords: str) -> str:
        word = self.word()
        if word not in keywords:
            raise unexpected(word, " or ".join(keywords))
        return word

    def skip_at_line_end(self, word: str) -> None:
        while self._next == len(self._words) and not self._line_ended:
            self._read()
        if self._line_ended and self._next == len(self._words) - 1 and self._words[-1] == word:
            self._next += 1

    def comments(self) -> list[list[str]]:
        """Skip from each `%` that comes next to the end of its line. Returns their first words."""
        found: list[list[str]] = []
        while (word := self.peek()) and word[0] == "%":
            found = [*found[:99], self._words[self._next : self._next + 5]]
            while not self._line_ended:
                self._read()
            self._next = len(self._words)
        return found

    def whole_line(self) -> str:
        """The next line, or nothing if a word of this one is left or the next is very long."""
        if not self._line_ended or self._next < len(self._words):
            return ""
        line = self._piece()
        if line.endswith("\n"):
            self.line += 1
            return line
        self._split(line)
        return ""

    def put_back(self, line: str) -> None:
        """Have what `whole_line` has just given read as words."""
        if line:
            self._words, self._next = line.split(), 0

    def _read(self) -> bool:
        return self._split(self._piece())

    def _piece(self) -> str:
        try:
            piece = self._text.readline(_PIECE)
        except _UNREADABLE as error:
            raise _cannot_read(self.path, error) from error
        self.characters += len(piece)
        if self._packed and self.characters > self._allowed:
            self._allowed = _FREE_TEXT + MAX_EXPANSION * self._packed.tell()
            if self.characters > self._allowed:
                line = self.line + self._line_ended
                raise FileError(self.path, f"it expands over {MAX_EXPANSION} times", line)
        return piece

    def _split(self, piece: str) -> bool:
        """Go on to the words of `piece`. False at the end of the file."""
        if not piece and not self._unfinished:
            self._line_ended = True
            return False
        if not piece:
            self.truncation = " (the file ends within this line, and may be truncated)"
        self.line += self._line_ended
        self._line_ended = piece.endswith("\n") or not piece
        self._words, self._next = (self._unfinished + piece).split(), 0
        self._unfinished = self._words.pop() if piece and not piece[-1].isspace() else ""
        if len(self._unfinished) > MAX_WORD:
            raise FileError(self.path, f"a word has over {MAX_WORD} characters", self.line)
        return True


@contextmanager
def open_tokens(path: StrPath) -> Iterator[Tokens]:
    """The words of a plain or compressed file in UTF-8 or UTF-16."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(open(path, "rb"))
            data, packed = file, None
            for magic, decompress in _DECOMPRESSORS.items():
                if file.peek(8).startswith(magic):
                    data, packed = stack.enter_context(decompress(file)), file
            wide = data.peek(2)[:2] in (b"\xff\xfe", b"\xfe\xff")
        except _UNREADABLE as error:
            raise _cannot_read(path, error) from error
        with io.TextIOWrapper(data, "utf-16" if wide else "utf-8-sig", "replace") as text:
            yield Tokens(path, text, packed)


def _cannot_read(path: StrPath, error: Exception) -> FileError:
    return FileError(path, f"cannot read: {getattr(error, 'strerror', None) or error}")
