"""The logical constraints of each host mean here what they mean to its own solver."""

import random
from fractions import Fraction
from functools import partial
from itertools import product
from math import inf

import pytest
from flint import fmpq

import safemip
from safemip.live.recognition import live_answer
from tests.live.natives import HOSTS, RELATIONS
from tests.live.statements import PLAIN, Statement
from tests.requirements import optional

SEEDS = range(6)
WIDTH = 6


def base(rng):
    """Two binaries, two integers and two continuous columns. The optimum avoids zero if it can."""
    bounds = [(0, 1)] * 2 + [(rng.randint(-4, 0), rng.randint(2, 6)) for _ in range(WIDTH - 2)]
    columns = [
        (f"v{j}", float(lb), float(ub), j < 4, float(rng.choice([-5, -3, -2, 2, 3, 5])))
        for j, (lb, ub) in enumerate(bounds)
    ]
    terms = {j: float(rng.choice([-2, -1, 1, 2])) for j in range(WIDTH)}
    return Statement(columns, [("cap", terms, "<", float(rng.randint(2, 6)))], rng.random() < 0.5)


def ordered_set(rng):
    return rng.choice([1, 2]), rng.sample(range(WIDTH), 4), rng.sample(range(1, 9), 4)


def implied(rng, columns=range(2, WIDTH)):
    return rng.sample(columns, 2), [rng.choice([-2, -1, 1, 2]) for _ in "ab"], rng.randint(-1, 2)


def comparison(rng, x, senses="<>=", columns=range(2, WIDTH)):
    (j, k), (a, b), side = implied(rng, columns)
    return RELATIONS[rng.choice(senses)](a * x[j] + b * x[k], side)


def points(rng, may_jump_at_ends):
    xs = sorted(rng.sample(range(-3, 4), 3))
    xs = sorted([*xs, rng.choice(xs) if may_jump_at_ends else xs[1]])
    return xs, rng.sample(range(-3, 4), len(xs))


def gurobi(kind, model, rng):
    model.update()
    x = model.getVars()
    if kind == "sos":
        level, cols, weights = ordered_set(rng)
        model.addSOS(level, [x[j] for j in cols], weights if level == 2 else [1] * len(cols))
    elif kind == "indicator":
        x[0].VType = "C"
        for binary, value in product(x[:2], (0, 1)):
            model.addGenConstrIndicator(binary, value, comparison(rng, x))
    elif kind == "semi":
        for j, letter in ((2, "N"), (4, "S")):
            x[j].VType, (x[j].LB, x[j].UB) = letter, rng.choice([(1.5, 4), (-4, -1.5), (3, 2)])
    elif kind in ("Max", "Min"):
        getattr(model, f"addGenConstr{kind}")(x[4], [x[2], x[5]], rng.choice([None, 1]))
    elif kind == "Abs":
        model.addGenConstrAbs(x[4], x[2])
    elif kind in ("And", "Or"):
        for continuous in x[4:]:
            continuous.LB, continuous.UB = 0, 1
        getattr(model, f"addGenConstr{kind}")(x[4], [x[0], x[5]])
    else:
        model.addGenConstrPWL(x[4], x[5], *points(rng, may_jump_at_ends=False))


def cplex(kind, model, rng):
    if kind == "sos":
        level, cols, weights = ordered_set(rng)
        model.SOS.add(str(level), [cols, weights])
    elif kind == "semi":
        model.variables.set_types([(2, "N"), (4, "S")])
        model.variables.set_lower_bounds([(2, 1.5), (4, 1.5)])
    elif kind == "piecewise":
        model.pwl_constraints.add(5, 4, 0.5, -2, *points(rng, may_jump_at_ends=True))
    else:
        code = {"if": 1, "only if": 2, "equivalence": 3}[kind]
        for binary in (0, 1, 4):
            cols, coefs, side = implied(rng, (2, 3, 5) if code == 1 else (2, 3))
            sense, side = rng.choice("LGE" if code == 1 else "LG"), side + (binary == 1) / 2
            complemented = rng.choice([0, 1])
            model.indicator_constraints.add(
                [cols, coefs], sense, side, binary, complemented, indtype=code
            )
    if kind not in ("only if", "equivalence"):  # CPLEX breaks the lazy row on one of their seeds.
        model.linear_constraints.advanced.add_lazy_constraints([[[2, 3], [1, 1]]], "L", [5])


def docplex(kind, model, rng):
    x = list(model.iter_variables())
    model.change_var_types(x[:2], "B")
    whole = partial(comparison, rng, x, "<>", (2, 3))
    if kind == "sos":
        level, cols, weights = ordered_set(rng)
        model.add_sos([x[j] for j in cols], level, weights=weights)
    elif kind == "semi":
        model.add([model.semiinteger_var(2, 4) == x[2], model.semicontinuous_var(1.5, 4) == -x[4]])
    elif kind == "indicator":
        for binary, value in product(x[:2], (0, 1)):
            model.add_indicator(binary, comparison(rng, x), value)
    elif kind == "equivalence":
        model.add_equivalence(x[0], whole(), rng.choice([0, 1]))
        model.add_equivalence(x[1], x[2] == rng.choice([-1, 1, int(x[2].ub)]), rng.choice([0, 1]))
    elif kind == "if_then":
        model.add(model.if_then(whole(), comparison(rng, x), negate=rng.random() < 0.5))
        model.add(model.if_then(x[0] + x[1] == rng.choice([0, 2]), comparison(rng, x)))
    elif kind == "truth values":
        model.add(whole() | whole())
        model.add([whole() + (x[3] == 1) <= x[0], whole() >= x[1]])
    elif kind == "!=":
        model.add([x[j] != int(value) for j in (2, 3) for value in (x[j].lb, x[j].ub, x[j].ub - 1)])
    elif kind == "functions":
        model.add(model.abs(x[2] - 1) + model.max(x[3], 2 * x[4], 1) >= 5 + model.min(x[0], x[5]))
        model.maximize(model.min(x[2] + x[4], x[3] - x[5]))
    else:
        path = list(zip(*points(rng, may_jump_at_ends=True), strict=True))
        model.add_piecewise_constraint(x[5], model.piecewise(0.5, path, -2), x[4])
        model.add(model.piecewise_as_slopes([(1, 0), (-2, 1)], 0.5)(x[2] + 1) <= x[3])


def highs(kind, model, rng):
    kinds = optional("highspy").HighsVarType
    for j, semi in ((2, kinds.kSemiInteger), (4, kinds.kSemiContinuous)):
        model.changeColBounds(j, 1.5, rng.choice([3, 4]))
        model.changeColIntegrality(j, semi)


def scip(kind, model, rng):
    x = sorted(model.getVars(), key=lambda variable: variable.name)
    if kind == "sos":
        level, cols, weights = ordered_set(rng)
        add = getattr(model, f"addConsSOS{level}")
        add([x[j] for j in cols], rng.choice([weights, None]))
    else:
        for binary in x[:2]:
            model.chgVarType(binary, "B")
        for binary, value in product(x[:2], (False, True)):
            model.addConsIndicator(comparison(rng, x, "<>"), binary, activeone=value)


ADDERS = {"Gurobi": gurobi, "CPLEX": cplex, "docplex": docplex, "HiGHS": highs, "SCIP": scip}
KINDS = {
    "Gurobi": "sos,semi,indicator,piecewise,Max,Min,Abs,And,Or",
    "CPLEX": "sos,semi,if,only if,equivalence,piecewise",
    "docplex": "sos,semi,indicator,equivalence,!=,if_then,truth values,functions,piecewise",
    "HiGHS": "semi",
    "SCIP": "sos,indicator",
}


@pytest.mark.parametrize(
    ("host", "kind"), [(host, kind) for host in KINDS for kind in KINDS[host].split(",")]
)
def test_seeded_models_get_the_answer_of_their_host(host, kind):
    has_mattered = False
    for seed in SEEDS:
        rng = random.Random(seed)
        statement = base(rng)
        model, plain = HOSTS[host].build(statement), HOSTS[host].build(statement)
        ADDERS[host](kind, model, rng)
        before = safemip.read(model).to_problem()
        HOSTS[host].solve(model)
        (problem, claim), result = live_answer(model), safemip.solve(model)
        assert problem == before
        assert result.duals is None
        if claim.point is None:
            assert result.status == "infeasible", seed
        else:
            assert float(result.objective) == pytest.approx(float(claim.objective), abs=1e-4), seed
            has_mattered |= result.objective != safemip.solve(plain).objective
    assert has_mattered


@pytest.mark.parametrize(("side", "value"), list(product([-9, 0, 1, 1.5, 3], (0, 1))))
@pytest.mark.parametrize("sense", "LGE")
def test_an_equivalence_holds_just_where_it_should(sense, side, value):
    model = HOSTS["CPLEX"].build(PLAIN)
    model.variables.add(types="B")
    model.indicator_constraints.add([[0], [1.0]], sense, side, 2, 1 - value, indtype=3)
    problem = safemip.read(model).to_problem()
    for x, z in product(range(4), (0, 1)):
        is_met = RELATIONS["<>="["LGE".index(sense)]](x, side)
        assert problem.is_feasible([fmpq(x), fmpq(0), fmpq(z)]) == (is_met == (z == value))


def test_check_sees_an_indicator_missed_by_a_hair():
    """Within its tolerance, Gurobi takes `y = 1` to meet the indicator."""
    model = HOSTS["Gurobi"].build(
        Statement([("z", 1.0, 1.0, True, 0.0), ("y", 0.0, 1.0, True, -1.0)], [])
    )
    model.update()
    z, y = model.getVars()
    model.addGenConstrIndicator(z, 1, y <= 0.9999999999)
    model.optimize()
    assert (y.X, safemip.check(model).verdict) == (1, "infeasible")


def test_logic_has_names_of_its_own_and_exact_numbers():
    model = HOSTS["CPLEX"].build(PLAIN)
    model.variables.add(lb=[0.1], ub=[inf], types="S", names=["s"])
    model.SOS.add("2", [[2, 0, 1], [0.3, 0.1, 0.2]], "cap")
    model.pwl_constraints.add(1, 2, 0.1, 0.2, [0.3], [0.7])
    read = safemip.read(model)
    chosen, curve = read.logical_constraints
    assert (read.get_var("s").lb, read.get_var("s").ub) == (Fraction(1, 10), None)
    assert (chosen.name, str(chosen)) == ("cap_1", "sos2(x, y, s)")
    assert str(curve) == "y == piecewise(s, (-7/10, 3/5), (3/10, 7/10), (13/10, 9/10))"
