"""Whole solves of symmetric models agree with a verified certificate, which permutes nothing."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, count

import pytest

from safemip.model.errors import FileError
from safemip.search.checkpoint.file import read_checkpoint, write_checkpoint
from safemip.search.heuristics import schedule
from safemip.search.parallel import pacing
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.search.symmetry.graph import Graph
from safemip.verify.certificate import verify_certificate
from tests.search.cuts.models import BINARY, build
from tests.search.differential import SYMMETRIC_MODES, compare_symmetric, set_mode
from tests.search.parallel.pools import InlinePool
from tests.search.symmetry.models import LARGER_SYMMETRIC_FAMILIES, symmetric_mip


def sets_without_lines():
    """The cap set problem in three dimensions, whose largest set has nine points."""
    points = [(k % 3, k // 3 % 3, k // 9) for k in range(27)]
    lines = [
        triple
        for triple in combinations(range(27), 3)
        if not any(sum(axis) % 3 for axis in zip(*(points[k] for k in triple), strict=True))
    ]
    return build([(-1, *BINARY)] * 27, [(dict.fromkeys(line, 1), None, 2) for line in lines])


CAPS = sets_without_lines()


def fixings(outcome):
    return outcome.statistics.get("propagators", {}).get("symmetry", {}).get("successes", 0)


@pytest.mark.parametrize("mode", SYMMETRIC_MODES)
def test_answers_match_the_certificate(mode, monkeypatch, tmp_path):
    set_mode(monkeypatch, mode)
    counts, first = Counter(), 2 * SYMMETRIC_MODES.index(mode)
    for family in LARGER_SYMMETRIC_FAMILIES:
        for seed in (first, first + 1):
            outcome = compare_symmetric(family, seed, tmp_path)
            counts.update(outcome.statistics["counts"], fixings=fixings(outcome))
    assert counts["merges"] and counts["fixings"] and counts["sym_lines"], counts


def test_symmetry_shrinks_the_tree_unless_a_log_is_active(monkeypatch, tmp_path):
    set_mode(monkeypatch, "honest")
    plain = solve(CAPS)
    assert plain.objective == -9 and plain.nodes < 600
    for settings in (Settings(certificate=tmp_path / "proof"), Settings(debug_point=plain.point)):
        assert not solve(CAPS, replace(settings, node_limit=20)).statistics["counts"]["symmetries"]


@pytest.mark.parametrize("seed", range(2))
def test_merged_rows_are_derived(seed, monkeypatch, tmp_path):
    set_mode(monkeypatch, "idle")
    problem, path = symmetric_mip("tree_slots", seed), tmp_path / "proof"
    settings = Settings(certificate=path, checkpoint=tmp_path / "run.ckpt")
    assert solve(problem, replace(settings, node_limit=0)).statistics["counts"]["merges"]
    outcome = solve(problem, settings)
    assert verify_certificate(path, problem).claim == outcome.status
    if outcome.point is not None:
        assert solve(problem, Settings(debug_point=outcome.point)).objective == outcome.objective


def test_a_search_may_pass_between_checkpoints_and_workers(monkeypatch, tmp_path):
    set_mode(monkeypatch, "idle")
    monkeypatch.setattr(schedule, "HEURISTICS", [])
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    InlinePool().install(monkeypatch)
    settings, used = Settings(checkpoint=tmp_path / "run.ckpt", node_limit=8), 0
    for run in count():
        outcome = solve(CAPS, replace(settings, workers=3 if run == 1 else 1))
        assert outcome.dual_bound <= -9
        used += run > 1 and fixings(outcome)
        if outcome.status != "node_limit":
            break
        settings = replace(settings, node_limit=2 * settings.node_limit)
    assert (outcome.status, outcome.objective) == ("optimal", -9) and used


def test_merged_rows_survive_a_checkpoint(monkeypatch, tmp_path):
    set_mode(monkeypatch, "idle")
    problem, settings = symmetric_mip("tree_slots", 0), Settings(checkpoint=tmp_path / "run.ckpt")
    paused = solve(problem, replace(settings, node_limit=0))
    assert paused.status == "node_limit" and paused.statistics["counts"]["merges"]
    data = read_checkpoint(settings.checkpoint)
    certified = solve(problem, Settings(certificate=tmp_path / "proof"))
    assert solve(problem, settings).objective == certified.objective
    copies = next(s for s in data["solve"]["stage"]["steps"] if "groups" in s)["groups"][0][0]
    copies[0][0] = copies[1][0]
    write_checkpoint(settings.checkpoint, data)
    with pytest.raises(FileError, match="groups"):
        solve(problem, settings)


def test_the_run_notices_a_permutation_that_is_no_symmetry(monkeypatch, tmp_path):
    set_mode(monkeypatch, "idle")

    def is_permutation(graph, moved, images):
        is_on_integers = all(0 <= j < graph.size and graph.is_integer[j] for j in moved)
        return len(moved) and is_on_integers and sorted(images) == list(moved)

    monkeypatch.setattr(Graph, "is_automorphism", is_permutation)
    with pytest.raises(AssertionError, match="differs from the certificate"):
        for seed in range(1, 40, 2):
            compare_symmetric("tree_blocks", seed, tmp_path)
