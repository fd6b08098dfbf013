"""Conflicts, tolerances and the warning on rounded data, where a model has logical conditions."""

from dataclasses import replace
from itertools import count, islice

import pytest
from flint import fmpq

from safemip.diagnosis.caution import compare_with_floats
from safemip.diagnosis.inquiry import Inquiry, investigate
from safemip.diagnosis.least_tolerance import LeastTolerance
from safemip.diagnosis.members import Kind, Member, Part
from safemip.diagnosis.report import make_explanation
from safemip.formats import read_problem
from safemip.formats.numerals import parse_number
from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Semi, Sos
from safemip.model.scalars import exact as from_fraction
from safemip.remedies.widening import widened
from safemip.runtime.budget import Budget
from safemip.search.solver import solve
from safemip.verify import verify_certificate
from tests.diagnosis.logic_models import exact, has_point, model, random_model, row

TINY = fmpq(1, 10**12)
ONE_OF_TWO = Sos("one", 1, [0, 1], exact([1, 2]))
CONDITIONS = ("indicators", "sos", "semicontinuous", "general")


def explained(problem, certificate=None):
    inquiry = Inquiry(problem)
    investigate(inquiry, certificate, Budget())
    return make_explanation(inquiry)


def only(problem, members):
    """All columns stay, so this owes nothing to the code under test."""

    def kept(key, values, names, otherwise=None):
        return [
            x if (key, name) in members else otherwise
            for x, name in zip(values, names, strict=True)
        ]

    columns, rows = problem.col_names, problem.row_names
    named = {name for key, name in members if key in CONDITIONS}
    return replace(
        problem,
        lower=kept("lower_bounds", problem.lower, columns),
        upper=kept("upper_bounds", problem.upper, columns),
        integer=kept("integers", problem.integer, columns, False),
        lhs=kept("rows", problem.lhs, rows),
        rhs=kept("rows", problem.rhs, rows),
        logic=tuple(
            one
            for one in problem.logic
            if (columns[one.column] if isinstance(one, Semi) else one.name) in named
        ),
    )


def infeasible_by(kind):
    """Models that are feasible without their conditions of this kind."""
    for problem in map(random_model, count()):
        others = tuple(one for one in problem.logic if not isinstance(one, kind))
        if others == problem.logic or has_point(problem):
            continue
        if has_point(replace(problem, logic=others)):
            yield problem


@pytest.mark.parametrize("kind", [Indicator, Sos, Semi, Extremum, Piecewise])
def test_conflicts_are_irreducible_and_the_tolerance_is_the_least(kind, tmp_path):
    proof = tmp_path / "proof.vipr"
    for problem in islice(infeasible_by(kind), 3):
        found = explained(problem, proof)
        members = {(key, name) for key, names in vars(found.conflict).items() for name in names}
        assert found.irreducible and not has_point(only(problem, members))
        assert all(has_point(only(problem, members - {member})) for member in members)
        assert verify_certificate(proof, problem).claim == "infeasible"
        if found.least_tolerance is None:
            assert not has_point(widened(problem, fmpq(1000)))
        else:
            least = from_fraction(found.least_tolerance)
            assert has_point(widened(problem, least))
            assert not has_point(widened(problem, least - TINY))
        found.write(tmp_path / "conflict.lp")
        assert not has_point(read_problem(tmp_path / "conflict.lp"))


def test_conditions_are_written_out():
    logic = [Semi(0, *exact([8, 20])), Indicator("night", 1, 1, row({0: 2}, 1, 8))]
    found = explained(model({"kiln": (0, 0, 20), "B": (0, 1, 1)}, [], logic))
    assert found.explanation[1:5] == [
        "This conflict of 2 logical conditions and 1 bound cannot hold:",
        "  kiln:   kiln = 0 or 8 <= kiln <= 20",
        "  night:  binary B = 1 -> 1 <= 2 kiln <= 8",
        "  B >= 1",
    ]
    assert found.least_tolerance == 1


@pytest.mark.parametrize(("demand", "ends"), [(0, (1, None)), (1, (3, 3))])
def test_a_part_bounds_the_least_tolerance_and_may_settle_it(demand, ends):
    rows = [row({0: 1}, 1), row({0: 1}, 3), row({1: 1}, 5)]
    problem = model({"x": (0, 0, 9), "y": (0, 0, 9)}, rows, [ONE_OF_TWO])
    part = Part(problem, {Member(Kind.ROW, demand), Member(Kind.ROW, 2), Member(Kind.CONDITION, 0)})
    least = LeastTolerance(problem)
    least.bound_by(part.problem, 100, Budget())
    assert (least.lower, least.upper) == ends


def test_a_linear_conflict_keeps_its_own_certificate(tmp_path):
    problem = model({"x": (0, 0, 1), "y": (0, 0, 1)}, [row({0: 1}, 2)], [ONE_OF_TWO])
    assert "the proof of this conflict" in str(explained(problem, tmp_path / "proof.vipr"))
    assert verify_certificate(tmp_path / "proof.vipr", problem)


def test_no_tolerance_moves_a_general_constraint():
    size = Extremum("size", "abs", 0, [1])
    found = explained(model({"N": (0, -3, -1), "x": (0, 0, 1)}, [], [size]))
    assert (found.least_tolerance, found.fragile) == (None, False)
    assert "no general constraint" in str(found)


@pytest.mark.parametrize("limit", [1, None])
def test_an_optimum_may_hang_on_a_case_that_is_closed_by_a_hair(limit):
    columns = {"x": (0, 0, 8), "y": (-1, 0, limit), "B": (0, 0, 1)}
    logic = [
        Indicator("on", 2, 1, row({0: 1}, 8 + TINY)),
        Indicator("off", 2, 0, row({1: 1}, rhs=0)),
    ]
    found = explained(model(columns, [], logic))
    assert found.fragile and found.tolerant_objective < -1e-6
    assert (found.hangs_on.indicators, found.hangs_on.upper_bounds) == (["on"], ["x"])


@pytest.mark.parametrize(
    ("needed", "warns"), [("0.30000000000000004", True), ("0.4000000000000001", False)]
)
def test_floats_are_asked_about_the_model_with_its_logic(needed, warns):
    """Without the set, both models would be feasible with room to spare."""
    columns = dict.fromkeys("xy", (1, 0, fmpq(3, 10)))
    problem = model(columns, [row({0: 1, 1: 1}, parse_number(needed))], [ONE_OF_TWO])
    assert bool(compare_with_floats(problem, solve(problem), Budget())) == warns


def test_an_optimum_that_floats_would_give_too_has_no_warning():
    columns = dict.fromkeys("xy", (-1, 0, parse_number("0.30000000000000004")))
    problem = model(columns, [], [ONE_OF_TWO])
    assert compare_with_floats(problem, solve(problem), Budget()) is None
