"""A basis whose factors follow its pivots, for the rational simplex.

The kernel keeps every row that has sat on a side since it was factorised. Where such a row's
activity is basic, it is one more unknown, so a pivot only ever replaces a column.
"""

from __future__ import annotations

from safemip.bounds.float_lp import BASIC
from safemip.lp.algebra.linear_system import LinearSystem
from safemip.lp.basis_solve import Basis
from safemip.lp.loops import restricted
from safemip.lp.vector import Vector

_MOST_UPDATES = 50


class UpdatedBasis(Basis):
    """`cols` lists the variable of each unknown, which may be an activity."""

    updates = 0

    def pivoted(self, entering: int, leaving: int, side: int) -> UpdatedBasis:
        """The next basis, which uses this one up. Both may be one variable that changes sides."""
        self.statuses = self.statuses.copy()
        self.statuses[entering] = BASIC
        self.statuses[leaving] = side
        if entering == leaving or self._update(entering, leaving):
            return self
        return UpdatedBasis(self.lp, self.statuses, self.budget)

    def _update(self, entering: int, leaving: int) -> bool:
        kernel, matrix, width = self.kernel, self.lp.matrix, self.lp.num_cols
        if not (isinstance(kernel, LinearSystem) and kernel.nonsingular):
            return False
        if self.updates == _MOST_UPDATES:
            return False
        if leaving not in self.cols:
            position: list[int | None] = [None] * len(self.statuses)
            for k, variable in enumerate(self.cols):
                position[variable] = k
            coefs, scale = matrix.row(leaving - width)
            kernel.add_row(*restricted(matrix.row_cols[leaving - width], coefs, position))
            self.cols.append(leaving)
            self.rows.append(leaving - width)
            self.scales.append(scale)
        place = self.cols.index(leaving)
        self.cols[place] = entering
        self.updates += 1
        return kernel.replace_column(place, self._column(entering))

    def _column(self, variable: int) -> dict[int, int]:
        matrix = self.lp.matrix
        if variable >= matrix.num_cols:
            return {self.rows.index(variable - matrix.num_cols): 1}
        return {
            k: matrix.row(i)[0][matrix.row_cols[i].index(variable)]
            for k, i in enumerate(self.rows)
            if variable in matrix.row_cols[i]
        }

    def _on_columns(self, unknowns: Vector) -> Vector:
        return unknowns.spread(self.cols, len(self.statuses)).take(range(self.lp.num_cols))

    def _on_unknowns(self, cost: Vector) -> Vector:
        return cost.followed_by(Vector([0] * self.lp.num_rows)).take(self.cols)
