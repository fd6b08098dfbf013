import json

import pytest
from flint import fmpq

from safemip.cli.main import run
from safemip.formats import write_problem
from tests.verify.sample import SAMPLE, edited, sample_model

FREE = (None, None)
LEFT, RIGHT, LINK = (1, [4, 2, 0], None), (None, [4, -2, 0], 3), (0, [1, 0, -1], 0)
UNSTATED = edited(SAMPLE, "% objective constant 0\n", "")

OTHER_MODELS = {
    "a changed side": ("row 0", {"rows": [(2, [4, 2, 0], None), RIGHT, LINK]}),
    "a changed coefficient": ("row 1", {"rows": [LEFT, (None, [4, -3, 0], 3), LINK]}),
    "a further row": ("row 3", {"rows": [LEFT, RIGHT, LINK, (None, [1, 1, 1], 9)]}),
    "an empty false row": ("row 3", {"rows": [LEFT, RIGHT, LINK, (1, [0, 0, 0], None)]}),
    "a missing row": ("constraint right", {"rows": [LEFT, LINK]}),
    "half an equation": ("constraint link", {"rows": [LEFT, RIGHT, (0, [1, 0, -1], None)]}),
    "a further bound": ("bound on x", {"bounds": [(None, 5), FREE, (0, None)]}),
    "a missing bound": ("constraint zmin", {"bounds": [FREE] * 3}),
    "a changed bound": ("bound on z", {"bounds": [FREE, FREE, (fmpq(-1, 2), None)]}),
    "a further integer": ("integrality of z", {"integer": True}),
    "a relaxation": ("integrality of x", {"integer": False}),
    "a changed cost": ("coefficient of z", {"cost": [0, 1, 2]}),
    "the other sense": ("sense", {"maximize": True}),
    "another constant": ("constant", {"offset": fmpq(1)}),
    "fewer variables": ("3 variables", {"cost": [0, 1]}),
}


@pytest.mark.parametrize(("reason", "changes"), OTHER_MODELS.values(), ids=OTHER_MODELS)
def test_another_model_is_rejected(verify, reason, changes):
    verification = verify(SAMPLE, sample_model(**changes))
    assert not verification
    assert "another model" in verification.reason
    assert reason in verification.reason


@pytest.mark.parametrize("names", ["x y z", "t_x t_y t_z"])
def test_order_and_scale_do_not_matter(verify, names):
    model = sample_model(
        cost=[1, 1, 0],
        bounds=[FREE] * 3,
        rows=[
            (0, [2, 0, -2], 0),
            (-3, [0, 2, -4], None),
            (1, [0, 2, 4], None),
            (0, [3, 0, 0], None),
        ],
        integer=[False, True, True],
        col_names=["z", "y", "x"],
    )
    assert verify(edited(SAMPLE, "x y z", names), model).model_checked


@pytest.mark.parametrize(
    ("stated", "column", "bounds", "same"),
    [
        ("G -2 1 0 1", 0, (fmpq(-5, 2), None), True),
        ("G -3 1 0 1", 0, (fmpq(-5, 2), None), False),
        ("L 2 1 0 1", 0, (None, fmpq(5, 2)), True),
        ("L 3 1 0 1", 0, (None, fmpq(5, 2)), False),
        ("G -5 1 0 -2", 0, (None, 2), True),
        ("G -5 1 0 -2", 0, (None, 3), False),
        ("L 5 1 2 2", 2, (0, fmpq(5, 2)), True),
        ("L 2 1 2 1", 2, (0, fmpq(5, 2)), False),
    ],
)
def test_only_the_bound_of_an_integer_is_rounded(verify, stated, column, bounds, same):
    head = SAMPLE[: SAMPLE.index("RTP")].replace("CON 4", "CON 5")
    every = [FREE, FREE, (0, None)]
    every[column] = bounds
    text = f"{head}more {stated}\nRTP range -inf inf\nSOL 0\nDER 0\n"
    assert verify(text, sample_model(bounds=every)).valid == same


def test_the_range_is_in_the_sense_of_the_model_and_has_its_constant(verify):
    model = sample_model(cost=[0, -1, -1], maximize=True, offset=fmpq(10))
    stated = edited(SAMPLE, "constant 0", "constant -10", "range 1 1", "range 0 1")
    for text in (stated, edited(UNSTATED, "range 1 1", "range 0 1")):
        verification = verify(text, model)
        assert (verification.lower, verification.upper) == (9, 10)


def test_a_certificate_may_maximise(verify):
    text = edited(
        *(UNSTATED, "min\n2 1 1 2 1", "max\n2 1 -1 2 -1", "range 1 1", "range -1 -1"),
        *("cut L 1", "cut G -1", "end G 1", "end L -1", "9 1 0 1 }", "9 -1 0 -1 }"),
    )
    assert verify(text).upper == -1
    assert verify(text, sample_model()).lower == 1
    assert verify(text, sample_model(cost=[0, -1, -1], maximize=True)).upper == -1


def test_the_command_checks_the_model_as_its_options_change_it(tmp_path, capsys):
    proof, model = tmp_path / "proof.vipr", tmp_path / "model.mps"
    proof.write_text(SAMPLE)
    write_problem(sample_model(row_names=["a", "b", "c"]), model)
    arguments = ["verify", str(proof), "--json", "--model", str(model)]
    assert run(arguments) == 0
    assert json.loads(capsys.readouterr().out)["model_checked"]
    assert [run([*arguments, option]) for option in ("--relax", "--maximize")] == [1, 1]
    assert run(["verify", str(proof), "--relax"]) == 2
    assert run(["verify", str(tmp_path / "absent")]) == 2
