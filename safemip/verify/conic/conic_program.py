"""A conic program with exact data, and its dual."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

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

    @property
    def direction(self) -> int:
        """The sign that makes it a minimisation."""
        return -1 if self.maximize else 1

    def dual(self) -> ConicProgram:
        """The program whose feasible points bound this one's optimum from the other side.

        For a minimisation, take `y` in the duals of the row cones, with `c - A'y` in the duals of
        the column cones. Then `c'x = <c - A'y, x> + <y, Ax + b> - <y, b> >= -<y, b>`.
        Each datum of the dual is a fixed multiple of one datum here, so a radius carries over.
        """
        of_row, of_column = _weights(self.row_cones), _weights(self.column_cones)
        factors = {(p, q): fmpq(-p, q) for p in (1, 2) for q in (1, 2)}
        sign = self.direction
        return ConicProgram(
            [cone.dual() for cone in self.row_cones],
            [cone.dual() for cone in self.column_cones],
            {(j, i): a * factors[of_row[i], of_column[j]] for (i, j), a in self.matrix.items()},
            {j: sign * c / of_column[j] for j, c in self.costs.items()},
            {i: b * (-sign * of_row[i]) for i, b in self.constants.items()},
            self.offset,
            not self.maximize,
        )

    def rays(self) -> ConicProgram:
        """The program of the directions in which a feasible point stays feasible."""
        return replace(self, constants={}, offset=fmpq())


def _weights(cones: list[Cone]) -> list[int]:
    return [weight for cone in cones for weight in cone.weights()]
