"""The exceptions that safemip raises, and its warnings."""

from __future__ import annotations


class SafeMIPError(Exception):
    """The base of every error that safemip raises on purpose."""


class ModelError(SafeMIPError, ValueError):
    """A model, number or option that makes no sense, or that safemip does not support."""


class FileError(SafeMIPError, ValueError):
    """A file that cannot be read or written. The message gives the file, line and cause."""

    def __init__(self, path: object, cause: str, line: int | None = None) -> None:
        super().__init__(str(path), cause, line)
        self.path = str(path)
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        return f"{place}: {self.cause}"


class ProofError(SafeMIPError):
    """A deduction failed an exact recheck. The fault is in safemip or in a resumed checkpoint."""


class UnprovenWarning(UserWarning):
    """An adapter reports its host's word for an optimum, but a limit stopped the run."""


class RoundedDataWarning(UserWarning):
    """The data look like rounded doubles, and the answer may not be the one that was meant."""
