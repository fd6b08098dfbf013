"""A conflict's certificate speaks of any model that holds all of its members, and of no other."""

import pytest

import safemip


def model_with(low=1, high=0, side=3, coefficient=2, integer=True, name="x y", extra=0):
    model = safemip.Model()
    spare = model.add_var("spare", ub=7)
    y, x = model.add_var("y", high - 9, high), model.add_var(name, low, integer=integer)
    model.add_constraint(spare + x + y >= -50)
    model.add_constraint(coefficient * x - 2 * y + extra * spare <= side, "cap")
    model.maximize(spare + 1)
    return model


@pytest.fixture
def proof(tmp_path):
    found = safemip.explain(model_with(low="4/3"), certificate=tmp_path / "proof")
    assert (found.conflict.rows, found.conflict.integers) == (["cap"], ["x y"])
    return tmp_path / "proof"


@pytest.mark.parametrize("changes", [{}, {"low": 2}, {"low": "1.1"}, {"high": -1}, {"side": 0}])
def test_a_model_that_asks_as_much_or_more_is_proven_infeasible(proof, changes):
    verdict = safemip.verify(proof, model_with(**{"low": "4/3"} | changes))
    assert (verdict.claim, verdict.model_checked) == ("infeasible", True)


@pytest.mark.parametrize(
    "changes",
    [
        {"low": 1},
        {"low": None},
        {"high": 1},
        {"side": 4},
        {"coefficient": 1},
        {"extra": -1},
        {"integer": False},
        {"name": "z"},
    ],
)
def test_a_model_that_lacks_a_member_is_not(proof, changes):
    verdict = safemip.verify(proof, model_with(**{"low": "4/3"} | changes))
    assert "for another model" in verdict.reason and not verdict


def test_two_variables_cannot_stand_for_one(proof):
    proof.write_text(proof.read_text().replace("\nx\\20;y\n", "\ny\n"))
    assert "not among the model's" in safemip.verify(proof, model_with(low="4/3")).reason


def test_without_its_comment_it_must_state_the_whole_model(proof):
    proof.write_text(proof.read_text().partition("\n")[2])
    assert safemip.verify(proof) and not safemip.verify(proof, model_with(low="4/3"))


@pytest.mark.parametrize("is_bounded", [True, False])
def test_a_part_proves_nothing_but_infeasibility(is_bounded, tmp_path):
    model, proof = safemip.Model(), tmp_path / "proof"
    x = model.add_var("x", ub=5 if is_bounded else None)
    model.maximize(x)
    model.solve(certificate=proof)
    proof.write_text(f"% safemip conflict\n{proof.read_text()}")
    model.add_constraint(x <= 1)
    assert "only infeasibility" in safemip.verify(proof, model).reason
