"""A certificate that may use symmetry has the smaller tree, and the checker accepts it."""

import json
from dataclasses import replace
from itertools import count

import pytest
from flint import fmpq

import safemip
from safemip.cli.main import run
from safemip.model.errors import FileError, ModelError
from safemip.model.numbers import to_fraction
from safemip.search.heuristics import schedule
from safemip.search.parallel import pacing
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.search.cuts.models import BINARY, build
from tests.search.differential import set_mode
from tests.search.parallel.pools import InlinePool
from tests.search.symmetry.test_solves import CAPS


@pytest.fixture
def settings(monkeypatch, tmp_path):
    set_mode(monkeypatch, "idle")
    return Settings(certificate=tmp_path / "proof", certify_symmetry=True)


def uses_of_the_rule(settings, problem, outcome):
    verdict = verify_certificate(settings.certificate, problem)
    assert verdict and verdict.lower == to_fraction(outcome.dual_bound), verdict.reason
    return settings.certificate.read_text().count("{ sym ")


def test_the_tree_shrinks_as_without_a_certificate(settings):
    outcome = solve(CAPS, settings)
    assert outcome.objective == -9 and outcome.nodes < 1000
    assert uses_of_the_rule(settings, CAPS, outcome)
    assert "SYMMETRIC 1" in settings.certificate.read_text().splitlines()


def test_slacks_do_not_hide_a_symmetry(settings):
    """One row is an equation with a slack, and two others share a column that only hinders."""
    rows = [(dict.fromkeys(cols, 1), None, 2) for cols in CAPS.row_cols]
    rows[0] = (rows[0][0] | {27: -3}, 2, 2)
    rows[1][0][28], rows[2][0][28] = 1, fmpq(1, 2)
    problem = build([(-1, *BINARY)] * 27 + [(0, None, 0, False), (0, 0, 5, False)], rows)
    outcome = solve(problem, settings)
    assert outcome.objective == -9 and outcome.nodes < 1000
    assert uses_of_the_rule(settings, problem, outcome)


def test_a_proof_that_uses_no_symmetry_stays_plain(settings):
    problem = build([(-1, *BINARY), (-2, *BINARY)], [({0: 2, 1: 3}, None, 4)])
    assert solve(problem, settings).objective == -2
    assert "VER 1.0" in settings.certificate.read_text().splitlines()


def test_one_proof_may_pass_between_checkpoints_and_workers(settings, monkeypatch, tmp_path):
    monkeypatch.setattr(schedule, "HEURISTICS", [])
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    InlinePool().install(monkeypatch)
    settings = replace(settings, checkpoint=tmp_path / "run.ckpt", node_limit=8)
    uncertified = replace(settings, certificate=None, certify_symmetry=False)
    for turn in count():
        outcome = solve(CAPS, replace(settings, workers=1 + 2 * (turn % 2)))
        uses = uses_of_the_rule(settings, CAPS, outcome)
        if outcome.status != "node_limit":
            break
        solve(CAPS, uncertified)
        with pytest.raises(FileError, match="--certify-symmetry"):
            solve(CAPS, replace(settings, certify_symmetry=False))
        settings = replace(settings, node_limit=2 * settings.node_limit)
    assert (outcome.status, outcome.objective) == ("optimal", -9) and uses and turn > 1


def test_workers_use_the_rule_too(settings, monkeypatch):
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    InlinePool().install(monkeypatch)
    outcome = solve(CAPS, replace(settings, workers=3))
    assert outcome.nodes < 2000 and uses_of_the_rule(settings, CAPS, outcome)


def test_the_option_reaches_the_search_and_needs_a_certificate(settings, tmp_path, capsys):
    model, path = safemip.Model(), tmp_path / "caps.lp"
    chosen = [model.add_var(f"x{j}", ub=1, integer=True) for j in range(27)]
    model.maximize(sum(chosen))
    for line in CAPS.row_cols:
        model.add_constraint(sum(chosen[j] for j in line) <= 2)
    model.write(path)
    proof = settings.certificate
    model.solve(certificate=proof, certify_symmetry=True, node_limit=30)
    assert "SYMMETRIC 1" in proof.read_text() and safemip.verify(proof, model)
    run(["solve", str(path), "--json", "--certificate", str(proof), "--certify-symmetry"])
    assert json.loads(capsys.readouterr().out)["status"] == "optimal"
    assert "{ sym " in proof.read_text() and safemip.verify(proof, model).lower == 9
    with pytest.raises(ModelError, match="needs a certificate"):
        model.solve(certify_symmetry=True)
