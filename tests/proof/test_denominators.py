"""LPs whose duals have long denominators. The optima follow from the rows, which are all tight."""

from dataclasses import replace

import pytest
from flint import fmpq

from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from tests.proof.models import accepted, build

_RATIO, _LENGTH = 1_000_003, 30


def chain(*more_rows):
    """Minimise the last x, with `x[0] >= 1` and `_RATIO * x[j] >= 2 * x[j - 1]`."""
    rows = [(0, [0] * j + [-2, _RATIO], None) for j in range(_LENGTH)]
    bounds = [(1, None)] + [(0, None)] * _LENGTH
    return build([0] * _LENGTH + [1], bounds, [*rows, *more_rows], integer=False)


LEAST = fmpq(2, _RATIO) ** _LENGTH


def certify(problem, path):
    solve(problem, Settings(certificate=path))
    longest = max(path.read_text().split("\nDER ")[1].splitlines(), key=len)
    assert "/" not in longest
    return accepted(path, problem)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_optimum_is_proven_with_whole_multipliers(tmp_path, sign):
    problem = replace(chain(), cost=[sign * c for c in chain().cost], maximize=sign < 0)
    verification = certify(problem, tmp_path / "proof.vipr")
    assert str(verification.lower) == str(verification.upper) == str(sign * LEAST)


def test_infeasibility_is_proven_with_whole_multipliers(tmp_path):
    problem = chain((None, [0] * _LENGTH + [1], 0))
    assert certify(problem, tmp_path / "proof.vipr").claim == "infeasible"


def test_a_long_optimum_is_shown_as_a_decimal(tmp_path):
    problem = replace(chain(), offset=fmpq(-9, 4))
    assert certify(problem, tmp_path / "proof.vipr").reason.endswith("about -2.249999999999")
