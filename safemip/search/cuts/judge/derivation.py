"""The proof of a cut, held back until the cut enters the LP. Most cuts never do."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.numbers import from_double

if TYPE_CHECKING:
    from safemip.proof.facts import Fact
    from safemip.proof.log import ProofLog


@dataclass
class Split:
    """`coefs'x <= threshold` in the first branch, and `coefs'x >= threshold + 1` in the second."""

    coefs: dict[int, float]
    threshold: float

    def assume(self, log: ProofLog, up: bool) -> Fact:
        """Log the assumption of one branch."""
        sign, rhs = (1, self.threshold + 1) if up else (-1, -self.threshold)
        coefs = [from_double(sign * coef) for coef in self.coefs.values()]
        return log.assume(list(self.coefs), coefs, from_double(rhs))


@dataclass
class Branch:
    """The weights of one branch: on facts, on its assumption and on the previous step."""

    facts: list[tuple[Fact, float]] = field(default_factory=list)
    split_weights: list[float] = field(default_factory=list)
    previous_weights: list[float] = field(default_factory=list)
    assumption: Fact | None = None
    """Set when `facts` rest on an assumption that is in the log already."""


@dataclass
class Step:
    """`coefs'x >= rhs` follows from each branch's premises, divided by `unit`, and the bounds."""

    coefs: dict[int, float] = field(default_factory=dict)
    rhs: float = 0.0
    unit: float = 1.0
    rounded: bool = False
    split: Split | None = None
    branches: tuple[Branch, Branch] = field(default_factory=lambda: (Branch(), Branch()))
    bounds: list[Fact] = field(default_factory=list)
    previous: Step | None = None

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
        cols, coefs = list(self.coefs), [from_double(coef) for coef in self.coefs.values()]
        rhs, unit = from_double(self.rhs), from_double(self.unit)

        def claim(branch: Branch, assumption: Fact) -> Fact:
            premises = branch.facts + [(assumption, weight) for weight in branch.split_weights]
            premises += [(previous, weight) for weight in branch.previous_weights]
            weights: dict[Fact, fmpq] = {}
            for fact, weight in premises:
                weights[fact] = weights.get(fact, 0) + from_double(weight) / unit
            return log.derive(cols, coefs, rhs, list(weights.items()), self.bounds, self.rounded)

        if self.split is None:
            return claim(self.branches[0], -1)
        cases: list[Fact] = []
        for up, branch in zip((False, True), self.branches, strict=True):
            assumption = branch.assumption
            if assumption is None:
                assumption = self.split.assume(log, up)
            cases += [claim(branch, assumption), assumption]
        return log.join(*cases)
