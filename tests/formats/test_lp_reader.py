import pytest
from flint import fmpq

from safemip.model.errors import FileError
from tests.formats.samples import LP, MPS, content


def model(rows="", rest="", objective="x + y"):
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def test_it_agrees_with_the_same_model_in_mps(read, notes):
    assert content(read(LP)) == content(read(MPS))
    assert not notes


@pytest.mark.parametrize(
    ("row", "terms", "sides"),
    [
        ("x + 2 x - y + y <= 4", {0: 3}, (None, 4)),
        ("c:3x-2.5e1y>=-1", {0: 3, 1: -25}, (-1, None)),
        ("c : - - x + 2 * y =< 1", {0: 1, 1: 2}, (None, 1)),
        ("c:\n+1 x\n+2 y\n= 3", {0: 1, 1: 2}, (3, 3)),
        ("-5 <= x + 1 <= 8", {0: 1}, (-6, 7)),
        ("8 >= x >= 2", {0: 1}, (2, 8)),
        ("2 < x", {0: 1}, (2, None)),
        ("1-a: x >= -inf", {0: 1}, (None, None)),
        ("c: x <= 1e30", {0: 1}, (None, None)),
        ("c: 1e30 x <= 1 \\ a remark >= 2", {0: 10**30}, (None, 1)),
        ("empty: >= 1", {}, (1, None)),
        ("empty: 0 >= -1", {}, (-1, None)),
    ],
)
def test_forms_of_a_row(read, row, terms, sides):
    problem = read(model(row))
    assert (content(problem)["rows"], problem.lhs[0], problem.rhs[0]) == ([terms], *sides)


@pytest.mark.parametrize(
    ("rest", "lower", "upper"),
    [
        ("Bounds\n x free", None, None),
        ("Bounds\n -inf <= x <= +Infinity", None, None),
        ("Bounds\n x = 1/3", fmpq(1, 3), fmpq(1, 3)),
        ("Bounds\n -2 <= x\n -3 <= y", -2, None),
        ("Bounds\n 1 <= y <= 4\n 1 <= x <= 4", 1, 4),
        ("Bounds\n 5 >= x", 0, 5),
        ("General x", 0, None),
        ("Binaries\n x", 0, 1),
        ("Bounds\n x = 1\nBinaries\n x", 1, 1),
        ("Bounds\n x <= 9\nBIN\n x", 0, 1),
        ("semi\nsos", 0, None),
    ],
)
def test_bounds(read, rest, lower, upper):
    problem = read(model(rest=rest))
    assert (problem.lower[0], problem.upper[0]) == (lower, upper)


def test_a_negative_upper_bound_leaves_the_lower_one_with_a_warning(read, notes):
    assert read(model(rest="Bounds\n x <= -1")).lower[0] == 0
    assert "stays 0" in notes[0]


def test_the_objective_may_have_a_constant_or_nothing(read):
    assert read(model(objective="3 + x - 0.5")).offset == fmpq(5, 2)
    assert read(model("x >= 1", objective="obj:")).cost == [0]


def test_names_as_modelling_tools_make_them(read):
    names = ["x[1,-2]", "flow(a_b)", "e1", "~r_1", "y#3", "größe"]
    assert read(model(objective=" + ".join(names))).col_names == names


def test_variables_and_rows_may_be_named_like_keywords(read):
    rows = "bounds: bin + end >= 1\n end + bin <= 4"
    problem = read(model(rows, "Bounds\n end <= 3\nGenerals\n bin\n end", objective="bin +\nend"))
    assert (problem.row_names, problem.upper) == (["bounds", "c2"], [None, 3])
    assert problem.integer == [True, True]


@pytest.mark.parametrize(
    ("objective", "costs", "note"),
    [
        ("5d2_b + 3 d2_b", {"d2_b": 8}, None),
        ("5D7x - 1.5d30[4]", {"D7x": 5, "d30[4]": fmpq(-3, 2)}, None),
        ("3d+2y", {"d": 3, "y": 2}, None),
        ("3d2 + y", {"d2": 3, "y": 1}, "3 times the variable d2"),
        ("3d2 y", {"y": 300}, None),
        ("3d+2 y", {"y": 300}, "most solvers read 3 times the variable d"),
        ("5e2_b", {"_b": 500}, None),
        ("5e2_b + e2_b", {"_b": 500, "e2_b": 1}, "does not mention 'e2_b'"),
    ],
)
def test_a_coefficient_joined_to_a_name(read, notes, objective, costs, note):
    problem = read(model(objective=objective))
    assert dict(zip(problem.col_names, problem.cost, strict=True)) == costs
    assert [note in text for text in notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("row", "names"),
    [
        ("x/4", ["x/4"]),
        ("x/y", ["x/y"]),
        ("3(x - y)", ["(x", "y)"]),
        ("3(x-y)", ["(x", "y)"]),
        ("abs(x)", ["abs(x)"]),
        ("|x|", ["|x|"]),
        ("x\N{MINUS SIGN}y", ["x\N{MINUS SIGN}y"]),
        ("km/h + flow(a,b) + x(1) + x[2,-1] + max(load)", []),
    ],
)
def test_a_name_that_looks_like_arithmetic_warns(read, notes, row, names):
    problem = read(model(f"c: {row} <= 1"))
    assert set(names) <= set(problem.col_names)
    assert len(notes) == len(names)
    for name, note in zip(names, notes, strict=True):
        assert f":4: {name!r} looks like arithmetic" in note


@pytest.mark.parametrize("name", ["load_==_2", "load<=cap", "t=3", "a>b"])
def test_a_rows_name_may_hold_a_comparison(read, name):
    problem = read(model(f"{name}: x + 2 y >= 3"))
    assert (problem.row_names, problem.row_coefs, problem.lhs) == ([name], [[1, 2]], [3])


@pytest.mark.parametrize(
    ("heading", "name"), [("Problem\n    mill", "mill"), ("PROB mill", "mill"), ("Problem", "")]
)
def test_qsopts_heading_names_the_model(read, heading, name):
    assert content(read(f"{heading}\n{model()}")) == content(read(model())) | {"name": name}


def test_row_names_are_made_distinct(read):
    assert read(model("x >= 1\n c1: y >= 1\n c1: y <= 3")).row_names == ["c1_2", "c1", "c1_3"]


def test_lazy_constraints_count_and_user_cuts_do_not(read):
    problem = read(model("a: x >= 1", "Lazy Constraints\n b: y >= 1\nUser Cuts\n c: y <= 9"))
    assert problem.row_names == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (model(objective="x + [ x ^ 2 ] / 2"), 2, "quadratic"),
        (model("c: x * y <= 1"), 4, "quadratic"),
        (model(rest="Scenario s\n c: = 1"), 5, "scenarios"),
        ("Minimize multi-objectives\n a: x\nEnd", 1, "multiple objectives"),
        (model("c: x >= y"), 4, "variables belong on the left"),
        (model("c: x >= 2 + y\n - x <= 3"), 4, "belong on the left"),
        (model("c: 3d+2 y >= 2", objective="d"), 4, "a number, or holds the variable 'd'"),
        (model("c: x y >= 2"), 4, "found 'y'"),
        (model("c: 1,5 x >= 2"), 4, "decimal point"),
        (model("c: 1 <= x >= 2"), 4, "range"),
        (model("c: 1e999999999 x >= 2"), 4, "limit"),
        (model("c: x + y\n d: x >= 1"), 5, "expected <="),
        (model().replace("End\n", ""), 5, "truncated"),
        (model() + "Bounds\n", 7, "after End"),
    ],
)
def test_a_bad_file_is_refused_with_line_and_cause(read, text, line, cause):
    with pytest.raises(FileError, match=cause) as refusal:
        read(text)
    assert refusal.value.line == line


def test_a_file_cut_off_anywhere_is_called_truncated(read):
    for end in range(LP.index("Minimize") + 1, len(LP.rstrip())):
        with pytest.raises(FileError, match="truncated"):
            read(LP[:end], "model.lp")
