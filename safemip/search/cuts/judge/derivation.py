"""The proof of a cut, held back until the cut enters the LP. Most never do, so it stays packed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.numbers import from_double

if TYPE_CHECKING:
    from safemip.proof.facts import Fact
    from safemip.proof.log import ProofLog

# Premises that have no fact yet.
ASSUMPTION, PREVIOUS = -2, -3

Packed = tuple[bytes, bytes]
"""Columns as C ints, and their coefficients as doubles."""


@dataclass(slots=True)
class Step:
    """`cut'x >= rhs` follows from each branch's premises, divided by `unit`, and the bounds."""

    cut: Packed
    rhs: float
    unit: float
    rounded: bool
    form: Packed | None
    """If there are two branches, it is at most `threshold` in the first, and more in the second."""
    threshold: float
    assumptions: tuple[Fact, Fact]
    """Of each branch: `ASSUMPTION`, unless its premises rest on one that is in the log already."""
    premises: list[tuple[int, Fact, float]]
    """Each with its branch and its weight."""
    bounds: bytes
    previous: Step | None

    def write(self, log: ProofLog) -> Fact:
        """Log this step after those that it rests on, and return its fact."""
        chain = [self]
        while chain[-1].previous is not None:
            chain.append(chain[-1].previous)
        fact = -1
        for step in reversed(chain):
            fact = step._write_after(log, fact)
        return fact

    def _write_after(self, log: ProofLog, previous: Fact) -> Fact:
        cols, coefs = _unpacked(self.cut, 1)
        rhs, unit = from_double(self.rhs), from_double(self.unit)
        bounds = memoryview(self.bounds).cast("q")

        def claim(branch: int, assumption: Fact) -> Fact:
            late = {ASSUMPTION: assumption, PREVIOUS: previous}
            weights: dict[Fact, fmpq] = {}
            for owner, premise, weight in self.premises:
                if owner == branch:
                    fact = late.get(premise, premise)
                    weights[fact] = weights.get(fact, 0) + from_double(weight) / unit
            return log.derive(cols, coefs, rhs, list(weights.items()), bounds, self.rounded)

        if self.form is None:
            return claim(0, -1)
        cases: list[Fact] = []
        for up, assumption in enumerate(self.assumptions):
            if assumption == ASSUMPTION:
                sign, side = (1, self.threshold + 1) if up else (-1, -self.threshold)
                assumption = log.assume(*_unpacked(self.form, sign), from_double(side))
            cases += [claim(up, assumption), assumption]
        return log.join(*cases)


def _unpacked(vector: Packed, sign: int) -> tuple[list[int], list[int | fmpq]]:
    columns, values = memoryview(vector[0]).cast("i"), memoryview(vector[1]).cast("d")
    coefs = [sign * (int(a) if a.is_integer() else from_double(a)) for a in values]
    return columns.tolist(), coefs
