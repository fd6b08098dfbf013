"""Figures as reports hold them, and as JSON does."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

Range = tuple[Fraction | None, Fraction | None]
"""A rigorous enclosure. `None` is an infinite end."""


def exact_json(value: Fraction | None) -> str | None:
    return None if value is None else str(fmpq(value.numerator, value.denominator))


def range_json(ends: Range) -> list[str | None]:
    return [exact_json(end) for end in ends]
