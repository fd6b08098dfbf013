import math
import random
from fractions import Fraction

import pytest

from safemip.oracle.precise.reals import Arithmetic, Reals
from safemip.runtime.budget import Budget

PRECISIONS = [64, 128, 256, 1024]


def value(reals, index):
    mantissa, exponent = reals.get(index)
    return mantissa * Fraction(2) ** exponent


def awkward(rng, bits):
    """Long runs of ones and zeros, which make carries, at any alignment."""
    length = rng.choice([1, 63, 64, 65, bits, 2 * bits])
    mantissa = rng.choice([rng.getrandbits(length), 2**length - 1, 2**length + 1, 0])
    exponent = rng.choice([0, 64, rng.randint(-bits, bits), rng.randint(-5000, 5000)])
    return Fraction(rng.choice([-1, 1]) * mantissa, rng.choice([1, 1, 3])) * Fraction(2) ** exponent


def stored(bits, numbers):
    reals = Reals(Arithmetic(bits, Budget()), len(numbers))
    for k, number in enumerate(numbers):
        reals.put(k, number.numerator, number.denominator)
    return reals


@pytest.mark.parametrize("bits", PRECISIONS)
def test_conversions_and_quotients_have_the_promised_bits(bits):
    rng = random.Random(bits)
    for _ in range(300):
        numbers = [awkward(rng, bits), awkward(rng, bits) or Fraction(7)]
        reals = stored(bits, numbers)
        a, b = value(reals, 0), value(reals, 1)
        assert abs(a - numbers[0]) <= abs(a) / 2 ** (bits - 1)
        assert reals.log(1) == pytest.approx(math.log2(abs(b.numerator)) - math.log2(b.denominator))
        reals.divide(0, 0, 1)
        assert abs(value(reals, 0) - a / b) <= abs(a / b) / 2 ** (bits - 4)


@pytest.mark.parametrize("terms", [1, 2, 7])
@pytest.mark.parametrize("bits", PRECISIONS)
def test_sums_of_products_are_accurate_or_zero_if_half_of_the_bits_cancel(bits, terms):
    rng, zeros = random.Random(bits + terms), 0
    pairs = [(2 * k + 1, 2 * k + 2) for k in range(terms)]
    for _ in range(250):
        numbers = [awkward(rng, bits) for _ in range(2 * terms + 1)]
        if rng.random() < 0.5:
            nearly_one = 1 + Fraction(rng.choice([-1, 1]), 2 ** rng.randint(0, bits))
            numbers[0] = -sum(numbers[a] * numbers[b] for a, b in pairs) * nearly_one
        reals = stored(bits, numbers)
        parts = [value(reals, 0), *(value(reals, a) * value(reals, b) for a, b in pairs)]
        exact, largest = sum(parts), max(map(abs, parts))
        reals.add_dot(0, pairs)
        if found := value(reals, 0):
            assert abs(found - exact) <= terms * largest / 2 ** (bits - 6)
            assert abs(exact) >= largest / 2 ** (bits // 2 + 3)
        else:
            assert abs(exact) <= largest / 2 ** (bits // 2 - 3)
            zeros += exact != 0
    assert zeros > 10


def test_a_result_may_overwrite_its_factors():
    reals = stored(128, [Fraction(2**70 + 3)])
    reals.add_dot(0, [(0, 0)])
    assert value(reals, 0) == (2**70 + 3) * (2**70 + 4)
