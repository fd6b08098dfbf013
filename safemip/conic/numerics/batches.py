"""Cones of one kind and size, side by side, in coordinates whose inner product is the plain one.

Each batch works on an array with a row for each cone. `scaled_by` gives the Nesterov-Todd scaling
of a pair `s`, `z`: a map `W` that keeps the cone, with `W s = inverse(W') z = center`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Matrix: TypeAlias = Any  # sparse or dense

MOST_ENTRIES_AS_A_BLOCK = 60
_FEW = 20


class Scaling(ABC):
    center: Array
    inverse_center: Array

    @abstractmethod
    def apply(self, v: Array, transposed: bool = False) -> Array:
        """`W v`. Leading axes before the batch's own two are kept."""

    @abstractmethod
    def second_order(self, a: Array, b: Array) -> Array:
        """The Jordan product of `a` and `b`, divided by the center."""

    def product(self, rows: Matrix) -> Matrix:
        """`W G` for the batch's rows `G` of a sparse matrix."""
        count, entries = self.center.shape
        if entries > MOST_ENTRIES_AS_A_BLOCK:
            return self._wide_product(rows)
        units = np.broadcast_to(np.eye(entries)[:, None, :], (entries, count, entries))
        blocks = self.apply(units).transpose(1, 2, 0)
        return sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1))).tocsr() @ rows

    def gram(self, rows: Matrix) -> Matrix:
        """`G' W' W G`, less `B' B` for the `border` `B`."""
        scaled = self.product(rows)
        height, width = scaled.shape
        if sparse.issparse(scaled) and height > _FEW and 10 * scaled.nnz > height * width:
            scaled = scaled.toarray()
        return scaled.T @ scaled

    def border(self, rows: Matrix) -> Matrix:
        """A few rows that would make `gram` dense."""
        return rows[:0]

    def _wide_product(self, rows: Matrix) -> Matrix:
        columns = rows.T.toarray().reshape(-1, *self.center.shape)
        return self.apply(columns).reshape(len(columns), -1).T


class Batch(ABC):
    def __init__(self, places: Array, size: int) -> None:
        self.places, self.size = places, size
        """The positions of each cone's entries in the whole vector."""

    @abstractmethod
    def identity(self) -> Array: ...

    @abstractmethod
    def eigenvalues(self, v: Array) -> Array:
        """Of each cone, in ascending order."""

    @abstractmethod
    def spectrum(self, v: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The eigenvalues, and a function that puts others in their place."""

    @abstractmethod
    def scaled_by(self, s: Array, z: Array) -> Scaling:
        """Raises `LinAlgError`, or gives NaN, unless both are inside."""

    def is_inside(self, v: Array) -> bool:
        return bool(np.all(self.eigenvalues(v) > 0))


class Orthant(Batch):
    def identity(self) -> Array:
        return np.ones(self.places.shape)

    def eigenvalues(self, v: Array) -> Array:
        return v

    def spectrum(self, v: Array) -> tuple[Array, Callable[[Array], Array]]:
        return v, lambda values: values

    def scaled_by(self, s: Array, z: Array) -> Scaling:
        return _Ratios(s, z)


class _Ratios(Scaling):
    def __init__(self, s: Array, z: Array) -> None:
        self.ratios, self.center = np.sqrt(z / s), np.sqrt(s * z)
        self.inverse_center = 1 / self.center

    def apply(self, v: Array, transposed: bool = False) -> Array:
        return v * self.ratios

    def second_order(self, a: Array, b: Array) -> Array:
        return a * b / self.center

    def gram(self, rows: Matrix) -> Matrix:
        return super().gram(sparse.diags_array(1.0 * ~long_rows(rows)) @ rows)

    def border(self, rows: Matrix) -> Matrix:
        places = np.flatnonzero(long_rows(rows))
        return sparse.diags_array(self.ratios[places, 0]) @ rows[places]


def long_rows(rows: Matrix) -> Array:
    """Which rows are so long that they go into the border. None does if many would."""
    is_long = np.diff(rows.indptr) > MOST_ENTRIES_AS_A_BLOCK
    return is_long & (is_long.sum() <= _FEW)


class Lorentz(Batch):
    def identity(self) -> Array:
        return np.tile(np.eye(1, self.size), (len(self.places), 1))

    def eigenvalues(self, v: Array) -> Array:
        return v[:, :1] + np.linalg.norm(v[:, 1:], axis=1, keepdims=True) * [-1, 1]

    def spectrum(self, v: Array) -> tuple[Array, Callable[[Array], Array]]:
        unit = v[:, 1:] / np.maximum(np.linalg.norm(v[:, 1:], axis=1, keepdims=True), 1e-300)

        def rebuilt(values: Array) -> Array:
            return np.hstack([values.mean(axis=1, keepdims=True), np.diff(values) / 2 * unit])

        return self.eigenvalues(v), rebuilt

    def scaled_by(self, s: Array, z: Array) -> Scaling:
        lengths = (np.sqrt(self.eigenvalues(v).prod(axis=1, keepdims=True)) for v in (s, z))
        return _Boosts(s, z, *lengths)


class _Boosts(Scaling):
    """`W = factor (2 axis axis' - J)`, where `J` negates all entries but the first."""

    def __init__(self, s: Array, z: Array, s_length: Array, z_length: Array) -> None:
        self.signs = np.r_[1.0, -np.ones(s.shape[1] - 1)]
        unit_s, unit_z = s / s_length, z / z_length
        cosh = np.sqrt((1 + (unit_s * unit_z).sum(axis=1, keepdims=True)) / 2)
        self.middle = (unit_z + unit_s * self.signs) / (2 * cosh)
        self.axis = self.middle + (self.signs > 0)
        self.axis /= np.sqrt(2 * self.axis[:, :1])
        self.factor = np.sqrt(z_length / s_length)
        tail = (cosh + unit_z[:, :1]) * unit_s[:, 1:] + (cosh + unit_s[:, :1]) * unit_z[:, 1:]
        unit = np.hstack([cosh, tail / (unit_s[:, :1] + unit_z[:, :1] + 2 * cosh)])
        length = np.sqrt(s_length * z_length)
        self.center, self.inverse_center = unit * length, unit * self.signs / length

    def apply(self, v: Array, transposed: bool = False) -> Array:
        along = (self.axis * v).sum(axis=-1, keepdims=True)
        return self.factor * (2 * along * self.axis - self.signs * v)

    def second_order(self, a: Array, b: Array) -> Array:
        product = a[:, :1] * b + b[:, :1] * a
        product[:, 0] = (a * b).sum(axis=1)
        head = (self.inverse_center * product).sum(axis=1, keepdims=True)
        return np.hstack([head, (product - head * self.center)[:, 1:] / self.center[:, :1]])

    def gram(self, rows: Matrix) -> Matrix:
        if self.center.shape[1] <= MOST_ENTRIES_AS_A_BLOCK:
            return super().gram(rows)
        return rows.T @ sparse.diags_array((-(self.factor**2) * self.signs).ravel()) @ rows

    def border(self, rows: Matrix) -> Matrix:
        count, entries = self.center.shape
        if entries <= MOST_ENTRIES_AS_A_BLOCK:
            return super().border(rows)
        starts = np.arange(count + 1) * entries
        middles = (np.sqrt(2) * self.factor * self.middle).ravel()
        return sparse.csr_array((middles, np.arange(starts[-1]), starts)) @ rows


class Semidefinite(Batch):
    """The entries off the diagonal carry a factor of `sqrt(2)`."""

    def __init__(self, places: Array, size: int) -> None:
        super().__init__(places, size)
        self.rows, self.columns = np.tril_indices(size)
        self.stretch = np.where(self.rows == self.columns, 1, np.sqrt(2))
        self.entry_at = np.zeros((size, size), dtype=np.intp)
        self.entry_at[self.rows, self.columns] = np.arange(len(self.rows))
        self.entry_at[self.columns, self.rows] = np.arange(len(self.rows))

    def matrices(self, v: Array) -> Array:
        return (v / self.stretch)[..., self.entry_at]

    def vectors(self, matrices: Array) -> Array:
        return matrices[..., self.rows, self.columns] * self.stretch

    def identity(self) -> Array:
        return np.tile(1.0 * (self.rows == self.columns), (len(self.places), 1))

    def eigenvalues(self, v: Array) -> Array:
        return np.linalg.eigvalsh(self.matrices(v))

    def spectrum(self, v: Array) -> tuple[Array, Callable[[Array], Array]]:
        own, axes = np.linalg.eigh(self.matrices(v))
        return own, lambda values: self.vectors(axes * values[:, None, :] @ axes.swapaxes(1, 2))

    def is_inside(self, v: Array) -> bool:
        try:
            return bool(np.isfinite(np.linalg.cholesky(self.matrices(v))).all())
        except np.linalg.LinAlgError:
            return False

    def scaled_by(self, s: Array, z: Array) -> Scaling:
        return _Congruences(self, s, z)


class _Congruences(Scaling):
    """`W` takes a matrix `M` to `R' M R`."""

    def __init__(self, batch: Semidefinite, s: Array, z: Array) -> None:
        self.batch = batch
        of_s, of_z = (np.linalg.cholesky(batch.matrices(v)) for v in (s, z))
        turn, values, _ = np.linalg.svd(of_z.swapaxes(1, 2) @ of_s)
        self.right = of_z @ turn / np.sqrt(values)[:, None, :]
        self.center = values[:, batch.rows] * batch.identity()
        self.inverse_center = batch.identity() / values[:, batch.rows]
        self.sums = values[:, batch.rows] + values[:, batch.columns]

    def second_order(self, a: Array, b: Array) -> Array:
        product = self.batch.matrices(a) @ self.batch.matrices(b)
        return self.batch.vectors(product + product.swapaxes(1, 2)) / self.sums

    def apply(self, v: Array, transposed: bool = False) -> Array:
        right = self.right.swapaxes(1, 2) if transposed else self.right
        return self.batch.vectors(right.swapaxes(1, 2) @ self.batch.matrices(v) @ right)

    def gram(self, rows: Matrix) -> Matrix:
        entries = self.center.shape[1]
        if entries <= MOST_ENTRIES_AS_A_BLOCK:
            return super().gram(rows)
        if 2 * len(touched := np.unique(rows.indices)) < rows.shape[1]:
            spread = sparse.eye_array(rows.shape[1], format="csr")[touched]
            return spread.T @ sparse.csr_array(self.gram(rows[:, touched])) @ spread
        batch, total = self.batch, np.zeros((rows.shape[1],) * 2)
        for k, right in enumerate(self.right):
            own = rows[k * entries : (k + 1) * entries]
            used = np.flatnonzero(np.diff(own.indptr))
            flat = batch.rows[used] * batch.size + batch.columns[used]
            against = (sparse.diags_array(batch.stretch[used]) @ own[used]).T.tocsr()
            for j, image in self._images(own, right @ right.T):
                total[j] += against @ image.ravel()[flat]
        return (total + total.T) / 2

    def _wide_product(self, rows: Matrix) -> Matrix:
        entries, total = self.center.shape[1], np.zeros(rows.shape[::-1])
        for k, right in enumerate(self.right):
            own = slice(k * entries, (k + 1) * entries)
            for j, image in self._images(rows[own], right):
                total[j, own] = self.batch.vectors(image)
        return total.T

    def _images(self, rows: Matrix, right: Array) -> Iterator[tuple[int, Array]]:
        """`R' F R` for the matrix `F` of each column. A sparse one is a short sum of products."""
        batch, by_column = self.batch, rows.tocsc()
        places, starts = by_column.indices, by_column.indptr.tolist()
        ends = np.stack([batch.rows[places], batch.columns[places]], axis=1)
        values = by_column.data / batch.stretch[places]
        halves = np.repeat(values / (1 + (ends[:, 0] == ends[:, 1])), 2)[:, None]
        firsts, seconds = ends.ravel(), ends[:, ::-1].ravel()
        for j in np.flatnonzero(np.diff(starts)).tolist():
            own = slice(2 * starts[j], 2 * starts[j + 1])
            if starts[j + 1] - starts[j] <= batch.size:
                yield j, right[firsts[own]].T @ (halves[own] * right[seconds[own]])
            else:
                whole = np.zeros((batch.size, batch.size))
                whole[firsts[own], seconds[own]] = np.repeat(values[starts[j] : starts[j + 1]], 2)
                yield j, right.T @ whole @ right
