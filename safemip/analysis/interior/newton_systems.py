"""The linear algebra of an interior point step, for a sparse and for a dense LP.

Both solve `[[-diag(weights), M'], [M, 0]]` roughly, with `M` the chosen columns of `[A -I]`. A
small regularisation makes that system quasidefinite, so that any pivot order serves.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from safemip.bounds.float_lp import Doubles, FloatLp, row_of_entries

_REGULARIZATION = 1e-10


class NewtonSystem(Protocol):
    matrix: Any

    def __init__(self, lp: FloatLp, columns: np.ndarray) -> None: ...

    def factor(self, weights: Doubles) -> bool:
        """False on a breakdown."""

    def solve(self, top: Doubles, bottom: Doubles) -> tuple[Doubles, Doubles]: ...


class SparseSystem:
    """SciPy's sparse LU, in one fill-reducing order throughout."""

    @staticmethod
    def is_available() -> bool:
        """Without our extra, the SciPy that happens to be installed may be too old."""
        try:
            from scipy import sparse
        except ImportError:
            return False
        return hasattr(sparse, "eye_array")

    def __init__(self, lp: FloatLp, columns: np.ndarray) -> None:
        from scipy import sparse

        rows = sparse.csr_array((lp.value, lp.index, lp.start), shape=(len(lp.lhs), len(lp.cost)))
        full = sparse.hstack([rows, -sparse.eye_array(len(lp.lhs))], format="csc")
        self.matrix = full[:, columns]
        self._order: Any = None

    def factor(self, weights: Doubles) -> bool:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        top = sparse.diags_array(-weights - _REGULARIZATION)
        bottom = _REGULARIZATION * sparse.eye_array(self.matrix.shape[0])
        system = sparse.block_array([[top, self.matrix.T], [self.matrix, bottom]], format="csc")
        options = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
        try:
            if self._order is None:
                self._order = np.argsort(splu(system, "MMD_AT_PLUS_A", **options).perm_c)
            self._factors = splu(system[self._order][:, self._order], "NATURAL", **options)
        except RuntimeError:
            return False
        return True

    def solve(self, top: Doubles, bottom: Doubles) -> tuple[Doubles, Doubles]:
        solution = np.empty(len(self._order))
        solution[self._order] = self._factors.solve(np.concatenate([top, bottom])[self._order])
        return solution[: len(top)], solution[len(top) :]


class DenseSystem:
    """The normal equations, inverted by LAPACK."""

    def __init__(self, lp: FloatLp, columns: np.ndarray) -> None:
        rows = np.zeros((len(lp.lhs), len(lp.cost)))
        rows[row_of_entries(lp), lp.index] = lp.value
        self.matrix = np.hstack([rows, -np.eye(len(rows))])[:, columns]

    def factor(self, weights: Doubles) -> bool:
        self._reciprocals = 1 / (weights + _REGULARIZATION)
        root = self.matrix * np.sqrt(self._reciprocals)
        try:
            self._inverse = np.linalg.inv(root @ root.T + _REGULARIZATION * np.eye(len(root)))
        except np.linalg.LinAlgError:
            return False
        return True

    def solve(self, top: Doubles, bottom: Doubles) -> tuple[Doubles, Doubles]:
        y = self._inverse @ (bottom + self.matrix @ (self._reciprocals * top))
        return self._reciprocals * (self.matrix.T @ y - top), y
