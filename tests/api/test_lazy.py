"""Lazy constraints, as a caller meets them."""

import pickle
import random
from fractions import Fraction
from itertools import combinations, permutations

import pytest

import safemip


def tour(cities, seed):
    """A model, its function against subtours, and the length of each road."""
    rng, model = random.Random(seed), safemip.Model()
    length = {pair: rng.randint(1, 99) for pair in combinations(range(cities), 2)}
    road = model.add_vars(length, "road", ub=1, integer=True)
    model.minimize(sum(length[pair] * road[pair] for pair in road))
    for city in range(cities):
        model.add_constraint(sum(road[pair] for pair in road if city in pair) == 2)

    def separate(values):
        loop, used = {0}, [set(pair) for pair in road if values[road[pair]]]
        for _ in range(cities):
            loop = loop.union(*(pair for pair in used if pair & loop))
        inner = safemip.quicksum(road[pair] for pair in combinations(sorted(loop), 2))
        return [inner <= len(loop) - 1] if len(loop) < cities else []

    return model, separate, length


def all_tours(cities, length):
    orders = ((0, *rest, 0) for rest in permutations(range(1, cities)) if rest[0] < rest[-1])
    return sorted(
        sum(length[min(o[k : k + 2]), max(o[k : k + 2])] for k in range(cities)) for o in orders
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_shortest_tours_are_those_of_enumeration(seed):
    model, separate, length = tour(8, seed)
    expected = all_tours(8, length)
    assert model.solve(lazy=separate).objective == expected[0]
    listed = model.solve(lazy=separate, solutions=25)
    assert [one.objective for one in listed.solutions] == expected[:25]
    assert not any(map(separate, listed.solutions))


def test_no_point_is_an_incumbent_before_it_is_accepted_and_the_proof_has_the_rows(tmp_path):
    model, separate, _ = tour(30, 1)
    accepted, returned, announced = [], [], []

    def watch(values):
        assert all(values[row] <= row.ub for row in returned)
        returned.extend(found := separate(values))
        accepted.extend([] if found else [dict(values)])
        return found

    def hear(progress):
        if progress.incumbent is not None:
            announced.append(dict(progress.incumbent) in accepted)

    result = model.solve(lazy=watch, callback=hear, certificate=tmp_path / "p.vipr", workers=2)
    assert result.status == "optimal" and announced and all(announced)
    assert returned and result.lazy_constraints == returned and len(model.constraints) == 30
    assert not safemip.verify(tmp_path / "p.vipr", model)
    model.add_constraints(result.lazy_constraints)
    assert safemip.verify(tmp_path / "p.vipr", model).lower == result.objective
    assert len(pickle.loads(pickle.dumps(result)).lazy_constraints) == len(returned)


@pytest.mark.parametrize("nodes", [0, 1, 2, 5])
def test_a_limit_leaves_a_proof_of_what_is_known(nodes, tmp_path):
    model, separate, _ = tour(30, 1)
    result = model.solve(lazy=separate, node_limit=nodes, certificate=tmp_path / "p.vipr")
    assert result.nodes <= nodes and (result.solution is None or not separate(result.solution))
    model.add_constraints(result.lazy_constraints)
    verdict = safemip.verify(tmp_path / "p.vipr", model)
    assert verdict and (verdict.lower, verdict.upper) == (result.dual_bound, result.objective)


def test_what_only_the_lazy_rows_tell_apart_is_neither_fixed_nor_mirrored():
    """To the model alone the columns are alike, independent, and best at a bound."""
    model = safemip.Model()
    x, spare = model.add_vars(6, ub=5, integer=True), model.add_var(ub=9)
    model.maximize(sum(x))
    rows = [x[k] <= k for k in range(6)] + [spare >= x[5] + Fraction(9, 2)]
    result = model.solve(lazy=lambda v: [r for r in rows if not _meets(v, r)][:1])
    assert [result[one] for one in x] == [0, 1, 2, 3, 4, 4] and result[spare] >= 8.5


def _meets(values, row):
    return (row.lb is None or values[row] >= row.lb) and (row.ub is None or values[row] <= row.ub)


def test_an_lp_has_duals_for_its_lazy_rows():
    model = safemip.Model()
    x, y = model.add_var("x", ub=10), model.add_var("y", ub=10)
    model.maximize(x + y)
    rows = [x + 2 * y <= 7, 3 * x + y <= 6, x + y <= 100]
    result = model.solve(lazy=lambda _: rows, ranging=True)
    assert (result[x], result[y], result.lazy_constraints) == (1, 3, rows)
    assert [result.duals[row] for row in rows] == [Fraction(2, 5), Fraction(1, 5), 0]
    assert result.to_json()["duals"] == {"_lazy0": "2/5", "_lazy1": "1/5"}
    assert result.ranging.side[rows[2]] == (4, None)


@pytest.mark.parametrize("integer", [False, True])
def test_a_row_far_along_a_ray_is_found(integer):
    model = safemip.Model()
    x = model.add_var(integer=integer)
    model.maximize(x)
    assert model.solve(lazy=lambda v: x <= 10**250 if float(v[x]) > 1e250 else None)[x] == 10**250
    with pytest.warns(safemip.UnprovenWarning, match="unbounded with the lazy constraints"):
        assert model.solve(lazy=lambda _: None).status == "unbounded"


def test_a_ray_is_followed_until_its_least_entry_has_moved():
    model = safemip.Model()
    x, y = model.add_vars(2)
    model.add_constraint(10**400 * x == y)
    model.maximize(x)
    assert model.solve(lazy=lambda v: x <= 5 if v[x] > 5 else None)[x] == 5


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("most", [3, None])
def test_a_stop_iteration_is_no_acceptance(integer, most):
    model = safemip.Model()
    model.maximize(model.add_var(ub=most, integer=integer))
    with pytest.raises((StopIteration, RuntimeError)):
        model.solve(lazy=lambda _: next(iter([])))


def test_a_function_that_changes_its_mind_gets_the_optimum_with_all_its_rows(tmp_path):
    model = safemip.Model()
    x = model.add_var(ub=9, integer=True)
    model.maximize(x)
    result = model.solve(
        lazy=lambda v: [x <= 2] if v[x] > 5 else [], start=[5], certificate=tmp_path / "p.vipr"
    )
    assert (result.status, result[x]) == ("optimal", 2)
    model.add_constraints(result.lazy_constraints)
    assert safemip.verify(tmp_path / "p.vipr", model).upper == 2


@pytest.mark.parametrize("remedy", [{"tolerance": "1e-9"}, {"snap": True}])
def test_remedies_leave_lazy_rows_alone_so_the_first_broken_one_is_enough(remedy, tmp_path):
    model = safemip.Model()
    x, y = model.add_vars(2, ub=10)
    model.maximize(x + y)
    rows = [x <= 1 / 3, y <= 2]

    def first(values):
        return next((row for row in rows if not _meets(values, row)), None)

    assert model.solve(lazy=first, **remedy).objective == Fraction("2.3333333333333333")
    with pytest.raises(safemip.ModelError, match="verify could not match"):
        model.solve(lazy=first, certificate=tmp_path / "p.vipr", **remedy)


def test_a_constraint_that_is_changed_and_returned_again_is_listed_as_it_was():
    model = safemip.Model()
    x = model.add_var("x", ub=9)
    model.maximize(x)
    row = x <= 9

    def tighten(values):
        row.ub = max(values[x] - 1, 7)
        return row

    assert list(map(str, model.solve(lazy=tighten).lazy_constraints)) == ["x <= 8", "x <= 7"]
    stopped = model.solve(lazy=tighten, callback=lambda progress: progress.dual_bound == 8)
    assert stopped.status == "interrupted"
    with pytest.raises(safemip.ModelError, match=r"get one from safemip\.read"):
        safemip.solve("model.lp", lazy=tighten)


def test_mistakes_are_named_and_an_exception_reaches_the_caller(tmp_path):
    model, _, _ = tour(6, 0)
    foreign = safemip.Model().add_var()
    for cause, options in {
        "lazy must be callable": {"lazy": 3},
        "must return constraints or None, not 7": {"lazy": lambda _: 7},
        "must return constraints or None, not True": {"lazy": lambda _: True},
        "expected a constraint, not 'x'": {"lazy": lambda _: ["x"]},
        "belongs to another model": {"lazy": lambda _: foreign <= 1},
        "while it is being solved": {"lazy": lambda _: model.add_var()},
        "cannot be saved to a checkpoint": {"lazy": list, "checkpoint": tmp_path / "c"},
    }.items():
        with pytest.raises(safemip.ModelError, match=cause):
            model.solve(**options)
    with pytest.raises(ZeroDivisionError):
        model.solve(lazy=lambda _: 1 / 0, certificate=tmp_path / "p.vipr")
    assert not list(tmp_path.iterdir())
    assert not model.solve(lazy=lambda _: model.constraints).lazy_constraints
