"""Bounds proven by exact LPs at the root, for the columns that propagation leaves unbounded."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from flint import fmpq

from safemip.lp.solve import solve_lp
from safemip.model.numbers import ZERO, double_above, from_double
from safemip.model.outcome import Status
from safemip.proof.facts import Fact
from safemip.runtime.budget import Budget
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.propagation.constraints import Constraints
from safemip.search.propagation.domain import Domain


def prove_bounds(
    lp: ProvenLp, domain: Domain, constraints: Constraints, budget: Budget, most_lps: int
) -> None:
    """Bound the columns of `domain`, which is at its root, over `lp`.

    One LP serves all the columns that have one bound: it maximises the sum of their distances from
    it. A free column needs an LP of its own to get its first bound.
    """
    lower, upper = domain.bounds()
    for j in np.flatnonzero(np.isinf(lower) & np.isinf(upper)).tolist()[:most_lps]:
        if np.isinf(domain.bounds()[0][j]):
            _bound_sum(lp, domain, constraints, {j: -1}, budget)
    lower, upper = domain.bounds()
    direction = np.isinf(upper).astype(int) - np.isinf(lower)
    if direction.any():
        _bound_sum(
            lp, domain, constraints, {j: int(s) for j, s in enumerate(direction) if s}, budget
        )


def _bound_sum(
    lp: ProvenLp, domain: Domain, constraints: Constraints, signs: dict[int, int], budget: Budget
) -> None:
    """Prove `sum(sign * x) <= limit`, and let the domain propagate it."""
    cost = [ZERO] * lp.problem.num_cols
    for j, sign in signs.items():
        cost[j] = fmpq(-sign)
    solution = solve_lp(replace(lp.problem, cost=cost, offset=ZERO), budget)
    if solution.status != Status.OPTIMAL:
        return
    assert solution.objective is not None and solution.y is not None
    assert solution.reduced_costs is not None
    limit = double_above(-solution.objective)
    if not np.isfinite(limit):
        return
    columns = list(signs)
    fact: Fact = domain.log.derive(
        columns,
        [cost[j] for j in columns],
        -from_double(limit),
        *lp.premises(solution.y, solution.reduced_costs),
    )
    constraints.require(domain, columns, [float(-sign) for sign in signs.values()], -limit, fact)
    domain.propagate()
