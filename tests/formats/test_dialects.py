"""Where a solver reads a model's file otherwise than we do, its answer says so."""

import json
from dataclasses import replace

import highspy
import pytest

import safemip
from safemip.cli.main import run
from safemip.formats import Particulars, dialects, read_problem
from tests.formats.samples import LP, MPS
from tests.requirements import SHARED

SOLVERS = ["Gurobi", "CPLEX", "Xpress", "HiGHS", "SCIP", "CBC", "GLPK"]
BOUND = " UP bnd       x         7"


def mps(old, new):
    return MPS.replace("1D2", "100").replace("9/10", "0.9").replace(old, new)


def lp(old, new):
    return LP.replace("1D2", "100").replace("9/10", "0.9").replace(old, new)


# A construct, a file with it, its line there, and one solver that reads it otherwise.
CASES = [
    ("SPELLED_OUT_LIMIT", mps("x         7", f"x {10**25}"), 17, "HiGHS"),
    ("SPELLED_OUT_LIMIT", lp("x <= 7", f"x <= {10**25}"), 9, "Gurobi"),
    ("LARGE_LIMIT", mps("x         7", "x 1e25"), 17, "CBC"),
    ("HUGE_LIMIT", lp("x <= 7", "x <= 1e30"), 9, "GLPK"),
    ("FRACTION", mps("0.9", "9/10"), 13, "Gurobi"),
    ("FRACTION", lp("0.9", "9/10"), 7, "SCIP"),
    ("FORTRAN_EXPONENT", mps("100", "1D2"), 15, "CPLEX"),
    ("USER_CUT", mps(" E  link", "USERCUTS\n E  link"), 7, "Gurobi"),
    ("USER_CUT", lp("Bounds", "User Cuts\n cut: x <= 3\nBounds"), 9, "SCIP"),
    ("SENSE_SECTION", mps("ROWS", "OBJSENSE\n    MAX\nROWS"), 2, "CBC"),
    ("SENSE_ON_ONE_LINE", mps("ROWS", "OBJSENSE MAX\nROWS"), 2, "CPLEX"),
    ("LONG_SENSE_ON_ONE_LINE", mps("ROWS", "OBJSENSE MAXIMIZE\nROWS"), 2, "HiGHS"),
    ("SHORT_SENSE_HEADING", mps("ROWS", "OBJSENS\n    MAX\nROWS"), 2, "Xpress"),
    ("SENSE_COMMENT", mps("NAME", "*SENSE:Maximize\nNAME"), 1, "GLPK"),
    ("OBJECTIVE_NAME", mps("ROWS", "OBJNAME cost\nROWS\n N first"), 2, "Gurobi"),
    ("OBJECTIVE_SIDE", mps("BOUNDS", " rhs cost 4\nBOUNDS"), 16, "GLPK"),
    ("FURTHER_SET", mps("BOUNDS", " other link 4\nBOUNDS"), 16, "HiGHS"),
    ("UNNAMED_SET", mps(BOUND, " UP x 7"), 17, "Xpress"),
    ("INTEGER_WITHOUT_UPPER", mps(BOUND, " LO bnd x 1"), 17, "GLPK"),
    ("NEGATIVE_UPPER", mps(BOUND, " UP bnd y -1"), 17, "SCIP"),
    ("NEGATIVE_INTEGER_UPPER", mps(BOUND, " UI bnd y -1"), 17, "CBC"),
    ("SECOND_BOUND", mps(BOUND, " FR bnd y\n UP bnd y 3"), 18, "Gurobi"),
    ("SECOND_BOUND_BINARY", mps(BOUND, " UP bnd y 3\n BV bnd y"), 18, "HiGHS"),
    ("BOUND_BESIDE_BINARY", mps(BOUND, " BV bnd y\n UP bnd y 3"), 18, "SCIP"),
    ("COLUMN_ONLY_IN_BOUNDS", mps(BOUND, " LO bnd z 2"), 17, "Gurobi"),
    ("SEMI_WITHOUT_LOWER", mps(BOUND, " SC bnd y 3"), 17, "CPLEX"),
    ("SEMI_FROM_ZERO", mps(BOUND, " LO bnd y 0\n SC bnd y 3"), 18, "SCIP"),
    ("SEMI_BELOW_ZERO", mps(BOUND, " MI bnd y\n SC bnd y 3"), 18, "CPLEX"),
    ("SEMI_CUT_AT_ZERO", mps(BOUND, " SC bnd y -3"), 17, "SCIP"),
    ("SEMI_AFTER_UPPER", mps(BOUND, " UP bnd y 3\n SC bnd y 3"), 18, "HiGHS"),
    ("SEMI_INTEGER", mps(" UP", " SC"), 17, "HiGHS"),
    ("INTEGER_AFTER_SEMI", mps(BOUND, " SC bnd y 3\n LI bnd y 2"), 18, "Gurobi"),
    ("INTEGER_BOUND_AFTER_SEMI", mps(BOUND, " SC bnd y 3\n LI bnd y 2"), 18, "HiGHS"),
    ("SOS_MEMBER", mps("ENDATA", "SOS\n S1 s\n  x 1\n  s y 2\nENDATA"), 21, "SCIP"),
    ("SEMI_BELOW_ZERO", lp("End", "Bounds\n y free\nSemi\n y\nEnd"), 15, "CPLEX"),
    ("NEGATIVE_SEMI", lp("x <= 7", "-2 <= y <= -1\nSemi\n y"), 11, "SCIP"),
    ("INTEGER_AFTER_SEMI", lp("Generals", "Semi\n x\nGenerals"), 13, "Gurobi"),
    ("BINARY_AFTER_SEMI", lp("Generals", "Semi\n x\nBinaries"), 13, "CPLEX"),
    (
        "LAZY_INDICATOR",
        lp("Bounds\n x <= 7", "Lazy Constraints\n x = 1 -> y <= 1\nBin\n x"),
        9,
        "CPLEX",
    ),
    ("NARROW_PIECE", lp("End", "Gencons\n y = PWL ( x ) : (0, 0) (1e-7, 1)\nEnd"), 13, "Gurobi"),
    ("BRITISH_SENSE", lp("Minimize", "Maximise"), 2, "SCIP"),
    ("ROW_CONSTANT", lp("x >= 2", "x - 1 >= 2"), 6, "HiGHS"),
    ("OBJECTIVE_CONSTANT", lp("0.1 x", "4 + 0.1 x"), 3, "CBC"),
    ("RANGE", lp("x >= 2", "2 <= x <= 5"), 6, "CBC"),
    ("JOINED_WORDS", lp("3 x", "3x"), 5, "Gurobi"),
    ("JOINED_EXPONENT", lp("3 x", "3e1x"), 5, "CPLEX"),
    ("JOINED_D", lp("3 x", "3d1"), 5, "Xpress"),
    ("FREE_AFTER_UPPER", lp("x <= 7", "x <= 7\n x free"), 10, "Gurobi"),
    ("WIDE_BINARY", lp("Generals", "Binaries"), 9, "HiGHS"),
    ("BINARY_WITHOUT_UPPER", lp("x <= 7\nGenerals", "x <= inf\nBinaries"), 9, "GLPK"),
    ("BOUND_AFTER_BINARIES", lp("Bounds", "Binaries\n x\nBounds"), 11, "CPLEX"),
    ("INTEGERS_HEADING", lp("Generals\n x", "Integers\n y"), 11, "CPLEX"),
]


@pytest.fixture
def particulars(tmp_path):
    def particulars(text):
        (tmp_path / "model").write_text(text)
        found = Particulars(tmp_path / "model")
        read_problem(tmp_path / "model", particulars=found)
        return found

    return particulars


@pytest.mark.parametrize(("name", "text", "line", "solver"), CASES, ids=[c[0] for c in CASES])
def test_a_construct_is_named_with_its_line(particulars, name, text, line, solver):
    construct, found = getattr(dialects, name), particulars(text)
    assert [place[0] for place in found.places[construct]] == [line]
    opening = f"On line {line} of model, {solver} {construct.theirs.partition('{')[0]}"
    assert [s for s in found.dialect(solver, maximize=True) if s.startswith(opening)] != []


def test_every_construct_has_a_case():
    constructs = {n for n, c in vars(dialects).items() if isinstance(c, dialects.Construct)}
    assert constructs == {case[0] for case in CASES}


@pytest.mark.parametrize("text", [mps("", ""), lp("", "")], ids=["mps", "lp"])
def test_a_plain_file_has_no_dialect(particulars, text):
    assert particulars(text).places == {}


@pytest.mark.parametrize("file", ["m.mps", "m.lp"])
def test_what_we_write_of_a_plain_model_has_none_either(read, tmp_path, particulars, file):
    problem = read(lp("x >= 2", "2 <= x - 1 <= 5").replace("x <= 7", "x >= 1\n -inf <= y <= -1"))
    safemip.Model.from_problem(problem).write(tmp_path / file)
    assert particulars((tmp_path / file).read_text()).places == {}
    safemip.Model.from_problem(replace(problem, maximize=True)).write(tmp_path / file)
    found = particulars((tmp_path / file).read_text())
    assert [s for s in SOLVERS if found.dialect(s, True)] == (["CBC"] if file == "m.mps" else [])


@pytest.fixture
def misread(tmp_path):
    """A model whose optimum is 12, and HiGHS's own answer to it."""
    model, answer = tmp_path / "stock.lp", tmp_path / "highs.sol"
    model.write_text("Maximize\n 2 sell\nSubject To\n\n stock: sell + 14 <= 20\nEnd\n")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(model))
    highs.run()
    highs.writeSolution(str(answer), 0)
    return str(model), str(answer)


def test_the_report_names_the_line_ahead_of_its_verdict(misread, capsys):
    report = safemip.check(*misread)
    (sentence,) = report.dialect
    assert sentence.startswith("On line 5 of stock.lp, HiGHS ignores the number '14'")
    assert str(report).index(sentence) < str(report).index("verdict: infeasible")
    assert run(["check", *misread]) == 1
    assert capsys.readouterr().out.splitlines() == str(report).splitlines()
    run(["check", *misread, "--json"])
    assert json.loads(capsys.readouterr().out)["dialect"] == [sentence]


@pytest.mark.parametrize("text", ["objective value: 40\nsell 20\n", "sell 20\n"])
def test_no_other_solver_is_excused(misread, tmp_path, text):
    (tmp_path / "other.sol").write_text(text)
    report = safemip.check(misread[0], tmp_path / "other.sol")
    assert (report.dialect, report.explanation[0]) == ([], "verdict: infeasible")


def test_a_number_taken_for_a_variable_explains_the_unknown_name(misread, tmp_path):
    (tmp_path / "gurobi.sol").write_text("# Objective value = 40\nsell 20\n14 0\n")
    with pytest.raises(safemip.FileError, match=r"no variable '14'.* On line 5 of stock.lp"):
        safemip.check(misread[0], tmp_path / "gurobi.sol")


def test_an_overridden_sense_is_no_dialect(particulars):
    found = particulars(mps("ROWS", "OBJSENSE\n    MAX\nROWS"))
    assert (len(found.dialect("CBC", True)), found.dialect("CBC", False)) == (1, [])


@pytest.mark.skipif(not SHARED.exists(), reason="needs the public models")
def test_the_answers_of_real_solvers_are_explained():
    folder = SHARED / "files" / "dialects"
    models = [*folder.glob("*.lp"), *folder.glob("*.mps")]
    assert len(models) >= 8
    for model in models:
        assert len(safemip.check(model, model.with_suffix(".sol")).dialect) == 1, model
