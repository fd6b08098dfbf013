"""Answers do not depend on the host's rounding mode or flush-to-zero, and leave both alone."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import safemip
from safemip.search.checkpoint.file import read_checkpoint
from safemip.search.heuristics.guesses import Guesses
from safemip.search.parallel import pacing, worker
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from tests.api.models import knapsack, production
from tests.float_states import STATES, current, enter, needs_control, restored, within
from tests.search.parallel.models import market_split
from tests.search.parallel.pools import InlinePool

pytestmark = needs_control
TINY = Fraction(3, 10**312)


def absorbing_cover(bits, weight=7, parts=16):
    """A row whose small terms are lost in a sum of doubles beside its large ones, and the optimum.

    It takes the cheap large item and all the small ones, or else both large items.
    """
    weights, costs = [*[weight] * parts, 2**bits, 2**bits], [1] * parts + [70, 2]
    cheap_needs_another = [-1, -1, *[0] * (parts - 2), -1, 1]
    model = safemip.Model.from_matrices(
        costs,
        [weights, cheap_needs_another],
        row_lb=[2**bits + weight * parts, None],
        row_ub=[None, 0],
        ub=1,
        integer=True,
    )
    return model, parts + 2


def subnormal_floor():
    model = safemip.Model()
    level, picks = model.add_var("level", lb=-TINY), model.add_vars(6, "b", ub=1, integer=True)
    model.add_constraint(level + picks[0] >= 0)
    model.add_constraint(sum(a * b for a, b in zip([6, 10, 7, 4, 13, 9], picks, strict=True)) == 20)
    model.minimize(level)
    return model, -TINY


@pytest.mark.parametrize("state", STATES)
def test_a_solve_and_a_check_are_right_in_any_state(state):
    for model, optimum in [*map(absorbing_cover, range(53, 57)), subnormal_floor()]:
        with within(state):
            result = model.solve()
            report = safemip.check(model, result)
        assert (result.objective, report.verdict) == (optimum, "optimal")


@pytest.mark.parametrize("state", STATES)
def test_enclosures_and_analyses_do_not_depend_on_the_state(state):
    model, x, y = production()
    model.add_constraint(x / 3 + TINY * y <= Fraction(7, 10))

    def reports():
        enclosure, analysis = safemip.bounds(model, radius="1e-7"), safemip.analyze(model)
        return enclosure.to_json(), analysis.to_json(), safemip.scale(model).column_factors

    expected = reports()
    with within(state):
        assert reports() == expected


@pytest.mark.parametrize("state", STATES)
def test_a_float_means_the_same_number_in_any_state(state):
    doubles, single = np.array([3e-312, 0.1]), np.float32(3e-42)
    with within(state):
        model = safemip.Model.from_matrices(doubles, [doubles], row_ub=single, lb=doubles.tolist())
    assert list(model.objective.terms.values()) == [TINY, Fraction(1, 10)]
    assert list(model.constraints[0].terms.values()) == [TINY, Fraction(1, 10)]
    assert (model.variables[0].lb, model.constraints[0].ub) == (TINY, Fraction(3, 10**42))


@pytest.mark.parametrize("state", STATES)
def test_a_callback_has_the_hosts_state_and_the_search_its_own(monkeypatch, state):
    seen, offer = {"callback": set(), "search": set()}, Guesses.offer

    def spy(*arguments, **options):
        seen["search"].add(current())
        return offer(*arguments, **options)

    monkeypatch.setattr(Guesses, "offer", spy)
    model, optimum = knapsack(1, size=25)
    with within(state):
        result = model.solve(callback=lambda _: seen["callback"].add(current()))
    assert (result.objective, seen) == (optimum, {"callback": {state}, "search": {"nearest"}})


@pytest.mark.parametrize("state", STATES)
def test_what_a_callback_sets_stays_the_hosts(state):
    model, optimum = absorbing_cover(55)
    with restored():
        result = model.solve(callback=lambda _: enter(state))
        assert current() == state
    assert result.objective == optimum


@pytest.mark.parametrize("state", STATES)
def test_another_thread_sets_its_own_state(state):
    cases = [absorbing_cover(55), subnormal_floor()]

    def work():
        with within(state):
            return [model.solve().objective for model, _ in cases]

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result() == [optimum for _, optimum in cases]


@pytest.mark.parametrize("state", STATES)
def test_a_worker_sets_its_own_state(monkeypatch, state):
    """As on a Dask cluster, whose threads run other people's libraries too."""
    seen, answer, run = [], worker.Worker.answer, worker._Searcher.run

    def answer_in_a_foreign_thread(*arguments):
        with within(state):
            return answer(*arguments)

    def spy(*arguments):
        seen.append(current())
        return run(*arguments)

    monkeypatch.setattr(worker.Worker, "answer", answer_in_a_foreign_thread)
    monkeypatch.setattr(worker._Searcher, "run", spy)
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    monkeypatch.setattr(pacing, "SHORTEST_TASK", 2e5)
    problem, optimum = market_split(12)
    InlinePool().install(monkeypatch)
    assert solve(problem, Settings(workers=2)).objective == optimum
    assert set(seen) == {"nearest"}


@pytest.mark.parametrize("state", STATES)
def test_a_state_that_changes_under_the_search_gives_no_answer(monkeypatch, tmp_path, state):
    """A signal handler or a finaliser can do this."""
    offer = Guesses.offer

    def meddle(*arguments, **options):
        enter(state)
        return offer(*arguments, **options)

    monkeypatch.setattr(Guesses, "offer", meddle)
    model, _ = knapsack(1, size=25)
    with restored():
        with pytest.raises(safemip.SafeMIPError, match="rounding mode"):
            model.solve(checkpoint=tmp_path / "run.ckpt")
        assert current() == "nearest"
    assert read_checkpoint(tmp_path / "run.ckpt")["solve"] is None
