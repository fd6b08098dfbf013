"""What the lattice code suggests to the search, which checks each part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

MOST_COLUMNS = 220
"""Of one block."""

Weights = dict[int, fmpq]
"""A multiplier for each of some rows, which should be equations."""


class NewColumns(NamedTuple):
    """Replace these integer columns `x` by `forms * (x - origin)`, the thinnest last."""

    columns: list[int]
    forms: list[list[int]]
    origin: list[int]
    likenesses: Sequence[Weights] = ()
    """For each form, a sum of equations that is near it. The difference is bounded by the box."""


class Congruence(NamedTuple):
    """A sum of equations in which only `column` has a fractional coefficient."""

    weights: Weights
    column: int


@dataclass
class Plan:
    blocks: list[NewColumns] = field(default_factory=list)
    sums: list[Weights] = field(default_factory=list)
    """Sums of equations to add as rows."""
    congruences: list[Congruence] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.blocks or self.sums or self.congruences)
