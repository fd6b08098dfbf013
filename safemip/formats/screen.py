"""Exact numbers and tables for people to read. Files and JSON never go through here."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from flint import fmpq, fmpz

_LONGEST = 40
_ENDS = 12


def rounded(value: fmpq, digits: int = 12, rounding: str = "ROUND_HALF_EVEN") -> str:
    """A decimal of at most `digits` significant digits, at any magnitude."""
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    number = _leading_digits(value, digits + 3).normalize(context)
    return format(number, "f" if -5 < number.adjusted() < digits else "e")


def with_decimal(value: fmpq) -> str:
    """The fraction, shortened if it is very long, and its decimal unless it is a short integer."""
    parts = [str(value.p)] if value.q == 1 else [str(value.p), str(value.q)]
    fraction = "/".join(map(_shortened, parts))
    if value.q == 1 and len(parts[0]) <= _LONGEST:
        return fraction
    below, above = rounded(value, 15, "ROUND_FLOOR"), rounded(value, 15, "ROUND_CEILING")
    return f"{fraction} = {below}" if below == above else f"{fraction} ~ {rounded(value, 15)}"


def beside(value: fmpq, other: fmpq, digits: int = 17) -> str:
    """`value` as a decimal, or as `other` and their difference where the two would look alike."""
    text = rounded(value, digits)
    if value == other or text != rounded(other, digits):
        return text
    return f"{text} {'-' if value < other else '+'} {rounded(abs(value - other), 3)}"


def percent(ratio: fmpq) -> str:
    """A gap, rounded up so that it is never shown smaller than it is."""
    return f"{rounded(100 * ratio, 3, 'ROUND_CEILING')}%"


def table(rows: Iterable[tuple[str, ...]], indent: str = "") -> Iterator[str]:
    """Rows of equal length as aligned lines. One very long cell does not widen the rest."""
    cells = list(rows)
    widths = [min(40, max(map(len, column))) for column in zip(*cells, strict=True)]
    for row in cells:
        yield (indent + "  ".join(map(str.ljust, row, widths))).rstrip()


def _leading_digits(value: fmpq, count: int) -> Decimal:
    """About `count` digits, and a last one that is nonzero if any were dropped: it rounds alike."""
    p, q = abs(value.p), value.q
    shift = count - math.floor((p.bit_length() - q.bit_length()) * math.log10(2))
    power = fmpz(10) ** abs(shift)
    whole, rest = divmod(p * power, q) if shift >= 0 else divmod(p, q * power)
    return Decimal(f"{'-' if value < 0 else ''}{whole}{int(rest != 0)}e{-shift - 1}")


def _shortened(digits: str) -> str:
    if len(digits) <= _LONGEST:
        return digits
    return f"{digits[:_ENDS]}...{digits[-_ENDS:]}({len(digits.lstrip('-'))} digits)"
