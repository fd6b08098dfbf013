"""Affine forms in real columns, with complex rational coefficients, and arrays of them.

A form maps a column `j >= 1` to the real part of its coefficient and `~j` to the imaginary part.
The constant term is column 0. No zero is stored. Forms are shared, so none is ever changed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq

from safemip.conic.from_cvxpy.uncertain_data import need_exact_data
from safemip.model.errors import ModelError

Form: TypeAlias = dict[int, fmpq]
Forms: TypeAlias = np.ndarray

ZERO: Form = {}
ONE: Form = {0: fmpq(1)}
HALF = fmpq(1, 2)
UNIT = fmpq(1)
"""A new column's coefficient. It stays this very object until a datum multiplies it."""
_CONSTANT_KEYS = frozenset((0, ~0))


def constant(value: fmpq) -> Form:
    return {0: value} if value else ZERO


def is_constant(form: Form) -> bool:
    return form.keys() <= _CONSTANT_KEYS


def is_real(form: Form) -> bool:
    return min(form, default=0) >= 0


def is_bare(form: Form) -> bool:
    return len(form) == 1 and next(iter(form.values())) is UNIT


def number(form: Form) -> fmpq | None:
    """The value of a real constant, and `None` for any other form."""
    return None if any(form) else form.get(0, fmpq())


def real(form: Form) -> Form:
    return {j: a for j, a in form.items() if j >= 0}


def imaginary(form: Form) -> Form:
    return {~j: a for j, a in form.items() if j < 0}


def conjugate(form: Form) -> Form:
    return {j: -a if j < 0 else a for j, a in form.items()}


def times_i(form: Form) -> Form:
    return {~j: -a if j < 0 else a for j, a in form.items()}


def negated(form: Form) -> Form:
    return {j: -a for j, a in form.items()}


def scaled(form: Form, factor: fmpq) -> Form:
    return {j: a * factor for j, a in form.items()} if factor else ZERO


def total(forms: Iterable[Form]) -> Form:
    result: Form = {}
    for form in forms:
        for j, a in form.items():
            if j in result and (result[j].p > 0) != (a.p > 0):
                need_exact_data("terms that cancel", "collect them, so that each sum is one number")
            result[j] = result[j] + a if j in result else a
    return {j: a for j, a in result.items() if a}


def minus(left: Form, right: Form) -> Form:
    return total((left, negated(right))) if right else left


def product(left: Form, right: Form) -> Form:
    factor, form = (left, right) if is_constant(left) else (right, left)
    if not is_constant(factor):
        raise ModelError("a product of two expressions that are not constant is not DCP")
    result = scaled(form, factor[0]) if 0 in factor else ZERO
    return total((result, scaled(times_i(form), factor[~0]))) if ~0 in factor else result


def reciprocal(form: Form) -> Form:
    if not is_constant(form):
        raise ModelError("a division by an expression that is not constant is not DCP")
    if not form:
        raise ModelError("division by zero")
    return scaled(conjugate(form), 1 / sum((a * a for a in form.values()), fmpq()))


def array(forms: Iterable[Form]) -> Forms:
    return np.fromiter(forms, dtype=object)


def zeros(*shape: int) -> Forms:
    return np.full(shape, ZERO, dtype=object)


def diagonal(form: Form, order: int) -> Forms:
    matrix = zeros(order, order)
    np.fill_diagonal(matrix, form)
    return matrix


def each(function: Callable[..., Form], *arrays: Any) -> Forms:
    """`function` entry by entry, with broadcasting."""
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), dtype=object)


def adjoint(matrix: Forms) -> Forms:
    return each(conjugate, matrix.T)


def hermitian_part(matrix: Forms) -> Forms:
    return each(lambda a, b: a if a == b else scaled(total((a, b)), HALF), matrix, adjoint(matrix))


def real_matrix(matrix: Forms) -> Forms:
    """The real matrix that acts on stacked real and imaginary parts as `matrix` acts."""
    re, im = each(real, matrix), each(imaginary, matrix)
    return np.block([[re, each(negated, im)], [im, re]])


def matrices(forms: Forms) -> list[Forms]:
    """The matrices in the last two axes."""
    return [forms[index] for index in np.ndindex(forms.shape[:-2])]


def fibres(forms: Forms, axis: Any) -> list[Forms]:
    """What each entry of a reduction over `axis` takes in, in CVXPY's column-major order."""
    if axis is None or not forms.ndim:
        return [forms.ravel("F")]
    axes = np.atleast_1d(axis).tolist()
    moved = np.moveaxis(forms, axes, range(-len(axes), 0))
    kept = moved.shape[: moved.ndim - len(axes)]
    return [moved[(*index, ...)].ravel("F") for index in np.ndindex(kept)]
