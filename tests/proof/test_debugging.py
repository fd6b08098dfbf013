import pytest
from flint import fmpq

from safemip.model.errors import ProofError
from safemip.proof.debugging import DebugLog
from tests.proof.inspected import staged
from tests.proof.models import build

ROW = 4


@pytest.fixture
def log():
    """A log at the point (1, 1/3), whose objective value is 2."""
    problem = build([1, 3], [(0, 5), (0, 5)], [(2, [1, 3], None)], [True, False])
    return DebugLog(problem, [fmpq(1), fmpq(1, 3)])


FALSE_CLAIMS = {
    "absurd": lambda log, fact: staged(log, [(fact, 1)]).claim_absurd(),
    "bound": lambda log, fact: staged(log, [(ROW, 1)], [fact]).claim_bound(1, True, 1 / 3),
    "row": lambda log, fact: staged(log, [(fact, 1)]).claim_row({0: 1, 1: 3}, 2.0000001),
    "objective": lambda log, fact: staged(log, [(fact, 1)]).claim_objective(2.5),
    "exact absurd": lambda log, fact: log.refute([(ROW, 1)], [fact]),
    "exact row": lambda log, fact: log.derive([0], [1], 2, [(fact, 1)]),
    "exact objective": lambda log, fact: log.derive_objective(3, [(fact, 1)]),
    "view": lambda log, fact: log.restrict([1], [fmpq(3)]).derive_objective(2, [(fact, 1)]),
}


@pytest.mark.parametrize("claim", FALSE_CLAIMS.values(), ids=FALSE_CLAIMS)
def test_a_false_claim_raises_only_where_its_premises_hold(log, claim):
    for elsewhere in (log.assume_bound(0, False, 2), log.cutoff(1), log.assume([0], [-1], 0)):
        claim(log, claim(log, elsewhere))
    for here in (ROW, log.assume_bound(0, True, 1), log.cutoff(2), log.assume([1], [3], 1)):
        with pytest.raises(ProofError, match="cuts off the known point"):
            claim(log, here)


def test_true_claims_pass(log):
    premises = staged(log, [(ROW, 1)])
    facts = [
        premises.claim_bound(1, False, 1 / 3),
        premises.claim_objective(2),
        log.derive([1], [3], 1, [(ROW, 1)]),
    ]
    assert facts == [6, 7, 8]


def test_a_join_holds_if_either_branch_does(log):
    down, up = log.assume_bound(0, True, 0), log.assume_bound(0, False, 1)
    joined = log.join(log.refute([(down, 1)]), down, up, up)
    with pytest.raises(ProofError, match="cuts off"):
        log.refute([(joined, 1)])


def test_a_split_that_skips_the_point_raises(log):
    down, up = log.assume_bound(0, True, 0), log.assume_bound(0, False, 2)
    with pytest.raises(ProofError, match="between the sides"):
        log.join(down, down, up, up)
