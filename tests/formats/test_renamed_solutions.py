"""Answers whose solver spells a name one way there, and another way in the model's file.

The model is always that of `LP`, whose columns a solver had in the order near, far, trucks.
"""

import json

import pytest

import safemip
from safemip.formats import Particulars, read_problem, read_solution
from safemip.model.errors import FileError

NAMES = ["send[San Remo]", "send[Oslo]", "trucks"]
LP = """\
Minimize
 {1} + 3 {2}
Subject To
 need: {0} + {1} >= 7
 load: {1} - 2 {2} <= 0
Bounds
 {0} <= 4
 {2} <= 9
Generals
 {2}
End
"""
MPS = """\
NAME
ROWS
 N cost
 G need
 L load
COLUMNS
 {0} need 1
 {1} cost 1 need 1
 {1} load 1
 {2} cost 3 load -2
RHS
 rhs need 7
BOUNDS
 UP bnd {0} 4
 UI bnd {2} 9
ENDATA
"""
VALUES = [4, 3, 2]
IN_GUROBIS_LP = [name.replace(" ", "_") for name in NAMES]
GUROBIS_DEFAULTS = ["C0(1)", "C1(2)", "I2(1)"]


def gurobi_sol(names, values=VALUES):
    lines = (f"{name} {value}\n" for name, value in zip(names, values, strict=False))
    return "# Objective value = 9\n" + "".join(lines)


def gurobi_json(names):
    entries = [{"VarName": n, "X": value} for n, value in zip(names, VALUES, strict=False)]
    return json.dumps({"SolutionInfo": {"Status": 2}, "Vars": entries})


def cplex_xml(names):
    entries = (
        f'<variable name="{name}" index="{j}" value="{VALUES[j]}"/>' for j, name in enumerate(names)
    )
    return f"<CPLEXSolution><variables>{''.join(entries)}</variables></CPLEXSolution>"


def docplex_json(names):
    entries = [{"index": str(j), "name": n, "value": str(VALUES[j])} for j, n in enumerate(names)]
    return json.dumps({"CPLEXSolution": {"header": {}, "variables": entries}})


@pytest.fixture
def point(tmp_path):
    def point(model, answer):
        (tmp_path / "model").write_text(model, encoding="utf-8")
        (tmp_path / "answer").write_text(answer, encoding="utf-8")
        particulars = Particulars(tmp_path / "model")
        problem = read_problem(tmp_path / "model", particulars=particulars)
        claim = read_solution(tmp_path / "answer", problem, particulars=particulars)
        return dict(zip(problem.col_names, claim.point, strict=True))

    return point


@pytest.mark.parametrize(
    ("layout", "names", "answer"),
    [
        (LP, IN_GUROBIS_LP, gurobi_sol(GUROBIS_DEFAULTS)),
        (LP, IN_GUROBIS_LP, gurobi_sol(["C0", "C1", "C2"])),
        (LP, IN_GUROBIS_LP, gurobi_json(NAMES)),
        (MPS, GUROBIS_DEFAULTS, gurobi_sol(GUROBIS_DEFAULTS)),
        (MPS, GUROBIS_DEFAULTS, gurobi_json(NAMES)),
        (LP, ["send(San_Remo)#0", "send(Oslo)#1", "trucks#2"], cplex_xml(NAMES)),
        (LP, ["größe", "b", "c"], cplex_xml(["größe".encode().decode("latin-1"), "b", "c"])),
        (LP, ["to_SanmRemo", "_east", "x3"], docplex_json(["to San-Remo", "east", None])),
        (LP, ["x1", "b", "c"], docplex_json(["größe", "b", "c"])),
        (MPS, ["x2", "a|b", "x0"], "Optimal - objective value 9\n0 x0 4 0\n1 x1 3 0\n2 x2 2 0\n"),
        (MPS, ["a+b", "b", "c"], "NAME m\n C a@2Bb 4\n C b 3\n C c 2\nENDATA\n"),
    ],
    ids=[
        *("gurobi lp sol", "gurobi lp sol, bare numbers", "gurobi lp json"),
        *("gurobi mps sol", "gurobi mps json", "cplex", "cplex latin-1"),
        *("docplex", "docplex stand-in", "cbc", "xpress"),
    ],
)
def test_each_value_reaches_its_own_column(point, layout, names, answer):
    assert point(layout.format(*names), answer) == dict(zip(names, VALUES, strict=True))


@pytest.mark.parametrize(
    ("model", "answer", "remedy"),
    [
        (MPS.format(*GUROBIS_DEFAULTS), gurobi_json(NAMES[1:]), "write the solution as .sol"),
        (LP.format(*IN_GUROBIS_LP), gurobi_sol(GUROBIS_DEFAULTS[:2]), "in MPS format"),
        (
            "Minimize\n a_1\nSubject To\n a_1 >= 4\n b_1 >= 3\nEnd\n",
            gurobi_sol(["C0(1)", "C1(1)"]),
            "write the model as .mps",
        ),
    ],
    ids=["zeros left out", "too few values", "two orders fit"],
)
def test_a_pairing_that_the_files_leave_open_is_not_guessed(point, model, answer, remedy):
    with pytest.raises(FileError, match=f"Gurobi has replaced every name.*{remedy}"):
        point(model, answer)


def test_the_column_that_cplex_writes_for_a_range_gets_its_value(point):
    model = LP.format("a", "b", "c").replace("Bounds", " span: a + c - Rgspan = 1\nBounds")
    assert point(model, cplex_xml("abc")) == {"a": 4, "b": 3, "c": 2, "Rgspan": 5}


def test_a_start_from_docplex_leaves_the_continuous_values_open(tmp_path):
    (tmp_path / "model").write_text(LP.format("a", "b", "c"))
    (tmp_path / "start").write_text(
        "<!-- Write level is WriteLevel.Auto -->\n<CPLEXSolution><variables>"
        '<variable name="c" index="2" value="2"/></variables></CPLEXSolution>'
    )
    assert safemip.check(tmp_path / "model", tmp_path / "start").verdict == "optimal_after_repair"
