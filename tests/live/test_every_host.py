"""What holds for the models of all seven libraries, each tried on the real one."""

import subprocess
import sys
from fractions import Fraction

import pytest

import safemip
from tests.live import statements
from tests.live.natives import HOSTS, solved
from tests.live.statements import PLAIN, Statement, data, meaning, random_statement
from tests.requirements import optional

every_host = pytest.mark.parametrize("host", HOSTS)
with_a_status = pytest.mark.parametrize("host", [host for host in HOSTS if host != "Pyomo"])
solvers = pytest.mark.parametrize("host", ["Gurobi", "CPLEX", "docplex", "HiGHS", "SCIP"])
LIBRARIES = {"gurobipy", "cplex", "docplex", "highspy", "pyscipopt", "pulp", "pyomo"}


@every_host
def test_random_models_are_read_to_the_last_digit(host):
    for seed in range(12):
        statement = random_statement(seed)
        assert data(HOSTS[host].build(statement)) == meaning(statement), seed


@with_a_status
def test_a_solve_does_not_change_what_is_read(host):
    for seed in range(12, 20):
        statement = random_statement(seed)
        assert data(solved(host, statement)) == meaning(statement), seed


@every_host
def test_a_right_answer_is_confirmed_and_stays_in_the_model(host, tmp_path, monkeypatch, capfd):
    model = solved(host, PLAIN)
    monkeypatch.chdir(tmp_path)
    capfd.readouterr()
    for _ in range(2):
        assert data(model) == meaning(PLAIN)
        report = safemip.check(model)
        assert (report.verdict, report.objective) == ("optimal", 9)
    assert report.claimed_objective == (None if host in ("PuLP", "Pyomo") else 9)
    assert f"{host} model" in str(report)
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")


@every_host
def test_a_point_that_passes_only_by_tolerance_is_refuted(host):
    report = safemip.check(solved(host, statements.HAIRLINE))
    assert (report.verdict, report.objective) == ("infeasible", 2)


@every_host
def test_a_point_that_is_nearly_optimal_is_not_called_optimal(host):
    model = solved(host, statements.NEAR_TIE)
    report, optimum = safemip.check(model), 1 + Fraction(1, 2 * 10**8)
    assert report.optimum == optimum
    assert report.verdict == ("optimal" if report.objective == optimum else "suboptimal")


@with_a_status
@pytest.mark.parametrize("statement", [statements.INFEASIBLE, statements.UNBOUNDED])
def test_a_claim_of_no_optimum_is_confirmed(host, statement):
    assert safemip.check(solved(host, statement)).verdict == "claim_confirmed"


@every_host
def test_a_model_with_no_answer_says_so(host):
    with pytest.raises(safemip.ModelError, match=f"{host} model holds no answer"):
        safemip.check(HOSTS[host].build(PLAIN))
    model = solved(host, PLAIN)
    HOSTS[host].change(model)
    with pytest.raises(safemip.ModelError, match=f"{host} model holds no answer"):
        safemip.check(model)


@every_host
def test_a_given_solution_is_judged_in_place_of_the_held_one(host):
    report = safemip.check(solved(host, PLAIN), {"x": 1, "y": 3})
    assert (report.verdict, report.optimum) == ("suboptimal", 9)


@every_host
def test_the_other_functions_take_a_live_model(host, tmp_path):
    model, proof = HOSTS[host].build(PLAIN), tmp_path / "proof.vipr"
    assert safemip.solve(model, certificate=proof).solution == {"x": 3, "y": 2}
    assert safemip.verify(proof, model=model)
    assert not safemip.verify(proof, model=HOSTS[host].build(statements.HAIRLINE))
    assert safemip.bounds(model).lower <= 9 <= safemip.bounds(model).upper
    assert str(safemip.analyze(model)) == str(safemip.analyze(safemip.read(path=model)))


@every_host
def test_an_empty_model_is_read(host):
    assert data(HOSTS[host].build(Statement([], []))) == ({}, {}, {}, 0, False)


@solvers
@pytest.mark.parametrize(("size", "meant"), [(9e19, 9 * 10**19), (1e20, None), (1e25, None)])
def test_a_solver_takes_1e20_for_infinity(host, size, meant):
    lines = [("up", {0: 1.0}, "<", size), ("down", {0: 1.0}, ">", -size)]
    model = HOSTS[host].build(Statement([("x", -size, size, False, 1.0)], lines))
    low = meant and -meant
    assert statements.columns(model) == {"x": (low, meant, False)}
    assert statements.rows(model) == {"up": (None, {"x": 1}, meant), "down": (low, {"x": 1}, None)}


@solvers
def test_repeated_names_are_made_distinct_and_others_are_kept(host):
    made = [(name, 0.0, float(j), False, 1.0) for j, name in enumerate(["a", "a", "a_1"])]
    lines = [("r", {0: 1.0, 1: 2.0}, "<", 1.0), ("r", {2: 3.0}, "<", 2.0)]
    model = HOSTS[host].build(Statement(made, lines))
    first, second, third = statements.columns(model)
    assert (first, third) == ("a", "a_1")
    assert statements.rows(model) == {
        "r": (None, {"a": 1, second: 2}, 1),
        "r_1": (None, {"a_1": 3}, 2),
    }


@pytest.mark.parametrize(
    "name", ["cplex.Cplex", "docplex.mp.model.Model", "highspy.Highs", "pyscipopt.Model"]
)
def test_a_subclass_is_recognised(name):
    module, _, base = name.rpartition(".")
    derived = type("Derived", (getattr(optional(module), base),), {})
    assert safemip.read(derived()).variables == []


def test_a_namesake_is_not_recognised():
    for function in (safemip.read, safemip.solve):
        with pytest.raises(safemip.ModelError, match=r"gurobipy.*not an object of type Model"):
            function(type("Model", (), {})())


def test_a_model_of_our_own_needs_a_solution():
    with pytest.raises(safemip.ModelError, match="solution must be given"):
        safemip.check(safemip.Model())


def loaded_by(program):
    program += "\nimport sys; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, check=True, text=True
    )
    return set(run.stdout.split())


def test_no_library_and_no_reader_is_imported_before_it_is_needed():
    loaded = loaded_by("from safemip import read, verify")
    assert not loaded & LIBRARIES
    assert {name for name in loaded if "safemip.live." in name} == {"safemip.live.recognition"}


@pytest.mark.parametrize(
    ("library", "model"), [("pulp", "LpProblem"), ("pyomo.environ", "ConcreteModel")]
)
def test_reading_registers_no_solver(library, model):
    optional(library)
    loaded = loaded_by(f"import safemip, {library}; safemip.read({library}.{model}())")
    assert "safemip.integrations" not in loaded
