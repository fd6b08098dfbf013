from dataclasses import replace

import pytest
from flint import fmpq

from safemip.formats import read_problem, read_solution, write_problem, write_solution
from safemip.model.errors import FileError
from safemip.model.outcome import Outcome, Status
from tests.formats.solution_samples import MODEL, POINTS, WITH_OBJECTIVE


@pytest.fixture
def problem(read):
    return read(MODEL)


@pytest.fixture
def claim_of(tmp_path, problem):
    def claim_of(text, encoding="utf-8", problem=problem):
        (tmp_path / "answer").write_bytes(text.encode(encoding))
        return read_solution(tmp_path / "answer", problem)

    return claim_of


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("layout", POINTS)
def test_each_layout_is_recognised_by_its_content(claim_of, layout, encoding):
    claim = claim_of(POINTS[layout], encoding)
    assert (claim.point, claim.assertion) == ([3, fmpq(1, 4), 0], None)
    assert claim.objective == (fmpq(13, 4) if layout in WITH_OBJECTIVE else None)


@pytest.mark.parametrize("layout", POINTS)
def test_text_from_a_word_processor_reads_the_same(claim_of, layout):
    typeset = POINTS[layout].replace(" - ", " \N{EN DASH} ").replace(" ", "\N{NO-BREAK SPACE}")
    assert claim_of(typeset) == claim_of(POINTS[layout])


@pytest.mark.parametrize("layout", POINTS)
def test_text_from_a_colour_terminal_reads_the_same(claim_of, layout):
    coloured = "".join(f"\x1b[1;32m{line}\x1b[0m\n" for line in POINTS[layout].splitlines())
    assert claim_of(coloured) == claim_of(POINTS[layout])


@pytest.mark.parametrize(
    ("text", "assertion"),
    [
        ("=infeas=\n", "infeasible"),
        ("solution status: infeasible\nno solution available\n", "infeasible"),
        ("solution status: unbounded\nobjective value: -infinity\nx +infinity\n", "unbounded"),
        ("Integer infeasible - objective value 0\n 0 x 0.5 0\n", "infeasible"),
        ("Model status\nPrimal infeasible or unbounded\n", "infeasible or unbounded"),
        ('{"SolutionInfo": {"Status": 3}}', "infeasible"),
        ('<CPLEXSolution><header solutionStatusValue="118"/></CPLEXSolution>', "unbounded"),
        ("s mip 1 3 n 0\nj 1 0\nj 2 0\nj 3 0\ne o f\n", "infeasible"),
        ("s bas 1 3 f n 0\nj 1 l 0 0\nj 2 l 0 0\nj 3 l 0 0\ne o f\n", "unbounded"),
    ],
)
def test_claims_without_an_optimum(claim_of, text, assertion):
    assert claim_of(text).assertion == assertion


@pytest.mark.parametrize(
    "text", ["objective value: 0\n", "=obj= 0\n", "Optimal - objective value 0"]
)
def test_an_objective_alone_is_the_zero_point(claim_of, text):
    assert claim_of(text).point == [0, 0, 0]


def test_the_slacks_that_scip_adds_for_indicators(claim_of, read):
    problem = read("Minimize\n x + b\nSubject To\n shut: b = 0 -> x <= 4\nBinaries\n b\nEnd")
    text = "objective value: 6\nx 5 (obj:1)\nb 1 (obj:1)\nindslack_shut 100000 (obj:0)\n"
    assert claim_of(text, problem=problem).point == [5, 1]
    with pytest.raises(FileError, match="indslack_shut"):
        claim_of(text, problem=read("Minimize\n x + b\nBinaries\n b\nEnd"))


def test_variables_that_gurobi_adds_or_drops(claim_of, read):
    assert claim_of("x 3\nMPS_Rgcap 1\n").point == [3, 0, 0]
    problem = read("Minimize\n x + 7 Constant\nBounds\n Constant = 1\nEnd")
    assert claim_of("x 3\n", problem=problem).point == [3, 1]


@pytest.mark.parametrize(
    "text",
    [
        "s mip 1 4 o 10\ni 1 3\nj 1 3\nj 2 0\nj 3 0\nj 4 1\ne o f\n",
        "x 3\nConstant_2 1\n",
    ],
)
def test_the_column_that_we_write_for_a_constant_is_skipped(claim_of, problem, tmp_path, text):
    problem = replace(problem, offset=fmpq(7), col_names=["x", "Constant", "z"])
    write_problem(problem, tmp_path / "model.lp")
    assert " Constant_2 = 1" in (tmp_path / "model.lp").read_text()
    assert claim_of(text, problem=read_problem(tmp_path / "model.lp")).point == [3, 0, 0]


def test_a_further_column_that_is_no_such_constant_is_refused(claim_of, problem):
    text = "s mip 1 4 o 10\ni 1 3\nj 1 3\nj 2 0\nj 3 0\nj 4 2\ne o f\n"
    with pytest.raises(FileError, match="for 4 columns"):
        claim_of(text, problem=replace(problem, offset=fmpq(7)))


def test_a_solvers_last_value_without_a_line_end_may_be_cut_off(tmp_path, problem, notes):
    (tmp_path / "answer").write_text(POINTS["miplib"].removesuffix("5\n"))
    read_solution(tmp_path / "answer", problem, notes.append)
    assert ["may be truncated" in note for note in notes] == [True]


def test_a_start_of_integers_leaves_the_rest_open(claim_of):
    assert claim_of("# MIP start\nx 3\n").integers_only
    assert not claim_of("# MIP start\nx 3\nz 1\n").integers_only
    assert not claim_of("x 3\n").integers_only


@pytest.mark.parametrize("text", ["x[1,2] 3\na b 1\n", '"x[1,2]",3\na b,1\n', "x0 3\na_b 1\n"])
def test_names_with_commas_and_blanks_and_their_stand_ins(claim_of, problem, text):
    renamed = replace(problem, col_names=["x[1,2]", "a b", "z"])
    assert claim_of(text, problem=renamed).point == [3, 1, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x 3\ny_with_a_long_nome 1\n", ":2: .*nearest name is 'y_with_a_long_name'"),
        ("w 3\nx 1\n", ":1: the model has no variable 'w'"),
        ("x 3\nz 1\nx 3\n", "twice, on lines 1 and 3"),
        ('{"x": 1, "x": 2}', "twice"),
        ("x three\n", ":1: expected a number"),
        ("x 3\nz\n", ":2: expected a name and a value"),
        ("x,3,5\n", ":1: expected a name and a value"),
        ("x\t1,234\n", "decimals or thousands"),
        ("x 1e999999999\n", "limit"),
        (" \n", "empty"),
        ('```json\n{"x": 1}\n```\n', ":1: JSON has no comments and no code fences"),
        ('// the answer\n{"x": 1}\n', ":1: JSON has no comments"),
        pytest.param("// " * 600 + "\n", "found no names", id="a row of comment marks"),
        ("x 3\ny_with", ":2: .*may be truncated"),
        ("no solution available\n", "no point"),
        ("s mip 1 3 u 0\nj 1 0\nj 2 0\nj 3 0\n", "no point"),
        ("s mip 1 2 o 0\nj 1 0\nj 2 0\n", "for 2 columns"),
        ("# safemip solution 2\n", "newer safemip"),
        ("<!DOCTYPE a [<!ENTITY b 'c'>]><CPLEXSolution/>", "DOCTYPE"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(claim_of, text, cause):
    with pytest.raises(FileError, match=cause):
        claim_of(text)


@pytest.mark.parametrize("layout", ["cplex", "gurobi json", "highs", "safemip 1", "xpress"])
def test_a_truncated_file_is_refused(claim_of, layout):
    with pytest.raises(FileError, match="truncated"):
        claim_of(POINTS[layout].partition("y_with")[0].rstrip('"'))


@pytest.mark.parametrize("name", ["a.sol", "a.json", "a.sol.gz"])
def test_our_own_files_keep_every_digit_and_name(tmp_path, problem, name):
    problem = replace(problem, col_names=["# end", 'a "b"\n', "status"])
    point = [fmpq(1, 3) ** 10_000, fmpq(-1, 8), fmpq(10**30)]
    write_solution(problem, Outcome(Status.OPTIMAL, point, fmpq(1, 3)), tmp_path / name)
    claim = read_solution(tmp_path / name, problem)
    assert (claim.point, claim.objective) == (point, fmpq(1, 3))
