import pytest

import safemip
from tests.live.natives import HOSTS, solved
from tests.live.statements import PLAIN, Statement, columns
from tests.requirements import optional

pulp = optional("pulp")


def test_malformed_sets_and_unknown_categories_are_refused_by_name():
    model = HOSTS["PuLP"].build(PLAIN)
    model.variables()[0].cat = "SemiContinuous"
    with pytest.raises(safemip.ModelError, match="'SemiContinuous' of x"):
        safemip.read(model)
    model = HOSTS["PuLP"].build(PLAIN)
    model.sos1["s"] = model.variables()
    with pytest.raises(safemip.ModelError, match=r"sos1\['s'\] must be a dict"):
        safemip.read(model)


def test_the_dummy_of_a_constant_objective_is_left_out():
    model = solved("PuLP", Statement([("x", 0.0, 3.0, True, 0.0)], [("r", {0: 1.0}, ">", 1.0)]))
    assert "__dummy" in model.variablesDict()
    assert list(columns(model)) == ["x"]
    assert safemip.check(model)


@pytest.mark.parametrize("status", [pulp.LpStatusNotSolved, pulp.LpStatusUndefined])
def test_values_are_no_answer_without_a_status(status):
    model = solved("PuLP", PLAIN)
    model.assignStatus(status)
    with pytest.raises(safemip.ModelError, match=pulp.LpStatus[status]):
        safemip.check(model)


def test_a_wrong_status_is_refuted():
    model = solved("PuLP", PLAIN)
    model.assignStatus(pulp.LpStatusInfeasible)
    assert safemip.check(model).verdict == "claim_refuted"


def test_old_values_are_judged_against_the_problem_as_it_is_now():
    model = solved("PuLP", PLAIN)
    model += model.variables()[0] <= 1
    assert safemip.check(model).verdict == "infeasible"
