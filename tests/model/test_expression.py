import math
import random
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpz

from safemip.model.builder import ModelBuilder
from safemip.model.errors import ModelError
from safemip.model.expression import quicksum


@pytest.fixture
def model():
    return ModelBuilder()


@pytest.fixture
def xyz(model):
    return [model.add_var(name) for name in "xyz"]


def by_name(part):
    return {variable.name: coef for variable, coef in part.terms.items()}


def test_random_arithmetic_agrees_with_vectors_and_changes_no_operand(model):
    rng, size = random.Random(2), 40
    units = np.identity(size + 1, dtype=int).astype(object)
    pool = list(zip(model.add_vars(size), units, strict=False))
    for _ in range(1500):
        (a, u), (b, v) = rng.choice(pool[-5:]), rng.choice(pool)
        k = Fraction(rng.randint(-3, 3), rng.randint(1, 2))
        choices = [(a + b, u + v), (b + a, u + v), (b - a, v - u), (k * b, k * v)]
        pool.append(rng.choice([*choices, (k - a, k * units[size] - u)]))
    for expression, vector in pool:
        terms = expression.terms
        assert [*(terms.get(x, 0) for x in model.variables), expression.constant] == list(vector)


@pytest.mark.parametrize(
    "half",
    [0.5, "1/2", Decimal("0.5"), Fraction(1, 2), fmpq(1, 2), np.float32(0.5), np.float64(0.5)],
)
def test_each_number_type_works_on_either_side(xyz, half):
    x = xyz[0]
    assert (half * x).terms == (x * half).terms == {x: Fraction(1, 2)}
    assert (x / half).terms == {x: 2}
    assert (half + x).constant == (half - x).constant == Fraction(1, 2)
    assert (half <= x).lb == (half >= x).ub == (half == x).ub == Fraction(1, 2)


def test_numpy_and_flint_scalars_on_the_left_are_not_rounded(xyz):
    x, y, _ = xyz
    assert (np.float32(0.1) * x).terms == {x: Fraction(1, 10)}
    assert (np.int64(2**60 + 1) * x + fmpz(3) * y).terms == {x: 2**60 + 1, y: 3}
    assert (np.array([0.1, 2]) @ [x, y]).terms == {x: Fraction(1, 10), y: 2}


@pytest.mark.parametrize("on_the_left", [False, True])
def test_a_sum_allocates_in_proportion_to_its_terms(model, on_the_left):
    variables = model.add_vars(4000)
    tracemalloc.start()
    partial_sums = [0]
    for x in variables:
        partial_sums.append(x + partial_sums[-1] if on_the_left else partial_sums[-1] + x)
    allocated = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert allocated < 500 * len(variables)
    assert len(partial_sums[1000].terms) == 1000


def test_repeated_doubling_stays_small(xyz):
    total = sum(xyz)
    for _ in range(200):
        total = total + total
    assert by_name(total) == dict.fromkeys("xyz", 2**200)


def test_threads_may_extend_one_expression(model):
    variables = model.add_vars(24)
    bases = [sum(variables[4:]) for _ in range(500)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            sums = list(pool.map(lambda x: [base + x for base in bases], variables[:4]))
    finally:
        sys.setswitchinterval(interval)
    for x, totals in zip(variables, sums, strict=False):
        assert all(total.terms.keys() == {x, *variables[4:]} for total in totals)


def test_a_comparison_keeps_its_left_side_positive(xyz):
    x, y, z = xyz
    for constraint in (x + y + 1 <= z, x + y + 1 == z):
        assert (by_name(constraint), constraint.ub) == ({"x": 1, "y": 1, "z": -1}, -1)
    assert (x <= math.inf).ub is None


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda x, y, z: x * y, "product of variables"),
        (lambda x, y, z: (x + 1) * (y - z), "product of variables"),
        (lambda x, y, z: x**2, "not linear"),
        (lambda x, y, z: 1 / x, "not linear"),
        (lambda x, y, z: abs(x), "not linear"),
        (lambda x, y, z: x / 0, "by zero"),
        (lambda x, y, z: math.nan * x, "NaN"),
        (lambda x, y, z: x <= math.nan, "NaN"),
        (lambda x, y, z: x + math.inf, "infinite"),
        (lambda x, y, z: x >= math.inf, "infinity"),
        (lambda x, y, z: x <= None, "None"),
        (lambda x, y, z: 0 <= x <= 1, "a <= x <= b"),
        (lambda x, y, z: (x >= 0) <= 1, "a <= x <= b"),
        (lambda x, y, z: x == y == z, "a <= x <= b"),
        (lambda x, y, z: x == y <= 3, "a <= x <= b"),
        (lambda x, y, z: x <= 1 and y <= 1, "truth value"),
        (lambda x, y, z: (x == y) or (y <= 1), "truth value"),
        (lambda x, y, z: max(x, y) <= 1, "strict"),
        (lambda x, y, z: x < 1, "strict"),
        (lambda x, y, z: x != 1, "!="),
        (lambda x, y, z: x != y, "!="),
        (lambda x, y, z: x + y, "no constraint"),
        (lambda x, y, z: sum([]) <= 1, "quicksum"),
        (lambda x, y, z: x + ModelBuilder().add_var() <= 1, "different models"),
        (lambda x, y, z: x == ModelBuilder().add_var(), "different models"),
        (lambda x, y, z: ModelBuilder().add_var() <= 1, "another model"),
    ],
)
def test_what_is_no_linear_constraint_is_refused(model, xyz, build, cause):
    with pytest.raises(ModelError, match=cause):
        model.add_constraint(build(*xyz))
    assert not model.constraints


def test_variables_work_in_sets_and_dicts(xyz):
    x, y, z = xyz
    assert z not in {x, y}
    assert {x: 1, y: 2}[y] == 2


def test_an_empty_quicksum_still_makes_a_constraint(model):
    assert model.add_constraint(quicksum([]) >= 1).lb == 1


def test_expressions_and_constraints_print_as_written(model, xyz):
    x, y, z = xyz
    assert str(-x + 0.1 * y - 2) == "-x + 1/10*y - 2"
    assert repr(model.add_constraint(x - z, "r", lb=1, ub=2)) == "<Constraint r: 1 <= x - z <= 2>"
    assert repr(x) == "<Variable x in [0, inf]>"
    assert str(10**5000 * x >= 0) == "~1e+5000*x >= 0"
    assert str(sum(model.add_vars(20))).endswith("+ ... (8 more)")
