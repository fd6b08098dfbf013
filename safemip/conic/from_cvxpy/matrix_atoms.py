"""CVXPY's atoms of real or complex matrices, each by its exact graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from flint import fmpq

from safemip.conic.from_cvxpy import affine_forms as af
from safemip.conic.from_cvxpy.affine_forms import Form, Forms
from safemip.conic.from_cvxpy.convex_atoms import count_of_largest
from safemip.conic.from_cvxpy.epigraphs import Epigraphs
from safemip.model.errors import ModelError

_ROUNDED_DIGITS = 15


def looks_rounded(forms: Forms) -> bool:
    """Whether some decimal has more digits than people write. It decides only on a warning."""
    shifted = (a * fmpq(10) ** a.q.bit_length() for form in forms.flat for a in form.values())
    return any(a.q == 1 and len(str(a).strip("-0")) > _ROUNDED_DIGITS for a in shifted)


def _is_complex(*arrays: Forms) -> bool:
    return not all(af.is_real(form) for forms in arrays for form in forms.flat)


def _make_hermitian(builder: Epigraphs, argument: Any, matrix: Forms) -> None:
    """CVXPY adds these equations only if it does not take `argument` for Hermitian already."""
    builder.need_affine(matrix.flat)
    differences = af.each(af.minus, matrix, af.adjoint(matrix))
    if any(differences.flat):
        if argument.is_hermitian():
            raise ModelError("the matrix is not exactly symmetric: write (A + A.H) / 2")
        builder.warn("a matrix is constrained to be exactly symmetric, as an atom of it requires")
        for difference in differences.flat:
            builder.zero(difference)


def _lambda_max(builder: Epigraphs, node: Any, matrix: Forms) -> Form:
    _make_hermitian(builder, node.args[0], matrix)
    value = builder.epigraph(0)
    builder.semidefinite(af.each(af.minus, af.diagonal(value, len(matrix)), matrix))
    return value


def _lambda_sum_largest(builder: Epigraphs, node: Any, matrix: Forms) -> Form:
    """The least `k level + trace(excess)`, with `excess >= 0` and `excess >= matrix - level I`."""
    _make_hermitian(builder, node.args[0], matrix)
    order, level, value = len(matrix), builder.column(), builder.epigraph(0)
    excess = builder.hermitian(order, _is_complex(matrix))
    builder.semidefinite(excess)
    builder.semidefinite(
        af.each(af.minus, excess, af.each(af.minus, matrix, af.diagonal(level, order)))
    )
    count = count_of_largest(node, order)
    builder.at_least(value, af.total([af.scaled(level, count), *excess.diagonal()]))
    return value


def _dominate(builder: Epigraphs, first: Forms, corner: Forms, second: Forms) -> None:
    builder.need_affine(corner.flat)
    builder.semidefinite(np.block([[first, corner], [af.adjoint(corner), second]]))


def _sigma_max(builder: Epigraphs, node: Any, matrix: Forms) -> Form:
    value = builder.epigraph(1)
    first, second = (af.diagonal(value, order) for order in matrix.shape)
    _dominate(builder, first, matrix, second)
    return value


def _nuclear_norm(builder: Epigraphs, node: Any, matrix: Forms) -> Form:
    first, second = (builder.hermitian(order, _is_complex(matrix)) for order in matrix.shape)
    _dominate(builder, first, matrix, second)
    value = builder.epigraph(1)
    builder.at_least(value, af.scaled(af.total([*first.diagonal(), *second.diagonal()]), af.HALF))
    return value


def _trace_of_quotient(builder: Epigraphs, factor: Forms, matrix: Forms) -> Form:
    """`trace(factor^H matrix^-1 factor)`, by the Schur complement."""
    bound = builder.hermitian(factor.shape[1], _is_complex(factor, matrix))
    _dominate(builder, matrix, factor, bound)
    value = builder.epigraph(1)
    builder.at_least(value, af.total(bound.diagonal()))
    return value


def _matrix_frac(builder: Epigraphs, node: Any, factor: Forms, matrix: Forms) -> Forms:
    _make_hermitian(builder, node.args[1], matrix)
    return af.array([_trace_of_quotient(builder, factor.reshape(len(matrix), -1), matrix)])


def _tr_inv(builder: Epigraphs, node: Any, matrix: Forms) -> Form:
    builder.need_affine(matrix.flat)
    if (matrix != af.adjoint(matrix)).any():
        raise ModelError("the matrix is not exactly symmetric: write (A + A.H) / 2")
    return _trace_of_quotient(builder, af.diagonal(af.ONE, len(matrix)), matrix)


def _quad_form(builder: Epigraphs, node: Any, vector: Forms, matrix: Forms) -> Forms:
    """With `matrix = L D L'`, the form is a sum of squares with the weights `D`."""
    if not all(map(af.is_constant, matrix.flat)):
        raise ModelError("not DCP: the matrix must be constant")
    if looks_rounded(matrix):
        builder.warn(
            "the matrix of a quad_form looks rounded, and is taken as it prints. If it comes from "
            "matrix_frac, pass cvxpy.Constant(P): CVXPY inverts a NumPy array in floats"
        )
    x, matrix = vector.ravel(), af.hermitian_part(matrix)
    if _is_complex(x, matrix):
        x = np.concatenate([af.each(af.real, x), af.each(af.imaginary, x)])
        matrix = af.real_matrix(matrix)
    squares, signs = [], set()
    for pivot, column in _eliminate(matrix):
        signs.add(pivot > 0)
        if not pivot or len(signs) > 1:
            raise ModelError("not DCP: the matrix is not exactly semidefinite")
        square = builder.squares([af.total(af.scaled(x[j], a) for j, a in column.items())])
        squares.append(af.scaled(square, pivot))
    return af.array([af.total(squares)])


def _eliminate(matrix: Forms) -> Iterator[tuple[fmpq, dict[int, fmpq]]]:
    """Each entry of `D` with its column of `L`. A pivot of 0 shows that `matrix` is indefinite."""
    rows = [
        {j: form[0] for j, form in enumerate(row[i:], i) if form} for i, row in enumerate(matrix)
    ]
    for k, row in enumerate(rows):
        entries = sorted((j, a) for j, a in row.items() if a)
        if entries:
            pivot = row.get(k, fmpq())
            column = {j: a / pivot for j, a in entries} if pivot else {}
            yield pivot, column
            for start, (i, _) in enumerate(entries[1:], 1):
                target, multiplier = rows[i], column[i]
                for j, a in entries[start:]:
                    target[j] = target.get(j, 0) - multiplier * a


def _batched(graph: Callable[..., Form]) -> Callable[..., Forms]:
    return lambda builder, node, forms: af.array(
        graph(builder, node, matrix) for matrix in af.matrices(forms)
    )


MATRIX_ATOMS: dict[str, Callable[..., Forms]] = {
    "lambda_max": _batched(_lambda_max),
    "lambda_sum_largest": _batched(_lambda_sum_largest),
    "sigma_max": _batched(_sigma_max),
    "normNuc": _batched(_nuclear_norm),
    "tr_inv": _batched(_tr_inv),
    "MatrixFrac": _matrix_frac,
    "QuadForm": _quad_form,
}
