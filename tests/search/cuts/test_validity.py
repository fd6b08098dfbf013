"""No cut removes a feasible point, whatever the simplex says, and each one has its proof."""

from __future__ import annotations

import os
from contextlib import closing
from random import Random

import numpy as np
import pytest

from tests.proof.inspected import Recorder
from tests.search.cuts.models import GENERATORS, extreme_points, machines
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


def test_no_sequencing_cut_removes_a_schedule():
    checked = 0
    for seed in SEEDS[: len(SEEDS) // 2]:
        problem = machines(Random(seed), horizon=6, integer=True)
        roots = [Root(problem), Root(problem, lie=seed)]
        for root in roots * 2:
            if root.solved:
                root.run_only("sequence")
        lp = roots[0].relaxation.lp
        ends = zip(lp.lower.astype(int), lp.upper.astype(int), strict=True)
        grid = np.meshgrid(*(np.arange(low, high + 1) for low, high in ends))
        points = np.array(grid).reshape(problem.num_cols, -1)
        for cols, coefs, lhs, rhs in zip(
            problem.row_cols, problem.row_coefs, lp.lhs, lp.rhs, strict=True
        ):
            activity = np.array([int(a) for a in coefs]) @ points[cols]
            points = points[:, (lhs <= activity) & (activity <= rhs)]
        for coefs, rhs, _ in roots[0].cuts + roots[1].cuts:
            assert (sum(float(a) * points[j] for j, a in coefs.items()) >= float(rhs)).all(), seed
            checked += points.size > 0
    assert checked > len(SEEDS) // 2
