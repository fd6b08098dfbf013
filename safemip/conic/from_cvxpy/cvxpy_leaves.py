"""CVXPY's constants and parameters as exact numbers, and its variables as columns and cones."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from cvxpy.reductions.matrix_stuffing import extract_mip_idx
from flint import fmpq
from scipy import sparse

from safemip.conic.from_cvxpy import affine_forms as af
from safemip.conic.from_cvxpy.affine_forms import Form, Forms
from safemip.conic.from_cvxpy.epigraphs import Epigraphs
from safemip.model.errors import ModelError
from safemip.model.scalars import exact
from safemip.verify.conic.cones import triangle

INFINITY = 2**62
"""The column that stands for infinity, in the side of an inequality or in a bound."""

_SYMMETRIC = {"symmetric", "PSD", "NSD", "hermitian"}
_COMPLEX = {"complex", "imag", "hermitian"}
_SIGNS = {"nonneg": 1, "pos": 1, "nonpos": -1, "neg": -1}
_KNOWN = {*_SYMMETRIC, *_COMPLEX, *_SIGNS, "diag", "sparsity", "bounds", "boolean", "integer"}


def leaf_value(leaf: Any) -> Any:
    value = leaf.value if getattr(leaf, "sparse_idx", None) is None else leaf.value_sparse
    if value is None:
        raise ModelError(f"the parameter {leaf.name()} has no value")
    return value


def read_numbers(value: Any, allow_infinity: bool = False) -> Forms:
    values = value.toarray() if sparse.issparse(value) else np.asarray(value)
    if values.dtype == object:
        return values
    forms, nonzero = af.zeros(*values.shape), values != 0
    forms[nonzero] = af.array(_number(entry, allow_infinity) for entry in values[nonzero])
    return forms


def _number(value: Any, allow_infinity: bool) -> Form:
    if isinstance(value, np.complexfloating):
        return af.constant(exact(value.real)) | af.times_i(af.constant(exact(value.imag)))
    if allow_infinity and math.isinf(value):
        return {INFINITY: fmpq(1 if value > 0 else -1)}
    return {0: exact(value)}


def at_most(builder: Epigraphs, smaller: Forms, larger: Forms) -> None:
    """An inequality whose sides may have infinite entries."""
    for low, high in np.broadcast(smaller, larger):
        if low.get(INFINITY, 0) > 0 or high.get(INFINITY, 0) < 0:
            raise ModelError("a lower side cannot be +infinity, nor an upper side -infinity")
        if INFINITY not in low and INFINITY not in high:
            slack = af.minus(high, low)
            builder.need_concave([slack])
            builder.nonnegative(slack)


def attributes(variable: Any) -> set[str]:
    return {name for name, value in variable.attributes.items() if value}


def least_columns(variable: Any) -> int:
    given = attributes(variable)
    if given & {"diag", "sparsity"}:
        return 0
    if given & _SYMMETRIC:
        return math.prod(variable.shape[:-2]) * triangle(variable.shape[-1])
    return variable.size


def read_variable(builder: Epigraphs, variable: Any, *bounds: Forms) -> Forms:
    given = attributes(variable)
    unknown = given - _KNOWN
    if "sparsity" in given and not hasattr(variable, "sparse_idx"):
        unknown.add("sparsity")
    # CVXPY's releases differ on what the other combinations mean.
    is_mixed = given & _COMPLEX and len(given) > 1 and given != {"complex", "hermitian"}
    if unknown or is_mixed or bool(given & _SYMMETRIC) + len(given & {"diag", "sparsity"}) > 1:
        names = " with ".join(sorted(unknown or given))
        raise ModelError(
            f"{variable.name()} has the attribute {names}, which is not supported: "
            "state it by constraints, such as X >> 0 for an X with hermitian=True"
        )

    forms = _columns(builder, variable, given)
    for name, sign in (("PSD", 1), ("NSD", -1)):
        for matrix in af.matrices(forms) if name in given else ():
            builder.semidefinite(matrix if sign > 0 else af.each(af.negated, matrix))
            builder.signs.update((j, sign) for form in matrix.diagonal() for j in form)
    signed = [(form, sign) for name, sign in _SIGNS.items() if name in given for form in forms.flat]
    booleans = []
    if given & {"boolean", "integer"}:
        builder.relaxation = True
        # The releases also differ on how a list of boolean entries is read.
        booleans = list(forms.ravel("F")[np.array(extract_mip_idx([variable])[0], int).ravel()])
    for form, sign in signed + [(form, 1) for form in booleans]:
        builder.nonnegative(af.scaled(form, fmpq(sign)))
        builder.signs.update(dict.fromkeys(form, sign))
    for form in booleans:
        builder.at_least(af.ONE, form)
    if bounds:
        at_most(builder, bounds[0], forms)
        at_most(builder, forms, bounds[1])
    return forms


def _columns(builder: Epigraphs, variable: Any, given: set[str]) -> Forms:
    name, shape = variable.name() or "var", variable.shape
    forms = af.zeros(*shape)
    if given & _SYMMETRIC:
        for index in np.ndindex(shape[:-2]):
            stem = f"{name}[" + "".join(f"{k}," for k in index)
            forms[index] = builder.hermitian(shape[-1], "hermitian" in given, stem)
        return forms
    places: Any = np.ndindex(shape)
    if "diag" in given:
        places = ((*k, k[-1]) for k in np.ndindex(shape[:-1]))
    elif "sparsity" in given:
        places = sorted(set(map(tuple, np.transpose(variable.sparse_idx).tolist())))
    for index in places:
        entry = f"{name}[{','.join(map(str, index))}]" if index else name
        forms[index] = af.ZERO if "imag" in given else builder.column(entry)
        if given & _COMPLEX:
            forms[index] = forms[index] | af.times_i(builder.column(f"{entry}.imag"))
    return forms
