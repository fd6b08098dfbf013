import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from safemip.analysis import enclose_optimum
from safemip.analysis.intervals import Interval
from safemip.model.errors import FileError, ModelError
from safemip.model.numbers import from_double, to_fraction
from safemip.runtime.budget import Budget
from tests.analysis.models import model, named, netlib, rosen_suzuki
from tests.lp.lying_oracle import install_lying_oracle
from tests.lp.random_lps import eliminate, random_lp

DIET = model([2, 3], [[1, 1], [1, -1]], [4, None], [None, 2])  # optimum 9 at (3, 1)


def member(problem, radius, rng):
    """A model of the family, with most data at an end of their interval."""

    def vary(value):
        return value and value * (1 + radius * rng.choice([-1, -1, fmpq(1, 3), 1, 1]))

    def vary_ranges(lower, upper):
        lows = [vary(low) for low in lower]
        ends = zip(lower, upper, lows, strict=True)
        return lows, [varied if low == high else vary(high) for low, high, varied in ends]

    lower, upper = vary_ranges(problem.lower, problem.upper)
    lhs, rhs = vary_ranges(problem.lhs, problem.rhs)
    row_coefs = [[vary(a) for a in coefs] for coefs in problem.row_coefs]
    cost, offset = [vary(c) for c in problem.cost], vary(problem.offset)
    return replace(
        problem,
        cost=cost,
        lower=lower,
        upper=upper,
        row_coefs=row_coefs,
        lhs=lhs,
        rhs=rhs,
        offset=offset,
    )


def assert_encloses(enclosure, problem):
    status, optimum = eliminate(problem.minimization())
    assert enclosure.status in ("unknown", "bounded" if status == "optimal" else status)
    lower, upper = enclosure.lower, enclosure.upper
    if problem.maximize:
        lower, upper = upper and -upper, lower and -lower
    if lower is not None:
        assert status == "infeasible" or (status == "optimal" and lower <= to_fraction(optimum))
    if upper is not None:
        assert status == "unbounded" or (status == "optimal" and to_fraction(optimum) <= upper)
    if enclosure.point:
        box = [[fmpq(*end.as_integer_ratio()) for end in ends] for ends in enclosure.point.values()]
        lower = [
            lo if b is None else max(lo, b) for (lo, _), b in zip(box, problem.lower, strict=True)
        ]
        upper = [
            hi if b is None else min(hi, b) for (_, hi), b in zip(box, problem.upper, strict=True)
        ]
        assert eliminate(replace(problem, lower=lower, upper=upper))[0] == "optimal"


@pytest.mark.parametrize("lying", [False, True])
def test_members_of_random_families_lie_inside(lying, monkeypatch):
    if lying:
        install_lying_oracle(monkeypatch)
    rng, statuses = random.Random(1), Counter()
    for _ in range(120):
        problem = named(random_lp(rng), maximize=rng.random() < 0.3)
        radius = rng.choice([0, fmpq(1, 10**12), fmpq(1, 10**6), fmpq(1, 20)])
        enclosure = enclose_optimum(problem, radius)
        statuses[enclosure.status] += 1
        assert (enclosure.status == "bounded") != bool(enclosure.reasons)
        for _ in range(4):
            assert_encloses(enclosure, member(problem, radius, rng))
    assert min(statuses[status] for status in ("bounded", "infeasible", "unbounded")) >= 3
    assert lying or statuses["unknown"] <= 15


def test_interval_arithmetic_encloses_through_underflow_and_cancellation():
    rng = random.Random(2)
    for _ in range(200):
        scale = 2.0 ** rng.choice([0, -530, -1060, 400])
        a, b = (np.array([rng.uniform(-1, 1) * scale for _ in range(6)]) for _ in range(2))
        total = (Interval.point(a) * Interval.point(b) - Interval.point(a)).total()
        truth = sum(from_double(p) * (from_double(q) - 1) for p, q in zip(a, b, strict=True))
        assert from_double(total.lo[0]) <= truth <= from_double(total.hi[0])


@pytest.mark.parametrize("name", ["afiro", "blend"])
def test_relative_uncertainty_is_as_tight_as_published(name):
    assert enclose_optimum(netlib(name), "1e-6").relative_width <= Fraction(5, 10**4)


def test_a_dense_model_is_enclosed_in_floats():
    problem, optimum = rosen_suzuki(100, 50, 100)
    enclosure = enclose_optimum(problem)
    assert enclosure.method == "interval"
    assert enclosure.lower <= optimum <= enclosure.upper
    assert enclosure.relative_width <= Fraction(1, 10**9)


def test_dependent_equations_are_named_as_the_reason():
    enclosure = enclose_optimum(model([1, 2], [[1, 1], [2, 2]], [1, 2], [1, 2]), 1e-6)
    assert (enclosure.status, enclosure.upper) == ("unknown", None)
    assert enclosure.lower <= 1
    assert "no upper bound" in enclosure.reasons[0] and "row r" in enclosure.reasons[0]


def test_exact_data_may_be_past_the_range_of_doubles():
    problem = model([10**400], [[1]], [3], [None])
    assert enclose_optimum(problem).lower == 3 * 10**400
    assert "range of doubles" in enclose_optimum(problem, 1e-6).reasons[0]


@pytest.mark.parametrize(
    ("line", "least", "most"),
    [
        ("cost,,x0,1.5,2.5", 7.5, 10.5),
        ("rhs,r0,,3.9,4.1", 8.75, 9.25),
        ("coefficient;r1;x1;-1.01;-99/100", 8 + 2 / 2.01, 8 + 2 / 1.99),
    ],
)
def test_a_file_gives_single_data_their_intervals(line, least, most, tmp_path):
    header = "kind,row,column,lower,upper".replace(",", ";" if ";" in line else ",")
    (tmp_path / "data.csv").write_text(f"{header}\n# a comment\n{line}\n")
    enclosure = enclose_optimum(DIET, intervals=tmp_path / "data.csv")
    assert least - 0.01 < enclosure.lower <= least and most <= enclosure.upper < most + 0.01


def test_a_header_may_reorder_the_fields_and_add_others(tmp_path):
    (tmp_path / "data.csv").write_text("Upper,lower,note,column,row,kind\n2.5,1.5,oil,x0,,cost\n")
    from_tuples = enclose_optimum(DIET, intervals=[("cost", None, "x0", 1.5, 2.5)])
    assert enclose_optimum(DIET, intervals=tmp_path / "data.csv") == from_tuples


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("kind;row;column;lower;upper\ncost;;x0;1,5;2,5\nlhs;r0;;3;4\n", 1),
        ('cost,,x0,"1,5","2,5"\nlhs,r0,,3,4\n', 1),
        ("Prices, May;;;;\n\nkind;row;column;lower;upper\ncost;;x0;1.5;2.5\nlhs;r0;;3;4\n", 1),
        ("Prices for 2026\ncost,,x0,1.5,2.5\nlhs,r0,,3,4\n", 1),
        ("sep=|\ncost||x0|1.5|2.5\nlhs|r0||3|4\n", 0),
        ("cost x0 1.5 2.5\nlhs  r0  3  4\n", 0),
        (",cost,,x0,1.5,2.5,,\n,,,,\n,lhs,r0,,3,4,,\n", 0),
    ],
)
def test_intervals_read_as_tolerantly_as_solutions(tmp_path, text, notes):
    (tmp_path / "data.csv").write_text(text)
    heard, records = [], [("cost", None, "x0", 1.5, 2.5), ("lhs", "r0", None, 3, 4)]
    enclosure = enclose_optimum(DIET, intervals=tmp_path / "data.csv", warn=heard.append)
    assert (enclosure, len(heard)) == (enclose_optimum(DIET, intervals=records), notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cost\t\tx0\t1,500\t2,500\n", "decimals or thousands"),
        ("kind,row,column,lower,upper\ncost,,x0,1,5,2,5\n", "five fields"),
        ("cots,,x0,1,2\ncost,,x1,1,2\n", ":1: .*unknown kind"),
        ("Prices\n", "no intervals"),
    ],
)
def test_no_doubtful_interval_is_guessed_or_taken_for_a_title(tmp_path, text, cause):
    (tmp_path / "data.csv").write_text(text)
    with pytest.raises(FileError, match=cause):
        enclose_optimum(DIET, intervals=tmp_path / "data.csv")


def test_an_interval_may_put_a_coefficient_where_there_was_none():
    problem = model([-1, 0], [[1, 0]], [None], [4], [0, 1], [None, 1])
    enclosure = enclose_optimum(problem, intervals=[("coefficient", "r0", "x1", 1, 2)])
    assert -3.001 < enclosure.lower <= -3 and -2 <= enclosure.upper < -1.999


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cost,,nope,1,2", "no column"),
        ("cost,r0,x0,1,2", "takes no row"),
        ("cost,,x0,2,1", "above its upper"),
        ("cost,,x0,1", "five fields"),
        ("cost,,x0,1,inf", "finite"),
        ("lhs,r1,,1,2", "no such side"),
        ("price,,x0,1,2", "unknown kind"),
        ("cost,,x1,1,2", "already"),
    ],
)
def test_a_bad_line_is_refused_with_its_number(line, cause, tmp_path):
    (tmp_path / "data.csv").write_text(f"cost,,x1,3,3\n{line}\n")
    with pytest.raises(FileError, match=f"data.csv:2: .*{cause}"):
        enclose_optimum(DIET, intervals=tmp_path / "data.csv")


def test_a_negative_radius_is_refused():
    with pytest.raises(ModelError, match="radius"):
        enclose_optimum(DIET, -1)


def test_a_limit_leaves_the_status_unknown():
    enclosure = enclose_optimum(DIET, budget=Budget(0))
    assert (enclosure.status, enclosure.lower, enclosure.upper) == ("unknown", None, None)
