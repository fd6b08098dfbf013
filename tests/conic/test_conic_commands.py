"""`bounds` and `verify` on conic models, from the command line and from Python."""

import copy
import json
import os
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import safemip
from safemip.cli.main import run
from safemip.model.outcome import Status
from safemip.runtime.budget import Budget
from safemip.verify.conic.evidence import Evidence, Role
from tests.conic.certificates import VALID
from tests.requirements import optional

optional("scipy")
optional("clarabel")

from tests.conic.liars import oracle  # noqa: E402

ROOT = Path(__file__).parents[2]
_CBF = "VER\n3\nOBJSENSE\n{}\nVAR\n1 1\n{} 1\n{}CON\n3 1\nQ 3\nOBJACOORD\n1\n0 1\n"
_DATA = "ACOORD\n1\n0 0 1\nBCOORD\n2\n1 1\n2 1\n"
FILES = {
    # t >= norm(1, 1)
    "root.cbf": _CBF.format("MIN", "F", "") + _DATA,
    "integer.cbf": _CBF.format("MIN", "F", "INT\n1\n0\n") + _DATA,
    "unbounded.cbf": _CBF.format("MAX", "F", "") + _DATA,
    "infeasible.cbf": _CBF.format("MIN", "L-", "") + _DATA,
    # The largest eigenvalue of [[1, 1], [1, -1]]
    "root.dat-s": "1\n1\n2\n1\n0 1 1 1 1\n0 1 1 2 1\n0 1 2 2 -1\n1 1 1 1 1\n1 1 2 2 1\n",
    "linear.lp": "Minimize\n 3 x + 5\nSubject To\n least: x >= 2\nEnd\n",
    "linear.cert": VALID["linear"],
    "intervals.csv": "kind,row,column,lower,upper\n",
}
PROOF = Path("proof.cert")


@pytest.fixture(autouse=True)
def _among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    with oracle():
        yield


@pytest.fixture
def command(capsys):
    return lambda line: (run(line.split()), *capsys.readouterr())


@pytest.fixture
def report(command):
    def report(line):
        code, output, _ = command(f"{line} --json")
        return json.loads(output) | {"code": code}

    return report


def python(program):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    line = [sys.executable, "-c", program]
    return subprocess.run(line, env=environment, capture_output=True, text=True, check=True).stdout


def holds_the_root_of_two(lower, upper, width=1e-6):
    lower, upper = Fraction(lower), Fraction(upper)
    return lower**2 < 2 < upper**2 and 0 < upper - lower < width


@pytest.mark.parametrize("model", ["root.cbf", "root.dat-s"])
def test_the_command_encloses_an_irrational_optimum_and_certifies_it(model, report):
    found = report(f"bounds {model} --certificate {PROOF}")
    assert set(found) == {*report("bounds linear.lp"), "notes"}
    lower, upper, [(low, high)] = (
        found.pop("lower"),
        found.pop("upper"),
        found.pop("point").values(),
    )
    assert holds_the_root_of_two(lower, upper)
    assert Fraction(low) <= Fraction(high) and 2 < Fraction(high) ** 2 < 2.001
    rest = {"reasons": [], "method": "conic", "relaxation": False, "dropped": {}, "code": 0}
    assert found == {"status": "bounded", "notes": []} | rest
    verdict = report(f"verify {PROOF} --model {model}")
    assert (verdict["code"], verdict["claim"], verdict["model_checked"]) == (0, "range", True)
    assert (verdict["lower"], verdict["upper"]) == (lower, upper)
    assert not report(f"verify {PROOF}")["model_checked"]


def test_the_printed_ends_hold_the_optimum(command):
    code, output, errors = command("bounds root.cbf")
    facts = dict(map(str.split, output.splitlines()[:3]))
    assert (code, errors, facts["status:"]) == (0, "", "bounded")
    assert holds_the_root_of_two(facts["lower:"], facts["upper:"])


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
@pytest.mark.parametrize(("radius", "which"), [("0", "the"), ("0.01", "every")])
def test_a_model_without_an_optimum_is_proven_so(status, radius, which, report):
    found = report(f"bounds {status}.cbf --radius {radius} --certificate {PROOF}")
    assert (found["code"], found["status"], found["lower"], found["upper"]) == (
        0,
        status,
        None,
        None,
    )
    assert found["reasons"] == [f"{which} model is proven {status}"]
    assert (found["point"] is None) == (status == "infeasible")
    assert report(f"verify {PROOF} --model {status}.cbf")["claim"] == status


def test_a_radius_covers_both_extreme_models_and_stands_in_the_verdict(report):
    found = report(f"bounds root.cbf --radius 1e-3 --certificate {PROOF}")
    less, more = Fraction(999, 1000), Fraction(1001, 1000)
    lower, upper = Fraction(found["lower"]), Fraction(found["upper"])
    assert holds_the_root_of_two(lower * more / less**2, upper * less / more**2, 0.02)
    assert "within a radius of 1/1000" in report(f"verify {PROOF} --model root.cbf")["reason"]


@pytest.mark.parametrize(
    ("model", "ends"), [("root.cbf", ["lower", "upper"]), ("unbounded.cbf", ["upper", "lower"])]
)
def test_each_infinite_end_has_its_reason_and_nothing_is_certified(model, ends, command):
    code, output, errors = command(f"bounds {model} --radius 2 --json --certificate {PROOF}")
    found = json.loads(output)
    assert (code, found["status"], found["lower"], found["upper"]) == (3, "unknown", None, None)
    starts = [f"no {ends[0]} bound: the dual ", f"no {ends[1]} bound: the model "]
    assert [text[: len(s)] for text, s in zip(found["reasons"], starts, strict=True)] == starts
    assert "proven" not in output
    assert "no certificate was written" in errors
    assert not PROOF.exists()


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("bounds root.cbf --intervals intervals.csv", "intervals are for linear models"),
        ("bounds root.cbf --radius -1e-9", "radius must be zero or more"),
        ("bounds root.cbf --certificate root.cbf", "root.cbf"),
        ("bounds root.cbf --certificate nowhere/proof.cert", "nowhere"),
        (f"bounds linear.lp --certificate {PROOF}", "only for a conic model"),
        ("verify linear.cert --model root.cbf --snap", "for linear models"),
        ("verify linear.cert --model root.cbf --tolerance 1e-6", "for linear models"),
        ("solve root.cbf", "bounds"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(line, complaint, command):
    code, output, errors = command(line)
    assert (code, output) == (2, "")
    assert complaint in errors
    assert not PROOF.exists()
    assert Path("root.cbf").read_text() == FILES["root.cbf"]


@pytest.mark.parametrize(
    ("model", "options", "complaint"),
    [
        ("root.cbf", {"intervals": []}, "intervals are for linear models"),
        ("root.cbf", {"radius": -1}, "radius must be a number that is at least 0"),
        ("root.cbf", {"certificate": 3}, "certificate must be a path"),
        ("root.cbf", {"certificate": "root.cbf"}, "would overwrite"),
        ("linear.lp", {"certificate": PROOF}, "only for a conic model"),
    ],
)
def test_an_argument_that_does_not_fit_is_refused(model, options, complaint):
    with pytest.raises(safemip.SafeMIPError, match=complaint):
        safemip.bounds(model, **options)


@pytest.mark.parametrize("options", [{"snap": True}, {"tolerance": 0}])
def test_a_conic_model_takes_no_remedy(options):
    with pytest.raises(safemip.ModelError, match="for linear models"):
        safemip.verify("linear.cert", "root.cbf", **options)


def test_with_no_time_nothing_is_claimed(command):
    code, output, errors = command(f"bounds root.cbf --time-limit 0 --json --certificate {PROOF}")
    found = json.loads(output)
    assert (code, found["status"], found["lower"], found["upper"]) == (3, "unknown", None, None)
    assert found["reasons"] == [f"stopped early: {Status.TIME_LIMIT}"]
    assert "no certificate was written" in errors
    assert safemip.bounds("root.cbf", time_limit=0).reasons == found["reasons"]


@pytest.mark.parametrize("roles", [[Role.POINT], [Role.DUAL_POINT], [Role.POINT, Role.DUAL_POINT]])
def test_a_stop_keeps_and_certifies_the_ends_that_were_proven(roles, report, monkeypatch):
    add = Evidence.add

    def add_and_run_out(evidence, role, witness):
        if role in roles:
            add(evidence, role, witness)
        if len(evidence.values) == len(roles):
            Budget(0).check()

    monkeypatch.setattr(Evidence, "add", add_and_run_out)
    found = report(f"bounds root.cbf --certificate {PROOF}")
    monkeypatch.setattr(Evidence, "add", add)
    assert (found["code"], found["status"]) == (3, "unknown")
    assert (found["lower"] is not None) == (Role.DUAL_POINT in roles)
    assert (found["upper"] is not None) == (Role.POINT in roles)
    assert found["reasons"] == [f"stopped early: {Status.TIME_LIMIT}"]
    verdict = report(f"verify {PROOF} --model root.cbf")
    assert (verdict["lower"], verdict["upper"]) == (found["lower"], found["upper"])


def test_an_unbounded_relaxation_is_not_called_an_unbounded_model():
    Path("loose.cbf").write_text(FILES["integer.cbf"].replace("MIN", "MAX"))
    assert safemip.bounds("loose.cbf").reasons == ["the relaxation is proven unbounded"]


def test_bounds_on_a_model_with_integers_speak_only_of_its_relaxation(command, report):
    assert "this is about the relaxation" in command(f"bounds integer.cbf --certificate {PROOF}")[1]
    assert report("bounds integer.cbf")["relaxation"]
    code, output, errors = command(f"verify {PROOF} --model integer.cbf")
    assert code == 1
    assert "has integers" in output and "--relax" in errors
    assert report(f"verify {PROOF} --model integer.cbf --relax")["code"] == 0
    assert not safemip.verify(PROOF, "integer.cbf")
    assert safemip.verify(PROOF, "integer.cbf", relax=True).model_checked


@pytest.mark.parametrize(
    "model",
    ["root.dat-s", "unbounded.cbf", "root.cbf --maximize", "linear.lp", "linear.lp --relax"],
)
def test_a_conic_certificate_does_not_pass_for_another_model(model, report):
    safemip.bounds("root.cbf", certificate=PROOF)
    verdict = report(f"verify {PROOF} --model {model}")
    assert (verdict["code"], verdict["valid"], verdict["lower"]) == (1, False, None)
    assert "for another model" in verdict["reason"]


def test_a_linear_certificate_does_not_pass_for_a_conic_model(report):
    assert report(f"solve linear.lp --certificate {PROOF}")["code"] == 0
    verdict = report(f"verify {PROOF} --model root.cbf")
    assert verdict["code"] == 1
    assert "the model is conic" in verdict["reason"]
    assert not safemip.verify(PROOF, "root.cbf")


def test_python_gets_fractions_and_a_compressed_certificate():
    found = safemip.bounds(Path("root.dat-s"), certificate="proof.cert.gz")
    assert isinstance(found.lower, Fraction) and holds_the_root_of_two(found.lower, found.upper)
    assert Path("proof.cert.gz").read_bytes().startswith(b"\x1f\x8b")
    verdict = safemip.verify("proof.cert.gz", "root.dat-s")
    assert (verdict.model_checked, verdict.lower, verdict.upper) == (True, found.lower, found.upper)


def test_a_cvxpy_problem_is_bounded_and_its_certificate_is_for_it_alone():
    cp = optional("cvxpy")
    x = cp.Variable(2, name="x")
    disc, larger = (cp.Problem(cp.Maximize(cp.sum(x)), [cp.norm(x) <= r]) for r in (1, 2))
    found = safemip.bounds(disc, certificate=PROOF)
    assert holds_the_root_of_two(found.lower, found.upper)
    assert len(found.point) == 2
    assert safemip.verify(PROOF, disc).model_checked
    assert not safemip.verify(PROOF, larger)


@pytest.mark.parametrize("model", ["root.cbf", "infeasible.cbf"])
@pytest.mark.parametrize("clone", [lambda found: pickle.loads(pickle.dumps(found)), copy.deepcopy])
def test_an_enclosure_survives_pickling_with_its_point(model, clone):
    found = safemip.bounds(model, radius="1e-9")
    twin = clone(clone(found))
    assert twin == found
    assert (twin.to_json(), str(twin)) == (found.to_json(), str(found))
    assert (twin.point is None) == (model == "infeasible.cbf")


def test_a_missing_clarabel_is_named_with_the_extra(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    code, _, errors = command("bounds root.cbf")
    assert code == 2
    assert "needs clarabel: pip install 'safemip[conic]'" in errors


def test_another_missing_module_is_not_blamed_on_the_extra(monkeypatch):
    def add(*_):
        raise ModuleNotFoundError("no module named elsewhere", name="elsewhere")

    monkeypatch.setattr(Evidence, "add", add)
    with pytest.raises(ImportError, match="elsewhere"):
        safemip.bounds("root.cbf")


def test_without_scipy_bounds_name_the_extra_and_a_certificate_is_still_checked():
    safemip.bounds("root.cbf", certificate=PROOF)
    output = python(
        "import sys; sys.modules.update(scipy=None, clarabel=None); import safemip\n"
        f"print(safemip.verify('{PROOF}', 'root.cbf').model_checked)\n"
        "try: safemip.bounds('root.cbf')\n"
        "except safemip.SafeMIPError as error: print(error)"
    )
    assert output.splitlines() == [
        "True",
        "this conic model needs scipy: pip install 'safemip[conic]'",
    ]


def _loaded_by(line):
    program = (
        "import sys; from safemip.cli.main import run\nassert run({}) == 0; print(*sys.modules)"
    )
    return python(program.format(line.split())).splitlines()[-1].split()


def test_checking_a_linear_certificate_loads_no_conic_checker(command):
    command(f"solve linear.lp --certificate {PROOF}")
    loaded = _loaded_by(f"verify {PROOF} --model linear.lp")
    assert "safemip.verify.certificate" in loaded
    assert "safemip.verify.conic" not in loaded


def test_checking_a_conic_certificate_loads_no_numpy_and_no_solver():
    loaded = _loaded_by("verify linear.cert")
    assert "safemip.verify.conic" in loaded
    assert not {"numpy", "scipy", "clarabel", "safemip.conic", "safemip.lp"} & set(loaded)
