import gzip

import pytest
from flint import fmpq

from safemip.model.errors import FileError, ProofError
from safemip.proof.facts import Facts
from safemip.proof.log import NO_FACT
from safemip.proof.recorder import write_unbounded
from safemip.runtime.budget import Budget, LimitReached
from safemip.verify import verify_certificate
from tests.proof.inspected import Recorder, staged
from tests.proof.models import accepted, build

FREE = (None, None)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.vipr"


@pytest.fixture
def wedge():
    """Minimise y + 5 over integers with 3x + y >= 1 and 3x - y <= 2. The optimum is 6 at (0, 1)."""
    return build([0, 1], [FREE, FREE], [(1, [3, 1], None), (None, [3, -1], 2)], offset=fmpq(5))


def branch(log, problem, side):
    """One side of the split on x, and the fact y >= 1 under it."""
    facts = Facts.original(problem)
    assumption = log.assume_bound(0, side == 0, side)
    row = facts.rhs[1] if side else facts.lhs[0]
    return staged(log, [(row, 1.0)], [assumption]).claim_objective(1), assumption


def prove(log, problem):
    return log.join(*branch(log, problem, 0), *branch(log, problem, 1))


BEST = [fmpq(0), fmpq(1)]


def derivations(path):
    return path.read_text().split("\nDER ")[1].splitlines()[1:]


def test_a_split_proves_the_optimum(wedge, path):
    log = Recorder(wedge)
    log.write(path, prove(log, wedge), BEST, fmpq(1))
    verification = accepted(path, wedge)
    assert (verification.claim, verification.lower, verification.upper) == ("optimal", 6, 6)


@pytest.mark.parametrize(
    ("point", "lower", "ends"), [(None, 0, (5, None)), (BEST, None, (None, 6)), (None, None, None)]
)
def test_either_end_of_the_range_may_be_missing(wedge, path, point, lower, ends):
    log = Recorder(wedge)
    log.write(path, NO_FACT if lower is None else prove(log, wedge), point, lower)
    verification = accepted(path, wedge)
    assert (verification.lower, verification.upper) == (ends or (None, None))


def test_join_takes_its_assumptions_in_either_order(wedge):
    log = Recorder(wedge)
    (left, down), (right, up) = branch(log, wedge, 0), branch(log, wedge, 1)
    assert log.assumptions(left) == {down}
    for joined in (log.join(right, up, left, down), log.join(left, up, right, down)):
        assert log.assumptions(joined) == set()
        assert log.statement(joined) == ({1: 1}, 1)


def test_a_refuted_side_gives_the_other(path):
    problem = build([-1, -1], [(0, 9), (0, 9)], [(None, [2, 2], 5)])
    log, facts = Recorder(problem), Facts.original(problem)
    over, under = log.assume([0, 1], [1, 1], 3), log.assume([1, 0], [-1, -1], -2)
    absurd = log.refute([(facts.rhs[0], 1), (over, 2)])
    joined = log.join(absurd, over, under, under)
    assert log.statement(joined) == ({0: -1, 1: -1}, -2)
    log.write(path, joined, [fmpq(2), fmpq(0)], fmpq(-2))
    assert accepted(path, problem).claim == "optimal"


def test_join_restates_a_fact_whose_line_has_the_other_sense(path):
    problem = build([-1, 0], [(0, 9), (0, 1)], [(None, [1, 1], 4), (None, [1, -1], 3)])
    log, facts = Recorder(problem), Facts.original(problem)
    down, up = log.assume_bound(1, True, 0), log.assume_bound(1, False, 1)
    left = staged(log, [(facts.rhs[1], 1)], [down]).claim_bound(0, True, 3)
    right = log.derive([0], [-1], -3, [(facts.rhs[0], 1)], [up])
    log.write(path, log.join(left, down, right, up), None, fmpq(-3))
    assert accepted(path, problem).lower == -3


@pytest.mark.parametrize(("down", "up", "integer"), [(0, 2, True), (0.5, 1.5, True), (0, 1, False)])
def test_join_refuses_what_is_no_split(down, up, integer):
    log = Recorder(build([1], [FREE], [], integer))
    left, right = log.assume_bound(0, True, down), log.assume_bound(0, False, up)
    with pytest.raises(ProofError, match="not the sides of an integer split"):
        log.check([log.join(left, left, left, right)])


def test_unused_claims_are_neither_checked_nor_written(wedge, path):
    log = Recorder(wedge)
    false = log.refute([])
    spare = log.derive([0, 1], [6, 2], 1, [(Facts.original(wedge).lhs[0], 2)])
    conclusion = log.derive_objective(1, [(prove(log, wedge), 1)], [spare, NO_FACT])
    log.write(path, conclusion, BEST, fmpq(1))
    assert not any(" 0 6 " in line for line in derivations(path))
    with pytest.raises(ProofError, match=f"fact {false}, a contradiction"):
        log.check()


def test_last_use_indices_are_exact(wedge, path):
    log = Recorder(wedge)
    log.write(path, prove(log, wedge), BEST, fmpq(1))
    stated, used = {}, {}
    for index, line in enumerate(derivations(path), start=2):
        rule, *words = line.split("{")[1].split("}")[0].split()
        used.update(dict.fromkeys(map(int, words if rule == "uns" else words[1::2]), index))
        stated[index] = int(line.split()[-1])
    assert stated == {index: used.get(index, -1) for index in stated}
    assert list(stated.values()).count(-1) == 1


def test_a_failed_proof_leaves_no_file(wedge, path):
    log = Recorder(wedge)
    attempts = {
        "rests on the assumptions": (branch(log, wedge, 0)[0], BEST, fmpq(1)),
        "does not give": (prove(log, wedge), None, fmpq(2)),
        "exceeds the value": (prove(log, wedge), BEST, fmpq(2)),
        "no point backs": (log.refute([(log.cutoff(0), 1), (prove(log, wedge), 1)]), BEST, 1),
        "never recorded": (10**6, BEST, fmpq(1)),
    }
    for message, attempt in attempts.items():
        with pytest.raises(ProofError, match=message):
            log.write(path, *attempt)
    assert not list(path.parent.iterdir())


def test_an_interruption_leaves_no_file_and_a_time_limit_does_not_count(wedge, path):
    log = Recorder(wedge)
    conclusion = prove(log, wedge)

    interrupted, late = Budget(), Budget(0)
    interrupted.stop()
    with pytest.raises(LimitReached):
        log.write(path, conclusion, BEST, fmpq(1), interrupted)
    assert not path.exists()
    assert late.exhausted()
    log.write(path, conclusion, BEST, fmpq(1), late)
    assert accepted(path, wedge)


def test_a_cutoff_fixes_a_column(path):
    problem = build([1, 5], [(2, 9), (0, 1)], [])
    log, facts = Recorder(problem), Facts.original(problem)
    fixed = staged(log, [(log.cutoff(2), 1)], facts.lower).claim_bound(1, True, 0)
    conclusion = log.derive_objective(2, [(fixed, 1)], facts.lower)
    log.write(path, conclusion, [fmpq(2), fmpq(0)], fmpq(2))
    assert accepted(path, problem).claim == "optimal"
    assert "{ sol }" in path.read_text()


def test_a_sum_of_equations_is_rounded(path):
    problem = build([1, 1], [FREE, FREE], [(1, [2, 2], 1)])
    log, facts = Recorder(problem), Facts.original(problem)
    above = log.derive([0, 1], [1, 1], 1, [(facts.lhs[0], fmpq(1, 2))], rounded=True)
    below = staged(log, [(facts.rhs[0], 1), (facts.lhs[0], 0.5)]).claim_row({0: -1, 1: -1}, 0, True)
    log.write(path, log.refute([(above, 1), (below, 1)]), None, None)
    assert accepted(path, problem).claim == "infeasible"


def test_an_absurd_premise_gives_any_claim(path):
    problem = build([1, 1], [FREE, FREE], [(1, [0, 0], None), (0, [1, 1], None)])
    log, facts = Recorder(problem), Facts.original(problem)
    bound = staged(log, [(facts.lhs[0], 1), (facts.lhs[1], 1)]).claim_bound(0, True, -7)
    log.write(path, log.derive_objective(3, [(bound, 1)], [facts.lhs[0]]), None, fmpq(3))
    assert accepted(path, problem).lower == 3


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([(4, -1.0)], "negative weight"),
        ([(4, float("nan"))], "the number nan"),
        ([(5, 1.0)], "infinite bound or side"),
        ([(NO_FACT, 1.0)], "not recorded before it"),
        ([(4, 1.0)], "needs 3 times the upper bound of column 0"),
    ],
)
def test_bad_premises_are_named(wedge, weights, message):
    log = Recorder(wedge)
    with pytest.raises(ProofError, match=message):
        log.check([staged(log, weights).claim_absurd()])


def test_views_nest_and_have_their_own_cost():
    problem = build([1, 1, 1], [(1, 1), (0, 5), (0, 5)], [(4, [1, 0, 2], None)])
    log, facts = Recorder(problem), Facts.original(problem)
    view = log.restrict([2, 1], [fmpq(1), fmpq(1)]).restrict([1, 0], [fmpq(0), fmpq(2)])
    premises = staged(view, [(facts.lhs[0], 1)], [facts.upper[0]])
    first = premises.claim_bound(1, False, 2)
    between = view.derive([1], [4], 6, [(facts.lhs[0], 2)], [facts.upper[0]])
    assert log.statement(first) == ({2: 1}, 2)
    assert log.statement(between) == ({2: 4}, 6)
    assert log.statement(premises.claim_objective(3)) == ({2: 2}, 3)
    with pytest.raises(IndexError):
        view.assume_bound(2, True, 0)


@pytest.mark.parametrize("coefficient", [fmpq(1), fmpq(3) ** 50], ids=["fixed", "rational"])
def test_many_bounds_from_one_row_share_their_numbers(path, coefficient):
    size = 512
    bounds = [(1, 1)] + [(0, 1)] * size
    problem = build([-1] * (size + 1), bounds, [(None, [coefficient] * (size + 1), coefficient)])
    log, facts = Recorder(problem), Facts.original(problem)
    premises = staged(log, [(facts.rhs[0], 1)], facts.lower)
    fixed = [premises.claim_bound(j, True, 0) for j in range(1, size + 1)]
    log.write(path, log.derive_objective(-1, [], [facts.upper[0], *fixed]), None, fmpq(-1))
    assert accepted(path, problem).lower == -1
    assert sum(len(line.split()) for line in derivations(path)) < size * size // 4


@pytest.mark.parametrize("columns", [0, 2])
def test_a_problem_without_constraints_or_objective(path, columns):
    problem = build([0] * columns, [FREE] * columns, [])
    log = Recorder(problem)
    log.write(path, log.derive_objective(0, []), [fmpq(0)] * columns, fmpq(0))
    assert accepted(path, problem).claim == "optimal"


def test_any_name_is_one_word(wedge, path):
    wedge.col_names, wedge.row_names = ["% a\nb", "OBJ"], ["%", "größe \\ 1"]
    log = Recorder(wedge)
    log.write(path, prove(log, wedge), BEST, fmpq(1))
    assert accepted(path, wedge)
    assert path.read_bytes().isascii()


def test_numbers_of_any_length(path):
    huge = fmpq(7) ** 6000
    problem = build([1], [FREE], [(1, [huge], None)], integer=False)
    log = Recorder(problem)
    conclusion = log.derive_objective(1 / huge, [(Facts.original(problem).lhs[0], 1 / huge)])
    log.write(path, conclusion, [1 / huge], 1 / huge)
    assert accepted(path, problem).to_json()["lower"] == str(1 / huge)


def test_a_gz_name_is_compressed(wedge, path):
    log, packed = Recorder(wedge), path.with_suffix(".gz")
    conclusion = prove(log, wedge)
    for target in (path, packed):
        log.write(target, conclusion, BEST, fmpq(1))
    assert gzip.decompress(packed.read_bytes()) == path.read_bytes()
    assert verify_certificate(packed, wedge)


def test_a_long_chain_spans_many_blocks(path):
    steps = 40_000
    problem = build([1, 0], [(0, None), FREE], [(1, [-1, 1], None), (0, [1, -1], None)])
    log, facts = Recorder(problem), Facts.original(problem)
    bound = facts.lower[0]
    for step in range(steps):
        bound = staged(log, [(facts.lhs[step % 2], 1)], [bound]).claim_bound(
            1 - step % 2, False, step // 2 + 1
        )
    log.write(path, bound, None, fmpq(steps // 2))
    assert len(log.journal.file.blocks) > 1
    assert accepted(path, problem).lower == steps // 2


def test_workers_and_a_coordinator_cite_one_another(wedge, path):
    log, workers = Recorder(wedge), [Recorder(wedge, segment=k) for k in (1, 7)]
    rows = [Facts.original(wedge).lhs[0], Facts.original(wedge).rhs[1]]
    joined = []
    for side, worker in enumerate(workers):
        assumption = log.assume_bound(0, side == 0, side)
        bound = staged(worker, [(rows[side], 1)], [assumption]).claim_bound(1, False, 1)
        log.absorb(worker.export(only_new=True))
        joined += [worker.derive_objective(1, [(bound, 1)]), assumption]
        log.absorb(worker.export(only_new=True))
        log.absorb(worker.export())
    log.write(path, log.join(*joined), BEST, fmpq(1))
    assert accepted(path, wedge).claim == "optimal"


def test_absorb_refuses_damaged_missing_and_clashing_records(wedge):
    log, worker, twin = Recorder(wedge), Recorder(wedge, segment=1), Recorder(wedge)
    for recorder in (worker, twin):
        prove(recorder, wedge)
    first = worker.export(only_new=True)
    prove(worker, wedge)
    for damaged in (first[:-1], first[:-1] + b"?", first[:10]):
        with pytest.raises(FileError, match="truncated"):
            log.absorb(damaged)
    with pytest.raises(ProofError, match="never absorbed"):
        log.absorb(worker.export(only_new=True))
    with pytest.raises(ProofError, match="two recorders"):
        log.absorb(twin.export())


def test_a_named_log_reopens_at_its_synced_length(wedge, path):
    records = path.with_name("records")
    log = Recorder(wedge, path=records)
    left = branch(log, wedge, 0)
    length = log.sync()
    lost = log.refute([])
    log.sync()
    log.close()
    with pytest.raises(FileError, match="truncated"):
        Recorder(wedge, path=records, length=10**6)
    log = Recorder(wedge, path=records, length=length)
    right = branch(log, wedge, 1)
    assert right[1] == lost
    log.write(path, log.join(*left, *right), BEST, fmpq(1))
    log.close()
    assert accepted(path, wedge).claim == "optimal"


def test_an_unbounded_maximisation(path):
    problem = build([1, 1], [(0, None), FREE], [(1, [1, -2], 1)], maximize=True)
    write_unbounded(path, problem, [fmpq(1), fmpq(0)], [fmpq(1), fmpq(1, 2)])
    assert verify_certificate(path, problem).claim == "unbounded"
