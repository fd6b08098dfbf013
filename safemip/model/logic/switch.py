"""The one kind of logic that the search and the certificates know."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq


class Switch(NamedTuple):
    """Unless `binary` is at `off`, `column` is at most zero if `upper`, and else at least zero.

    `binary` is an integer column within [0, 1], and `column` is another.
    """

    binary: int
    off: int
    column: int
    upper: bool
    number: int
    """Its place among those of the certificate."""

    def admits(self, value: fmpq) -> bool:
        """Whether the column may have this value while the switch is on."""
        return bool(value <= 0 if self.upper else value >= 0)

    def holds(self, point: Sequence[fmpq]) -> bool:
        return point[self.binary] == self.off or self.admits(point[self.column])
