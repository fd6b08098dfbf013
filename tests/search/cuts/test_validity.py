"""No cut removes a feasible point, whatever the simplex says, and each one has its proof."""

from __future__ import annotations

import os
from contextlib import closing
from random import Random

import pytest

from tests.proof.inspected import Recorder
from tests.search.cuts.models import GENERATORS, extreme_points
from tests.search.cuts.roots import Root

SEEDS = range(int(os.environ.get("SAFEMIP_CUT_SEEDS", "100")))


@pytest.mark.parametrize("generate", GENERATORS)
def test_no_cut_or_fixing_removes_a_feasible_point(generate):
    checked = 0
    for seed in SEEDS:
        problem = generate(Random(seed))
        roots = [Root(problem).run(), Root(problem, lie=seed).run(5)]
        for point in extreme_points(problem):
            for root in roots:
                assert not root.domain.infeasible, seed
                lower, upper = root.domain.bounds()
                for j in range(problem.num_cols):
                    assert not problem.integer[j] or lower[j] <= int(point[j]) <= upper[j], seed
                for coefs, rhs, _ in root.cuts:
                    assert sum(a * point[j] for j, a in coefs.items()) >= rhs, seed
                    checked += 1
    assert checked > 10 * len(SEEDS)


@pytest.mark.parametrize("lying", [False, True])
@pytest.mark.parametrize("generate", GENERATORS)
def test_each_cut_is_what_its_fact_proves_without_assumptions(generate, lying):
    checked = 0
    for seed in SEEDS:
        problem = generate(Random(seed))
        with closing(Recorder(problem)) as log:
            root = Root(problem, log, seed if lying else None).run(5)
            log.check()
            for coefs, rhs, fact in root.cuts:
                statement = log.statement(fact)
                assert statement.coefs == coefs and statement.rhs >= rhs, seed
                assert not log.assumptions(fact), seed
                checked += 1
    assert checked > len(SEEDS) // 4
