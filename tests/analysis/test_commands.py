import json
from fractions import Fraction

import pytest

from safemip.cli.main import run

HAZARDS = """Maximize
 obj: x + y + z
Subject To
 link: x - 1e7 z <= 0
 a: x + y <= 4
 b: x + 1.00000001 y <= 5
 twice: 2 x + 2 y <= 9
 tiny: 1e-400 x + 9007199254740993 y >= -1
Binary
 z
End
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "model.lp").write_text(HAZARDS)
    return str(tmp_path / "model.lp")


def report(capsys, *arguments, code=0):
    assert run([*arguments, "--json"]) == code
    return json.loads(capsys.readouterr().out)


def test_analyze_names_each_hazard(path, capsys):
    found = report(capsys, "analyze", path)
    hazards = {(hazard["kind"], *hazard["rows"]) for hazard in found["hazards"]}
    assert {("big_m", "link"), ("beyond_doubles", "tiny"), ("rounded_integer", "tiny")} <= hazards
    assert all("b" in hazard for hazard in hazards if hazard[0] == "nearly_parallel")
    assert any(hazard[0] == "nearly_parallel" for hazard in hazards)
    assert found["size"]["nonzeros"] == 10
    assert found["ranges"]["sides"] == ["1", "9"]


def test_analyze_reports_all_three_parts(path, capsys):
    found = report(capsys, "analyze", path, "--face", "--condition", "--imbalance")
    assert (found["face"]["positive"], found["face"]["zero"]) == (["x", "y"], ["z"])
    assert found["condition"]["primal_distance"][0] == found["condition"]["primal_distance"][1]
    assert found["imbalance"]["log2_after"] < found["imbalance"]["log2_before"]


@pytest.mark.parametrize("words", ["bounds", "analyze --face --condition --imbalance"])
def test_text_says_that_it_is_about_the_relaxation(words, path, capsys):
    assert run([*words.split(), path]) == 0
    assert "relaxation" in capsys.readouterr().out


def test_bounds_are_in_the_models_own_sense(path, capsys):
    assert report(capsys, "bounds", path)["upper"] == "5"
    found = report(capsys, "bounds", path, "--radius", "1e-3")
    assert 4.9 < Fraction(found["lower"]) < 4.99 and 5.01 < Fraction(found["upper"]) < 5.1


@pytest.mark.parametrize("radius", ["-1", "wide", "nan"])
def test_a_bad_radius_is_bad_input(radius, path, capsys):
    assert run(["bounds", path, "--radius", radius]) == 2
    assert "radius" in capsys.readouterr().err


def test_a_time_limit_exits_with_three(path, capsys):
    assert report(capsys, "analyze", path, "--face", "--time-limit", "0", code=3)["face"] is None


def test_scale_writes_the_model_and_its_factors(path, tmp_path, capsys):
    out = tmp_path / "scaled.mps"
    printed = report(capsys, "scale", path, str(out))
    written = json.loads((tmp_path / "scaled.mps.factors.json").read_text())
    assert written["column_factors"] == printed["column_factors"]
    assert written["column_factors"]["z"] == "1"
    assert report(capsys, "bounds", str(out))["lower"] == "5"
