"""CVXPY's constraints as cones."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from safemip.conic.from_cvxpy import affine_forms as af
from safemip.conic.from_cvxpy.affine_forms import Forms
from safemip.conic.from_cvxpy.cvxpy_leaves import at_most
from safemip.conic.from_cvxpy.epigraphs import Epigraphs
from safemip.conic.from_cvxpy.signs_of_rounding import differ_by_noise
from safemip.model.errors import ModelError


def _equal(builder: Epigraphs, node: Any, left: Forms, right: Any = af.ZERO) -> None:
    """Noise that stands for 0 would be one more equation, and move the optimum by any amount."""
    differences = af.each(af.minus, left, right)
    builder.need_affine(differences.flat)
    if differences.ndim == 2 and len(differences) == len(differences.T) > 1:
        mirrored = af.adjoint(differences)
        if any(map(differ_by_noise, differences.flat, mirrored.flat)):
            raise ModelError(
                "rounding keeps these equations from being symmetric, which makes them ask for "
                "more: replace each constant matrix A by (A + A.conj().T) / 2"
            )
        differences = differences[~np.tril(differences == mirrored, -1)]
    for difference in differences.flat:
        turns = () if af.is_real(difference) else (difference, af.times_i(difference))
        if any(differ_by_noise(form, af.real(form)) for form in turns):
            raise ModelError(
                "the real or the imaginary part of an equation is only rounding noise: "
                "take cvxpy.real or cvxpy.imag of both sides"
            )
        builder.zero(difference)


def _semidefinite(builder: Epigraphs, node: Any, forms: Forms) -> None:
    builder.need_affine(forms.flat)
    for matrix in af.matrices(forms):
        builder.semidefinite(matrix)


def _second_order(builder: Epigraphs, node: Any, *args: Forms) -> None:
    *heads, tail = args
    builder.need_affine(form for arg in args for form in arg.flat)
    if tail.ndim > 2 or node.axis not in (0, 1):
        raise ModelError("these cones are ambiguous: give X at most two axes, and axis 0 or 1")
    tails = af.fibres(tail, node.axis if tail.ndim == 2 else None)
    if any(head.size != len(tails) for head in heads):
        raise ModelError(f"along axis {node.axis}, X has {len(tails)} vectors: give a t for each")
    for *bounds, forms in zip(*(head.ravel("F") for head in heads), tails, strict=True):
        builder.second_order(bounds, forms)


def _finite_set(builder: Epigraphs, node: Any, forms: Forms, values: Forms) -> None:
    """Relaxed to the interval that the values span."""
    builder.need_affine(forms.flat)
    builder.relaxation = True
    if not all(map(af.is_constant, values.flat)):
        raise ModelError("the values must be constant")
    at_most(builder, forms, af.array([builder.largest(list(values.flat))]))
    at_most(builder, af.array([builder.smallest(list(values.flat))]), forms)


CONSTRAINTS: dict[str, Callable[..., None]] = {
    "Equality": _equal,
    "Zero": _equal,
    "Inequality": lambda builder, node, left, right: at_most(builder, left, right),
    "NonPos": lambda builder, node, forms: at_most(builder, forms, af.zeros()),
    "NonNeg": lambda builder, node, forms: at_most(builder, af.zeros(), forms),
    "PSD": _semidefinite,
    "SOC": _second_order,
    "RSOC": _second_order,
    "FiniteSet": _finite_set,
}
