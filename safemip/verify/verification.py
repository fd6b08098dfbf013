"""What the checker reports."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq


class Rejected(Exception):
    """The certificate does not prove its claim. The message says why."""


@dataclass(frozen=True)
class Verification:
    """The verdict on a certificate. It is true if the certificate is valid."""

    valid: bool
    reason: str
    """What was proven, or the line and cause of the rejection."""
    model_checked: bool = False
    """Whether the certificate was shown to speak of a given model."""
    claim: str | None = None
    """What was proven: `optimal`, `range`, `infeasible` or `unbounded`."""
    lower: Fraction | None = None
    """With `upper`, the proven range of the optimum. Given a model, it is in that model's sense
    and includes its constant."""
    upper: Fraction | None = None
    line: int | None = None
    """Where the certificate was rejected."""

    def __bool__(self) -> bool:
        return self.valid

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "lower": _text(self.lower), "upper": _text(self.upper)}


def _text(value: Fraction | None) -> str | None:
    return None if value is None else str(fmpq(value.numerator, value.denominator))
