"""Logical conditions in both formats: each spelling, each doubt and each refusal."""

from itertools import product

import pytest
from flint import fmpq

from safemip.formats import read_solution, write_problem
from safemip.model.errors import FileError
from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Row, Semi, Sos
from tests.formats.samples import LOGIC_LP, LOGIC_MPS

X, Y, Z, B, C = range(5)


def lp(rows="", rest=""):
    """`rows` is on line 4, and `rest` starts on line 7."""
    return f"Minimize\n x + y + z + b + c\nSubject To\n {rows}\nBinaries\n b c\n{rest}\nEnd\n"


def mps(rest="", bounds="", ranges="", z="z"):
    """`bounds` starts on line 16, and `rest` on line 19 if that is one line."""
    lines = "".join(f" {b[:2]} bnd x {b[3:]}\n" for b in bounds.split(", ") if b) or "\n"
    return (
        f"NAME\nROWS\n N obj\n L r\nCOLUMNS\n x r 2\n y r 0\n {z} obj 1\n b obj 1\n c obj 1\n"
        f"RHS\n rhs r 5\nRANGES\n{ranges}\nBOUNDS\n{lines} BV bnd b\n BV bnd c\n{rest}\nENDATA\n"
    )


def path(*numbers):
    return list(zip(map(fmpq, numbers[::2]), map(fmpq, numbers[1::2]), strict=True))


@pytest.mark.parametrize("text", [LOGIC_LP, LOGIC_MPS], ids=["lp", "mps"])
def test_every_kind_is_read(read, notes, text):
    problem = read(text)
    assert problem.logic == (
        Indicator("night", B, 0, Row([X, Y], [1, fmpq(-1, 2)], 1, None)),
        Semi(X, 2, 7),
        Sos("near", 2, [X, Y, Z], [-1, fmpq(5, 2), 3]),
        Extremum("top", "max", Z, [X, Y], -4),
        Piecewise("curve", X, Y, path(0, 1, 2, -3, 3, 5, 4, 6)),
    )
    assert problem.row_names == ["cap", "either_1", "either_2"]
    assert (problem.lower[X], problem.upper[X], notes) == (0, 7, [])


def test_fixed_format_may_have_blanks_in_its_names(read):
    problem = read(LOGIC_MPS.replace("    x  ", "    x x").replace("    x\n", "    x x\n"))
    assert (problem.col_names[X], problem.logic) == ("x x", read(LOGIC_MPS).logic)


@pytest.mark.parametrize(
    ("text", "value", "sides"),
    [
        (lp("r: b=1->2x+0y<=5"), 1, (None, 5)),
        (lp("c: z = 1\n r: b = 1\n -> 2 x = 5"), 1, (5, 5)),
        (lp("r: b = 0.0 ->\n 1 <= 2 x - 1 <= 4"), 0, (2, 5)),
        (lp("Lazy Constraints\n r: b = 1 -> 2 x >= -inf"), 1, (None, None)),
        (mps("INDICATORS\n IF r b"), 1, (None, 5)),
        (mps("INDICATORS\n IF r b 0", ranges=" rng r 3"), 0, (2, 5)),
    ],
)
def test_the_spellings_of_an_indicator(read, text, value, sides):
    problem = read(text)
    assert problem.logic == (Indicator("r", B, value, Row([X], [2], *sides)),)
    assert "r" not in problem.row_names


@pytest.mark.parametrize("arrow", ["<-", "<->"])
@pytest.mark.parametrize("row", ["0.4 x - 0.6 y <= 0.4", "0.4 x - 0.6 y >= -0.3", "0 x >= 0"])
def test_a_converse_over_integers_is_exact(read, arrow, row):
    problem, plain = (read(lp(r, "Generals\n x y")) for r in (f"b = 1 {arrow} {row}", row))
    for x, y, b in product(range(5), range(5), range(2)):
        point = list(map(fmpq, (x, y, 0, b, 0)))
        holds = plain.is_feasible(point)
        assert problem.is_feasible(point) == (holds == b if arrow == "<->" else holds <= b)


@pytest.mark.parametrize(("word", "arrow"), [("OI", "<-"), ("FF", "<->")])
def test_mps_has_converses_too(read, word, arrow):
    problem = read(mps(f"INDICATORS\n {word} r b 0", "UI 9"))
    assert problem.logic == read(lp(f"r: b = 0 {arrow} 2 x <= 5", "Generals\n x")).logic


@pytest.mark.parametrize(
    "text",
    [
        lp(rest="SOS\n s: S2 :: z : 3 x : 1\n y:+2"),
        lp(rest="sos\n\ns: s2::\n  x:1,\n  y:2,\n  z:3"),
        lp(rest="SOS\n s:S2:: x y z"),
        mps("SOS\n S2 s\n  z 3\n  x 1\n  y 2"),
        mps("SOS\n S2 SOS s 7\n  s x 1\n  s y 2\n  s z 3"),
        mps("SETS\n S2 s 7\n  x:1\n  y:2\n  s z:3"),
        mps("SOS\n S2 s\n  x\n  y\n  z"),
        mps("SOS\n S2 s\n  x 1\n  y 2\n  s1 3", z="s1"),
        mps("SOS\n S2 s\n  x\n  y\n  rhs", z="rhs"),
    ],
)
def test_the_spellings_of_a_set(read, notes, text):
    assert (read(text).logic, notes) == ((Sos("s", 2, [X, Y, Z], [1, 2, 3]),), [])


@pytest.mark.parametrize(
    "text",
    [
        lp(rest="SOS\n S1:: S2:: x:1 y:2 x: S1:: z:1"),
        mps("SOS\n S1 SOS\n S2\n  x 1\n  y 2\n S1 x\n  z 1"),
    ],
)
def test_a_set_may_lack_a_name_or_members(read, text):
    found = [(each.name, each.type, each.cols) for each in read(text).logic]
    assert found == [("set1", 1, []), ("set2", 2, [X, Y]), ("x", 1, [Z])]


@pytest.mark.parametrize(
    ("text", "limits", "is_integer", "note"),
    [
        (mps(bounds="SC 9, LO 2"), (2, 9), False, None),
        (mps(bounds="LO 2, SC 1e30"), (2, None), False, None),
        (mps(bounds="LO 2, SI 9"), (2, 9), True, None),
        (mps(bounds="SC 9, LI 2"), (2, 9), True, None),
        (mps(bounds="LO -5, SC -2"), (-5, -2), False, None),
        (mps(bounds="LO 0, SC 9"), (0, 9), False, None),
        (mps(bounds="SC 9"), (0, 9), False, "CPLEX and SCIP take 1"),
        (mps(bounds="LO 2, SC 0"), (2, 0), False, "1e30 for no bound"),
        (mps(bounds="SC -2"), (None, -2), False, "minus infinity"),
        (mps(bounds="LO 2, UP 7, SC 9"), (2, 9), False, "replaces"),
        (lp(rest="Semis\n x\nBounds\n x >= 2"), (2, None), False, None),
        (lp(rest="Bounds\n 5 <= x <= 3\nsemi continuous\n x x"), (5, 3), False, None),
        (lp(rest="Bounds\n x = 4\nsemicontinuous\n x\nGenerals\n x"), (4, 4), True, None),
        (lp(rest="Bounds\n x = 4\nSemi-Integer\n x"), (4, 4), True, None),
    ],
)
def test_the_range_of_a_semi_continuous_column(read, notes, text, limits, is_integer, note):
    problem, semi = read(text), Semi(X, *limits)
    assert (problem.logic, problem.integer[X]) == ((semi,), is_integer)
    assert (problem.lower[X], problem.upper[X]) == semi.hull()
    assert [note in each for each in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        (lp(rest="gencons\n g: x = min(y,3,z,- 2)"), Extremum("g", "min", X, [Y, Z], -2)),
        (lp(rest="gencons\n g: x =\n MAX ( y , -1e100 )"), Extremum("g", "max", X, [Y])),
        (lp(rest="gencons\n x = ABS ( y )"), Extremum("general1", "abs", X, [Y])),
        (mps("GENCONS\n MIN g\n  x\n  2"), Extremum("g", "min", X, [], 2)),
        (mps("GENCONS\n MIN g\n  x\n  max", z="max"), Extremum("g", "min", X, [Z])),
        (mps("GENCONS\n MIN g\n  x\n  y\n  rows", z="rows"), Extremum("g", "min", X, [Y, Z])),
        (
            lp(rest="gencons\n g: y = PWL ( x ) : (0, 0) (1, 1) (1, 2) (2, 2)"),
            Piecewise("g", X, Y, path(0, 0, 1, 1, 1, 2, 2, 2), fills_jumps=False),
        ),
        (lp(rest="Pwl\n g: y = x 2 (1, 1) -3"), Piecewise("g", X, Y, path(0, -1, 1, 1, 2, -2))),
        (
            mps("PWLNAM\n g y x 2 -3\nPWLCON\n g 1 1"),
            Piecewise("g", X, Y, path(0, -1, 1, 1, 2, -2)),
        ),
        (
            mps("GENCONS\n PWL g\n  x y\n  0 1\n  0 1\n  3 2"),
            Piecewise("g", X, Y, path(0, 1, 3, 2)),
        ),
        (
            mps("PWLOBJ\n x 0 5\n x 0 1\n x 3 2\n x 3 4", "UP 3"),
            Piecewise("cost_x", X, 5, path(-1, 5, 0, 5, 0, 1, 3, 2, 3, 4, 4, 4)),
        ),
    ],
)
def test_the_spellings_of_a_general_constraint(read, text, condition):
    assert read(text).logic == (condition,)


@pytest.mark.parametrize(("kind", "gate"), [("AND", all), ("OR", any)])
@pytest.mark.parametrize("arguments", ["", "y", "y z y", "x y z"])
def test_a_gate_makes_its_variables_binary(read, notes, kind, gate, arguments):
    problem = read(lp(rest=f"gencons\n x = {kind} ( {' , '.join(arguments.split())} )"))
    used = {"x", *arguments.split()}
    for values in product([0, fmpq(1, 2), 1, 2], repeat=3):
        point = dict(zip("xyz", values, strict=True))
        holds = point["x"] == int(gate(point[name] for name in arguments.split()))
        holds &= all(point[name] in (0, 1) for name in used)
        assert problem.is_feasible(list(map(fmpq, (*values, 0, 0)))) == holds
    assert len(notes) == len(used)


@pytest.mark.parametrize(("x", "value"), [(-1, -2), (1, 2), (2, 1), (3, 5), (6, 17)])
@pytest.mark.parametrize(
    "text",
    [
        lp(rest="PWLObj\n x: (0, 0) (2, 4) (2, 1) (4, 9)").replace("x +", "0 x + __pwl(x) +"),
        lp(rest="PWLObj\n x: (0, 0) (2, 4) (2, 1) (4, 9)"),
        mps("PWLOBJ\n x 0 0\n x 2 4\n x 2 1\n x 4 9"),
    ],
)
def test_a_piecewise_cost_has_a_column_that_answers_may_lack(read, tmp_path, text, x, value):
    problem = read(text)
    (tmp_path / "answer").write_text(f"# Objective value = {value}\nx {x}\ny 0\nz 0\nb 0\nc 0\n")
    point = read_solution(tmp_path / "answer", problem).point
    (function,) = problem.logic
    assert function.holds(point) and problem.lower[function.result] is None
    assert problem.objective_value(point) == value


@pytest.mark.parametrize(
    ("text", "note", "columns"),
    [
        (lp(rest="SOS\n S2:: z:2 x:2 y:1"), "equal weights", [Y, Z, X]),
        (lp(rest="SOS\n S1:: x:1 q:2"), "'q' appears nowhere before", [X, 5]),
        (lp("r: x <= 1\n r: b = 1 -> y <= 1"), "this one is r_2", [B, Y]),
    ],
)
def test_a_doubt_is_noted(read, notes, text, note, columns):
    assert [each.columns() for each in read(text).logic] == [columns]
    assert [note in each for each in notes] == [True]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (lp("x = 1 -> y <= 1"), 4, "'x' switches .* declared binary"),
        (lp("x = 1 -> y <= 1", "Generals\n x"), 4, "declared binary"),
        (lp("b = 2 -> y <= 1"), 4, "only equal 0 or 1"),
        (lp("b >= 1 -> y <= 1"), 4, "b = 1 before ->"),
        (lp("2 b = 1 -> y <= 1"), 4, "b = 1 before ->"),
        (lp("b + 1 = 1 -> y <= 1"), 4, "b = 1 before ->"),
        (lp("b + c = 1 -> y <= 1"), 4, "b = 1 before ->"),
        (lp("b -> y <= 1"), 4, "b = 1 before ->"),
        (lp("b = 1 -> c = 1 -> y <= 1"), 4, "b = 1 before ->"),
        (lp("b = 1 <-> y <= 1"), 4, "with <-> are supported only"),
        (lp("b = 1 <- c = 1"), 4, "with <- are supported only"),
        (lp("s: S1:: x:1"), 4, "under the heading SOS"),
        (lp(rest="SOS\n s: S3:: x:1"), 8, "expected S1:: or S2::"),
        (lp(rest="SOS\n s: S1:: x:1 y:2 x:3"), 8, "'x' is twice"),
        (lp(rest="SOS\n s: S1:: x:1 y"), 8, "some have none"),
        (lp(rest="SOS\n s: S1:: x 1"), 8, "expected a variable"),
        (lp(rest="SOS\n s: S1:: x:1\n y:z"), 9, "expected a number"),
        (lp(rest="Semi\n x >= 3"), 8, "expected a variable"),
        (lp(rest="gencons\n x = EXP ( y )"), 8, "type 'EXP' are not supported"),
        (lp(rest="gencons\n x = NORM ( 1 ) ( y )"), 8, "type 'NORM' are not supported"),
        (lp(rest="gencons\n x = ABS ( y , z )"), 8, "one variable"),
        (lp(rest="gencons\n x = MAX ( )"), 8, "no finite value"),
        (lp(rest="gencons\n x = MAX ( y , 1e30 )"), 8, "no finite value"),
        (lp(rest="gencons\n x = MAX ( y z )"), 8, "expected ','"),
        (lp(rest="gencons\n b = AND ( c , 1 )"), 8, "only variables"),
        (lp(rest="gencons\n y = PWL ( x ) : (1, 1) (0, 2)"), 8, "left to right"),
        (lp(rest="gencons\n y = PWL ( x ) : (1, 1) (1, 1)"), 8, "two different"),
        (lp(rest="PWLObj\n x: (1, 1) (1, 2) (2, 2)"), 8, "starts with a jump"),
        (lp(rest="PWLObj\n x: (0, 1) (2, 2) (2, 3)"), 8, "ends with a jump"),
        (lp("__pwl(x) <= 1", "PWLObj\n x: (0, 0) (1, 1)"), 8, "only in the objective"),
        (mps(bounds="SC"), 16, "SC needs the upper bound of 'x'"),
        (mps("INDICATORS\n IF r x 1"), 20, "declared binary"),
        (mps("INDICATORS\n IF r b 2"), 20, "only equal 0 or 1"),
        (mps("INDICATORS\n IF obj b 1"), 20, "as a constraint"),
        (mps("INDICATORS\n IFF r b 1"), 20, "expected IF"),
        (mps("INDICATORS\n IF r b 1\n IF r c 1"), 21, "twice, on lines 20 and 21"),
        (mps("SOS\n x 1"), 20, "expected S1 or S2"),
        (mps("SOS\n S1 s\n  q 1"), 21, "a column of COLUMNS"),
        (mps("SOS\n S1 s\n  s2 x 1"), 21, "a member of the set above"),
        (mps("SOS\n S1 s\n x 1\n S2 2", z="S2"), 22, "a heading or a member"),
        (mps("GENCONS\n MAX g\n  x\n  3", z="3"), 22, "a number, or the column"),
        (mps("GENCONS\n MAX g\n MIN h\n  x\n  y"), 20, "lists no columns"),
        (mps("GENCONS\n ABS g\n  x\n  y\n LOG h\n  x y"), 23, "type 'LOG' are not supported"),
    ],
)
def test_a_bad_condition_is_refused_with_line_and_cause(read, text, line, cause):
    with pytest.raises(FileError, match=cause) as refusal:
        read(text)
    assert refusal.value.line == line


def test_what_a_writer_has_lost_is_pointed_out(read, notes):
    read(lp("\\   [bounddisjunction] <semicont_x>: bounddisjunction(<x> <= 0, <x> >= 2);"))
    read(lp(rest="SOS\n x: S1::"))
    assert ":4: SCIP's constraint 'semicont_x' is only a comment" in notes[0]
    assert "this SOS has no members" in notes[1] and len(notes) == 2


def test_a_column_that_gurobi_would_remove_gets_a_stand_in(read, tmp_path):
    problem = read("Max\n x + Constant\nBounds\n Constant = 1\nSOS\n S1:: x:1 Constant:2\nEnd")
    write_problem(problem, tmp_path / "out.lp")
    text = (tmp_path / "out.lp").read_text()
    assert text.count("Constant") == 1 and read(text) == problem
