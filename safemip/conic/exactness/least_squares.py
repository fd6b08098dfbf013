"""Shortest solutions of wide linear systems, in floats."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve
from scipy.sparse.linalg import splu

from safemip.conic.numerics.batches import Array, Matrix

_MOST_DENSE_ENTRIES = 2_000_000
_WEIGHT = 1e-7
"""On the identity in the augmented system, which is best near the least singular value."""


class LeastSquares:
    """Each unknown is measured against its size. The rows are independent, if only just.

    Raises `LinAlgError` if floats find them dependent.
    """

    def __init__(self, matrix: Matrix, sizes: Array) -> None:
        scaled = matrix @ sparse.diags_array(sizes)
        self.sizes, self.norms = sizes, np.sqrt((scaled * scaled).sum(axis=1))
        self._matrix = scaled = sparse.diags_array(1 / self.norms) @ scaled
        height, width = scaled.shape
        self._upper = self._lu = None
        if height * width <= _MOST_DENSE_ENTRIES:
            self._upper = np.linalg.qr(
                np.vstack([scaled.T.toarray(), 1e-20 * np.eye(height)]), mode="r"
            )
            return
        first, last = _WEIGHT * sparse.eye_array(width), -1e-30 * sparse.eye_array(height)
        try:
            self._lu = splu(
                sparse.csc_matrix(sparse.block_array([[first, scaled.T], [scaled, last]]))
            )
        except RuntimeError:
            raise np.linalg.LinAlgError from None

    def move(self, residual: Array) -> Array:
        """The shortest one that makes the residual."""
        return self.sizes * self._solved(residual / self.norms)[0]

    def least_combination(self) -> tuple[Array, float]:
        """Weights under which the rows nearly cancel, and the relative size of what is left."""
        weights = np.random.default_rng(0).standard_normal(len(self.norms))
        for _ in range(2):
            weights = self._solved(weights)[1]
            weights /= np.linalg.norm(weights)
        return weights / self.norms, float(np.linalg.norm(self._matrix.T @ weights))

    def _solved(self, side: Array) -> tuple[Array, Array]:
        """The solution, and a multiple of the weights by which it is a sum of the rows."""
        if self._lu is None:
            weights = cho_solve((self._upper, False), side, check_finite=False)
            return self._matrix.T @ weights, weights
        width = len(self.sizes)
        whole = self._lu.solve(np.r_[np.zeros(width), side])
        return whole[:width], whole[width:]
