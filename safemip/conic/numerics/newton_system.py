"""The linear equations of a Newton step at a pair, in the scaling of Nesterov and Todd."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from safemip.conic.numerics.batches import (
    MOST_ENTRIES_AS_A_BLOCK,
    Array,
    Lorentz,
    Matrix,
    Orthant,
    long_rows,
)
from safemip.conic.numerics.inequality_form import Form, Pair, joined

Solve = Callable[[Array], Array]

_REFINEMENTS = 8
_ROUNDING = 2e-15
_MOST_DENSE_UNKNOWNS = 12_000
_MOST_ENTRIES_FOR_QR = 40_000_000
_MOST_WORK_FOR_QR = 20_000_000_000


class NewtonSystem:
    """Raises `LinAlgError` if the pair is not inside the cones, or the system is too large.

    If `careful`, the scaled matrix is factored itself, which loses half as many digits as its
    normal equations do.
    """

    def __init__(self, form: Form, pair: Pair, careful: bool) -> None:
        self.form = form
        self.scalings = [b.scaled_by(pair.s[b.places], pair.z[b.places]) for b in form.batches]
        self.center = joined(scaling.center for scaling in self.scalings)
        self.inverse_center = joined(scaling.inverse_center for scaling in self.scalings)
        if not np.isfinite(self.inverse_center).all():
            raise np.linalg.LinAlgError
        self._sizes = np.concatenate(form.sizes(pair))
        parts = [
            (scaling, form.G[batch.places.flat[0] : batch.places.flat[-1] + 1])
            for batch, scaling in zip(form.batches, self.scalings, strict=True)
        ]
        if careful:
            self._solve = _by_qr(np.vstack([_dense(s.product(rows)) for s, rows in parts]), form.E)
            return
        grams = [scaling.gram(rows) for scaling, rows in parts]
        gram = sum(grams[1:], grams[0])
        border = sparse.vstack([scaling.border(rows) for scaling, rows in parts])
        if sparse.issparse(gram) and 20 * gram.nnz < gram.shape[0] ** 2:
            self._solve = _by_sparse_lu(gram, border, form.E)
        else:
            self._solve = _by_cholesky(_dense(gram) + _dense(border.T @ border), form.E)

    def scaled(self, v: Array, transposed: bool = False) -> Array:
        pairs = zip(self.form.batches, self.scalings, strict=True)
        return joined(scaling.apply(v[batch.places], transposed) for batch, scaling in pairs)

    def step(self, pair: Pair, mu: float, predicted: Pair | None = None) -> Pair:
        """Towards the point of the central path at `mu`, where every equation holds.

        `predicted` is the step towards zero, for Mehrotra's correction.
        """
        form = self.form
        aim = mu * self.inverse_center - self.center
        if predicted is not None:
            ds = self.scaled(predicted.s)
            dz, pairs = -self.center - ds, zip(form.batches, self.scalings, strict=True)
            aim -= joined(own.second_order(ds[b.places], dz[b.places]) for b, own in pairs)
        ds = form.G @ pair.u + form.h - pair.s
        step = Pair(0 * pair.u, ds, self.scaled(aim - self.scaled(ds), True), 0 * pair.w)
        earlier = np.inf
        for _ in range(_REFINEMENTS if mu else 1):
            u, z, w = pair.u + step.u, pair.z + step.z, pair.w + step.w
            misses = np.r_[form.G.T @ z + form.E.T @ w - form.c, -form.E @ u - form.f]
            miss = np.abs(misses / self._sizes).max(initial=0)
            if mu and (miss < _ROUNDING or miss > earlier / 2):
                break
            du, dw = np.split(self._solve(misses), [len(u)])
            ds = form.G @ du
            dz = self.scaled(self.scaled(ds), True)
            step, earlier = Pair(step.u + du, step.s + ds, step.z - dz, step.w - dw), miss
        return step


def allows_qr(form: Form) -> bool:
    entries = (len(form.h) + len(form.f)) * len(form.c)
    return entries <= _MOST_ENTRIES_FOR_QR and entries * len(form.c) <= _MOST_WORK_FOR_QR


def allows_steps(form: Form) -> bool:
    """Whether the normal equations fit in memory. A cone couples all unknowns that it holds."""
    lengths, widest = np.diff(form.G.indptr), 0
    for batch in form.batches:
        widths = lengths[batch.places]
        if isinstance(batch, Orthant):
            widths = widths[~long_rows(form.G[batch.places.ravel()])]
        is_bordered = isinstance(batch, Lorentz) and batch.size > MOST_ENTRIES_AS_A_BLOCK
        widest = max(widest, (widths if is_bordered else widths.sum(axis=1)).max(initial=0))
    return (
        bool(form.batches) and len(form.c) > 0 and min(widest, len(form.c)) <= _MOST_DENSE_UNKNOWNS
    )


def _dense(matrix: Matrix) -> Array:
    return matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)


def _equilibration(diagonal: Array, equations: Matrix) -> tuple[Array, Array, Matrix]:
    """Factors for the unknowns and for the equations, and those scaled by both."""
    typical = np.median(diagonal[diagonal > 0]) if (diagonal > 0).any() else 1
    columns = 1 / np.sqrt(np.where(diagonal > 0, diagonal, typical))
    scaled = equations @ sparse.diags_array(columns)
    norms = np.sqrt((scaled * scaled).sum(axis=1))
    rows = 1 / np.where(norms > 0, norms, 1)
    return columns, rows, sparse.diags_array(rows) @ scaled


def _by_sparse_lu(gram: Matrix, border: Matrix, equations: Matrix) -> Solve:
    """Solves with `[[H, E'], [E, 0]]`, as the other two do."""
    columns, rows, equations = _equilibration(np.abs(gram.diagonal()), equations)
    scale, factors = sparse.diags_array(columns), np.r_[columns, rows]
    below, extra = sparse.vstack([equations, border @ scale]), np.zeros(border.shape[0])
    whole = sparse.block_array([[scale @ gram @ scale, below.T], [below, None]])
    whole += sparse.diags_array(np.r_[0 * columns + 1e-15, 0 * rows - 1e-15, extra - 1])
    try:
        lu = splu(sparse.csc_matrix(whole), diag_pivot_thresh=0.1)
    except RuntimeError:
        raise np.linalg.LinAlgError from None
    return lambda side: factors * lu.solve(np.r_[factors * side, extra])[: len(side)]


def _by_cholesky(gram: Array, equations: Matrix) -> Solve:
    columns, rows, equations = _equilibration(gram.diagonal(), equations)
    gram = gram * columns * columns[:, None] + (equations.T @ equations)
    for nudge in 10.0 ** np.arange(-15, -6, 1.5):
        upper, failure = linalg.lapack.dpotrf(gram + nudge * np.eye(len(gram)))
        if not failure:
            return _with_triangle(upper, columns, rows, equations.toarray())
    raise np.linalg.LinAlgError


def _by_qr(scaled: Array, equations: Matrix) -> Solve:
    columns, rows, equations = _equilibration(np.einsum("ij,ij->j", scaled, scaled), equations)
    equations = equations.toarray()
    return _with_triangle(_triangle(scaled * columns, equations), columns, rows, equations)


def _triangle(*parts: Array) -> Array:
    """`R` with `R'R` the sum of each part's `M'M`, and a little more, in case that is singular."""
    stacked = np.vstack([*parts, 1e-14 * np.eye(parts[0].shape[1])])
    return np.asarray(np.linalg.qr(stacked, mode="r"))


def _with_triangle(upper: Array, columns: Array, rows: Array, equations: Array) -> Solve:
    """`upper` is the factor of `H + E'E`, which has an inverse even where `H` has none."""

    def divided(triangle: Array, side: Array, trans: str) -> Array:
        if not side.size:
            return side
        return linalg.solve_triangular(triangle, side, trans, check_finite=False)

    crossing = divided(upper, equations.T, "T")
    lengths = np.maximum(np.linalg.norm(crossing, axis=0), 1e-300)
    crossing, rows, equations = crossing / lengths, rows / lengths, equations * lengths[:, None]
    inner = _triangle(crossing, 1e-9 * np.eye(len(rows))) if len(rows) else crossing

    def solve(side: Array) -> Array:
        second = rows * side[len(columns) :]
        half = divided(upper, columns * side[: len(columns)] + equations.T @ second, "T")
        w = divided(inner, divided(inner, crossing.T @ half - second, "T"), "N")
        return np.r_[columns * divided(upper, half - crossing @ w, "N"), rows * w]

    return solve
