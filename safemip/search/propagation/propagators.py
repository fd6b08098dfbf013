"""The list of propagators, and a domain that has them all."""

from __future__ import annotations

from typing import NamedTuple

from safemip.bounds.float_lp import Doubles
from safemip.bounds.rows import Rows
from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.search.propagation.constraints import Constraints
from safemip.search.propagation.domain import Domain, Propagator
from safemip.search.propagation.switching import Switches

PROPAGATORS: list[type[Propagator]] = [
    Constraints,
]
"""Cheapest first: one runs only when those before it have nothing left to deduce."""


class StageData(NamedTuple):
    """What a propagator is made from. `rows` and `cost` are the problem's, in doubles."""

    problem: Problem
    facts: Facts
    rows: Rows
    cost: Doubles


def open_domain(data: StageData, log: ProofLog) -> tuple[Domain, Constraints]:
    """The domain, and the propagator that takes its cutoff and its conflicts."""
    domain = Domain(data.problem, data.facts, log)
    for kind in PROPAGATORS:
        domain.attach(kind(domain, data))
    if data.problem.switches:
        domain.attach(Switches(domain, data))
    return domain, next(one for one in domain.propagators if isinstance(one, Constraints))
