"""What programs and files of the release rely on, wherever its modules live now."""

import pickle
from pathlib import Path

import pytest
from flint import fmpq

import safemip

INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.mark.parametrize("name", ["workshop", "blend"])
def test_a_model_and_a_result_pickled_by_commit_633303b_open_whole(name):
    stored = pickle.loads((Path(__file__).parent / "data" / "release.pickle").read_bytes())
    (model, result), fresh = stored[name], safemip.read(INSTANCES / f"{name}.lp")
    assert model.to_problem() == fresh.to_problem()
    assert result.objective == model.solve().objective == fresh.solve().objective
    assert [result[x] for x in model.variables] == list(result.solution.values())
    assert (result.duals is None) == (name == "workshop")


@pytest.mark.parametrize(
    ("name", "claim"), [("workshop.lp", "optimal"), ("depots.lp", "optimal"), (None, "unbounded")]
)
def test_a_certificate_written_by_commit_633303b_is_accepted(name, claim):
    path = Path(__file__).parent / "data" / f"{Path(name or claim).stem}.vipr"
    verdict = safemip.verify(path, name and INSTANCES / name)
    assert verdict and verdict.claim == claim


def test_the_documented_presolve_and_simplexes_take_their_arguments_from_the_released_modules():
    from safemip.model.budget import Budget
    from safemip.oracle.float_lp import FloatLp
    from safemip.oracle.highs import HighsLp
    from safemip.oracle.simplex import DualSimplex, LpStatus
    from safemip.proof.facts import Facts
    from safemip.proof.log import ProofLog
    from safemip.search.presolve import presolve

    model = safemip.Model()
    model.minimize(model.add_var("x", lb=2, ub=5))
    model.add_constraint(model.variables[0] >= 3)
    problem = model.to_problem()
    result = presolve(problem, Facts.original(problem), ProofLog(), Budget(), dual=True)
    assert result.restore([]) == [fmpq(3)]
    lp = FloatLp.from_problem(problem)
    assert DualSimplex(lp).solve(float("inf"), 100) == LpStatus.OPTIMAL
    assert HighsLp(lp, Budget()).solve().x.tolist() == [3]
