"""A conic program with exact data, and its dual."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from flint import fmpq

from safemip.verify.conic.cones import Cone


@dataclass(frozen=True)
class ConicProgram:
    """Optimise `c'x + offset`, with `x` in `column_cones` and `Ax + b` in `row_cones`.

    Two programs are equal if their fields are, so no zero is stored and no place twice.
    """

    column_cones: list[Cone]
    row_cones: list[Cone]
    matrix: dict[tuple[int, int], fmpq]
    """`A` by row and column."""
    constants: dict[int, fmpq]
    """`b` by row."""
    costs: dict[int, fmpq]
    """`c` by column."""
    offset: fmpq = field(default_factory=fmpq)
    maximize: bool = False

    names: Sequence[str] = field(default=(), compare=False, repr=False)
    """One for each column, all different. An empty one marks a column that is not the user's."""
    relaxation: bool = field(default=False, compare=False)
    """Whether the source has integer columns, which the program takes as continuous."""

    @property
    def columns(self) -> int:
        return sum(cone.entries for cone in self.column_cones)

    @property
    def rows(self) -> int:
        return sum(cone.entries for cone in self.row_cones)
