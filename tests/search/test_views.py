"""Code that may be wrong does its worst with what it is given, and no answer changes."""

import random
from collections import Counter
from contextlib import ExitStack, suppress

import numpy as np
import pytest
from flint import fmpq

from safemip.oracle.simplex import LpStatus
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.search.branching import brancher
from safemip.search.branching.rule import BranchingRule
from safemip.search.cuts.judge.cut_prover import CutProver
from safemip.search.heuristics import schedule
from safemip.search.heuristics.heuristic import Heuristic, Moment
from safemip.search.presolve import workspace
from safemip.search.presolve.scouts.scout import Scout
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.search.views.lookahead import Lookahead, Split
from safemip.search.views.sandbox import Sandbox
from tests.compiling import CompileError, c_interfaces, compiled
from tests.search.cuts.models import BINARY, build
from tests.search.differential import compare, set_mode
from tests.search.test_deductions import engine_of

REFUSALS = (RuntimeError, IndexError, ValueError)
PAIR = build([(1, *BINARY)] * 3, [({0: 1, 1: 1, 2: 1}, None, 2)])


def bounds_of(engine):
    return [side.tolist() for side in engine.domain.bounds()]


class Vandal(Heuristic):
    name = "vandal"
    moments = tuple(Moment)
    share = 100

    def __init__(self, bench):
        super().__init__(bench)
        self.random, self.left_open = random.Random(0), []

    def run(self, moment):
        rng, sandbox, problem = self.random, self.sandbox, self.site.problem
        count = sandbox.box.columns
        moves = [
            lambda: self.left_open.append(ExitStack().enter_context(excursion)),
            lambda: sandbox.tighten(rng.randint(-1, count), rng.random() < 0.5, rng.uniform(-1, 2)),
            lambda: sandbox.set_cutoff(rng.choice([-1e30, np.nan])),
            lambda: sandbox.simplex.set_bounds(rng.randrange(count), 0, 0),
            lambda: sandbox.lp.cost.fill(0),
            lambda: self.site.submit([fmpq(rng.randint(0, 1)) for _ in range(count)], self.name),
            lambda: problem.upper.__setitem__(rng.randrange(count), fmpq(0)),
            sandbox.push,
            sandbox.pop,
            sandbox.propagate,
            sandbox.solve,
            sandbox.learn_from_lp,
            sandbox.learn_from_propagation,
        ]
        excursion = sandbox.excursion(from_root=rng.random() < 0.3)
        for move in [moves[0], *rng.choices(moves[1:] + moves[1:2] * 4, k=12)]:
            with suppress(*REFUSALS):
                move()
        self.left_open.append(excursion)
        self.offer(None, sandbox.work)


class Erratic(BranchingRule):
    name = "erratic"

    def choose(self, candidates):
        rng = random.Random(self.calls)
        columns = range(-1, self.node.box.columns + 1)
        values = [-1, 0, 0.5, 1, 1.5, 1e300, np.nan]
        for _ in range(3):
            with suppress(ValueError):
                self.node.try_side(rng.choice(columns), rng.choice(values), rng.random() < 0.5)
        return Split(rng.choice(columns), rng.choice(values), np.nan, -1e9)


class IdleScout(Scout):
    def looks_promising(self, i):
        return False

    def loose_columns(self, columns, dual):
        return columns


@pytest.mark.parametrize("family", ["decimals", "degenerate", "hairline", "tree_decimals"])
@pytest.mark.parametrize("part", ["heuristic", "rule", "scout"])
def test_a_part_that_misbehaves_costs_only_time(part, family, monkeypatch, tmp_path):
    if part == "scout":
        monkeypatch.setattr(workspace, "Scout", IdleScout)
    else:
        set_mode(monkeypatch, "idle" if part == "rule" else "bare")
        monkeypatch.setattr(schedule, "HEURISTICS", [Vandal] * (part == "heuristic"))
        monkeypatch.setattr(brancher, "RULES", [Erratic] * (part == "rule") + brancher.RULES)
    calls = Counter()
    for seed in range(4 if family == "tree_decimals" else 20):
        statistics = compare(family, seed, tmp_path).statistics
        calls["heuristic"] += statistics.get("heuristics", {}).get("vandal", {}).get("calls", 0)
        calls["rule"] += statistics.get("branching", {}).get("erratic", {}).get("calls", 0)
        calls["scout"] += statistics.get("reductions", {}).get("single_rows", {}).get("calls", 0)
    assert calls[part]


def test_a_row_that_presolve_empties_is_judged_whatever_the_scout_says(monkeypatch):
    monkeypatch.setattr(workspace, "Scout", IdleScout)
    problem = build([(1, 1, 1, True), (1, *BINARY)], [({0: 1}, 2, None)])
    outcome = solve(problem, Settings(), Budget(60))
    assert outcome.status == "infeasible" and outcome.statistics["closed"] == {"presolve": 1}


def test_the_sandbox_moves_no_bound_outside_an_excursion():
    engine = engine_of(PAIR)
    sandbox = Sandbox(engine.prover, engine.navigator)

    def meddle():
        for move in (lambda: sandbox.tighten(0, True, 0), sandbox.pop, sandbox.propagate):
            with pytest.raises(RuntimeError, match="needs an excursion"):
                move()
        with sandbox.excursion(), pytest.raises(IndexError, match="no level left"):
            sandbox.pop()

    sandbox.lend(meddle)
    with pytest.raises(RuntimeError, match="no excursion can start"), sandbox.excursion():
        pass
    assert bounds_of(engine) == [[0, 0, 0], [1, 1, 1]]


def test_a_slow_lp_is_given_up_on_an_excursion_and_nowhere_else(monkeypatch):
    """Each of the 300 rows needs a pivot."""
    monkeypatch.setattr("safemip.search.views.sandbox._LEAST_PATIENCE", 0)
    rows = [({2 * i: 1, 2 * i + 1: 2}, 1, None) for i in range(300)]
    engine = engine_of(build([(1, *BINARY)] * 600, rows))
    sandbox = Sandbox(engine.prover, engine.navigator)

    def dive():
        with sandbox.excursion():
            assert sandbox.solve() == LpStatus.ITERATION_LIMIT
        assert sandbox.solve() == LpStatus.OPTIMAL

    sandbox.lend(dive)
    assert sandbox.simplex.objective == pytest.approx(150)


def test_an_excursion_that_is_left_open_ends_with_the_loan():
    engine = engine_of(PAIR)
    sandbox, stack = Sandbox(engine.prover, engine.navigator), ExitStack()

    def leave_open():
        stack.enter_context(sandbox.excursion())
        assert sandbox.tighten(0, False, 0.5) and sandbox.box.bounds()[0].tolist() == [1, 0, 0]

    def close_it_within_the_next():
        with sandbox.excursion():
            stack.close()
            assert engine.domain.depth == 1

    sandbox.lend(leave_open)
    assert (engine.domain.depth, bounds_of(engine)) == (0, [[0, 0, 0], [1, 1, 1]])
    sandbox.lend(close_it_within_the_next)


@pytest.mark.parametrize(
    ("column", "value", "taken"),
    [
        (0, 0.5, True),
        (0, 0, True),
        (0, 1, False),
        (0, np.nan, False),
        (1, 0.5, False),
        (2, 0, False),
    ],
)
def test_only_a_split_with_two_smaller_halves_is_taken(column, value, taken):
    lookahead = Lookahead(engine_of(build([(1, *BINARY), (1, 0, 1, False)], [])).prover)
    assert (lookahead.lend(lambda: Split(column, value)) is not None) == taken


@pytest.mark.parametrize("write", ["node.box.lower[0] = 1", "node.rows().value[0] = 1"])
def test_a_write_through_a_view_does_not_compile(write):
    source = "from safemip.search.views.node_view cimport NodeView\ndef write(NodeView node):\n"
    with pytest.raises(CompileError, match="const"):
        compiled("write", f"{source}    {write}\n")


def prover_of(problem):
    engine = engine_of(problem)
    pool = engine.cutoff.stage.pool
    return engine, pool, CutProver(engine.domain, engine.relaxation.rows, pool)


def test_nothing_is_probed_below_the_root():
    # With x0 at 1, x1 = 1 implies x2 = 0. At the root it implies nothing.
    engine, _, prover = prover_of(PAIR)
    prover.table.allowance = 1e9
    engine.domain.push()
    engine.domain.assume(0, False, 1)
    assert not prover.table.probe(2 * 1 + 1)
    engine.domain.pop()
    assert prover.table.probe(2 * 1 + 1)
    engine.domain.push()
    assert prover.table.probe(2 * 1 + 1)


def test_the_judge_proves_the_cut_that_it_stores_whatever_else_the_vector_holds():
    # x0 + x1 >= 1 holds. With x1 not listed, the cut is on x0 alone, and x0 >= 1 does not.
    _, pool, prover = prover_of(build([(1, *BINARY)] * 2, [({0: 1, 1: 1}, 1, None)]))
    c_interfaces().suggest_cut(prover, 0, 1, {0: 1}, {1: 1}, 2)
    assert pool.release([1], ProofLog(), Counter()).row(0)[:3] == ([0], [1], 0)
    for row, column in ((1, 0), (0, 2)):
        with pytest.raises(IndexError):
            c_interfaces().suggest_cut(prover, row, 1, {column: 1}, {}, 3)


def test_a_cut_keeps_its_id_and_its_root_dual_as_rows_come_and_go():
    engine, pool, prover = prover_of(PAIR)
    relaxation = engine.relaxation
    for column in range(3):
        c_interfaces().suggest_cut(prover, 0, 0, {column: 1}, {}, 3)
    relaxation.add_cuts(pool.release([3, 1], ProofLog(), Counter()))
    assert relaxation.rows.ids() == [0, 3, 1]
    engine.root_duals = np.array([10.0, 13.0, 11.0])
    pool.take_back(relaxation.rows, 1)
    relaxation.keep_rows([True, False, True])
    relaxation.add_cuts(pool.release([2, 3], ProofLog(), Counter()))
    assert relaxation.rows.ids() == [0, 1, 2, 3]
    assert [relaxation.rows.row(i)[0] for i in (1, 2, 3)] == [[0], [1], [2]]
    assert engine.root_duals.tolist() == [10, 11, 0, 13]
