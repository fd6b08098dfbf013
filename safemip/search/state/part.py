"""What came of searching a smaller problem that was cut out of a stage's."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from safemip.model.problem import Point, Problem
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.runtime.budget import Budget


class Part(NamedTuple):
    point: Point | None
    """The best that was found. It is exactly feasible."""
    is_solved: bool
    """It is proven that no point is better than that, or than the value to beat."""
    work: float
    fact: Fact = NO_FACT
    """If it was solved with a log: that no point is better, or an absurd fact if it has none."""


PartSearch = Callable[[Problem, fmpq | None, float, Budget], Part]
"""Takes a minimisation, a value to beat, and the work that it may take."""
