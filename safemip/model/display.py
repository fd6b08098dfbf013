"""Short text for exact numbers and linear forms, whatever their size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context

from flint import fmpq

_EXACT_BITS = 80
_DIGITS = 12
_TERMS_SHOWN = 12


def short_number(value: fmpq) -> str:
    """`p/q` where that is short, and otherwise twelve digits after a `~`."""
    if value.height_bits() <= _EXACT_BITS:
        return str(value)
    context = Context(prec=_DIGITS, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])
    wide = Context(prec=2 * _DIGITS, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])
    quotient = context.divide(wide.create_decimal(str(value.p)), wide.create_decimal(str(value.q)))
    return f"~{quotient.normalize(context):g}"


def linear_form(
    cols: Sequence[int], coefs: Sequence[fmpq], constant: fmpq, name_of: Callable[[int], str]
) -> str:
    """Text like `3*x - 1/10*y + 2`. A long form shows its first terms and counts the rest."""
    parts = [
        _signed(coef, name_of(col))
        for col, coef in zip(cols[:_TERMS_SHOWN], coefs[:_TERMS_SHOWN], strict=True)
    ]
    if len(cols) > _TERMS_SHOWN:
        parts.append(f"+ ... ({len(cols) - _TERMS_SHOWN} more)")
    if constant or not parts:
        parts.append(_signed(constant, ""))
    text = " ".join(parts)
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def short_list(parts: Sequence[str]) -> str:
    """The first parts between commas, and a count of the rest."""
    rest = [f"... ({len(parts) - _TERMS_SHOWN} more)"] if len(parts) > _TERMS_SHOWN else []
    return ", ".join([*parts[:_TERMS_SHOWN], *rest])


def _signed(coef: fmpq, name: str) -> str:
    sign, size = ("-" if coef < 0 else "+"), short_number(abs(coef))
    if not name:
        return f"{sign} {size}"
    return f"{sign} {name}" if size == "1" else f"{sign} {size}*{name}"
