"""Models on which splits of single columns stall get their answers, in few nodes, with proofs."""

import random
from dataclasses import replace
from itertools import count

import pytest
from flint import fmpq

from safemip.formats.models import read_problem
from safemip.formats.numerals import parse_number
from safemip.model.errors import FileError
from safemip.runtime.budget import Budget
from safemip.search.checkpoint.file import read_checkpoint, write_checkpoint
from safemip.search.driver import backstop
from safemip.search.driver.branch_and_bound import BranchAndBound
from safemip.search.parallel import pacing
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.requirements import SHARED, answers
from tests.search.cuts.models import build
from tests.search.differential import compare, set_mode
from tests.search.lattice.families import known, unbounded_integers
from tests.search.lattice.modes import reduce_everything
from tests.search.lattice.termination import solve_and_verify
from tests.search.parallel.pools import InlinePool
from tests.search.structured_mips import structured_mip

NODES = 10_000
SIZES = {
    "congruences": 15,
    "empty_knapsack": 15,
    "subset_sum": 36,
    "market_split": 5,
    "market_share": 4,
    "logarithms": 12,
    "lights_out": 15,
    "odd_charge": 60,
    "planted_parities": 200,
    "hidden_block": 12,
    "empty_tube": 30,
    "skewed_corner": 12,
}


@pytest.mark.parametrize("family", SIZES)
def test_each_family_gets_the_answer_that_was_built_in(family, tmp_path):
    problem, status, objective = known(family, SIZES[family], seed=1)
    plain = solve(problem, Settings(node_limit=NODES))
    certified = solve_and_verify(problem, tmp_path, node_limit=NODES)
    for outcome in (plain, certified):
        assert (outcome.status, outcome.objective) == (status, objective)


STALLS = answers(SHARED / "stalls" / "cases.tsv", ".lp*")
REPORTED = [
    case
    for case in STALLS
    if case.values[1] is None or case.values[1]["kind"] in ("lattice", "unbounded", "lp")
]


@pytest.mark.parametrize(
    ("path", "row"), [case for case in STALLS if case not in REPORTED] or STALLS
)
def test_the_reported_stalls_of_the_search_are_solved_in_few_nodes(path, row):
    outcome = solve(read_problem(path), Settings(node_limit=5000))
    assert (outcome.status, outcome.objective) == (row["status"], parse_number(row["objective"]))


@pytest.mark.parametrize(("path", "row"), REPORTED)
def test_the_reported_stalls_are_solved(path, row, tmp_path):
    outcome = solve_and_verify(read_problem(path), tmp_path, node_limit=NODES)
    expected = parse_number(row["objective"]) if row["objective"] else None
    assert (outcome.status, outcome.objective) == (row["status"], expected)


@pytest.mark.parametrize("first", [0, 30, 1170, 1870])
def test_models_with_unbounded_integers_end(first, tmp_path):
    for seed in range(first, first + 30):
        problem = unbounded_integers(random.Random(seed))
        certified = solve_and_verify(problem, tmp_path, node_limit=NODES)
        plain = solve(problem, Settings(node_limit=NODES))
        assert (plain.status, plain.objective) == (certified.status, certified.objective), seed


def test_a_face_that_hides_an_equation_is_left_in_few_nodes(monkeypatch, tmp_path):
    """Two tight rows and an equation use up the continuous columns, and leave one on integers."""
    rows = [
        ({0: -716955, 2: -525680, 3: 350077, 4: 782645, 5: 555621}, 3200711554, 3200719750),
        ({0: -377035, 2: -802439, 3: 649673, 4: 102123, 5: -560982}, -3271971074, -3265581411),
        ({0: 377036, 1: 1, 2: 802439, 3: -649672, 4: -102124, 5: 560984}, 3269015010, 3269015010),
    ]
    costs = [716954, -1, 525680, -350078, -782644, -555623]
    problem = build([(c, 0, None, j < 4) for j, c in enumerate(costs)], rows)
    set_mode(monkeypatch, "exact")
    assert solve_and_verify(problem, tmp_path, node_limit=100).status == "optimal"


@pytest.mark.parametrize("seed", range(2))
def test_the_exact_search_ends_without_any_reduction(seed, monkeypatch, tmp_path):
    """So does a model that is too large for one: the bounded forms alone make the tree finite."""
    monkeypatch.setattr("safemip.search.driver.exact_search.MOST_REDUCED", 0)
    monkeypatch.setattr(backstop, "MOST_REDUCED", 0)
    monkeypatch.setattr("safemip.search.driver.review._suspect_blocks", lambda *_: [])
    outcome = solve_and_verify(known("empty_tube", 4, seed).problem, tmp_path, node_limit=10**5)
    assert outcome.status == "infeasible" and "reduced_bases" not in outcome.statistics["counts"]


def test_unbounded_columns_among_hairline_rows_end(monkeypatch, tmp_path):
    set_mode(monkeypatch, "bare")
    assert compare("tree_hairline", 1763, tmp_path).nodes < 10**5


@pytest.mark.parametrize(("closed", "bases"), [(0.0, 1), (0.9, 0)])
def test_a_tree_that_is_about_to_close_is_kept_though_a_column_is_wide(closed, bases, monkeypatch):
    """Any review that looks for a basis finds one here, and comes once so much is closed."""
    rng = random.Random(3)
    weights = [[rng.randint(20, 99) for _ in range(14)] for _ in range(3)]
    columns = [
        (-sum(column) - rng.randint(0, 30), 0, 40, True) for column in zip(*weights, strict=True)
    ]
    problem = build(columns, [(dict(enumerate(row)), None, 5003) for row in weights])
    expected = solve(problem).objective
    reduce_everything(monkeypatch)
    monkeypatch.setattr(
        BranchAndBound,
        "is_due_for_review",
        lambda search: search.tree.closed_share >= closed and not search.monitor.counts["reviews"],
    )
    outcome = solve(problem)
    counts = outcome.statistics["counts"]
    assert (outcome.objective, counts["reviews"]) == (expected, 1)
    assert counts.get("reduced_bases", 0) == bases


@pytest.mark.parametrize("family", ["flows", "knapsacks", "covers"])
def test_an_ordinary_model_keeps_its_columns(family, monkeypatch):
    monkeypatch.setattr("safemip.search.driver.branch_and_bound._FIRST_REVIEW", -1e12)
    counts = [solve(structured_mip(family, seed)).statistics["counts"] for seed in range(6)]
    assert any("reviews" in one for one in counts)
    assert not any("reduced_bases" in one for one in counts)


@pytest.mark.parametrize(("family", "size"), [("market_halves", 4), ("logarithms", 14)])
@pytest.mark.parametrize("searches", [True, False])
def test_workers_search_in_the_reduced_basis(family, size, searches, monkeypatch, tmp_path):
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    monkeypatch.setattr(pacing, "SHORTEST_TASK", 2e5)
    monkeypatch.setattr(pacing, "_NODES_PER_TASK", 10)
    problem = known(family, size).problem
    alone = solve(problem)
    InlinePool(searches=searches).install(monkeypatch)
    outcome = solve_and_verify(problem, tmp_path, workers=3, node_limit=5 * NODES)
    assert (outcome.status, outcome.objective) == (alone.status, alone.objective)
    counts = outcome.statistics["counts"]
    assert counts["reduced_bases"] and counts["worker_nodes"]


def test_a_review_is_held_though_the_workers_could_take_every_node(monkeypatch, tmp_path):
    """An endless tube has only a few open nodes at a time."""
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    monkeypatch.setattr(pacing, "SHORTEST_TASK", 2e5)
    monkeypatch.setattr(pacing.Pacing, "wants_workers", lambda *_: True)
    InlinePool(size=9, searches=False).install(monkeypatch)
    outcome = solve_and_verify(known("empty_tube", 3, 1).problem, tmp_path, workers=9)
    assert outcome.nodes < 2000
    assert outcome.status == "infeasible" and outcome.statistics["counts"]["worker_nodes"]


def _paused_in_a_reduced_basis(problem, tmp_path):
    settings = Settings(checkpoint=tmp_path / "run.ckpt", certificate=tmp_path / "proof.vipr")
    for nodes in count(400, 50):
        for path in tmp_path.iterdir():
            path.unlink()
        outcome = solve(problem, replace(settings, node_limit=nodes))
        assert outcome.status == "node_limit"
        if read_checkpoint(settings.checkpoint)["solve"]["search"] and outcome.statistics[
            "counts"
        ].get("reduced_bases"):
            return settings


def test_a_checkpoint_keeps_the_reduced_basis(tmp_path):
    problem = known("market_halves", 4).problem
    settings = _paused_in_a_reduced_basis(problem, tmp_path)
    assert solve(problem, replace(settings, node_limit=5)).status == "node_limit"
    outcome = solve_and_verify(problem, tmp_path, checkpoint=settings.checkpoint, node_limit=1000)
    assert outcome.status == solve(problem).status
    assert outcome.statistics["branching"]["thinnest_form"]["successes"]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("first_defined", 10**6),
        ("scale", "-1"),
        ("gone", [[999, []]]),
        ("forms", [[[[99], ["1"]], "0"]]),
    ],
)
def test_a_damaged_change_of_columns_is_refused(key, value, tmp_path):
    problem = known("market_halves", 4).problem
    settings = _paused_in_a_reduced_basis(problem, tmp_path)
    data = read_checkpoint(settings.checkpoint)
    next(step for step in data["solve"]["stage"]["steps"] if "forms" in step)[key] = value
    write_checkpoint(settings.checkpoint, data)
    with pytest.raises(FileError, match="damaged"):
        solve(problem, settings)


def test_no_deduction_in_a_reduced_basis_cuts_off_the_optimum():
    problem = known("logarithms", 14).problem
    problem = replace(problem, rhs=[problem.rhs[0] - fmpq(1, 10**18)])
    best = solve(problem)
    outcome = solve(problem, Settings(debug_point=best.point))
    assert outcome.objective == best.objective and outcome.statistics["counts"]["reduced_bases"]


def _shifted(problem, distance):
    shift = [fmpq(distance * integer) for integer in problem.integer]
    moved = problem.activities(shift)

    def plus(sides, amounts):
        return [None if a is None else a + b for a, b in zip(sides, amounts, strict=True)]

    return replace(
        problem,
        lower=plus(problem.lower, shift),
        upper=plus(problem.upper, shift),
        lhs=plus(problem.lhs, moved),
        rhs=plus(problem.rhs, moved),
        offset=problem.offset - problem.objective_value(shift),
    )


@pytest.mark.parametrize("trouble", ["huge_costs", "tiny_costs", "tiny_terms", "far_columns"])
def test_numbers_beyond_doubles_leave_the_work_to_the_float_search(trouble, tmp_path):
    problem, tiny = structured_mip("knapsacks", 3).copy(), fmpq(1, 10**400)
    optimum = solve(problem).objective
    if trouble == "huge_costs":
        problem.cost, optimum = [c / tiny for c in problem.cost], optimum / tiny
    elif trouble == "far_columns":
        problem = _shifted(problem, 10**30)
    elif trouble == "tiny_costs":
        problem.cost[0] = tiny
    else:
        for coefs in problem.row_coefs:
            coefs[0] *= tiny
    outcome = solve_and_verify(problem, tmp_path)
    assert solve(problem).objective == outcome.objective
    assert trouble.startswith("tiny") or outcome.objective == optimum
    closed = outcome.statistics["closed"]
    assert outcome.statistics["counts"]["lp_iterations"]
    assert closed.get("exact_lp", 0) <= 1 + sum(closed.values()) // 4


def test_a_limit_in_a_scaled_objective_gives_a_proven_bound(tmp_path):
    problem = structured_mip("flows", 1).copy()
    problem.cost = [c * 10**400 + 1 for c in problem.cost]
    optimum, certificate = solve(problem).objective, tmp_path / "proof.vipr"
    outcome = solve(problem, Settings(certificate=certificate, node_limit=0), Budget(60))
    assert optimum / 2 < outcome.dual_bound <= optimum
    verification = verify_certificate(certificate, problem)
    assert verification.valid and fmpq(*verification.lower.as_integer_ratio()) == outcome.dual_bound
