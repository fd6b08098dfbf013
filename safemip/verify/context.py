"""What a rule of inference may use: the problem, the best solution and earlier constraints."""

from __future__ import annotations

from itertools import compress
from operator import mul

from flint import fmpq

from safemip.verify.program import Program
from safemip.verify.rationals import Number, natural, over_one_denominator, pairs
from safemip.verify.relation import Constraint, Vector
from safemip.verify.verification import Rejected


class Context:
    """The state before the derivation whose index is `index`."""

    def __init__(self, program: Program, best: fmpq | None) -> None:
        self.program = program
        self.best = best
        self.index = len(program.constraints)
        self.known = dict(enumerate(program.constraints))
        self._columns = list(range(len(program.names)))
        self._sums: list[Number] = [0] * len(program.names)  # all zero between lines

    def key(self, word: str) -> int:
        """The index in `known` of the constraint that `word` cites."""
        key = natural(word, self.index)
        if key not in self.known:
            raise Rejected(f"it cites constraint {key} after that one's last use")
        return key

    def combine(self, text: str) -> tuple[Constraint, list[int]]:
        """The sum that a count and pairs of index and multiplier give, and the indices."""
        (keys, multipliers, divisors), scale = pairs(text), 1
        try:
            premises = list(map(self.known.__getitem__, keys))
        except KeyError:
            premises = [self.known[self.key(word)] for word in text.split()[1::2]]  # It says why.
        if len(set(keys)) < len(keys):
            raise Rejected("a constraint is listed twice")
        for premise in premises:
            if premise.scale != 1:
                scales = [premise.scale for premise in premises]
                divisors = list(map(mul, scales, divisors)) if divisors else scales
                break
        if divisors:
            multipliers, scale = over_one_denominator(multipliers, divisors)
        return self._add(premises, multipliers, scale), keys

    def _add(self, rows: list[Constraint], multipliers: list[Number], scale: int) -> Constraint:
        sums = self._sums
        rhs: Number = 0
        at_least = at_most = False
        entries = 0
        for row, multiplier in zip(rows, multipliers):  # noqa: B905
            if (side := multiplier * row.sense) > 0:
                at_least = True
            elif side:
                at_most = True
            if row.rhs:
                rhs += multiplier * row.rhs
            if row.unit is not None:
                sums[row.unit] += multiplier
            else:
                entries += len(row.coefs)
                for j, a in row.coefs.items():
                    sums[j] += multiplier * a
        coefs: Vector = {}
        if 5 * entries + 15 * len(rows) > len(sums):  # Then a scan of all columns is quicker.
            for j in compress(self._columns, sums):
                coefs[j] = sums[j]
            self._sums = [0] * len(sums)
        else:
            for row in rows:
                for j in row.coefs:
                    if sums[j]:
                        coefs[j] = sums[j]
                    sums[j] = 0
        if at_least and at_most:
            raise Rejected("the signs of its multipliers add inequalities of opposite senses")
        return Constraint(coefs, at_least - at_most, rhs, scale)
