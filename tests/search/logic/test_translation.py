"""What the translation makes of bounds, and that a certificate is held to it."""

import random
from dataclasses import replace

import pytest
from flint import fmpq

import safemip
from safemip.model.logic.missing_bounds import with_missing_bounds
from safemip.model.logic.needless_values import without_needless_values
from safemip.model.logic.translation import translated
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.search.logic.models import LOGIC_FAMILIES, enumerate_logic, logical_problem


def night_shift(most):
    model = safemip.Model()
    night, made = model.add_var("night", ub=1, integer=True), model.add_var("made", ub=most)
    model.add_indicator(night, 0, made <= 4, "rest")
    model.maximize(6 * made - 25 * night)
    return model, made


def test_a_bounded_row_gives_plain_vipr_and_a_smaller_m_is_refused(tmp_path):
    model, _ = night_shift(11)
    proof = tmp_path / "proof.vipr"
    assert model.solve(certificate=proof).objective == 41
    text = proof.read_text()
    assert "\nVER 1.0\n" in text and "IMP" not in text and safemip.verify(proof, model)
    assert text.count("G -4 2 1 -1 0 7") == 1
    proof.write_text(text.replace("G -4 2 1 -1 0 7", "G -4 2 1 -1 0 6"))
    assert "row rest#1 is missing or differs" in safemip.verify(proof, model).reason


def test_a_bound_that_rows_imply_serves_as_well():
    model, made = night_shift(None)
    assert len(translated(model.to_problem()).switches) == 1
    stock = model.add_var("stock")
    model.add_constraints([made <= 2 * stock, stock <= 5.5])
    assert not translated(model.to_problem()).switches
    assert model.solve().objective == 41


@pytest.mark.parametrize("far", [10**7, 10**30, 10**400], ids=["1e7", "1e30", "1e400"])
def test_no_m_is_guessed(far, tmp_path):
    """The row that stops `made` is beyond the reach of bounds, and so is the optimum."""
    model, made = night_shift(None)
    other = sum(model.add_vars(2, "free", lb=None))
    model.add_constraints([made + other <= far, made - other <= far])
    assert model.solve(certificate=tmp_path / "proof.vipr").objective == 6 * far - 25
    assert (tmp_path / "proof.vipr").read_text().splitlines()[1] == "LOGIC 1"
    assert safemip.verify(tmp_path / "proof.vipr", model).upper == 6 * far - 25


@pytest.mark.parametrize("family", LOGIC_FAMILIES)
def test_missing_bounds_keep_every_point(family):
    filled = 0
    for seed in range(1, 60, 2):
        problem = logical_problem(family, seed)
        limits = with_missing_bounds(problem, range(problem.num_cols))
        for sign, stated in ((1, problem.lower), (-1, problem.upper)):
            for j in (j for j, new in enumerate(limits[sign]) if new != stated[j]):
                cost = [fmpq(sign * (k == j)) for k in range(problem.num_cols)]
                least = solve(replace(problem.relaxation(), cost=cost, offset=fmpq(0)))
                assert least.status == "infeasible" or least.objective >= sign * limits[sign][j]
                filled += 1
    assert filled


@pytest.mark.parametrize("family", ["indicator", "sos1", "sos2", "semi", "mixed"])
def test_needless_values_hold_no_optimum(family):
    changed = 0
    for seed in range(1, 160, 2):
        problem = logical_problem(family, seed)
        if (capped := without_needless_values(problem)) != problem:
            found, expected = enumerate_logic(capped), enumerate_logic(problem)
            assert (found.status, found.objective) == (expected.status, expected.objective), seed
            changed += 1
    assert changed > 10


def test_a_fixed_charge_on_unbounded_flows_needs_no_switch_but_in_a_list(tmp_path):
    model, proof = safemip.Model(), tmp_path / "proof.vipr"
    is_open, flow = model.add_var(ub=1, integer=True), model.add_var(integer=True)
    model.add_indicator(is_open, 0, flow <= 0)
    model.add_constraint(2 * flow >= 7)
    model.minimize(5 * is_open + flow)
    problem = model.to_problem()
    assert (
        solve(problem, Settings(certificate=proof, start={0: fmpq(1), 1: fmpq(9)})).objective == 9
    )
    assert "\nVER 1.0\n" in proof.read_text() and safemip.verify(proof, model)
    listed = solve(problem, Settings(certificate=proof, solutions=3))
    assert listed.solutions == [[1, 4], [1, 5], [1, 6]] and not listed.exhausted
    assert "\nLOGIC 1\n" in proof.read_text() and safemip.verify(proof, model)


def test_the_order_of_rows_and_of_kinds_does_not_matter_to_a_certificate(tmp_path):
    for seed in range(12):
        problem = logical_problem("mixed", seed, 4, 6, 5)
        solve(problem, Settings(certificate=tmp_path / "proof.vipr"))
        kinds = random.Random(seed).sample(["Ind", "Sos", "Sem", "Fun"], 4)
        rank = {name: k for k, name in enumerate(kinds)}
        rank["Ext"] = rank["Pie"] = rank["Fun"]
        logic = sorted(problem.logic, key=lambda one, rank=rank: rank[type(one).__name__[:3]])
        lists = ("row_cols", "row_coefs", "lhs", "rhs", "row_names")
        other = replace(problem, logic=tuple(logic), **{k: vars(problem)[k][::-1] for k in lists})
        assert verify_certificate(tmp_path / "proof.vipr", other)


@pytest.mark.parametrize("family", LOGIC_FAMILIES)
def test_a_start_is_completed_and_an_optimum_survives_debugging(family):
    optima = 0
    for seed in range(10):
        problem = logical_problem(family, seed)
        if (expected := enumerate_logic(problem)).status != "optimal":
            continue
        optima, best = optima + 1, expected.points[0]
        for noise in (0, fmpq(1, 10**9)):
            start = {j: x + noise for j, x in enumerate(best)}
            found = solve(problem, Settings(start=start, node_limit=0))
            assert abs(found.objective - expected.objective) <= 10**6 * noise
        assert solve(problem, Settings(debug_point=best)).objective == expected.objective
    assert optima
