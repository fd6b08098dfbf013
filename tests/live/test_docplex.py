from fractions import Fraction

import pytest

import safemip
from tests.live.natives import HOSTS, solved
from tests.live.statements import PLAIN, columns, rows

REFUSALS = {
    "a quadratic objective": lambda m, x, y: m.minimize(x * x),
    "multiple objectives": lambda m, x, y: m.set_multi_objective("min", [x, y]),
    "quadratic constraints, such as 'q'": lambda m, x, y: m.add(x * x <= 1, "q"),
    "negated equations that can fail on either": lambda m, x, y: m.add(x != m.integer_var()),
    "parts that only its get_cplex": lambda m, x, y: m.get_cplex().linear_constraints.add(rhs=[1]),
}


@pytest.fixture
def model():
    return HOSTS["docplex"].build(PLAIN)


@pytest.mark.parametrize("construct", REFUSALS)
def test_what_cannot_be_represented_is_refused_by_name(construct, model):
    REFUSALS[construct](model, *model.iter_variables())
    with pytest.raises(safemip.ModelError, match=f"has {construct}"):
        safemip.read(model)


def test_the_two_sides_of_a_row_are_subtracted_exactly(model):
    x, y = model.iter_variables()
    model.add(0.3 * x + y + 0.1 >= 0.1 * x + y + 0.3, "both")
    model.add_range(0.3, x + 0.1, 0.7, "band")
    model.add_range(-model.infinity, y + 1, 3, "half")
    fifth, read = Fraction(1, 5), rows(model)
    assert read["both"] == (fifth, {"x": fifth}, None)
    assert read["band"] == (fifth, {"x": 1}, 3 * fifth)
    assert read["half"] == (None, {"y": 1}, 2)


def test_edits_in_place_and_removals_are_seen(model):
    x, y = model.iter_variables()
    row = model.add(x + y >= 1, "edited")
    row.left_expr.add_term(x, 2)
    row.rhs = 4
    model.remove_constraint("cap")
    assert rows(model) == {"edited": (4, {"x": 3, "y": 1}, None)}


def test_lazy_constraints_are_part_of_the_model_and_user_cuts_are_not(model):
    x, y = model.iter_variables()
    model.add_lazy_constraint(x <= 2, "lazy")
    model.add_user_cut_constraint(y <= 3, "cut")
    model.solve()
    assert list(rows(model)) == ["cap", "lazy"]
    assert safemip.check(model).optimum == 8


@pytest.mark.parametrize("function", ["logical_and", "logical_or", "logical_not"])
@pytest.mark.parametrize("bits", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_logic_on_binaries_is_linear(function, bits, model):
    a, b = (model.binary_var() for _ in bits)
    model.add([a == bits[0], b == bits[1]])
    truth = {"logical_and": all(bits), "logical_or": any(bits), "logical_not": not bits[0]}
    for sense in ("min", "max"):
        arguments = [a] if function == "logical_not" else [a, b]
        model.set_objective(sense, getattr(model, function)(*arguments))
        assert safemip.solve(model).objective == truth[function]


def test_a_binary_lies_within_0_and_1(model):
    model.binary_var("wide").ub = 5
    assert columns(model)["wide"] == (0, 1, True)


def test_a_new_bound_makes_the_solution_stale_until_the_next_solve():
    model = solved("docplex", PLAIN)
    model.get_var_by_name("x").ub = 1
    with pytest.raises(safemip.ModelError, match="changed since"):
        safemip.check(model)
    model.solve()
    assert safemip.check(model).optimum == 6


def test_infeasible_under_a_cutoff_is_no_claim(model):
    model.parameters.mip.tolerances.lowercutoff = 100
    model.solve()
    with pytest.raises(safemip.ModelError, match="cutoff"):
        safemip.check(model)


def test_an_ended_model_is_an_error_of_ours(model):
    model.end()
    with pytest.raises(safemip.ModelError, match="cannot be read"):
        safemip.read(model)


@pytest.mark.parametrize("part", ["lazy row", "square", "row", "set", "indicator", "function"])
def test_what_is_added_to_its_engine_is_refused(part, model):
    x, y = model.iter_variables()
    model.add(model.abs(x) + model.max(x, y) + model.piecewise(0, [(0, 0)], 1)(y) <= 9)
    model.add_indicator(model.binary_var(), model.linear_expr() <= 1)
    engine = model.get_cplex()
    assert safemip.read(model).logical_constraints
    if part == "square":
        engine.objective.set_quadratic_coefficients(0, 0, -2)
    elif part == "row":
        engine.linear_constraints.add(rhs=[1])
    elif part == "set":
        engine.SOS.add("1", [[0, 1], [1, 2]])
    elif part == "indicator":
        engine.indicator_constraints.add([[1], [1]], "L", 1, 0)
    elif part == "function":
        engine.pwl_constraints.add(0, 1, 0, 1, [0], [0])
    else:
        engine.linear_constraints.advanced.add_lazy_constraints([[[0], [1]]], "L", [1])
    with pytest.raises(safemip.ModelError, match="only its get_cplex"):
        safemip.read(model)


def test_a_lazy_constraint_in_an_lp_is_refused(model):
    lp = type(model)()
    lp.add_lazy_constraint(lp.continuous_var(ub=5) <= 1)
    with pytest.raises(safemip.ModelError, match="lazy constraints in an LP"):
        safemip.read(lp)


def test_functions_are_read_from_a_model_with_no_engine(model):
    bare = type(model)(agent="nosolve")
    x = bare.continuous_var(-5, 3)
    bare.add(bare.max(bare.abs(x), 1) <= 4)
    bare.maximize(bare.abs(x))
    assert safemip.solve(bare).objective == 4
