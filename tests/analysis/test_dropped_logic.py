"""The analyses say which conditions they drop, and scaling keeps them."""

from dataclasses import replace

from flint import fmpq

from safemip.analysis import analyze_problem, enclose_optimum, scale_problem
from safemip.model.logic.census import describe_logic
from safemip.model.logic.conditions import Extremum, Indicator, Semi, Sos
from safemip.model.scalars import exact as from_fraction
from tests.diagnosis.logic_models import case_optima, exact, model, random_model, row

ONE_OF_TWO = Sos("one", 1, [0, 1], exact([1, 2]))


def test_the_census():
    on = Indicator("on", 1, 1, row({0: 1}, 0))
    logic = [
        ONE_OF_TWO,
        on,
        on,
        Semi(0, None, None),
        Semi(1, None, None),
        Extremum("", "abs", 0, [1]),
    ]
    problem = model({"x": (0, 0, 1), "B": (0, 0, 1)}, [], logic)
    assert describe_logic(problem) == (
        "2 indicator constraints, 1 SOS, 1 semi-continuous variable, 1 semi-integer variable "
        "and 1 general constraint"
    )
    assert describe_logic(problem.relaxation()) == ""


def test_a_model_without_integers_may_still_be_relaxed():
    problem = model(dict.fromkeys("xy", (-1, 0, 1)), [row({0: 1, 1: 1}, rhs=5)], [ONE_OF_TWO])
    enclosure, analysis = enclose_optimum(problem), analyze_problem(problem, True, True, True)
    assert enclosure.lower == -2 and "feasible point of the relaxation" in str(enclosure)
    for report in (enclosure, analysis):
        assert report.to_json()["relaxation"] and report.to_json()["dropped"] == {"sos": 1}
        assert "the LP relaxation, which drops 1 SOS" in str(report)
    assert "leave out the model's 1 SOS" in str(analyze_problem(problem))


def test_only_the_relaxation_is_called_unbounded():
    problem = model(dict.fromkeys("xy", (-1, 0, None)), [row({0: 1, 1: -1}, 0, 0)], [ONE_OF_TWO])
    assert enclose_optimum(problem).reasons == ["the relaxation is proven unbounded"]


def test_scaling_keeps_each_case_and_its_optimum():
    scaled_kinds = set()
    for problem in map(random_model, range(60)):
        skewed = [
            [a * fmpq(8) ** (j - 1) for j, a in zip(*one, strict=True)]
            for one in zip(problem.row_cols, problem.row_coefs, strict=True)
        ]
        problem = replace(problem, row_coefs=skewed)
        rescaling = scale_problem(problem)
        factors = list(map(from_fraction, rescaling.column_factors.values()))
        points = [list(map(fmpq.__mul__, x, factors)) for x in case_optima(rescaling.problem)]
        assert all(map(problem.is_feasible, points))
        values = [
            list(map(problem.objective_value, some)) for some in (points, case_optima(problem))
        ]
        assert values[0] == values[1]
        pairs = zip(problem.logic, rescaling.problem.logic, strict=True)
        scaled_kinds |= {type(old).__name__ for old, new in pairs if points and old != new}
    assert scaled_kinds == {"Indicator", "Semi", "Piecewise"}
