"""Signs that a problem's floats were rounded from the numbers that its author had in mind.

These are guesses. They decide only on a warning or a refusal, never on what the program is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from safemip.conic.from_cvxpy.affine_forms import Form
from safemip.conic.from_cvxpy.cvxpy_leaves import leaf_value

_NOISE = fmpq(1, 10**13)
_WRITTEN_DIGITS = 12
_SAMPLE = 2000
_SIMPLE = 10**8
"""The most that a fraction's numerator times its denominator can be, if it is no coincidence."""


def differ_by_noise(first: Form, second: Form) -> bool:
    """Whether the forms differ, but by next to nothing beside the coefficients of the first."""
    if first == second:
        return False
    size = max((abs(a) for j, a in first.items() if j not in (0, ~0)), default=0)
    gaps = (first.get(j, fmpq()) - second.get(j, fmpq()) for j in first | second)
    return all(abs(gap) < _NOISE * size for gap in gaps)


def rounding_warnings(nodes: Sequence[tuple[Any, str]]) -> Iterator[str]:
    """`nodes` are those of a problem that has been translated, each with its kind."""
    with np.errstate(all="ignore"):
        yield from _of_numbers([leaf_value(node) for node, kind in nodes if kind == "Constant"])
        if any(kind == "QuadForm" and _is_inverse(node.args[1]) for node, kind in nodes):
            yield (
                "the matrix of a quad_form seems to be a rounded inverse, and is taken as it "
                "prints: write matrix_frac(x, cvxpy.Constant(P)), which inverts nothing in floats"
            )
        if any(kind == "DivExpression" and _is_deviation(*node.args) for node, kind in nodes):
            yield (
                "a norm is divided by a rounded square root, as in std, which is taken as it "
                "prints: var is exact"
            )


def _is_long(value: float) -> bool:
    return float(f"{value:.{_WRITTEN_DIGITS}g}") != value


def _of_numbers(arrays: list[Any]) -> Iterator[str]:
    entries = [np.ravel(a.tocoo().data if sparse.issparse(a) else a) for a in arrays]
    values = np.concatenate([np.zeros(1), *entries])
    sizes = np.unique(np.abs([values.real, values.imag]))
    sizes = sizes[np.isfinite(sizes)]
    for value in filter(_is_long, sizes[sizes >= 2.0**53].tolist()):
        yield (
            f"{value!r} is taken as it prints. If it was an integer, CVXPY has rounded it: "
            "build it from parts below 2**53, as in cvxpy.Constant(a) * 10**15 + b"
        )
        break
    for value in filter(_is_long, sizes[:: 1 + len(sizes) // _SAMPLE].tolist()):
        p, q = Fraction(value).limit_denominator(10**5).as_integer_ratio()
        if p / q == value and p * q <= _SIMPLE and Fraction(p, q) != Fraction(repr(value)):
            yield (
                f"{value!r} is taken as it prints, not as {p}/{q}. CVXPY rounds even a Fraction: "
                f"for the exact number, let it divide, as in cvxpy.Constant({p}) / {q}"
            )
            break


def _is_inverse(matrix: Any) -> bool:
    """Whether it has long entries and its inverse has short ones, to the accuracy of floats."""
    value = None if matrix.args else leaf_value(matrix)
    if not isinstance(value, np.ndarray) or not value.size:
        return False
    if not any(map(_is_long, [*value.real.flat, *value.imag.flat])):
        return False
    condition = np.linalg.cond(value)
    if not condition < 1e8:
        return False
    inverse = np.linalg.inv(value)
    inverse *= 10.0 ** -np.floor(np.log10(np.abs(inverse).max()))
    return bool(np.abs(inverse - inverse.round(5)).max() < 1e-14 * condition)


def _is_deviation(above: Any, below: Any) -> bool:
    if not type(above).__name__.startswith("Pnorm"):
        return False
    roots = [float(c.value.real.item()) for c in below.constants() if c.shape == ()]
    return any(_is_long(root) and np.sqrt(np.round(root * root)) == root for root in roots)
