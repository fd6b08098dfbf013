"""Each heuristic for long solves finds points alone, and independent parts are solved apart."""

from itertools import combinations
from random import Random

import pytest

from safemip.search.driver import components, root
from safemip.search.heuristics import schedule, sub_mip
from safemip.search.heuristics.first_points import FeasibilityJump, Propagation, Pump
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify.certificate import verify_certificate
from tests.search.cuts.models import BINARY, build
from tests.search.presolve.models import side_by_side
from tests.search.structured_mips import structured_mip


def planted_colouring(seed, vertices=60):
    """Three colours at random prices, on a graph that has such a colouring."""
    random = Random(seed)
    rows = [(dict.fromkeys(range(3 * v, 3 * v + 3), 1), 1, 1) for v in range(vertices)]
    for u, v in combinations(range(vertices), 2):
        if u % 3 != v % 3 and random.random() < 0.08:
            rows += [({3 * u + k: 1, 3 * v + k: 1}, None, 1) for k in range(3)]
    return build([(random.randint(1, 3), *BINARY) for _ in range(3 * vertices)], rows)


def finders(monkeypatch, *heuristics):
    monkeypatch.setattr(root.Root, "cut", lambda *_: None)
    monkeypatch.setattr(schedule, "HEURISTICS", list(heuristics))
    outcomes = [solve(planted_colouring(seed), Settings(node_limit=1)) for seed in range(4)]
    return [name for outcome in outcomes for name in outcome.statistics["incumbents"]]


@pytest.mark.parametrize("heuristic", [FeasibilityJump, Propagation, Pump, sub_mip.SubMip])
def test_it_colours_at_least_half_of_the_graphs_at_the_root(heuristic, monkeypatch):
    monkeypatch.setattr(sub_mip, "_FIRST_RUN", 0)
    monkeypatch.setattr(sub_mip, "_WAIT_PER_NONZERO", 0)
    assert finders(monkeypatch, heuristic).count(heuristic.name) >= 2


def test_a_first_lp_that_never_ends_still_leaves_a_point(monkeypatch):
    turns = []
    monkeypatch.setattr(root.FirstLp, "advance", lambda *_: turns.append(0) or len(turns) % 3 == 0)
    monkeypatch.setattr(root.Root, "is_fractional", lambda *_: False)
    assert finders(monkeypatch, FeasibilityJump).count("jump") >= 3


@pytest.mark.parametrize("work", [1e9, 0])
def test_independent_parts_add_up_whether_or_not_their_searches_end(work, monkeypatch):
    monkeypatch.setattr(components, "_WORK_FOR_ONE", work)
    parts = [structured_mip("knapsacks", seed) for seed in range(2)]
    optimum = sum(solve(part).objective - part.offset for part in parts)
    outcome = solve(side_by_side(parts))
    assert (outcome.status, outcome.objective) == ("optimal", optimum)
    assert bool(outcome.statistics["counts"].get("components")) == bool(work)


@pytest.mark.parametrize("family", ["knapsacks", "lot_sizing"])
def test_independent_parts_are_proven_one_by_one(family, tmp_path):
    # The second has costs on continuous columns, so that its parts have no cutoff.
    problem, path = side_by_side([structured_mip(family, k) for k in range(3)]), tmp_path / "proof"
    outcome = solve(problem, Settings(certificate=path))
    assert outcome.statistics["counts"]["components"]
    assert verify_certificate(path, problem).claim == "optimal"
    assert solve(problem, Settings(debug_point=outcome.point)).objective == outcome.objective
