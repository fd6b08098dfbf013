from dataclasses import replace

import pytest
from flint import fmpq

from safemip.formats import read_solution, write_solution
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


def test_variables_that_gurobi_adds_or_drops(claim_of, read):
    assert claim_of("x 3\nMPS_Rgcap 1\n").point == [3, 0, 0]
    problem = read("Minimize\n x + 7 Constant\nBounds\n Constant = 1\nEnd")
    assert claim_of("x 3\n", problem=problem).point == [3, 1]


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
        ("", "no point"),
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
