"""A change of columns: each new one is defined as a form of the old, some of which then go."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from safemip.model.numbers import ONE
from safemip.model.problem import Point, Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import ProofLog


class Affine(NamedTuple):
    terms: dict[int, fmpq]
    constant: fmpq

    def at(self, point: Point) -> fmpq:
        return sum((a * point[j] for j, a in self.terms.items()), self.constant)


class Change(NamedTuple):
    """The output has the input's columns that stay, in order, and then the new ones."""

    inputs: int
    forms: list[Affine]
    """The new columns, over the input's."""
    gone: dict[int, Affine]
    """The input's columns that go, over the output's."""
    first_defined: int
    """The log's number for the first new column."""
    objective_link: Fact
    """States that the input's objective is at least `scale` times the output's."""
    scale: fmpq = ONE

    @property
    def columns(self) -> list[int]:
        """The output's, where the new columns are numbered after the input's."""
        return [j for j in range(self.inputs + len(self.forms)) if j not in self.gone]

    def restore(self, point: Point) -> Point:
        kept = iter(point)
        return [
            self.gone[j].at(point) if j in self.gone else next(kept) for j in range(self.inputs)
        ]

    def project(self, point: Point) -> Point:
        kept = [x for j, x in enumerate(point) if j not in self.gone]
        return kept + [form.at(point) for form in self.forms]

    def view(self, log: ProofLog, cost: Sequence[fmpq]) -> ProofLog:
        """The output's log, from the input's."""
        return log.with_defined(self.first_defined, len(self.forms)).restrict(self.columns, cost)


class Changed(NamedTuple):
    problem: Problem
    facts: Facts
    log: ProofLog
    change: Change
