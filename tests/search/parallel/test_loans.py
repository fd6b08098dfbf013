"""What a worker keeps, and what the coordinator can make of its journal."""

import math
import pickle
import random
from collections import Counter
from dataclasses import replace
from itertools import count

import pytest

from safemip.model.errors import ProofError
from safemip.model.outcome import Status
from safemip.proof.log import NO_FACT, ProofLog
from safemip.runtime.budget import Budget
from safemip.search.packing.trees import pack_paths
from safemip.search.parallel import pacing
from safemip.search.parallel.balance import Order
from safemip.search.parallel.forest import Forest
from safemip.search.parallel.lending import LendingTree, Loan
from safemip.search.parallel.messages import pickled, unpickled
from safemip.search.parallel.pool import Lost
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.search.tree.node import Node
from safemip.verify import verify_certificate
from tests.search.parallel.models import market_split
from tests.search.parallel.pools import InlinePool

pytestmark = pytest.mark.usefixtures("eager")


def name(node):
    """The turns on the way to it. In the made-up trees below, the decisions repeat them."""
    if node.parent is None:
        return b""
    above = name(node.parent)
    assert node.parent.decisions == above[-1:]
    return above + (b"u" if node.up else b"d")


def step(tree, rng, bounds):
    """Split or close one node at random. `bounds` has those of the open nodes, by name."""
    if (node := tree.take(math.inf)) is None:
        return
    own = name(node)
    assert bounds.pop(own) == node.bound
    if node.depth > 3 and rng.random() < node.depth / 14:
        tree.close(node, NO_FACT, "test")
        return
    node.decisions, node.bound = own[-1:], max(node.bound, 0) + rng.randrange(3)
    tree.split(Node(node, 0, False, 0), Node(node, 0, True, 1))
    bounds[own + b"d"] = bounds[own + b"u"] = node.bound


@pytest.mark.parametrize("seed", range(10))
def test_the_coordinator_can_always_tell_the_open_nodes(seed):
    rng, bounds, forests = random.Random(seed), {b"": -math.inf}, {}
    tree = LendingTree(ProofLog(), Counter())
    while bounds:
        assert tree.conclusion is None
        step(tree, rng, bounds)
        loan = rng.choice([*tree.loans.values(), None]) or tree.open_loan()
        forest = forests.setdefault(loan.number, Forest(ProofLog(), Counter()))
        forest.add(loan.extend(tree.part_with(rng.randrange(4), math.inf)))
        reported = bounds.copy()
        for _ in range(rng.randrange(8)):
            step(forest, rng, reported)
        progress = forest.account(Order(rng.choice([0, 0, 1, 3])), math.inf)
        if rng.random() < 0.05:
            tree.recall(loan.number)
        else:
            bounds = reported
        tree.settle(loan.number, progress, 0.0)
        assert sorted((name(node), node.bound) for node in tree) == sorted(bounds.items())
        assert (len(tree), tree.bound()) == (len(bounds), min(bounds.values(), default=math.inf))
    assert tree.conclusion is not None


@pytest.mark.parametrize(
    ("wanted", "cutoff", "bounds"),
    [(2, math.inf, [14, 15]), (2, 4, [2, 4]), (9, 4, [0, 2, 4]), (0, math.inf, []), (2, -1, [])],
)
def test_the_best_estimates_among_the_best_bounds_move_unless_few_would_stay(
    wanted, cutoff, bounds
):
    tree = LendingTree(ProofLog(), Counter())
    root = tree.take(math.inf)
    tree.current = None
    for bound in range(40):
        node = Node(root, 0, False, 0)
        node.bound, node.estimate = bound, 100 - bound
        tree.push(node)
    assert [node.bound for node in tree.part_with(wanted, cutoff)] == bounds
    assert sorted([node.bound for node in tree] + bounds) == list(range(40))


def test_most_nodes_never_pass_through_the_coordinator(monkeypatch):
    monkeypatch.setattr(Loan, "nodes", lambda _: pytest.fail("a journal was read"))
    monkeypatch.setattr(pacing, "SHORTEST_TASK", 2e6)
    InlinePool(size=2).install(monkeypatch)
    problem, optimum = market_split(15)
    outcome = solve(problem, Settings(workers=2))
    counts = outcome.statistics["counts"]
    assert outcome.objective == optimum
    assert 5 * (counts["nodes_lent"] + counts["nodes_returned"]) < counts["worker_nodes"]


def test_a_lost_worker_leaves_all_that_it_had_reported(monkeypatch, tmp_path):
    """No node is solved twice, so the nodes are those of one binary tree."""
    monkeypatch.setattr("safemip.search.driver.branch_and_bound._FIRST_REVIEW", float("inf"))
    turns = count(1)
    InlinePool(meddle=lambda r: r if next(turns) % 5 else Lost("test")).install(monkeypatch)
    problem, optimum = market_split(12)
    outcome = solve(problem, Settings(workers=2, certificate=tmp_path / "proof.vipr"))
    counts, closed = outcome.statistics["counts"], outcome.statistics["closed"]
    assert outcome.objective == optimum and verify_certificate(tmp_path / "proof.vipr", problem)
    assert counts["workers_lost"] > 1 and "restarts" not in counts
    leaves = sum(closed.values())
    assert outcome.nodes + closed.get("parent_bound", 0) == 2 * leaves - 1


def test_a_limit_proves_the_bound_that_the_workers_reported(monkeypatch, tmp_path):
    budget, turns = Budget(), count()

    def run_out_of_time(report):
        if next(turns) == 8:
            budget.stop(Status.TIME_LIMIT)
        return report

    InlinePool(meddle=run_out_of_time).install(monkeypatch)
    problem, optimum = market_split(13)
    outcome = solve(problem, Settings(workers=2, certificate=tmp_path / "proof.vipr"), budget)
    assert outcome.status == "time_limit"
    assert outcome.objective <= optimum <= outcome.dual_bound
    assert verify_certificate(tmp_path / "proof.vipr", problem)


@pytest.mark.parametrize("proof", [b"", b"p" * 100_000], ids=["plain", "certified"])
def test_a_filed_journal_holds_at_most_twice_its_size_in_memory(monkeypatch, proof):
    reports = []
    InlinePool(meddle=lambda report: reports.append(report) or report).install(monkeypatch)
    solve(market_split(12)[0], Settings(workers=2))
    progress = reports[0].progress._replace(journal=b"j" * 20_000)
    report = unpickled(pickled(replace(reports[0], proof=proof, progress=progress)))
    assert (report.proof, report.progress) == (proof, progress)
    assert len(memoryview(report.progress.journal).obj) <= 40_000


def test_a_node_of_another_tree_is_not_packed():
    with pytest.raises(ValueError, match="another tree"):
        pack_paths([Node(Node(), 0, True, 1)], Node())


def without_leaves(rows):
    return {number: row for number, row in rows.items() if not (row and row[-1])}


@pytest.mark.parametrize(
    "damage",
    [
        lambda p: p._replace(journal=pickle.dumps(without_leaves(pickle.loads(p.journal)))),
        lambda p: p._replace(paths=without_leaves(p.paths)),
        lambda p: p._replace(bound=float("inf")),
    ],
)
def test_an_account_that_leaves_out_a_node_is_refused(monkeypatch, tmp_path, damage):
    InlinePool(meddle=lambda r: replace(r, progress=damage(r.progress))).install(monkeypatch)
    with pytest.raises(ProofError, match="does not cover"):
        solve(market_split(13)[0], Settings(workers=2, node_limit=100, checkpoint=tmp_path / "c"))
