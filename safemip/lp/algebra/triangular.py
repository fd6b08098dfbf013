"""An order in which most unknowns of a sparse system follow from a few by substitution.

Putting a long number together from its digits takes several long products. An equation whose other
unknowns are known gives it for a few short ones.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

from flint import fmpz

from safemip.model.quotients import Integer
from safemip.runtime.budget import Budget

_FEW = 4  # An equation moves up in the queue once it waits for no more unknowns than these.


@dataclass
class Equation:
    side: int
    coefs: dict[int, int] = field(default_factory=dict)

    def solved_for(
        self, unknown: int, numerators: list[Integer], denominator: Integer
    ) -> tuple[Integer, Integer]:
        """The unknown times `denominator`, as a fraction. Its own numerator is still zero."""
        rest = self.side * denominator - sum(numerators[j] * a for j, a in self.coefs.items())
        coef = self.coefs[unknown]
        shared = fmpz(coef).gcd(rest) * (1 if coef > 0 else -1)
        return rest // shared, coef // shared


def by_substitution(
    row_cols: list[list[int]],
    row_coefs: list[list[int]],
    rhs: list[int],
    transposed: bool,
    budget: Budget,
) -> Iterator[tuple[int, Equation | None]]:
    """Each unknown once, with an equation that holds no later one, if there is any."""
    equations = [Equation(side) for side in rhs]
    holders: list[list[int]] = [[] for _ in rhs]
    for i, (cols, coefs) in enumerate(zip(row_cols, row_coefs, strict=True)):
        for j, a in zip(cols, coefs, strict=True):
            equation, unknown = (j, i) if transposed else (i, j)
            if a:
                equations[equation].coefs[unknown] = a
                holders[unknown].append(equation)
    waiting = [set(equation.coefs) for equation in equations]
    queue = sorted((len(unknowns), i) for i, unknowns in enumerate(waiting))
    while queue:
        i = heapq.heappop(queue)[1]
        while unknowns := waiting[i]:
            budget.check()
            unknown = min(unknowns)
            yield unknown, equations[i] if len(unknowns) == 1 else None
            for other in holders[unknown]:
                waiting[other].remove(unknown)
                if 0 < len(waiting[other]) <= _FEW:
                    heapq.heappush(queue, (len(waiting[other]), other))
            if len(unknowns) <= _FEW:
                break
