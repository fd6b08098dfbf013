"""The conic checker on certificates that are written by hand, and on their forgeries."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from safemip.model.errors import FileError
from safemip.verify import verify_certificate
from safemip.verify.conic import membership as membership_module
from safemip.verify.conic.cones import Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.evidence import Evidence, Role
from safemip.verify.conic.feasibility import Play, Witness
from safemip.verify.conic.membership import Factor, lies_in
from safemip.verify.verification import Rejected
from tests.conic.certificates import VALID, membership
from tests.conic.planted import is_feasible, is_member, objective_at, places, planted

TINY = fmpq(1, 10**30)
NO_FACTOR = "FACTOR 0 1 1 0 0 0"
LINEAR = ConicProgram(
    [Cone(Kind.NONNEGATIVE, 1)],
    [Cone(Kind.NONNEGATIVE, 1)],
    {(0, 0): fmpq(1)},
    {0: fmpq(-2)},
    {0: fmpq(3)},
    fmpq(5),
)


@pytest.fixture
def check(tmp_path):
    def check(text, model=None):
        path = tmp_path / "conic.cert"
        path.write_text(text, encoding="utf-8")
        return verify_certificate(path, model)

    return check


def changed(name, *changes):
    """`changes` are pairs of old and new text, with commas for line ends."""
    text = VALID[name]
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        old, new = old.replace(", ", "\n"), new.replace(", ", "\n")
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def point(role, *values):
    """The words of a point with those rational values."""
    return " ".join([role, str(10**31), *(str(fmpq(v) * 10**31) for v in values)])


CLAIMS = {
    "linear": ("optimal", 11, 11),
    "maximum": ("optimal", Fraction(-7, 2), Fraction(-7, 2)),
    "quadratic": ("optimal", 5, 5),
    "rotated": ("optimal", 4, 4),
    "matrix row": ("optimal", 1, 1),
    "matrix column": ("optimal", 1, 1),
    "infeasible": ("infeasible", None, None),
    "unbounded": ("unbounded", None, None),
    "radius": ("range", -5, 25),
    "play": ("range", None, Fraction(27, 2)),
    "inexact play": ("range", None, 2),
    "negative play": ("range", None, Fraction(32, 3)),
    "face": ("range", None, 0),
    "empty": ("optimal", 7, 7),
}


@pytest.mark.parametrize("name", VALID)
def test_a_valid_certificate_gives_its_claim(name, check):
    verdict = check(VALID[name])
    assert verdict, verdict.reason
    assert (verdict.claim, verdict.lower, verdict.upper) == CLAIMS[name]
    assert not verdict.model_checked
    assert "not checked against a model" in verdict.reason
    assert ("within a radius of 1/2" in verdict.reason) == (name in ("radius", "play"))


@pytest.mark.parametrize(
    ("name", "end"),
    [(name, end) for name in VALID for end in (1, 2) if CLAIMS[name][end] is not None],
)
def test_an_end_that_is_tightened_by_the_least_amount_is_rejected(name, end, check):
    [claim] = [line for line in VALID[name].splitlines() if line.startswith("CLAIM")]
    words, value = claim.split(), Fraction(CLAIMS[name][end])
    words[end + 1] = str(value + Fraction(1 if end == 1 else -1, 10**30))
    verdict = check(changed(name, claim, " ".join(words)))
    assert not verdict
    assert f"no point proves the {'lower' if end == 1 else 'upper'} bound" in verdict.reason


HALF = fmpq(1, 2)
FORGERIES = {
    "a row is missed": ("linear", "POINT 1 2", point("POINT", 2 - TINY), "cone at row 0"),
    "a dual row is missed": ("linear", "DUAL 1 3", point("DUAL", 3 + TINY), "cone at row 0"),
    "a multiplier is negative": ("linear", "DUAL 1 3", point("DUAL", -TINY), "at column 0"),
    "an equation is low": ("maximum", "POINT 2 1", point("POINT", HALF - TINY), "zero cone"),
    "an equation is high": ("maximum", "POINT 2 1", point("POINT", HALF + TINY), "zero cone"),
    "a free column has a cost": ("maximum", "DUAL 2 -3", "DUAL 2 -4", "zero cone"),
    "a multiplier has the other sign": ("maximum", "DUAL 2 -3", "DUAL 2 3", "zero cone"),
    "the sense is swapped": ("linear", "MIN", "MAX", "cone at row 0"),
    "a fixed column is not zero": ("maximum", "free 1", "zero 1", "zero cone at column 0"),
    "a free row has a multiplier": ("maximum", "zero 1", "free 1", "zero cone at column 0"),
    "the denominator is zero": ("linear", "POINT 1 2", "POINT 0 0", "positive denominator"),
    "the denominator is negative": ("linear", "POINT 1 2", "POINT -1 0", "positive denominator"),
    "the point is missing": ("linear", "POINT 1 2", "", "no point proves the upper"),
    "the dual point is missing": ("linear", "DUAL 1 3", "", "no point proves the lower"),
    "a maximum lacks its point": ("maximum", "POINT 2 1", "", "no point proves the lower"),
    "bounds are called infeasible": ("linear", "range 11 11", "infeasible", "lacks"),
    "bounds are called unbounded": ("linear", "range 11 11", "unbounded", "lacks"),
    "a dual point is called a ray": ("linear", "DUAL 1 3", "FARKAS 1 3", "cone at row 0"),
    "a ray gains nothing": ("unbounded", "RAY 1 1", "RAY 1 0", "does not improve"),
    "a ray loses": ("unbounded", "MIN", "MAX", "does not improve"),
    "a ray leaves its cone": ("unbounded", "RAY 1 1", point("RAY", -TINY), "cone at row 0"),
    "a ray has no point": ("unbounded", "POINT 1 2", "", "lacks"),
    "a point has no ray": ("unbounded", "RAY 1 1", "", "lacks"),
    "a ray is called infeasibility": ("unbounded", "unbounded", "infeasible", "lacks"),
    "a ray is taken for a bound": ("unbounded", "unbounded", "range -9 inf", "lower bound"),
    "a ray may gain nothing": (
        *("unbounded", "RADIUS 0", "RADIUS 1", "POINT 1 2", ""),
        "does not improve",
    ),
    "only the offset improves a ray": (
        *("unbounded", "OFFSET 9", "OFFSET -9", "RAY 1 1", "RAY 1 0"),
        "does not improve",
    ),
    "only a constant holds a ray": (
        *("unbounded", "0 -2", "0 9", "0 0 1", "0 0 -1"),
        "cone at row 0",
    ),
    "a dual ray gains nothing": ("infeasible", "FARKAS 1 1", "FARKAS 1 0", "does not improve"),
    "the program is just feasible": (
        *("infeasible", "CONSTANTS 1, 0 -1", "CONSTANTS 0"),
        "does not improve",
    ),
    "a large point is feasible": ("infeasible", "0 0 -1", f"0 0 {TINY}", "cone at row 0"),
    "one member is feasible": ("infeasible", "RADIUS 0", "RADIUS 1", "does not improve"),
    "a dual ray is called unbounded": ("infeasible", "infeasible", "unbounded", "lacks"),
    "a member cuts the point off": ("radius", "POINT 1 6", point("POINT", 6 - TINY), "at row 0"),
    "a member cuts the dual off": ("radius", "DUAL 1 1", point("DUAL", 1 + TINY), "at row 0"),
    "the radius is larger": ("radius", "RADIUS 1/2", f"RADIUS {HALF + TINY}", "at row 0"),
    "the radius is negative": ("empty", "RADIUS 0", f"RADIUS {-TINY}", "radius is negative"),
    "an equation varies without play": ("maximum", "RADIUS 0", f"RADIUS {TINY}", "zero cone"),
    "the reach is short": ("play", "REACH 12", f"REACH {12 - TINY}", "solution of row 0"),
    "the reach is negative": (
        *("play", "RADIUS 1/2", "RADIUS 3", "REACH 12", "REACH -99"),
        "at least zero",
    ),
    "no column moves": (
        *("play", "PLAY 1 0", "PLAY 0", "DIRECTIONS 1 0 0 1/2", "DIRECTIONS 0"),
        "solution of row 0",
    ),
    "a moving column is unknown": ("play", "PLAY 1 0", "PLAY 1 1", "out of range"),
    "a coefficient may vanish": (
        *("play", "RADIUS 1/2", "RADIUS 1", "REACH 12", f"REACH {10**30}"),
        "solution of row 0",
    ),
    "the box leaves a column's cone": ("play", "free 1", "nonnegative 1", "at column 0"),
    "the box moves a fixed column": ("play", "free 1", "zero 1", "at column 0"),
    "the reach omits the inverse's error": (
        *("inexact play", "REACH 1", f"REACH {1 - TINY}"),
        "solution of row 0",
    ),
    "the point misses from below": (
        *("inexact play", "POINT 2 3", point("POINT", HALF - TINY)),
        "solution of row 0",
    ),
    "the direction is reversed": ("inexact play", "0 0 1/2", "0 0 -1/2", "solution of row 0"),
    "the box leaves a row's cone": (
        *("inexact play", "\n1 3", f"\n1 {2 - TINY}"),
        "nonnegative cone at row 1",
    ),
    "a negative point leaves a row": ("negative play", "0 12", f"0 {12 - TINY}", "at row 0"),
    "a negative point has a short reach": (
        *("negative play", "REACH 1", f"REACH {1 - TINY}"),
        "solution of row 1",
    ),
    "a column moves twice": (
        *("inexact play", "zero 1, nonnegative 1", "zero 1, zero 1"),
        *("PLAY 1 0", "PLAY 2 0 0", "REACH 1", "REACH 1 1"),
        "named twice",
    ),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forgery_is_rejected_for_its_own_fault(forgery, check):
    *changes, complaint = FORGERIES[forgery]
    verdict = check(changed(*changes))
    assert not verdict
    assert complaint in verdict.reason
    assert (verdict.claim, verdict.lower, verdict.upper) == (None, None, None)


def test_a_box_may_touch_the_side_of_a_row(check):
    assert check(changed("inexact play", "\n1 3", "\n1 2"))


def test_a_false_witness_is_reported_at_its_own_line(check):
    text = changed("linear", "POINT 1 2", "POINT 1 1")
    assert check(text).line == text.splitlines().index("POINT 1 1") + 1


SQUARE = "FACTOR 1 1 1 1 2 0"
RANK_ONE = "FACE 1 0 SPAN 2 0 0 1 1 0 2 FACTOR 0 1 0"
RANK_ZERO = "FACE 0 SPAN 0 FACTOR 0"
BOUNDARY = [
    # the cone, a point that is just inside, a point that is just outside, the factor, the radius
    ("zero 2", "0 0", f"0 {TINY}", "", 0),
    ("zero 1", "0", f"{-TINY}", "", 1),
    ("nonnegative 3", "1 0 0", f"1 0 {-TINY}", "", 0),
    ("nonnegative 3", "1 0 1", f"1 {-TINY} 1", "", 0),
    ("nonnegative 1", "0", f"{TINY}", "", 1 + TINY),
    ("quadratic 1", "0", f"{-TINY}", "", 0),
    ("quadratic 2", "1 -1", f"1 {-1 - TINY}", "", 0),
    ("quadratic 3", "5 3 -4", "-5 3 -4", "", 0),
    ("quadratic 3", "5 3 -4", f"5 3 {-4 - TINY}", "", 0),
    ("quadratic 3", "15 3 -4", f"{15 - TINY} 3 -4", "", HALF),
    ("quadratic 2", "0 0", "1 0", "", 3),
    ("rotated 2", "0 1", f"{-TINY} 0", "", 0),
    ("rotated 2", "1 0", f"0 {-TINY}", "", 0),
    ("rotated 3", "1 2 -2", "-1 -2 -2", "", 0),
    ("rotated 3", "1 2 -2", f"1 2 {-2 - TINY}", "", 0),
    ("rotated 3", "8 1 4", f"8 {1 - TINY} 4", "", 0),
    ("rotated 3", "3 6 -2", f"3 {6 - TINY} -2", "", HALF),
    ("semidefinite 1", "0", f"{-TINY}", "FACTOR 0 1 0", 0),
    ("semidefinite 2", "1 -1 1", f"{1 - TINY} -1 1", NO_FACTOR, 0),
    ("semidefinite 2", "1 -1 1", f"1 -1 {1 - TINY}", NO_FACTOR, 0),
    ("semidefinite 2", "1 2 4", f"1 {2 + TINY} 4", SQUARE, 0),
    ("semidefinite 2", "1 2 4", f"1 {2 - TINY} 4", SQUARE, 0),
    ("semidefinite 2", "3 6 12", f"3 6 {12 - TINY}", "FACTOR 3 1 1 1 2 0", 0),
    ("semidefinite 2", "1 2 4", f"1 2 {4 - TINY}", "FACTOR 0 2 1 0 0 0", 0),
    ("semidefinite 2", "4 2 1", f"{4 - TINY} 2 1", "FACTOR 0 1 2 0 0 0", 0),
    ("semidefinite 2", "3 -1 3", f"{3 - TINY} -1 3", NO_FACTOR, HALF),
    ("semidefinite 2", "3 -1 3", f"3 -1 {3 - TINY}", NO_FACTOR, HALF),
    ("semidefinite 2", "9/2 1 2", f"9/2 1 {2 - TINY}", "FACTOR 0 2 3 0 0 0", HALF),
    ("semidefinite 2", "9/2 1 2", f"{fmpq(9, 2) - TINY} 1 2", "FACTOR 0 2 3 0 0 0", HALF),
    (
        "semidefinite 3",
        "2 -1 2 -1 -1 2",
        f"{2 - TINY} -1 2 -1 -1 2",
        "FACTOR 0 1 1 1" + " 0" * 6,
        0,
    ),
    (
        "semidefinite 3",
        "2 -1 2 -1 -1 2",
        f"2 -1 {2 - TINY} -1 -1 2",
        "FACTOR 0 1 1 1" + " 0" * 6,
        0,
    ),
    (
        "semidefinite 3",
        "2 -1 2 -1 -1 2",
        f"2 -1 2 -1 -1 {2 - TINY}",
        "FACTOR 0 1 1 1" + " 0" * 6,
        0,
    ),
    ("semidefinite 2", "1 2 4", f"1 2 {4 - TINY}", RANK_ONE, 0),
    ("semidefinite 2", "1 2 4", f"{-TINY} {-2 * TINY} {-4 * TINY}", RANK_ONE, 0),
    ("semidefinite 2", "1 0 1", f"1 0 {-TINY}", f"FACE 2 1 0 SPAN 2 0 1 1 1 0 1 {NO_FACTOR}", 0),
    ("semidefinite 2", "0 0 0", "1 2 4", RANK_ONE, TINY),
    ("semidefinite 2", "0 0 0", f"0 {TINY} 0", RANK_ZERO, 0),
    ("semidefinite 1, semidefinite 1", "1 0", f"1 {-TINY}", "FACTOR 1 1 1 FACTOR 0 1 0", 0),
    ("free 1, zero 1, quadratic 2", "-1 0 1 1", f"-1 0 1 {1 + TINY}", "", 0),
]


@pytest.mark.parametrize(
    ("cone", "inside", "outside", "factor", "radius"), BOUNDARY, ids=lambda part: str(part)[:14]
)
def test_a_cone_ends_exactly_at_its_boundary(cone, inside, outside, factor, radius, check):
    assert check(membership(cone, inside, factor, radius))
    assert "not shown to lie in" in check(membership(cone, outside, factor, radius)).reason


@pytest.mark.parametrize(
    ("values", "factor"),
    [
        ("-1 0 1", "FACTOR -1 1 1 1 0 0"),
        ("-1 0 1", "FACTOR 0 0 1 0 0 0"),
        ("0 1 0", "FACTOR 0 1 0 0 0 0"),
    ],
)
def test_a_negative_divisor_or_a_zero_weight_hides_nothing(values, factor, check):
    assert "not shown to lie in" in check(membership("semidefinite 2", values, factor)).reason


def test_what_passes_with_margins_lies_in_the_cone_at_every_corner():
    rng, passed = Random(0), 0
    for _ in range(1500):
        cone = Cone(rng.choice(list(Kind)[1:]), rng.randint(2, 3))
        values = [rng.randint(-2, 3) + rng.choice([0, 9]) * (i == j) for i, j in places(cone)]
        margins = [rng.choice([0, 0, 1, 2]) for _ in values]
        lower = fmpz_mat(cone.size, 1, [rng.randint(-2, 2) for _ in range(cone.size)])
        factor = Factor([rng.randint(0, 3) for _ in range(cone.size)], rng.randint(-1, 2), lower)
        if lies_in(cone, values, margins, factor):
            passed += 1
            corners = product(*({v - m, v + m} for v, m in zip(values, margins, strict=True)))
            assert all(is_member(cone, corner) for corner in corners)
    assert passed > 200


@pytest.mark.parametrize("kind", ["interior", "degenerate", "no_rows", "no_columns"])
def test_the_planted_multipliers_are_optimal_in_the_dual(kind):
    for seed in range(15):
        case = planted(kind, seed)
        weights = [1 + (i != j) for cone in case.program.row_cones for i, j in places(cone)]
        y = [v / weight for v, weight in zip(case.multipliers, weights, strict=True)]
        dual = case.program.dual()
        assert is_feasible(dual, y)
        assert objective_at(dual, y) == case.optimum
        assert dual.dual() == case.program


MALFORMED = [
    ("linear", "CONIC 1", "CONIC 2", "expected 1"),
    ("linear", "MIN", "min", "expected MIN or MAX"),
    ("quadratic", "quadratic 3", "exponential 3", "found 'exponential'"),
    ("quadratic", "quadratic 3", "quadratic 0", "cannot have size 0"),
    ("rotated", "rotated 4", "rotated 1", "cannot have size 1"),
    ("quadratic", "quadratic 3", "quadratic -3", "an index or a count"),
    ("quadratic", "quadratic 3", f"semidefinite {2**61}", "limit of 5,000,000"),
    ("quadratic", "ROWS 1", "ROWS 2 free 4999998", "limit of 5,000,000"),
    ("quadratic", "ROWS 1", f"ROWS {2**61}", "found 'OFFSET'"),
    ("quadratic", "COSTS 1, 0 1", "COSTS 1, 1 1", "out of range"),
    ("quadratic", "2 4", "3 4", "out of range"),
    ("quadratic", "0 0 1", "0 1 1", "out of range"),
    ("quadratic", "0 0 1", "3 0 1", "out of range"),
    ("quadratic", "0 0 1", "-1 0 1", "an index or a count"),
    ("quadratic", "2 4", "1 4", "given twice"),
    ("quadratic", "2 4", "2 0.0", "is zero"),
    ("quadratic", "2 4", "2 4/0", "divides by zero"),
    ("quadratic", "2 4", "2 1e999999999", "expected a number"),
    ("quadratic", "RADIUS 0", "RADIUS nan", "expected a number"),
    ("quadratic", "range 5 5", "range inf 5", "expected a number"),
    ("quadratic", "range 5 5", "range 5 -inf", "expected a number"),
    ("quadratic", "range 5 5", "bounded", "expected range or"),
    ("quadratic", "POINT 1 5", "POINT 1 5.0", "expected an integer"),
    ("quadratic", "POINT 1 5", "POINT 1 -", "expected an integer"),
    ("quadratic", "POINT 1 5", "POINT 1 \N{SUPERSCRIPT TWO}", "expected an integer"),
    ("quadratic", "POINT 1 5", "POINT 1 5 5", "found '5'"),
    ("quadratic", "POINT 1 5", "POINT 1 5 POINT 1 5", "found 'POINT'"),
    ("quadratic", "END", "END END", "text follows"),
    ("quadratic", "END", "", "truncated"),
    ("matrix row", NO_FACTOR, "", "expected FACTOR or FACE"),
    ("face", "FACE 1 0", "FACE 1 3", "out of range"),
    ("face", "FACE 1 0", "FACE 4 0 1 2 2", "out of range"),
    ("face", "2 0 3 FACTOR", "2 1 3 FACTOR", "out of range"),
    ("play", "PLAY 1 0", "PLAY 2 0 0", "out of range"),
    ("play", "0 0 1/2", "0 1 1/2", "out of range"),
    ("play", "zero 1", "zero 2001", "at most 2,000 equations"),
]


@pytest.mark.parametrize(("name", "old", "new", "complaint"), MALFORMED)
def test_a_malformed_certificate_is_rejected_with_its_line_and_cause(
    name, old, new, complaint, check
):
    verdict = check(changed(name, old, new))
    assert not verdict
    assert complaint in verdict.reason
    assert verdict.reason.startswith(f"line {verdict.line}: ")


@pytest.mark.parametrize("name", ["matrix column", "play", "face"])
def test_no_truncated_certificate_passes(name, check):
    words = VALID[name].split()
    assert not any(check(" ".join(words[:count])) for count in range(1, len(words)))
    with pytest.raises(FileError, match="not a certificate"):
        check(VALID[name][:4])


def test_a_malformed_certificate_is_rejected_before_any_point_is_checked(check, monkeypatch):
    monkeypatch.delattr(Evidence, "add")
    text = membership("semidefinite 3000", "", RANK_ZERO)
    assert "text follows" in check(f"{text} more").reason
    assert "found 'FIN'" in check(text.replace("END", "FIN")).reason


LONG = "9" * 400


@pytest.mark.parametrize(
    "changes",
    [
        ("matrix row", NO_FACTOR, f"FACTOR 0 1 1 {LONG} 0 0"),
        ("face", "2 0 3 FACTOR", f"2 0 {LONG} FACTOR"),
        ("face", "CONSTANTS 6, 0 1", f"CONSTANTS 6, 0 {LONG}"),
        ("play", "0 0 2", f"0 0 {LONG}"),
        ("play", "0 0 1/2", f"0 0 {LONG}"),
        ("play", "0 0 1/2", f"0 0 1/{LONG[:200]}"),
    ],
    ids=["factor", "span", "core", "equation", "direction", "denominator"],
)
def test_every_product_of_matrices_has_a_limit(changes, check, monkeypatch):
    monkeypatch.setattr(membership_module, "MAX_PRODUCT_BITS", 1000)
    assert check(VALID[changes[0]])
    assert "product of matrices is past the limit" in check(changed(*changes)).reason


@pytest.mark.parametrize(
    "changes",
    [
        ("face", "CONIC", "CONIC"),
        ("inexact play", "zero 1, nonnegative 1", "zero 3, zero 3", "REACH 1", "REACH" + " 1" * 6),
    ],
    ids=["face", "play"],
)
def test_the_limit_on_a_product_counts_every_entry(changes, check, monkeypatch):
    monkeypatch.setattr(membership_module, "MAX_PRODUCT_BITS", 50)
    assert "product of matrices is past the limit" in check(changed(*changes)).reason


def test_one_long_number_in_a_large_factor_does_not_exhaust_the_memory(check):
    order = 200
    factor = f"FACTOR 1 {'1 ' * order} {'9' * 40_000} {'0 ' * (order * (order + 1) // 2 - 1)}"
    assert "past the limit" in check(membership(f"semidefinite {order}", "", factor)).reason


def test_comments_may_surround_a_certificate(check):
    assert check(f"% objective constant 100\n{VALID['linear']}% the end\n").lower == 11


def test_a_long_end_keeps_its_size_in_the_verdict(check):
    verdict = check(changed("linear", "range 11 11", f"range 10.5 {12 * 10**70 + 1}/{10**70}"))
    assert "about 12.000" in verdict.reason
    assert "[10.5, 12]" in check(changed("linear", "range 11 11", "range 10.5 12")).reason


def test_a_play_without_equations_changes_nothing(check):
    assert check(changed("radius", "POINT 1 6", "POINT 1 6 PLAY 0 REACH DIRECTIONS 0")).upper == 25


def test_a_certificate_speaks_of_an_equal_model_whatever_its_names(check):
    verdict = check(VALID["linear"], replace(LINEAR, names=["x"]))
    assert verdict.model_checked
    assert verdict.reason == "the optimum is 11"


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("column_cones", [Cone(Kind.FREE, 1)]),
        ("row_cones", [Cone(Kind.NONNEGATIVE, 2)]),
        ("matrix", {(0, 0): 1 + TINY}),
        ("constants", {}),
        ("costs", {0: 3 - TINY}),
        ("offset", 5 + TINY),
        ("maximize", True),
        ("relaxation", True),
    ],
)
def test_a_model_that_differs_in_anything_is_another_model(field, value, check):
    verdict = check(VALID["linear"], replace(LINEAR, **{field: value}))
    assert not verdict
    assert "for another model" in verdict.reason
    assert ("has integers" if field == "relaxation" else field) in verdict.reason


@pytest.mark.parametrize(("maximize", "best"), [(False, 2), (True, 4)])
def test_evidence_keeps_the_best_point_with_its_value(maximize, best):
    evidence = Evidence(replace(LINEAR, maximize=maximize), fmpq())
    for x in (3, 2, 4, 3):
        evidence.add(Role.POINT, Witness([x], 1))
    assert evidence.witnesses[Role.POINT].numerators == [best]
    assert evidence.ends[::-1][maximize] == 3 * best + 5
    assert evidence.status == "unknown"


MATRIX = ConicProgram([Cone(Kind.SEMIDEFINITE, 2)], [], {}, {}, {})
EQUATION = replace(LINEAR, row_cones=[Cone(Kind.ZERO, 1)])
ONES, NOTHING = [fmpz(1)] * 2, fmpz_mat(2, 0)
UNWRITABLE = {
    "too few values": (LINEAR, Witness([], 1)),
    "too many values": (LINEAR, Witness([2, 2], 1)),
    "a float": (replace(MATRIX, column_cones=[Cone(Kind.QUADRATIC, 2)]), Witness([1.0, 1], 1)),
    "a float denominator": (LINEAR, Witness([2], 1.0)),
    "no factor": (MATRIX, Witness([1, 0, 1], 1)),
    "too few weights": (MATRIX, Witness([1, 0, -1], 1, [Factor(ONES[:1], 0, NOTHING)])),
    "too short a factor": (MATRIX, Witness([1, 0, -1], 1, [Factor(ONES, 0, fmpz_mat(1, 1))])),
    "too wide a span": (
        MATRIX,
        Witness([0, 0, 0], 1, [Factor(ONES[:1], 0, fmpz_mat(1, 1), [0], fmpq_mat(2, 2))]),
    ),
    "an unknown kept row": (
        MATRIX,
        Witness([0, 0, 0], 1, [Factor(ONES[:1], 0, fmpz_mat(1, 1), [2], fmpq_mat(2, 1))]),
    ),
    "no reach": (EQUATION, Witness([7], 1, play=Play([], fmpq_mat(0, 0), []))),
    "too few directions": (EQUATION, Witness([2], 1, play=Play([0], fmpq_mat(1, 0), [fmpq()]))),
}


@pytest.mark.parametrize("fault", UNWRITABLE)
def test_a_witness_of_the_wrong_shape_is_rejected_without_a_file_too(fault):
    program, witness = UNWRITABLE[fault]
    evidence = Evidence(program, fmpq())
    with pytest.raises(Rejected):
        evidence.add(Role.POINT, witness)
    assert evidence.ends == (None, None)


def test_evidence_is_bounded_only_with_both_points():
    evidence = Evidence(LINEAR, fmpq())
    evidence.add(Role.DUAL_POINT, Witness([fmpz(3)], 1))
    assert (evidence.status, evidence.ends) == ("unknown", (11, None))
    evidence.add(Role.POINT, Witness([3], 1))
    assert (evidence.status, evidence.ends) == ("bounded", (11, 14))


def test_evidence_with_a_negative_radius_takes_no_point():
    with pytest.raises(Rejected):
        Evidence(LINEAR, fmpq(-1)).add(Role.POINT, Witness([1], 1))
