"""The search cannot see a change of its model, so none may pass unnoticed."""

import pickle

import pytest

import safemip
from tests.api.models import knapsack

CHANGES = {
    "add_var": lambda model, x, row: model.add_var("new"),
    "add_vars": lambda model, x, row: model.add_vars(2),
    "add_constraint": lambda model, x, row: model.add_constraint(x <= 0),
    "add_constraints": lambda model, x, row: model.add_constraints([x <= 0]),
    "add_matrix_constraints": lambda model, x, row: model.add_matrix_constraints([[1]], [x], ub=0),
    "remove_constraint": lambda model, x, row: model.remove_constraint(row),
    "minimize": lambda model, x, row: model.minimize(x),
    "maximize": lambda model, x, row: model.maximize(x),
    "a lower bound": lambda model, x, row: setattr(x, "lb", 1),
    "an upper bound": lambda model, x, row: setattr(x, "ub", 0),
    "integrality": lambda model, x, row: setattr(x, "integer", False),
    "a left side": lambda model, x, row: setattr(row, "lb", 1),
    "a right side": lambda model, x, row: setattr(row, "ub", 1),
    "a coefficient": lambda model, x, row: row.__setitem__(x, 99),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_raises_during_the_solve_and_works_after_it(change):
    model, _ = knapsack(2)
    parts, before = (model, model.variables[0], model.constraints[0]), model.to_problem()
    with pytest.raises(safemip.ModelError, match="while it is being solved"):
        model.solve(callback=lambda _: change(*parts) and None)
    assert model.to_problem() == before
    change(*parts)
    assert model.to_problem() != before


def test_a_callback_may_change_and_solve_copies():
    (model, optimum), others = knapsack(2), []

    def callback(_):
        for twin in (model.copy(), pickle.loads(pickle.dumps(model))):
            twin.constraints[0].ub = 0
            others.append(twin.solve().objective)
        loose = model.variables[0] <= 1
        loose.ub = 0

    assert model.solve(callback=callback).objective == optimum
    assert set(others) == {0}


def test_a_solve_within_the_solve_does_not_release_the_model():
    model, _ = knapsack(2)

    def callback(_):
        model.solve(relax=True)
        model.add_var()

    with pytest.raises(safemip.ModelError, match="while it is being solved"):
        model.solve(callback=callback)
