"""Probing sees doubles that admit every exactly feasible point."""

import pytest
from flint import fmpq

from safemip.model.numbers import from_double
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.search.presolve.reductions.probing_domain import probing_domain
from safemip.search.presolve.workspace import Workspace
from tests.search.cuts.models import build


@pytest.mark.parametrize("value", [fmpq(1, 3), fmpq(-1, 10), fmpq(2**53 + 1), fmpq(2**53 + 3)])
def test_bounds_and_sides_are_rounded_outwards(value):
    problem = build([(0, value, value, False)], [({0: 1}, value, value)])
    domain, constraints, _ = probing_domain(
        Workspace(problem, Facts.original(problem), ProofLog(), Budget())
    )
    lower, upper = (from_double(side.item()) for side in domain.bounds())
    lhs, negated_rhs = (from_double(constraints.reasons.row(i)[2]) for i in (1, 2))
    assert lower <= value <= upper
    assert lhs <= value <= -negated_rhs
