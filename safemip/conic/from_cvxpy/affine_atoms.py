"""CVXPY's affine atoms, evaluated on arrays of forms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np
from scipy import sparse

from safemip.conic.from_cvxpy import affine_forms as af
from safemip.conic.from_cvxpy.affine_forms import Form, Forms
from safemip.conic.from_cvxpy.cone_builder import check_size
from safemip.conic.from_cvxpy.cvxpy_leaves import read_numbers
from safemip.verify.conic.cones import MAX_ENTRIES

MAX_TERMS = 10 * MAX_ENTRIES


def _index(node: Any, forms: Forms) -> Forms:
    return np.asarray(node.numeric([forms]), dtype=object)


def _selected(node: Any, forms: Forms) -> Forms:
    """The node's key is the caller's own list or array, which may have changed since."""
    return np.asarray(forms.ravel("F")[node._select_mat], dtype=object)


def _rearranged(node: Any, *args: Forms) -> Forms:
    """An atom that only copies entries shows on their numbers where each goes. 0 is a zero."""
    starts = accumulate((arg.size for arg in args), initial=1)
    numbers = [np.arange(arg.size, dtype=float).reshape(arg.shape) + next(starts) for arg in args]
    entries = np.concatenate([af.zeros(1), *(arg.ravel() for arg in args)])
    return np.asarray(entries[np.asarray(node.numeric(numbers)).astype(np.intp)], dtype=object)


def _add(node: Any, *args: Forms) -> Forms:
    terms = [(a if a.shape == node.shape else np.broadcast_to(a, node.shape)).flat for a in args]
    return af.array(map(af.total, zip(*terms, strict=True)))


def _multiply(left: Forms, right: Forms) -> Forms:
    if left.shape != right.shape:
        left, right = np.broadcast_arrays(left, right)
    result, both = af.zeros(*left.shape), left.astype(bool) & right.astype(bool)
    result[both] = af.each(af.product, left[both], right[both])
    return result


def _sum(forms: Forms, axis: Any) -> Forms:
    return af.array(af.total(filter(None, fibre)) for fibre in af.fibres(forms, axis))


def _trace(node: Any, *args: Forms) -> Forms:
    """Two arguments are the factors of a product, whose other entries are not needed."""
    if len(args) == 2:
        return _sum(_multiply(args[0], args[1].T), None)
    return af.array(af.total(matrix.diagonal()) for matrix in af.matrices(args[0]))


def _cumsum(node: Any, forms: Forms) -> Forms:
    forms, axis = (forms.ravel(), 0) if node.axis is None or not forms.ndim else (forms, node.axis)
    written = 0

    def add(left: Form, right: Form) -> Form:
        nonlocal written
        written += len(left)
        check_size(written, "terms in one expression", MAX_TERMS)
        return af.total((left, right))

    return np.frompyfunc(add, 2, 1).accumulate(forms, axis=axis)


def _kron(node: Any, left: Forms, right: Forms) -> Forms:
    blocks = _multiply(left[:, None, :, None], right[None, :, None, :])
    return blocks.reshape(len(left) * len(right), -1)


def _convolve(node: Any, left: Forms, right: Forms) -> Forms:
    check_size(left.size * right.size, "terms in one expression", MAX_TERMS)
    products = _multiply(left.reshape(-1, 1)[::-1], right.reshape(1, -1))
    return af.array(af.total(products.diagonal(k)) for k in range(1 - left.size, right.size))


def _matmul(node: Any, left: Any, right: Any) -> Forms:
    """A factor may be a SciPy sparse matrix, which is never made dense."""
    if not left.ndim or not right.ndim:
        return _multiply(read_numbers(left), read_numbers(right))
    left = left.reshape(1, -1) if left.ndim == 1 else left
    right = right.reshape(-1, 1) if right.ndim == 1 else right
    if left.ndim == right.ndim == 2:
        return _matrix_product(left, right)
    batch = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    stacks = [np.broadcast_to(read_numbers(f), batch + f.shape[-2:]) for f in (left, right)]
    products = [_matrix_product(stacks[0][k], stacks[1][k]) for k in np.ndindex(batch)]
    return np.array(products, dtype=object).reshape(*batch, left.shape[-2], right.shape[-1])


def _matrix_product(left: Any, right: Any) -> Forms:
    left_rows, right_rows = _nonzeros(left), _nonzeros(right)
    sizes = {k: (len(row), sum(len(b) - 1 for _, b in row)) for k, row in right_rows.items()}
    factors = ((len(a), sizes[k]) for row in left_rows.values() for k, a in row if k in sizes)
    terms = sum(length * count + further for length, (count, further) in factors)
    check_size(terms, "terms in one expression", MAX_TERMS)
    result = af.zeros(left.shape[0], right.shape[1])
    for i, row in left_rows.items():
        products = defaultdict(list)
        for k, a in row:
            for j, b in right_rows.get(k, ()):
                products[j].append(af.product(a, b))
        for j, forms in products.items():
            result[i, j] = af.total(forms)
    return result


def _nonzeros(matrix: Any) -> dict[int, list[tuple[int, Form]]]:
    if sparse.issparse(matrix):
        matrix = matrix.tocoo(copy=True)
        matrix.sum_duplicates()
        i, j, forms = matrix.row, matrix.col, read_numbers(matrix.data)
    else:
        i, j = np.nonzero(matrix)
        forms = matrix[i, j]
    rows = defaultdict(list)
    for row, column, form in zip(i.tolist(), j.tolist(), forms, strict=True):
        rows[row].append((column, form))
    return rows


_REARRANGING = (
    "Promote broadcast_to reshape transpose Hstack Vstack Concatenate upper_tri diag_vec diag_mat "
    # A wrap only asserts a property, and none is taken on trust.
    "nonneg_wrap nonpos_wrap psd_wrap nsd_wrap symmetric_wrap hermitian_wrap skew_symmetric_wrap"
)

COPYING_ATOMS: dict[str, Callable[..., Forms]] = dict.fromkeys(_REARRANGING.split(), _rearranged)
"""These do no arithmetic but a change of sign, so infinities may pass through them."""
COPYING_ATOMS["index"] = _index
COPYING_ATOMS["special_index"] = _selected
COPYING_ATOMS["NegExpression"] = lambda node, forms: af.each(af.negated, forms)

AFFINE_ATOMS: dict[str, Callable[..., Forms]] = COPYING_ATOMS | {
    "AddExpression": _add,
    "MulExpression": _matmul,
    "multiply": lambda node, left, right: _multiply(left, right),
    "DivExpression": lambda node, left, right: _multiply(left, af.each(af.reciprocal, right)),
    "Sum": lambda node, forms: _sum(forms, node.axis),
    **dict.fromkeys(["trace", "Trace"], _trace),
    **dict.fromkeys(["conv", "convolve"], _convolve),
    "cumsum": _cumsum,
    "kron": _kron,
    "real": lambda node, forms: af.each(af.real, forms),
    "imag": lambda node, forms: af.each(af.imaginary, forms),
    "conj": lambda node, forms: af.each(af.conjugate, forms),
}
