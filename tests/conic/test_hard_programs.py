"""Programs on which one solve in doubles is not enough, with answers that are known by hand."""

import warnings
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations_with_replacement
from pathlib import Path
from random import Random

import numpy as np
import pytest

import safemip
from safemip.lp.vector import Vector
from tests.conic.planted import ILL_POSED, WELL_POSED, large_matrix, planted
from tests.requirements import SHARED, answers, optional

optional("scipy")
optional("clarabel")

from safemip.conic.numerics import oracles, precise_path  # noqa: E402
from tests.conic.differential import checked, is_settled  # noqa: E402
from tests.conic.liars import oracle  # noqa: E402

INSTANCES = Path(__file__).parents[2] / "instances"
QUICK = {"control1", "gpp100", "hinf2", "infd1", "infp1", "qap5", "theta1", "truss4"}


@pytest.fixture
def only_doubles(monkeypatch):
    """Or the solver in many bits would make up for any fault on so small a program."""
    monkeypatch.setattr(precise_path, "_MOST_WORK", 0)


@pytest.fixture
def solves(monkeypatch):
    """A list that grows by one with each solve in doubles."""
    calls, honest = [], oracles.with_clarabel

    def counted(form, budget):
        calls.append(form)
        return honest(form, budget)

    monkeypatch.setattr(oracles, "with_clarabel", counted)
    monkeypatch.setattr(oracles, "with_qics", counted)
    return calls


@pytest.fixture
def proven(tmp_path):
    def proven(model):
        found = safemip.bounds(model, certificate=tmp_path / "proof")
        verdict = safemip.verify(tmp_path / "proof", model)
        assert verdict
        assert (verdict.lower, verdict.upper) == (found.lower, found.upper)
        return found

    return proven


@pytest.fixture
def sdpa(tmp_path):
    def sdpa(costs, sizes, entries):
        lines = [[len(costs)], [len(sizes)], sizes, costs, *entries]
        path = tmp_path / "model.dat-s"
        path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
        return path

    return sdpa


@pytest.fixture
def cp():
    return optional("cvxpy")


def holds(found, value, width=1e-7):
    return found.lower <= value <= found.upper and found.relative_width <= width


def test_the_pentagon_has_the_root_of_five(proven):
    found = proven(INSTANCES / "pentagon.dat-s")
    assert found.lower**2 < 5 < found.upper**2
    assert found.relative_width < 1e-8
    assert not found.notes


@pytest.mark.usefixtures("only_doubles")
@pytest.mark.parametrize("make", [*WELL_POSED, *ILL_POSED], ids=lambda make: make.__name__)
def test_doubles_alone_settle_most_planted_programs(make, tmp_path):
    cases = [planted(make.__name__, seed) for seed in range(10, 14)]
    with oracle():
        assert sum(is_settled(case, checked(case, tmp_path)) for case in cases) >= 3


@pytest.mark.parametrize("kind", ["interior", "face", "dual_face", "infeasible", "unbounded"])
@pytest.mark.parametrize("bits", [3, 40, 400])
def test_a_lying_solver_in_many_bits_causes_no_false_claim(kind, bits, tmp_path, monkeypatch):
    """It is off in that bit, calls every point feasible, and has other entries vanish."""
    rng, lies = Random(bits), []

    def lying(program, allowance, budget):
        ends = precise_path.follow_precisely(program, allowance, budget)
        for side, end in ends.items():
            moved = [p + (rng.choice([-1, 1]) * p >> bits) for p in end.point.numerators]
            point, ratios = Vector(moved, end.point.denominator), np.roll(end.log_ratios, 1)
            ends[side] = replace(end, point=point, seems_feasible=True, log_ratios=ratios)
        lies.extend(ends)
        return ends

    monkeypatch.setattr("safemip.conic.guessing.pursuit.follow_precisely", lying)
    monkeypatch.setattr(precise_path, "_MOST_STEPS", 70)
    with oracle("failing"):
        checked(planted(kind, 1), tmp_path)
    assert lies


@pytest.mark.usefixtures("only_doubles")
def test_sparse_least_squares_meet_equations_and_find_a_hidden_one(cp, proven, monkeypatch):
    monkeypatch.setattr("safemip.conic.exactness.least_squares._MOST_DENSE_ENTRIES", 0)
    x = cp.Variable(3)
    twins = [x[0] + 3 * x[1] == 1, x[0] + 3 * x[1] + 1e-15 * x[2] == 1]
    assert holds(proven(cp.Problem(cp.Maximize(x[2] + x[0]), [*twins, cp.norm(x) <= 1])), 1)


def test_a_radius_past_the_limit_on_equations_names_it(monkeypatch):
    monkeypatch.setattr("safemip.conic.exactness.moving_columns.MAX_MOVING_EQUATIONS", 5)
    found = safemip.bounds(INSTANCES / "pentagon.dat-s", radius="1e-6")
    assert found.lower is None and found.upper**2 > 5
    assert "the dual has 6 equations" in found.reasons[0]


@pytest.mark.usefixtures("only_doubles")
def test_one_solve_and_newton_steps_settle_a_large_matrix(solves, tmp_path):
    case = large_matrix(Random(1))
    assert is_settled(case, checked(case, tmp_path))
    assert len(solves) == 1


@pytest.mark.usefixtures("only_doubles")
def test_one_solve_settles_a_long_quadratic_cone_under_a_long_row(cp, solves, proven):
    x = cp.Variable(144, nonneg=True)
    assert holds(proven(cp.Problem(cp.Minimize(cp.norm(x)), [cp.sum(x) >= 12])), 1)
    assert len(solves) == 1


def test_repeated_squares_reach_an_optimum_past_what_floats_see(sdpa, proven):
    squares = [
        e for k in range(1, 6) for e in ((0, k, 1, 1, -1), (k, k, 1, 2, 1), (k + 1, k, 2, 2, 1))
    ]
    model = sdpa([0] * 5 + [1], [2] * 5 + [-1], [*squares, (1, 6, 1, 1, 1), (0, 6, 1, 1, 4)])
    assert holds(proven(model), 4**32)


@pytest.mark.parametrize("hair", [-1, 0, 1])
def test_a_disc_and_a_line_that_miss_by_1e_minus_20_are_told_apart(hair, sdpa, proven):
    least = 1 + Fraction(hair, 10**20)
    disc = [(0, 1, 1, 1, -1), (0, 1, 2, 2, -1), (1, 1, 1, 2, 1)]
    found = proven(sdpa([1], [2, -1], [*disc, (1, 2, 1, 1, 1), (0, 2, 1, 1, least)]))
    assert found.status == "infeasible" if hair > 0 else holds(found, least)


def test_a_duality_gap_is_enclosed_and_remarked_on(sdpa, proven):
    entries = [(0, 1, 3, 3, -1), (1, 1, 1, 2, 1), (1, 1, 3, 3, 1), (2, 1, 2, 2, 1)]
    found = proven(sdpa([1, 0], [3], entries))
    assert (found.lower, found.upper) == (-1, 0)
    assert "may differ from the dual's" in str(found)


def test_a_single_irrational_point_leaves_one_end_infinite_and_says_why(sdpa, proven):
    at_most = [(0, 1, 1, 1, -2), (0, 1, 2, 2, -1), (1, 1, 1, 2, 1)]
    at_least = [(1, 2, 1, 1, 2), (0, 2, 1, 2, -2), (1, 2, 2, 2, 1)]
    found = proven(sdpa([1], [2, 2], [*at_most, *at_least]))
    assert (found.status, found.upper) == ("unknown", None)
    assert Fraction("1.9999999") < found.lower**2 < 2
    assert "no rational face" in found.reasons[0]


@pytest.mark.usefixtures("only_doubles")
def test_a_sum_of_squares_with_forced_zero_rows_takes_one_solve(cp, solves, proven):
    """The least value of `x^6 - 3 x^2 + y^2` is -2, and no square can hold `y^2` or `y^3`."""
    polynomial, least = {(6, 0): 1, (2, 0): -3, (0, 2): 1}, cp.Variable()
    monomials = [(a, b) for a in range(4) for b in range(4 - a)]
    gram, sums = cp.Variable((len(monomials),) * 2, PSD=True), {(0, 0): least}
    for (i, p), (j, q) in combinations_with_replacement(enumerate(monomials), 2):
        power = p[0] + q[0], p[1] + q[1]
        sums[power] = sums.get(power, 0) + (1 + (i != j)) * gram[i, j]
    equations = [total == polynomial.get(power, 0) for power, total in sums.items()]
    assert holds(proven(cp.Problem(cp.Maximize(least), equations)), -2)
    assert len(solves) == 1


@pytest.mark.usefixtures("only_doubles")
@pytest.mark.parametrize("order", [6, 16])
def test_a_chain_of_faces_ends_with_true_bounds(order, cp, proven):
    """Each diagonal entry is zero once the row before it is, and the last is then free."""
    x = cp.Variable((order, order), PSD=True)
    chain = [x[0, 0] == 0, *(x[k + 1, k + 1] == x[k, k + 2] for k in range(order - 2))]
    found = proven(cp.Problem(cp.Minimize(x[-1, -1] + x[-2, -1]), [*chain, x[-1, -1] >= 1]))
    assert found.lower is None or found.lower <= 1
    assert found.upper == 1 or (order == 16 and found.upper is None and found.reasons)


@pytest.mark.usefixtures("only_doubles")
def test_a_matrix_among_many_other_unknowns_is_settled(cp, solves, proven):
    x, matrix = cp.Variable(600), cp.Variable((12, 12), symmetric=True)
    ties = [cp.norm(x) <= 1, matrix[0, 1] == 1, cp.diag(matrix) <= 2, matrix + np.eye(12) >> 0]
    cost = x[0] + cp.sum(cp.square(x[1:])) + cp.trace(matrix)
    assert holds(proven(cp.Problem(cp.Minimize(cost), ties)), -11)
    assert len(solves) == 1


@pytest.mark.usefixtures("only_doubles")
def test_a_face_that_only_a_sum_of_equations_shows_is_found(cp, proven):
    """Together they say that `(1, 2, 0)` is in the kernel. Each alone has an inside."""
    x = cp.Variable((3, 3), PSD=True)
    equations = [x[0, 0] == 4, x[1, 1] + x[0, 1] == -1, x[2, 2] == 9]
    assert holds(proven(cp.Problem(cp.Maximize(x[0, 2]), equations)), 6)


@pytest.mark.usefixtures("only_doubles")
def test_the_equation_in_the_last_digits_of_two_others_counts(cp, proven):
    x = cp.Variable(3)
    twins = [x[0] + x[1] == 0, x[0] + x[1] + 1e-15 * x[2] == 0]
    found = proven(cp.Problem(cp.Maximize(x[2] + x[0] - x[1]), [*twins, cp.norm(x) <= 1]))
    assert found.lower**2 < 2 < found.upper**2
    assert found.relative_width < 1e-7
    assert "a floating-point solver finds about 1.73205" in found.to_json()["notes"][0]


@pytest.mark.usefixtures("only_doubles")
def test_equations_that_differ_by_a_rounding_error_are_infeasible(cp, proven):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.norm(x)), [x == 1 / 3, cp.sum(x) == 1])
    with pytest.warns(safemip.RoundedDataWarning, match="not as 1/3"):
        assert proven(problem).status == "infeasible"
    with warnings.catch_warnings(action="error"):
        found = proven(cp.Problem(problem.objective, [3 * x == 1, cp.sum(x) == 1]))
    assert 3 * found.lower**2 < 1 < 3 * found.upper**2


def test_a_time_limit_stops_the_translation_of_a_problem(cp, monkeypatch):
    monkeypatch.setattr("safemip.conic.conic_bounds.Inquest", None)
    found = safemip.bounds(cp.Problem(cp.Minimize(cp.norm(cp.Variable(2) - 1))), time_limit=0)
    assert (found.status, found.lower, found.upper) == ("unknown", None, None)
    assert found.reasons == ["stopped early: time_limit"]


@pytest.mark.usefixtures("only_doubles")
@pytest.mark.parametrize("cost", ["1e-30", "1e30"])
def test_the_width_follows_the_size_of_the_costs(cost, sdpa, proven):
    found = proven(sdpa([cost], [2], [(0, 1, 1, 2, -1), (1, 1, 1, 1, 1), (1, 1, 2, 2, 1)]))
    assert 1 - 1e-7 < found.lower / Fraction(cost) <= 1 <= found.upper / Fraction(cost) < 1 + 1e-7


@pytest.mark.parametrize(
    ("path", "known"),
    [
        case
        for case in answers(SHARED / "instances" / "conic" / "reference.tsv", ".*")
        if case.id in QUICK or case.id is None
    ],
)
def test_a_public_model_gets_its_published_answer(path, known, proven):
    optional("qics")
    found = proven(path)
    assert found.status == known["status"]
    if known["published"]:
        unit = Fraction(10) ** Decimal(known["published"]).as_tuple().exponent
        assert found.lower - unit <= Fraction(known["published"]) <= found.upper + unit
        assert found.relative_width < 1e-8
