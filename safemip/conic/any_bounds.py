"""Where linear and conic models part ways. Importing it loads nothing of the conic code."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from safemip.model.errors import ModelError

if TYPE_CHECKING:
    from safemip.verify.conic.conic_program import ConicProgram


def is_cvxpy(source: object) -> bool:
    """CVXPY is not imported to find out."""
    kinds = type(source).__mro__
    return any(k.__name__ == "Problem" and str(k.__module__).startswith("cvxpy.") for k in kinds)


def check_options(is_conic: bool, intervals: object, certificate: object) -> None:
    """Those of `bounds`."""
    if is_conic and intervals is not None:
        raise ModelError("intervals are for linear models; a conic model takes only a radius")
    if not is_conic and certificate is not None:
        raise ModelError(
            "bounds writes a certificate only for a conic model; "
            "for a linear one, `solve` writes it, with `relax` for the relaxation"
        )


def to_be_verified(program: ConicProgram, relax: bool, is_remedied: bool) -> ConicProgram:
    """The program that a certificate must state, given the options of `verify`."""
    if is_remedied:
        raise ModelError("tolerance and snap are for linear models, and this one is conic")
    return replace(program, relaxation=False) if relax else program
