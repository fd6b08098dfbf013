"""Recover fractions from residues or from approximations. Callers check what comes back."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpz

from safemip.lp.algebra.lehmer import leading_steps
from safemip.lp.vector import Vector, compact
from safemip.model.quotients import Integer

_GAP_BITS = 32


def gap_bits(modulus: Integer) -> int:
    """It grows with the modulus, so that a chance quotient cannot hide the truth for ever."""
    return _GAP_BITS + modulus.bit_length() // 256


def from_residue(residue: Integer, modulus: Integer) -> tuple[Integer, Integer] | None:
    """A fraction congruent to `residue` whose two parts together are far shorter than `modulus`.

    It shows as a huge quotient in Euclid's algorithm (Monagan's rule), whatever the balance between
    numerator and denominator.
    """
    gap = gap_bits(modulus)
    r0, r1, t0, t1 = modulus, abs(residue), 0, -1 if residue < 0 else 1
    while r0.bit_length() - r1.bit_length() < gap:
        a, b, c, d = leading_steps(r0, r1, _GAP_BITS)
        if b == 0:
            quotient, remainder = divmod(r0, r1)
            r0, r1, t0, t1 = r1, remainder, t1, t0 - quotient * t1
        else:
            r0, r1, t0, t1 = a * r0 + b * r1, c * r0 + d * r1, a * t0 + b * t1, c * t0 + d * t1
        if r1 == 0:
            return None
    return (r1, t1) if t1 > 0 else (-r1, -t1)


def from_approximation(vector: Vector, error_bits: int) -> Vector | None:
    """The fractions within `2^-error_bits` that share a denominator of under half as many bits."""
    limit = 1 << max(0, error_bits // 2 - 1)
    scale, denominator = int(vector.denominator), 1
    numerators = [int(p) for p in vector.numerators]
    for p in numerators:
        remainder = p * denominator % scale
        if min(remainder, scale - remainder) << error_bits > scale * denominator:
            nearest = Fraction(remainder, scale).limit_denominator(limit // denominator)
            if nearest.denominator == 1:
                return None
            denominator *= nearest.denominator
    rounded = [(2 * p * denominator + scale) // (2 * scale) for p in numerators]
    return Vector(rounded, compact(fmpz(denominator)))
