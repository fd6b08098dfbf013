"""The cut loop ends with a solved, small LP, and obeys its limits."""

from __future__ import annotations

from random import Random

import pytest

from safemip.oracle.simplex import LpStatus
from safemip.runtime.budget import LimitReached
from safemip.search.cuts.separators.effort import Effort
from tests.search.cuts.models import BINARY, build, extreme_points, fixed_charges, knapsacks
from tests.search.cuts.roots import Root


def uncapacitated_lots(demands, setup):
    """Make, set up and store in each period. Storing a unit costs one."""
    columns, rows = [], []
    for period, demand in enumerate(demands):
        make, switch, stock = range(3 * period, 3 * period + 3)
        columns += [(0, 0, None, False), (setup, *BINARY), (1, 0, None, False)]
        carried = {stock - 3: 1} if period else {}
        rows.append(({make: 1, stock: -1, **carried}, demand, demand))
        rows.append(({make: 1, switch: -sum(demands)}, None, 0))
    return build(columns, rows)


def wagner_whitin(demands, setup):
    best = [0]
    for end in range(1, len(demands) + 1):
        holding = [sum(k * d for k, d in enumerate(demands[start:end])) for start in range(end)]
        best.append(setup + min(best[start] + holding[start] for start in range(end)))
    return best[-1]


@pytest.mark.parametrize("seed", range(5))
def test_lot_sizing_is_all_but_closed_at_the_root(seed):
    demands = Random(seed).choices(range(5, 40), k=12)
    optimum = wagner_whitin(demands, 60)
    root = Root(uncapacitated_lots(demands, 60))
    assert root.bound < 0.5 * optimum
    assert 0.99 * optimum <= root.run().bound <= optimum + 1e-6


@pytest.mark.parametrize("generate", [knapsacks, fixed_charges])
def test_most_of_the_gap_of_small_models_is_closed(generate):
    before = after = 0.0
    for seed in range(30):
        problem = generate(Random(seed))
        root = Root(problem)
        values = list(map(problem.objective_value, extreme_points(problem)))
        if values and max(map(max, problem.row_coefs)) < 100:
            before += float(min(values)) - root.bound
            after += float(min(values)) - root.run().bound
    assert -1e-6 <= after < 0.1 * before


def test_only_tight_cuts_are_left_and_the_lp_is_solved():
    root = Root(uncapacitated_lots(list(range(10, 30)), 90)).run()
    relaxation = root.relaxation
    cuts = slice(relaxation.model_rows, None)
    assert relaxation.status == LpStatus.OPTIMAL
    assert relaxation.model_rows < relaxation.rows.count < relaxation.model_rows + len(root.cuts)
    assert relaxation.simplex.activities()[cuts] == pytest.approx(relaxation.rows.arrays()[0][cuts])


def test_rounds_are_limited_and_a_later_call_goes_on():
    root = Root(uncapacitated_lots(list(range(10, 30)), 90))
    first = root.run(1).bound
    assert root.cutter.statistics["rounds"] == 1
    assert root.run().bound > first
    assert root.cutter.statistics.total() - root.cutter.statistics["rounds"] == len(root.cuts)


def test_the_same_model_gets_the_same_cuts():
    problem = uncapacitated_lots(list(range(10, 30)), 90)
    assert Root(problem).run().cuts == Root(problem).run().cuts


def test_a_stop_request_ends_the_loop():
    root = Root(uncapacitated_lots([5, 6, 7], 20))
    root.budget.stop()
    with pytest.raises(LimitReached):
        root.run()


def test_an_odd_cycle_of_equations_is_refuted_at_the_root():
    rows = [({j: 1, (j + 1) % 5: 1}, 1, 1) for j in range(5)]
    root = Root(build([(1, *BINARY)] * 5, rows)).run()
    assert root.domain.infeasible and root.domain.depth == 0


def test_a_separator_that_keeps_missing_runs_ever_more_rarely():
    effort, rounds = Effort(), []
    for number in range(20):
        if effort.is_due():
            rounds.append(number)
            effort.reward(0)
    assert rounds == [0, 1, 4, 9, 18]
