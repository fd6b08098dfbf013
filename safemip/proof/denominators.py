"""Exact duals share one long denominator, and each sum of two of them costs a gcd of its length.

Multiplied through by it they are integers or nearly so, which need no such gcd,
whether in the certificate's writer or in a checker.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from safemip.model.numbers import ONE
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog

Weights = list[tuple[Fact, fmpq]]

_LONG_BITS = 256
# Weights with short denominators grow by the factor, so they may not be too many.
_MOST_GROWTH = 32


def derive_objective(
    log: ProofLog, cost: Sequence[fmpq], value: fmpq, weights: Weights, bounds: list[Fact]
) -> Fact:
    """`log.derive_objective`, by way of a multiple of the claim if the weights are long."""
    factor, weights = _cleared(weights)
    if factor == 1:
        return log.derive_objective(value, weights, bounds)
    coefs = [factor * c for c in cost]
    multiple = log.derive(range(len(cost)), coefs, factor * value, weights, bounds)
    return log.derive_objective(value, [(multiple, 1 / factor)])


def refute(log: ProofLog, weights: Weights, bounds: list[Fact]) -> Fact:
    """`log.refute`, for which any multiple of the weights will do."""
    return log.refute(_cleared(weights)[1], bounds)


def _cleared(weights: Weights) -> tuple[fmpq, Weights]:
    """The longest denominator and the weights times it, or 1 and the weights."""
    denominators = [weight.q for _, weight in weights]
    lengths = [q.bit_length() for q in denominators]
    longest = max(lengths, default=0)
    if longest < _LONG_BITS or longest * len(lengths) > _MOST_GROWTH * sum(lengths):
        return ONE, weights
    factor = fmpq(denominators[lengths.index(longest)])
    return factor, [(fact, factor * weight) for fact, weight in weights]
