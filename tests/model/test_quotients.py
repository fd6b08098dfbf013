"""Fractions over one denominator read and print as the fractions that flint makes one by one."""

import math
import pickle
import random

import pytest
from flint import fmpq, fmpz

from safemip.model.quotients import Quotients, negated, shared_factors, texts


def sharing_factors(rng, bits):
    """Like a basic solution: most numerators hold all of one long factor or none of it."""
    core, other = rng.getrandbits(bits) | 1, rng.getrandbits(bits // 3) | 1
    small = [rng.choice([2, 3, 5, 7, 1009, 2**61 - 1]) for _ in range(8)]
    numerators = []
    for _ in range(rng.choice([1, 15, 16, 17, 90])):
        held = [core] * (rng.random() < 0.3) + [other] * (rng.random() < 0.1)
        held += rng.choices(small, k=rng.randrange(12))
        numerators.append(math.prod(held) * rng.choice([0, 1, -1, rng.getrandbits(bits)]))
    return numerators + numerators[:3], core * other * math.prod(small)


@pytest.mark.parametrize("bits", [6, 60, 900, 4000])
@pytest.mark.parametrize("kind", [int, fmpz])
def test_entries_and_their_texts_are_in_lowest_terms(bits, kind):
    for seed in range(25):
        numerators, denominator = sharing_factors(random.Random(seed), bits)
        expected = [fmpq(p, denominator) for p in numerators]
        values = Quotients(list(map(kind, numerators)), kind(denominator))
        assert texts(values) == texts(expected) == list(map(str, expected))
        assert list(values) == expected
        assert list(negated(values)) == negated(expected) == [-value for value in expected]


def test_a_factor_that_one_numerator_alone_shares_is_found():
    rare, core = fmpz(2**127 - 1), fmpz(3) ** 3000
    for place in range(50):
        numerators = [fmpz(3 * k + 1) * rare ** (k == place) for k in range(50)]
        assert shared_factors(numerators, rare * core) == [rare ** (k == place) for k in range(50)]


def test_a_numerator_past_pythons_limit_on_digits_is_spelt():
    assert texts(Quotients([10**5000], 3)) == ["1" + "0" * 5000 + "/3"]


def test_they_stand_in_for_a_list():
    values, expected = Quotients([2, 0, -9], 6), [fmpq(1, 3), fmpq(0), fmpq(-3, 2)]
    assert values == expected and values != expected[:2] and len(values) == 3
    assert values[-1] == expected[-1] and values[1:] == expected[1:]
    stored = pickle.loads(pickle.dumps(values))
    assert type(stored) is list and stored == expected
