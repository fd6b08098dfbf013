import pytest
from flint import fmpq

from safemip.model.errors import FileError
from tests.formats.samples import MPS, content


def with_bounds(*lines):
    return MPS.replace(" UP bnd       x         7\n", "".join(f" {line}\n" for line in lines))


def test_every_number_is_the_rational_that_it_spells(read, notes):
    problem = read(MPS)
    assert problem.cost == [fmpq(1, 10), -2]
    assert content(problem)["rows"] == [{0: 3, 1: fmpq(1, 1000)}, {0: 1}, {1: fmpq(9, 10)}]
    assert (problem.lhs, problem.rhs) == ([None, 2, 0], [100, None, 0])
    assert (problem.lower, problem.upper, problem.integer) == ([0, 0], [7, None], [True, False])
    assert (problem.col_names, problem.row_names) == (["x", "y"], ["cap", "need", "link"])
    assert not notes


@pytest.mark.parametrize(
    ("lines", "lower", "upper", "note"),
    [
        ([], 0, 1, None),
        (["LO b x 2"], 2, None, None),
        (["PL b x"], 0, None, None),
        (["MI b x"], None, None, None),
        (["MI b x", "UP b x -3"], None, -3, None),
        (["UP b x -3"], None, -3, "minus infinity"),
        (["UP b y -3", "LO b y -4", "UP b x -3"], None, -3, "minus infinity"),
        (["UP b x -3", "LO b x 0"], 0, -3, None),
        (["FX b x 2.5"], fmpq(5, 2), fmpq(5, 2), None),
        (["FR x"], None, None, None),
        (["BV b x 1"], 0, 1, None),
        (["BV x 1"], 0, 1, None),
        (["UP x 4"], 0, 4, None),
        (["UP b x 1e30"], 0, None, None),
        (["UP b x 1e20"], 0, None, "read as infinite"),
        (["UP b x 9.9e19"], 0, 99 * 10**18, None),
        ([f"UP b x {10**40}"], 0, 10**40, None),
        (["LO b x -Infinity", "UP b x INF"], None, None, None),
        (["UP b x 4", "UP other x 2"], 0, 4, "first BOUNDS set"),
        (["BV b y", "UP b x 4", "BV b x"], 0, 1, "replaces an earlier upper bound"),
    ],
)
def test_bounds_of_a_marked_column(read, notes, lines, lower, upper, note):
    problem = read(with_bounds(*lines))
    assert (problem.lower[0], problem.upper[0]) == (lower, upper)
    assert [note in text for text in notes] == ([True] if note else [])


@pytest.mark.parametrize("line", ["BV b {}", "UI b {} 5", "LI b {} 1"])
def test_some_bound_types_make_a_column_integer(read, line):
    assert read(with_bounds(line.format("x"), line.format("y"))).integer == [True, True]


@pytest.mark.parametrize(
    ("row", "width", "sides"),
    [
        ("cap", "-4", (96, 100)),
        ("need", "-4", (2, 6)),
        ("link", "4", (0, 4)),
        ("link", "-4", (-4, 0)),
        ("link", "-1e30", (None, 0)),
    ],
)
def test_ranges(read, row, width, sides):
    problem = read(MPS.replace("BOUNDS", f"RANGES\n r {row} {width}\nBOUNDS"))
    i = problem.row_names.index(row)
    assert (problem.lhs[i], problem.rhs[i]) == sides


def test_the_objective_side_is_minus_the_constant_and_is_finite(read):
    assert read(MPS.replace("BOUNDS", " rhs cost 1e30\nBOUNDS")).offset == -(10**30)


def test_a_coefficient_is_never_infinite(read):
    assert read(MPS.replace("1e-3", "1e400")).row_coefs[0][1] == 10**400


def test_further_objective_rows_are_dropped_with_a_note(read, notes):
    assert read(MPS.replace(" G  need", " N  need")).row_names == ["cap", "link"]
    assert ":5: 'need' is a further N row" in notes[0]


@pytest.mark.parametrize(
    ("line", "column"),
    [("UP bnd z 4", (0, 4, False)), ("BV bnd z", (0, 1, True)), ("FR bnd z", (None, None, False))],
)
def test_a_column_only_in_bounds_is_added_with_a_note(read, notes, line, column):
    problem = read(with_bounds("UP bnd x 7", line))
    assert (problem.col_names, problem.cost[2]) == (["x", "y", "z"], 0)
    assert (problem.lower[2], problem.upper[2], problem.integer[2]) == column
    assert [":18: 'z' is not in COLUMNS" in note for note in notes] == [True]


@pytest.mark.parametrize(
    "ending",
    [
        "SOS\nENDATA",
        "INDICATORS\n* none\nQUADOBJ\n\nENDATA",
        "QCMATRIX cap\nRANGES\nENDATA",
        "ENDATA\nNAME\nQUADOBJ\nENDATA",
    ],
)
def test_an_empty_section_of_any_kind_says_nothing(read, ending):
    assert content(read(MPS.replace("ENDATA", ending))) == content(read(MPS))


def test_objname_picks_the_objective(read):
    text = MPS.replace("ROWS", "OBJNAME\n need\nROWS").replace(" G  need", " N  need")
    assert read(text).cost == [1, 0]


def test_lazy_constraints_count_and_user_cuts_do_not(read):
    text = MPS.replace(" G  need", "LAZYCONS\n G  need\nUSERCUTS")
    assert read(text).row_names == ["cap", "need"]


@pytest.mark.parametrize("sense", ["OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "objsense\nmax"])
def test_the_sense_on_one_line_or_two(read, sense):
    assert read(MPS.replace("ROWS", f"{sense}\nROWS")).maximize


def test_the_sense_in_a_comment_is_honoured_with_a_note(read, notes):
    assert read("*SENSE:Maximize\n" + MPS).maximize
    assert ":1: maximising" in notes[0]


def test_fixed_format_may_have_blanks_in_names(read):
    text = MPS.replace("x  ", "x 1").replace("cap ", "c ap").replace("cap\n", "c ap\n")
    expected = content(read(MPS)) | {
        "col_names": ["x 1", "y"],
        "row_names": ["c ap", "need", "link"],
    }
    assert content(read(text.replace("rhs", "   "))) == expected


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: "\n".join(" ".join(line.split()) for line in text.splitlines()),
        lambda text: text.replace("   ", "\t").replace("\n", "\n\n"),
        lambda text: text.replace("ROWS", "rows").replace(" UP", " up").replace("ENDATA", "Endata"),
        lambda text: text.replace("    rhs  ", " ").replace("bnd", ""),
        lambda text: text.replace("RHS", "*y need 5\n * y need 5\nRHS"),
        lambda text: text.replace("9/10", "9/10 $ a remark"),
        lambda text: text.replace("9/10", "9/10 need 0"),
        lambda text: text.replace("    x         need      1\n", "").replace(
            "RHS", " x need 1\nRHS"
        ),
    ],
)
def test_other_layouts_give_the_same_model(read, edit):
    assert content(read(edit(MPS))) == content(read(MPS))


def test_names_that_share_their_last_eight_characters_stay_apart(read):
    names = {
        "cap": "a_long_row",
        "need": "b_long_row",
        " x ": " a_long_col ",
        " y ": " b_long_col ",
    }
    text = MPS
    for old, new in names.items():
        text = text.replace(old, new)
    assert content(read(text))["rows"] == content(read(MPS))["rows"]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("x         need", "x         cap ", 10, "twice, on lines 9 and 10"),
        ("x         need", "x         cost", 10, "twice, on lines 9 and 10"),
        ("BOUNDS", " rhs cap 1\nBOUNDS", 16, "twice, on lines 15 and 16"),
        ("ENDATA", " UP bnd x 7\nENDATA", 18, "twice, on lines 17 and 18"),
        (" E  link", " E  cap", 6, "twice, on lines 4 and 6"),
        ("ENDATA\n", "", 17, "truncated"),
        ("y         link", "y         lonk", 13, "'lonk' is not declared"),
        ("ENDATA", " UP z 3\nENDATA", 18, "'z' is not in COLUMNS"),
        ("9/10", "9/0", 13, "divides by zero"),
        ("9/10", "0,9", 13, "decimal point"),
        pytest.param("9/10", f"1e{'0' * 500_000}q", 13, "expected a number", id="long exponent"),
        ("9/10", "nan", 13, "expected a number"),
        ("9/10", "inf", 13, "finite"),
        ("9/10", "1e999999999", 13, "limit of 10,000"),
        (" UP bnd       x         7", " LO bnd x 1e30", 17, "plus infinity"),
        ("'INTORG'", "'SOSORG'", 8, "SOS"),
        ("ENDATA", "ENDATA\nSOS\n S1 SOS s 1", 19, "SOS after ENDATA"),
        ("ENDATA", "QCMATRIX cap\n x x 1\nENDATA", 18, "quadratic"),
        ("ENDATA", "ENDATA\nNAME\nQUADOBJ\n x x 1\nENDATA", 20, "quadratic"),
        ("BOUNDS", "BONDS", 16, "BONDS"),
    ],
)
def test_a_bad_file_is_refused_with_line_and_cause(read, old, new, line, cause):
    with pytest.raises(FileError, match=cause) as refusal:
        read(MPS.replace(old, new))
    assert refusal.value.line == line


def test_a_repeat_is_not_blamed_on_a_later_line_that_only_free_format_allows(read):
    text = with_bounds("UP bnd x 7", "UP bnd    y         3").replace(
        "x         need", "x         cap "
    )
    with pytest.raises(FileError, match="twice, on lines 9 and 10"):
        read(text)


def test_a_file_cut_off_anywhere_is_called_truncated(read):
    for end in range(1, len(MPS.rstrip())):
        with pytest.raises(FileError, match="truncated"):
            read(MPS[:end], "model.mps")
