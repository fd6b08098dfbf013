"""Workers and checkpoints carry a problem's switches."""

from dataclasses import replace

import pytest

from safemip.model.errors import FileError
from safemip.search.checkpoint.file import read_checkpoint, write_checkpoint
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.search.logic.models import broken_rows, logical_problem
from tests.search.parallel.pools import InlinePool

PROBLEMS = [broken_rows(seed, rows=16, free=4) for seed in range(3)]


@pytest.mark.parametrize("is_certified", [False, True])
@pytest.mark.parametrize("problem", PROBLEMS, ids=range(len(PROBLEMS)))
def test_workers_find_the_same_optimum(problem, is_certified, monkeypatch, tmp_path, eager):
    expected, proof = solve(problem), tmp_path / "proof.vipr"
    InlinePool().install(monkeypatch)
    outcome = solve(problem, Settings(workers=3, certificate=proof if is_certified else None))
    assert (outcome.status, outcome.objective) == ("optimal", expected.objective)
    assert outcome.statistics["counts"]["tasks"]
    assert not is_certified or (verify_certificate(proof, problem) and "{ imp" in proof.read_text())


def test_workers_agree_on_small_problems_of_every_status(monkeypatch, eager):
    problems = [logical_problem("mixed", seed, 4, 8, 5) for seed in range(1, 40, 2)]
    expected = [(outcome.status, outcome.objective) for outcome in map(solve, problems)]
    assert {status for status, _ in expected} == {"optimal", "infeasible", "unbounded"}
    for problem, answer in zip(problems, expected, strict=True):
        InlinePool().install(monkeypatch)
        outcome = solve(problem, Settings(workers=3))
        assert (outcome.status, outcome.objective) == answer


@pytest.mark.parametrize("problem", PROBLEMS, ids=range(len(PROBLEMS)))
def test_a_search_goes_on_from_its_checkpoints(problem, tmp_path):
    proof, runs = tmp_path / "proof.vipr", 1
    settings = Settings(checkpoint=tmp_path / "run.ckpt", certificate=proof, node_limit=9)
    while not (outcome := solve(problem, settings)).status.proven:
        assert verify_certificate(proof, problem)
        runs += 1
    assert runs > 1 and outcome.objective == solve(problem).objective
    assert verify_certificate(proof, problem).claim == "optimal"


def test_a_checkpoint_is_tied_to_its_logic_and_its_switches_are_checked(tmp_path):
    problem, path = PROBLEMS[0], tmp_path / "run.ckpt"
    settings = Settings(checkpoint=path, node_limit=3)
    assert solve(problem, settings).status == "node_limit"
    first, *others = problem.logic
    with pytest.raises(FileError, match="another model"):
        solve(replace(problem, logic=(replace(first, value=1), *others)), settings)
    data = read_checkpoint(path)
    data["solve"]["stage"]["problem"]["switches"][0][2] = 10**6
    write_checkpoint(path, data)
    with pytest.raises(FileError, match="switches"):
        solve(problem, settings)
