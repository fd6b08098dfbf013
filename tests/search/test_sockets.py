"""The manual's examples of new parts work as written, and every part reports on itself."""

import importlib
import re
from collections import Counter
from pathlib import Path

import pytest

from safemip.search.branching.rules import RULES
from safemip.search.cuts.separators.families import SEPARATORS
from safemip.search.heuristics.schedule import HEURISTICS
from safemip.search.parallel import pacing
from safemip.search.presolve.catalogue import REDUCTIONS
from safemip.search.propagation.propagators import PROPAGATORS
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from tests.compiling import compiled
from tests.search.cuts.models import BINARY, build
from tests.search.differential import compare, compare_structured, set_mode
from tests.search.parallel.models import market_split
from tests.search.parallel.pools import InlinePool
from tests.search.structured_mips import structured_mip

MANUAL = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
EXAMPLE = re.compile(
    r"```\w+\n# (\S+)\n(.*?)```\s+Add `(.*?),` to `(\w+)` in\s+`(\S+)\.py`", re.DOTALL
)
PARTS = {
    "heuristics": HEURISTICS,
    "propagators": PROPAGATORS,
    "branching": RULES,
    "separators": SEPARATORS,
    "reductions": REDUCTIONS,
}


@pytest.fixture
def add_example():
    """Make the file of the example for a list, and put its line first in that list."""
    changed = []

    def add(wanted):
        [(path, source, line, _, home)] = [e for e in EXAMPLE.findall(MANUAL) if e[3] == wanted]
        names = dict(vars(importlib.import_module("safemip." + home.replace("/", "."))))
        if path.endswith(".pyx"):
            names |= vars(compiled(Path(path).stem, source))
        else:
            exec(source, names)
        names[wanted].insert(0, eval(line, names))
        changed.append(names[wanted])
        return names[wanted][0].name

    yield add
    for parts in changed:
        del parts[0]


@pytest.mark.parametrize(
    ("kind", "roster"),
    [
        ("heuristics", "HEURISTICS"),
        ("propagators", "PROPAGATORS"),
        ("branching", "RULES"),
    ],
)
def test_an_example_succeeds_and_keeps_the_answers(kind, roster, add_example, tmp_path):
    name, tally = add_example(roster), Counter()
    for seed in range(4):
        for outcome in compare_structured("knapsacks", seed, tmp_path):
            tally.update(outcome.statistics.get(kind, {}).get(name, {}))
    assert tally["calls"] >= tally["successes"] > 0


def test_the_example_of_a_reduction_succeeds_and_keeps_the_answers(add_example, tmp_path):
    name = add_example("REDUCTIONS")
    problem = build([(1, *BINARY), (1, 0, 9, True), (1, 0, 9, True)], [({0: 3, 1: 4, 2: -6}, 5, 5)])
    outcome = solve(problem)
    assert outcome.objective == 4
    assert outcome.statistics["reductions"][name]["successes"] == 1
    for seed in range(20):
        compare("presolve_equations", seed, tmp_path)


@pytest.mark.parametrize(
    ("kind", "roster", "mode", "family"),
    [
        ("propagators", "PROPAGATORS", "idle", "presolve_cliques"),
        ("propagators", "PROPAGATORS", "bare_lying", "presolve_cliques"),
        ("separators", "SEPARATORS", "bare", "degenerate"),
        ("separators", "SEPARATORS", "bare_lying", "cuts_knapsacks"),
    ],
)
def test_an_example_of_a_deduction_agrees_with_enumeration(
    kind, roster, mode, family, add_example, monkeypatch, tmp_path
):
    name, successes = add_example(roster), 0
    set_mode(monkeypatch, mode)
    for seed in range(30):
        statistics = compare(family, seed, tmp_path).statistics
        successes += statistics.get(kind, {}).get(name, {}).get("successes", 0)
    assert successes


def test_every_part_reports_its_calls_successes_and_work():
    runs = [solve(structured_mip("knapsacks", seed)).statistics for seed in range(4)]
    for kind, parts in PARTS.items():
        assert any({part.name for part in parts} <= set(run.get(kind, ())) for run in runs)
        tallies = [tally for run in runs for tally in run.get(kind, {}).values()]
        assert all(list(tally) == ["calls", "successes", "work"] for tally in tallies)
        assert all(tally["calls"] >= tally["successes"] for tally in tallies)
        assert any(tally["successes"] and tally["work"] for tally in tallies), kind
    for run in runs:
        assert run["heuristics"]["diving"]["successes"] == run["incumbents"].get("diving", 0)


def test_the_workers_parts_are_counted(monkeypatch):
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    monkeypatch.setattr(pacing, "SHORTEST_TASK", 2e5)
    InlinePool().install(monkeypatch)
    outcome = solve(market_split(12)[0], Settings(workers=2))
    # Each node but the root is a half of some split.
    assert outcome.statistics["counts"]["worker_nodes"] > 0.5 * outcome.nodes
    assert 2 * outcome.statistics["branching"]["reliability"]["successes"] >= outcome.nodes - 1
