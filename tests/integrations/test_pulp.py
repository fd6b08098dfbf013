from fractions import Fraction

import pytest

import safemip
from tests.api.models import market_split
from tests.requirements import optional

pulp = optional("pulp")

from safemip.integrations.pulp import SafeMIP  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def maximise_an_integer():
    problem, x = pulp.LpProblem("test", pulp.LpMaximize), pulp.LpVariable("x", 0, cat="Integer")
    problem += x
    return problem, x


def hard(slack):
    problem = pulp.LpProblem("hard")
    xs = [pulp.LpVariable(f"x{j}", cat="Binary") for j in range(50)]
    slacks = [pulp.LpVariable(f"s{i}", 0, None if slack else 0) for i in range(6)]
    problem += pulp.lpSum(slacks)
    for row, side, spare in zip(*market_split(), slacks, strict=True):
        problem += pulp.lpDot(row, xs) + spare == side
    return problem, xs


def test_a_hair_below_two_gives_one(capfd):
    (problem, x), solver = maximise_an_integer(), SafeMIP()
    problem += 1e10 * x <= 19999999999.999
    assert problem.solve(solver) == pulp.LpStatusOptimal
    assert (x.value(), problem.sol_status, solver.result.objective) == (
        1,
        pulp.LpSolutionOptimal,
        1,
    )
    assert capfd.readouterr() == ("", "")
    problem.solve(relaxed := SafeMIP(mip=False))
    assert relaxed.value(x) == relaxed.value(x + 0.5) - Fraction(1, 2) == 2 - Fraction(1, 10**13)


def test_unbounded_and_infeasible_leave_no_values():
    problem, x = maximise_an_integer()
    assert (problem.solve(SafeMIP()), x.value()) == (pulp.LpStatusUnbounded, None)
    problem += 2 * x == 1
    assert (problem.solve(SafeMIP()), x.value()) == (pulp.LpStatusInfeasible, None)


def test_a_limit_without_a_point_is_not_solved():
    problem, _ = hard(slack=False)
    assert problem.solve(SafeMIP(timeLimit=0.01)) == pulp.LpStatusNotSolved
    assert problem.sol_status == pulp.LpSolutionNoSolutionFound


def test_a_limit_with_a_point_is_told_by_the_solution_status():
    problem, xs = hard(slack=True)
    for x in xs:
        x.setInitialValue(0)
    with pytest.warns(safemip.UnprovenWarning, match=r"Optimal, but .* \(node_limit\)"):
        problem.solve(solver := SafeMIP(maxNodes=1, warmStart=True))
    assert (problem.sol_status, solver.result.status) == (
        pulp.LpSolutionIntegerFeasible,
        "node_limit",
    )
    assert problem.valid()


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_duals_and_slacks_have_the_signs_of_pulps_default_solver(sense):
    problem = pulp.LpProblem("duals", sense)
    x, y, z = (pulp.LpVariable(name, 0) for name in "xyz")
    problem += sense * (-3 * x - 5 * y - z)
    rows = [x <= 4, -2 * y >= -12, 3 * x + 2 * y + 3 * z == 18, y >= 1]
    for row in rows:
        problem += row
    problem.solve(SafeMIP())
    assert [sense * row.pi for row in rows] == [0, 1.5, -1, 0]
    assert [row.slack for row in rows] == [2, 0, 0, -5]
    assert [sense * variable.dj for variable in (x, y, z)] == [0, 0, 2]


def test_options_survive_copying_and_export():
    solver = SafeMIP(timeLimit=3, gapRel=0.5)
    for twin in (solver.copy(), pulp.getSolverFromDict(solver.toDict())):
        assert (type(twin), twin.timeLimit, twin.optionsDict) == (SafeMIP, 3, {"gapRel": 0.5})


def test_what_is_not_supported_is_refused_by_name():
    problem, x = maximise_an_integer()
    with pytest.raises(pulp.PulpSolverError, match="gapAbs"):
        problem.solve(SafeMIP(gapAbs=1))
    problem.sos1["set"] = [x]
    with pytest.raises(pulp.PulpSolverError, match="sos1"):
        problem.solve(SafeMIP())
