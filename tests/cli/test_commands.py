"""`solve`, `convert` and `check` as a user meets them: output, files and exit codes."""

import csv
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import safemip

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"
DEPOTS, BLEND = INSTANCES / "depots.lp", INSTANCES / "blend.lp"
ANSWERS = list(csv.DictReader((INSTANCES / "answers.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: answer["name"])
def test_each_instance_gets_its_answer(report, answer):
    (model,) = INSTANCES.glob(f"{answer['name']}.*")
    result = report("solve", model)
    assert (result["code"], result["status"]) == (0, answer["status"])
    if answer["objective"]:
        assert result["objective"] == result["dual_bound"] == answer["objective"]


def test_results_go_to_standard_output_and_progress_to_standard_error(command):
    _, output, errors = command("solve", INSTANCES / "workshop.lp")
    assert "17353/20 = 867.65" in output and "timber_sold  23/2 = 11.5" in output
    assert "incumbent" in errors
    assert command("solve", DEPOTS, "--quiet")[2] == ""


def test_the_duals_of_an_lp_prove_its_objective(report):
    result = report("solve", BLEND, "--solution", "blend.sol")
    sides = {"ton": 1, "protein": Fraction("0.2"), "fibre": Fraction("0.07")}
    value = sum(Fraction(y) * sides[row] for row, y in result["duals"].items())
    assert value == Fraction(result["objective"])
    assert f"# dual protein {result['duals']['protein']}\n" in Path("blend.sol").read_text()


def test_relax_and_the_sense_change_the_model(report):
    assert Fraction(report("solve", DEPOTS, "--relax")["objective"]) == Fraction("50.00045")
    assert report("solve", INSTANCES / "workshop.lp", "--minimize")["objective"] == "0"
    assert report("solve", DEPOTS, "--maximize")["objective"] == str(1600 + 50 * 10**7)


def test_a_solution_file_serves_check_start_and_debugging(report):
    report("solve", DEPOTS, "--solution", "a.sol")
    assert report("check", DEPOTS, "a.sol")["verdict"] == "optimal"
    assert report("solve", DEPOTS, "--start", "a.sol", "--debug-solution", "a.sol")["code"] == 0


def test_a_limit_exits_with_3(report):
    result = report("solve", DEPOTS, "--time-limit", 0)
    assert (result["code"], result["status"]) == (3, "time_limit")


def test_a_long_fraction_is_shortened_on_screen_only(command, report):
    Path("m.lp").write_text(f"Minimize\n x\nSubject To\n {'7' * 5000} x >= 1\nEnd")
    assert "(5000 digits)" in command("solve", "m.lp")[1]
    assert report("solve", "m.lp")["objective"] == "1/" + "7" * 5000


def test_convert_keeps_the_answer(command, report):
    assert command("convert", BLEND, "m.mps.gz") == (0, "", "")
    assert report("solve", "m.mps.gz")["objective"] == "53600/227"


@pytest.mark.parametrize(
    ("text", "flags", "verdict", "code"),
    [
        ("open_south 1\nship_south 5", [], "optimal", 0),
        ("open_south 1\nship_south 4.9999999", [], "optimal_after_repair", 0),
        ("open_north 1\nship_north 5", ["--feasibility-only"], "feasible", 0),
        ("open_south 1\nship_south 5", ["--time-limit", 0], "feasible", 3),
        ("open_north 1\nship_north 5", [], "suboptimal", 1),
        ("ship_north 5", [], "infeasible", 1),
        ("=infeas=", [], "claim_refuted", 1),
        ("=infeas=", ["--time-limit", 0], "undecided", 3),
    ],
)
def test_each_verdict_has_its_exit_code(command, report, text, flags, verdict, code):
    Path("a.sol").write_text(text)
    result = report("check", DEPOTS, "a.sol", *flags)
    assert (result["verdict"], result["code"]) == (verdict, code)
    assert command("check", DEPOTS, "a.sol", *flags)[1].startswith(f"verdict: {verdict}\n")


def test_a_true_claim_exits_with_0(report):
    Path("a.sol").write_text("=infeas=")
    result = report("check", INSTANCES / "near-miss.lp", "a.sol")
    assert (result["verdict"], result["code"]) == ("claim_confirmed", 0)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve missing.mps", "missing.mps: cannot read"),
        ("solve bad.lp", "bad.lp:2: quadratic"),
        ("solve", "MODEL"),
        ("resolve m.lp", "No such command"),
        ("solve m.lp --time-limit nan", "--time-limit"),
        ("solve m.lp --gap -1", "--gap"),
        ("solve m.lp --workers 0", "--workers"),
        ("solve m.lp --workers 50000", "past the limit of"),
        ("m.lp --quiet", "safemip solve m.lp --quiet"),
        ("--time-limit 5 absent.mps.gz", "safemip solve --time-limit 5 absent.mps.gz"),
        ("solve m.lp --threads 2", "Did you mean --workers?"),
        ("solve m.lp --mipgap=0.1", "Did you mean --gap?"),
        ("solve m.lp --maximize --minimize", "not both"),
        ("solve m.lp --solution ./m.lp", "also an input"),
        ("solve m.lp --solution a --certificate a", "another output"),
        ("solve m.lp --solution nowhere/a", "no folder"),
        ("convert m.lp m.txt", "must end in"),
        ("check m.lp bad.lp", "bad.lp"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(command, words, cause):
    Path("m.lp").write_text(DEPOTS.read_text())
    Path("bad.lp").write_text("Minimize\n x ^ 2\nEnd")
    code, output, errors = command(*words.split())
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors


def test_a_crash_is_not_taken_for_a_refutation(command, monkeypatch):
    monkeypatch.setattr("safemip.cli.solve_request.read_problem", None)
    code, _, errors = command("solve", DEPOTS)
    assert code == 2 and "a fault in safemip" in errors


def test_version_and_help(command):
    assert command("--version") == (0, f"safemip {safemip.__version__}\n", "")
    assert all(name in command("--help")[1] for name in ("solve", "verify", "check", "convert"))


def test_help_cuts_no_summary_short(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    summaries = command("--help")[1].partition("Commands:\n")[2].splitlines()
    assert len(summaries) == 8
    assert [line for line in summaries if line.endswith("...")] == []


def test_a_resumed_run_says_so_even_if_quiet(command):
    words = "solve", DEPOTS, "--checkpoint", "run.ckpt", "--quiet"
    assert command(*words)[2] == ""
    assert command(*words)[2].startswith("resumed from run.ckpt")


def test_a_process_whose_reader_has_gone_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "safemip", "solve", str(DEPOTS), "--quiet"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
